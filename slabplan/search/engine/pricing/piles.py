"""Counts shuffles. They follow from the sequence of each pile's own slabs, so a move changes only a few piles."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.state import SearchState

#: A place in the rolling order is a unit's rank times this, plus a place within the unit.
UNIT_PLACES = 2.0**20


@inline
def place_of(state: SearchState, slab: int) -> float:
    if slab == NONE or state.assignments[slab].order == NONE:
        return NEVER
    assignment = state.assignments[slab]
    return state.units[assignment.row].rank * UNIT_PLACES + assignment.at


@kernel
def _shuffled(state: SearchState, pile: int) -> int:
    """If the move in hand is made."""
    shuffled, first_below = 0, NEVER
    for index in range(state.piles[pile].first, state.piles[pile].end):
        slab = state.pile_slabs[index]
        is_moved = slab != NONE and state.assignments[slab].stamp == state.counters[0].stamp
        place = state.assignments[slab].next_place if is_moved else place_of(state, slab)
        shuffled += place > first_below
        first_below = min(first_below, place)
    return shuffled


@inline
def _move_slab(state: SearchState, slab: int, place: float) -> None:
    counters, pile = state.counters[0], state.slabs[slab].pile
    if pile == NONE:
        return
    state.assignments[slab].next_place, state.assignments[slab].stamp = place, counters.stamp
    if state.shuffles[pile].stamp != counters.stamp:
        state.shuffles[pile].stamp = counters.stamp
        state.touched_piles[counters.touched_piles] = pile
        counters.touched_piles += 1


@kernel
def shuffle_change(state: SearchState) -> float:
    """Exactly, from the segments: a moved coil gets a place between those of the coils that stay."""
    counters = state.counters[0]
    counters.stamp, counters.touched_piles, counters.next_shuffles = counters.stamp + 1, 0, counters.shuffles
    for index in range(counters.changes):
        _move_slab(state, state.changes[index], NEVER)
    for index in range(counters.rebuilds):
        rebuild = state.rebuilds[index]
        place = front = state.units[rebuild.row].rank * UNIT_PLACES - 1
        for each in range(rebuild.first_segment, rebuild.end_segment):
            segment = state.segments[each]
            for at in range(segment.first, segment.end * segment.moved):
                place += 1 / UNIT_PLACES
                _move_slab(state, state.coils[segment.row, at].slab, place)
            place = place if segment.moved else front + segment.end
    for index in range(counters.touched_piles):
        pile = state.shuffles[state.touched_piles[index]]
        pile.next_shuffled = _shuffled(state, state.touched_piles[index])
        counters.next_shuffles += pile.next_shuffled - pile.shuffled
    return state.mill[0].shuffle_cost * (counters.next_shuffles - counters.shuffles)


@inline
def keep_shuffles(state: SearchState) -> None:
    counters = state.counters[0]
    for index in range(counters.touched_piles):
        pile = state.shuffles[state.touched_piles[index]]
        pile.shuffled = pile.next_shuffled
    counters.shuffles = counters.next_shuffles


@kernel
def recount_shuffles(state: SearchState) -> None:
    counters = state.counters[0]
    counters.stamp, counters.shuffles = counters.stamp + 1, 0
    for pile in range(len(state.piles)):
        state.shuffles[pile].shuffled = _shuffled(state, pile)
        counters.shuffles += state.shuffles[pile].shuffled
