"""Builds plans coil by coil, leaving out what would break a rule."""

from slabplan.search.engine.compiler.jit import entry, kernel
from slabplan.search.engine.editing.commit import commit, confirm, rescore, would_break
from slabplan.search.engine.editing.estimate import estimate
from slabplan.search.engine.editing.segments import cut, discard, drop, new_coil, open_unit, put
from slabplan.search.engine.entries.encoding import clear, keep_if_best
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.penalties import CLOCK_RULES, EVERY_RULE, MINIMUM_RULES
from slabplan.search.engine.plan_records import CONTINUED, NEW_COILS
from slabplan.search.engine.pricing.allotments import next_allotment
from slabplan.search.engine.pricing.clock import free_before_s
from slabplan.search.engine.pricing.steps import step_between
from slabplan.search.engine.rng import below
from slabplan.search.engine.state import SearchState

#: In a plan of at most so many units, coils that find no place in their own are offered to the others. In a longer
#: one that would be slow, and would mix early slabs with late ones.
FEW_UNITS = 12
#: A repair waits for hours that are allowed, but no longer than a weekend lasts.
LONGEST_WAIT_S = 3 * 24 * 3600


@kernel
def _propose_coils(state: SearchState, first: int, end: int, rank: int, at: int) -> float:
    """Proposes encoded coils for the unit of this rank, which may be a new last one, and estimates that."""
    row = state.rolling_order[rank] if rank < state.counters[0].units else open_unit(state, rank)
    if row == NONE:
        return NEVER
    if state.units[row].length == 0:
        state.units[row].next_wait_s = state.encoded[first].wait_s
    for index in range(first, end):
        new_coil(state, state.encoded[index].slab, state.encoded[index].order)
    cut(state, row, at, at)
    put(state, NEW_COILS, 0, state.counters[0].new_coils)
    return estimate(state, NEVER)


@kernel
def _insert(state: SearchState, first: int, end: int, rank: int, at: int, rules: int, make: bool) -> float:
    """What it costs to roll these encoded coils there, or NEVER if that breaks one of the `rules`."""
    change = _propose_coils(state, first, end, rank, at)
    if change < NEVER:
        change = NEVER if state.units[state.rebuilds[0].spare].broken & rules else confirm(state)
    if change < NEVER and would_break(state) & rules:
        change = NEVER
    if change < NEVER and make:
        commit(state, change)
    discard(state)
    return change


@kernel
def _cheapest_place(state: SearchState, first: int, end: int, rank: int, rules: int, most: float) -> tuple[int, float]:
    """The unit's place for encoded coils of one order that keeps the `rules`, or NONE; and its cost, below `most`."""
    chosen, lowest = NONE, most
    if rank == state.counters[0].units:
        change = _insert(state, first, end, rank, 0, rules, False)
        return (0, change) if change < most else (chosen, lowest)
    row, order = state.rolling_order[rank], state.orders[state.encoded[first].order]
    strip, unit = order.strip, state.units[row]
    km = state.slabs[state.encoded[first].slab].coil_t * order.km_per_t
    if unit.length + end - first > state.mill[0].max_slabs or unit.km + km > state.mill[0].max_km + 1e-9:
        return chosen, lowest
    for index in range(state.units[row].runs, -1, -1):
        run = state.runs[row, index]
        warming = run.at <= state.units[row].warmup
        if index and step_between(state, state.runs[row, index - 1].strip, strip, warming)[1] > 0:
            continue
        if index < unit.runs and not warming and step_between(state, strip, run.strip, False)[1] > 0:
            continue
        promising = _propose_coils(state, first, end, rank, run.at) < lowest
        discard(state)
        change = _insert(state, first, end, rank, run.at, rules, False) if promising else NEVER
        if change < lowest:
            chosen, lowest = run.at, change
    return chosen, lowest


@kernel
def _insert_cheapest(state: SearchState, first: int, end: int, rank: int, rules: int) -> bool:
    at = _cheapest_place(state, first, end, rank, rules, NEVER)[0]
    return at != NONE and _insert(state, first, end, rank, at, rules, True) < NEVER


@kernel
def _end_of_unit(state: SearchState, first: int) -> int:
    end = first
    while end < state.counters[0].encoded_coils and state.encoded[end].unit == state.encoded[first].unit:
        end += 1
    return end


@kernel
def _rank_for(state: SearchState, first: int) -> int:
    return 0 if state.encoded[first].unit == CONTINUED else state.counters[0].units


@kernel
def _length_of(state: SearchState, rank: int) -> int:
    return state.units[state.rolling_order[rank]].length if rank < state.counters[0].units else 0


@kernel
def _end_of_batch(state: SearchState, first: int, end: int, is_by_unit: bool) -> int:
    """Of the coils from `first` on, if any, that have its order, and maybe its unit, and are not rolled yet."""
    coils, stop = state.encoded, first
    while stop < end and coils[stop].order == coils[first].order and state.assignments[coils[stop].slab].order == NONE:
        if is_by_unit and coils[stop].unit != coils[first].unit:
            break
        stop += 1
    return stop


@kernel
def _sequence(state: SearchState, first: int, end: int, rank: int, rules: int) -> None:
    """Inserts each order's coils that are not rolled yet: together, or else one by one as far as they go."""
    while first < end:
        stop = _end_of_batch(state, first, end, False)
        following = max(stop, first + 1)
        if stop > first and not _insert_cheapest(state, first, stop, rank, rules) and stop > first + 1:
            while first < stop and _insert_cheapest(state, first, first + 1, rank, rules):
                first += 1
        first = following


@entry
def sequence_plan(state: SearchState) -> None:
    """Finds a rolling order for each of the encoded units. Only the clock's rules and minimums may stay broken."""
    clear(state)
    first = 0
    while first < state.counters[0].encoded_coils:
        end, rank = _end_of_unit(state, first), _rank_for(state, first)
        for _ in range(2):  # an order that was too far a jump at first may find a bridge later
            _sequence(state, first, end, rank, EVERY_RULE - CLOCK_RULES - MINIMUM_RULES)
        first = end
    for rank in range(state.counters[0].units if state.counters[0].units <= FEW_UNITS else 0):
        _sequence(state, 0, state.counters[0].encoded_coils, rank, EVERY_RULE - CLOCK_RULES - MINIMUM_RULES)
    rescore(state)
    keep_if_best(state)


@kernel
def _place(state: SearchState, first: int, end: int) -> bool:
    """In their own unit if it has a place for them, and else wherever they gain most, if they gain."""
    rules, own, units = EVERY_RULE - CLOCK_RULES - MINIMUM_RULES, state.encoded[first].unit, state.counters[0].units
    if 0 <= own < units and _insert_cheapest(state, first, end, own, rules):
        return True
    chosen_rank, chosen, lowest = NONE, NONE, 0.0
    near = max(0, own - FEW_UNITS // 2) if own >= 0 else below(state, max(1, units - FEW_UNITS + 2))
    for rank in range(near, min(units, near + FEW_UNITS) + 1):
        at, lowest = _cheapest_place(state, first, end, rank, rules | CLOCK_RULES, lowest)
        chosen_rank, chosen = (chosen_rank, chosen) if at == NONE else (rank, at)
    return chosen != NONE and _insert(state, first, end, chosen_rank, chosen, rules, True) < NEVER


@entry
def place_coils(state: SearchState) -> None:
    """Adds the encoded coils to the plan that the state holds. A coil's unit is a rank of that plan, or ANY_UNIT."""
    count = state.counters[0].encoded_coils
    for _ in range(2):
        first = 0
        while first < count:
            end = _end_of_batch(state, first, count, True)
            following = max(end, first + 1)
            if end > first and not _place(state, first, end) and end > first + 1:
                while first < end and _place(state, first, first + 1):
                    first += 1
            first = following


@kernel
def _take_back_unfinished(state: SearchState, first: int, end: int, rank: int) -> int:
    """Empties the unit, and leaves as its encoded coils those that are not unfinished. Returns their new end."""
    counters, row = state.counters[0], state.rolling_order[rank]
    first_free, length, new_end = state.units[row].fixed_coils, state.units[row].length, first
    for at in range(first_free, length):
        coil = state.coils[row, at]
        if not state.runs[row, coil.run].unfinished:
            state.encoded[new_end].slab, state.encoded[new_end].order = coil.slab, coil.order
            new_end += 1
    new_end = first if new_end - first == length - first_free else new_end
    for index in range(end, counters.encoded_coils):
        source, target = state.encoded[index], state.encoded[index - end + new_end]
        target.unit, target.slab, target.order, target.wait_s = source.unit, source.slab, source.order, source.wait_s
    counters.encoded_coils -= end - new_end
    drop(state, row, first_free, length)
    if estimate(state, NEVER) < NEVER:
        commit(state, confirm(state))
    discard(state)
    return new_end


@kernel
def _wait_for_an_opening(state: SearchState, first: int, end: int) -> bool:
    """Lets encoded coils, of which none found a place, wait until the next hard allotment ends, if one does soon."""
    free_at_s = free_before_s(state, state.counters[0].units)
    after_s, opening_s = max(free_at_s, state.encoded[first].wait_s), NEVER
    for rule in range(len(state.clock_rules)):
        number = next_allotment(state, rule, after_s)
        if number < state.clock_rules[rule].end and state.allotments[number].slot != NONE:
            opening_s = min(opening_s, state.allotments[number].until_s)
    if opening_s >= min(state.mill[0].horizon_s, free_at_s + LONGEST_WAIT_S):
        return False
    for index in range(first, end):
        state.encoded[index].wait_s = int(opening_s)
    return True


@entry
def repair_plan(state: SearchState) -> None:
    """Takes as much of the encoded plan, in its own order, as breaks no rule."""
    counters = state.counters[0]
    clear(state)
    first = 0
    while first < counters.encoded_coils:
        end, rank = _end_of_unit(state, first), _rank_for(state, first)
        while first < end and _insert(state, first, end, rank, _length_of(state, rank), EVERY_RULE, True) >= NEVER:
            for index in range(first, end):
                _insert(state, index, index + 1, rank, _length_of(state, rank), EVERY_RULE - MINIMUM_RULES, True)
            _sequence(state, first, end, rank, EVERY_RULE - MINIMUM_RULES)
            if rank == counters.units and _wait_for_an_opening(state, first, end):
                continue
            if rank == counters.units or not state.units[state.rolling_order[rank]].broken:
                break
            end = _take_back_unfinished(state, first, end, rank)
        first = end
    rescore(state)
    keep_if_best(state)
