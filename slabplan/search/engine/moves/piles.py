"""The move that spares the crane: choosing among like slabs."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.editing.assigning import reallocate
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.moves.allocation import replace_slab
from slabplan.search.engine.moves.sequence import exchange
from slabplan.search.engine.rng import below
from slabplan.search.engine.state import SearchState


@inline
def _out_of_turn(state: SearchState) -> int:
    """A slab of a pile that has shuffles, if a few tries find one."""
    pile = 0
    for _ in range(state.odds[0].pile_tries):
        pile = below(state, len(state.piles))
        if state.shuffles[pile].shuffled:
            break
    return state.pile_slabs[state.piles[pile].first + below(state, state.piles[pile].end - state.piles[pile].first)]


@kernel
def restack(state: SearchState) -> None:
    """A slab in a pile changes places with a like one, rolled or not."""
    slab = _out_of_turn(state) if len(state.piles) else NONE
    if slab == NONE:
        return
    other = state.slabs[slab].first_like + below(state, state.slabs[slab].end_like - state.slabs[slab].first_like)
    if state.assignments[slab].order == NONE:
        slab, other = other, slab
    here, there = state.assignments[slab], state.assignments[other]
    if here.order == NONE or slab == other:
        return
    if here.order == there.order:
        exchange(state, here.row, here.at, here.at + 1, there.row, there.at, there.at + 1)
        return
    replace_slab(state, slab, other)
    if there.order == NONE:
        reallocate(state, slab, NONE)
    else:
        replace_slab(state, other, slab)
