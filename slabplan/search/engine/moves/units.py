"""Moves that open, close or shift whole units."""

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.editing.segments import cut, drop, open_unit, put
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.moves.picking import any_block, any_cut, any_unit, movable_units, other_unit, rank_near
from slabplan.search.engine.moves.waits import maybe_wait
from slabplan.search.engine.rng import below, chance
from slabplan.search.engine.state import SearchState


@kernel
def _move_to_new_unit(state: SearchState, row: int, first: int, end: int, rank: int) -> None:
    target = open_unit(state, rank)
    if target != NONE:
        cut(state, row, first, end)
        cut(state, target, 0, 0)
        put(state, row, first, end)
        maybe_wait(state, target)


@kernel
def split(state: SearchState) -> None:
    """A unit's tail, or a block of it, becomes a unit of its own."""
    row = any_unit(state)
    first, end = any_block(state, row)
    if chance(state, 0.5):
        first, end = any_cut(state, row), state.units[row].length
    rank = state.units[row].rank
    rank = rank + below(state, 2) if chance(state, 0.5) else rank_near(state, rank, movable_units(state) + 1)
    _move_to_new_unit(state, row, first, end, rank)


@kernel
def shift(state: SearchState) -> None:
    """A unit is rolled earlier or later."""
    row = any_unit(state)
    rank = rank_near(state, state.units[row].rank, movable_units(state) + 1)
    if not 0 <= rank - state.units[row].rank <= 1:
        _move_to_new_unit(state, row, 0, state.units[row].length, rank)


@kernel
def merge(state: SearchState) -> None:
    """One unit's runs are dealt into another's body, widest first."""
    row = any_unit(state)
    other = other_unit(state, row)
    unit, partner = state.units[row], state.units[other]
    if other == row or unit.slabs + partner.slabs > state.counters[0].row_length:
        return
    at, other_at = unit.warmup, 0
    cut(state, other, 0, partner.length)
    cut(state, row, at, unit.length)
    while at < unit.length and other_at < partner.length:
        coil, rival = state.coils[row, at], state.coils[other, other_at]
        if state.orders[coil.order].width_mm >= state.orders[rival.order].width_mm:
            put(state, row, at, state.runs[row, coil.run + 1].at)
            at = state.runs[row, coil.run + 1].at
        else:
            put(state, other, other_at, state.runs[other, rival.run + 1].at)
            other_at = state.runs[other, rival.run + 1].at
    put(state, row, at, unit.length)
    put(state, other, other_at, partner.length)


@kernel
def cancel(state: SearchState) -> None:
    """A unit is not rolled at all."""
    row = any_unit(state)
    drop(state, row, 0, state.units[row].length)
