"""The language of moves: cut a stretch out of a unit, and put segments of units or new coils in its place.

The plan does not change until a move is committed. A move that cannot be carried out is marked `invalid`.
"""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.editing.assigning import forget_changes, reallocate
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.plan_records import MOST_EDITS, MOST_SEGMENTS, NEW_COILS
from slabplan.search.engine.pricing.heat import add_heat
from slabplan.search.engine.pricing.scoring import measure_coil, score_unit
from slabplan.search.engine.state import SearchState


@inline
def cut(state: SearchState, row: int, first: int, end: int) -> None:
    """Starts an edit. With `first` equal to `end` it only opens a gap."""
    counters = state.counters[0]
    if counters.edits == MOST_EDITS:
        counters.invalid = 1
        return
    edit = state.edits[counters.edits]
    edit.row, edit.first, edit.end = row, first, end
    edit.first_segment = edit.end_segment = counters.segments
    counters.edits += 1


@inline
def _add_segment(state: SearchState, row: int, first: int, end: int, moved: bool) -> None:
    if end > first:
        segment = state.segments[state.counters[0].segments]
        segment.row, segment.first, segment.end, segment.moved = row, first, end, moved
        state.counters[0].segments += 1


@inline
def put(state: SearchState, row: int, first: int, end: int) -> None:
    """Adds coils to the latest edit."""
    counters = state.counters[0]
    if counters.segments == MOST_SEGMENTS:
        counters.invalid = 1
        return
    _add_segment(state, row, first, end, True)
    state.edits[counters.edits - 1].end_segment = counters.segments


@kernel
def new_coil(state: SearchState, slab: int, order: int) -> int:
    """Gives the slab to the order, and returns the coil's place in the row NEW_COILS."""
    counters = state.counters[0]
    at = counters.new_coils
    if at == state.counters[0].row_length:
        counters.invalid = 1
        return at - 1
    reallocate(state, slab, order)
    state.coils[NEW_COILS, at].slab, state.coils[NEW_COILS, at].order = slab, order
    measure_coil(state, NEW_COILS, at, -NEVER)
    if state.mill[0].cooling_rate:
        if at == 0:
            state.units[NEW_COILS].heat_at_s = state.slabs[slab].ready_s
        add_heat(state, NEW_COILS, at)
    counters.new_coils += 1
    return at


@kernel
def drop(state: SearchState, row: int, first: int, end: int) -> None:
    """Cuts coils out. Their slabs go back to the yard, but for those that the move has given another order."""
    cut(state, row, first, end)
    for at in range(first, end):
        slab = state.coils[row, at].slab
        if state.assignments[slab].next_order == state.assignments[slab].order:
            reallocate(state, slab, NONE)


@kernel
def set_wait(state: SearchState, row: int, wait_s: float) -> None:
    cut(state, row, state.units[row].length, state.units[row].length)
    state.units[row].next_wait_s = wait_s


@kernel
def open_unit(state: SearchState, rank: int) -> int:
    """Slips an empty unit into the plan, and returns its row. It leaves with the move unless it gets coils."""
    counters = state.counters[0]
    if counters.spares <= MOST_EDITS:
        return NONE
    counters.spares -= 1
    row = state.spares[counters.spares]
    for later in range(counters.units, rank, -1):
        state.rolling_order[later] = state.rolling_order[later - 1]
        state.units[state.rolling_order[later]].rank = later
    state.rolling_order[rank] = row
    counters.units += 1
    counters.has_empty = 1
    unit = state.units[row]
    unit.rank, unit.successor, unit.length, unit.overdue, unit.time_cost = rank, row, 0, 0, 0.0
    unit.start_s = state.units[state.rolling_order[rank - 1]].start_s if rank else 0.0
    unit.shares, unit.wait_s, unit.next_wait_s, unit.pinned_wait_s = 0, 0.0, 0.0, 0.0
    score_unit(state, row, 0.0)
    return row


@kernel
def close_empty_units(state: SearchState) -> None:
    counters = state.counters[0]
    kept = 0
    for rank in range(counters.units):
        row = state.rolling_order[rank]
        if state.units[row].length:
            state.rolling_order[kept], state.units[row].rank = row, kept
            kept += 1
        else:
            state.spares[counters.spares] = row
            counters.spares += 1
    counters.units, counters.has_empty = kept, 0


@inline
def _next_edit(state: SearchState, done: int) -> int:
    """The first edit, by row and place, of those that are not in the bit set `done`."""
    chosen, chosen_key = NONE, 1 << 62
    for index in range(state.counters[0].edits):
        edit = state.edits[index]
        key = (int(edit.row) << 20) + edit.first + edit.end
        if not done >> index & 1 and key < chosen_key:
            chosen, chosen_key = index, key
    return chosen


@inline
def lay_out(state: SearchState) -> None:
    """Turns the edits into one rebuild for each changed unit: the list of segments that it will be."""
    counters = state.counters[0]
    done = 0
    index = _next_edit(state, done)
    while index != NONE:
        row, at = state.edits[index].row, 0
        rebuild = state.rebuilds[counters.rebuilds]
        counters.rebuilds += 1
        rebuild.row, rebuild.first_segment = row, counters.segments
        rebuild.spare = state.spares[counters.spares - counters.rebuilds]
        state.units[row].successor = rebuild.spare
        while index != NONE and state.edits[index].row == row:
            edit = state.edits[index]
            if edit.first < at:
                counters.invalid = 1
            _add_segment(state, row, at, edit.first, False)
            for each in range(edit.first_segment, edit.end_segment):
                _add_segment(
                    state, state.segments[each].row, state.segments[each].first, state.segments[each].end, True
                )
            at = edit.end
            done |= 1 << index
            index = _next_edit(state, done)
        _add_segment(state, row, at, state.units[row].length, False)
        rebuild.end_segment = counters.segments


@inline
def discard(state: SearchState) -> None:
    """Ends a move, made or not."""
    counters = state.counters[0]
    for index in range(counters.rebuilds):
        row = state.rebuilds[index].row
        state.units[row].successor = row
    for index in range(counters.edits if state.mill[0].walked else 0):
        unit = state.units[state.edits[index].row]
        unit.next_wait_s = unit.wait_s
    forget_changes(state)
    if counters.has_empty:
        close_empty_units(state)
    counters.edits = counters.segments = counters.rebuilds = counters.new_coils = counters.invalid = 0
