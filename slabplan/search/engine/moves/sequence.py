"""Moves that change where coils are rolled, and leave each slab its order."""

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.editing.segments import cut, put
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.moves.picking import (
    any_block,
    any_cut,
    any_unit,
    cheapest_crossing,
    cheapest_gap,
    other_unit,
)
from slabplan.search.engine.moves.tuning import SEQUENCE
from slabplan.search.engine.rng import below, chance, few
from slabplan.search.engine.state import SearchState


@kernel
def _put_reversed(state: SearchState, row: int, first: int, end: int) -> None:
    while end > first:
        start = max(first, state.runs[row, state.coils[row, end - 1].run].at)
        put(state, row, start, end)
        end = start


@kernel
def relocate(state: SearchState) -> None:
    """A block goes to the cheapest place in its own unit or another."""
    row = any_unit(state)
    first, end = any_block(state, row)
    target = row if chance(state, SEQUENCE.relocate_within_unit) else other_unit(state, row)
    at = (
        any_cut(state, target)
        if chance(state, SEQUENCE.relocate_anywhere)
        else cheapest_gap(state, target, row, first, end)
    )
    if at == NONE:
        return
    cut(state, row, first, end)
    cut(state, target, at, at)
    if chance(state, SEQUENCE.relocate_reversed):
        _put_reversed(state, row, first, end)
    else:
        put(state, row, first, end)


@kernel
def trade(state: SearchState) -> None:
    """Two units trade blocks of like length, and each goes to its cheapest place: this works when both are full."""
    row = any_unit(state)
    other = other_unit(state, row)
    first, end = any_block(state, row)
    km = state.coils[row, end].km - state.coils[row, first].km
    other_first, other_end, mismatch_km = 0, 0, NEVER
    for _ in range(SEQUENCE.trade_tries):
        start, stop = any_block(state, other)
        off_km = abs(state.coils[other, stop].km - state.coils[other, start].km - km)
        if off_km < mismatch_km:
            other_first, other_end, mismatch_km = start, stop, off_km
    there, here = cheapest_gap(state, other, row, first, end), cheapest_gap(state, row, other, other_first, other_end)
    if there == NONE or here == NONE:
        return
    there = other_first if other_first < there < other_end else there
    here = first if first < here < end else here
    cut(state, row, first, end)
    cut(state, other, other_first, other_end)
    cut(state, other, there, there)
    put(state, row, first, end)
    cut(state, row, here, here)
    put(state, other, other_first, other_end)


@kernel
def exchange(state: SearchState, row: int, first: int, end: int, other: int, other_first: int, other_end: int) -> None:
    cut(state, row, first, end)
    put(state, other, other_first, other_end)
    cut(state, other, other_first, other_end)
    put(state, row, first, end)


@kernel
def swap_stretches(state: SearchState) -> None:
    """Two units swap the stretches between two places at which their profiles cross."""
    row = any_unit(state)
    other = other_unit(state, row)
    first, end = any_block(state, row)
    if other == row or chance(state, SEQUENCE.stretch_between_cuts):
        one, another = any_cut(state, row), any_cut(state, row)
        first, end = min(one, another), max(one, another)
    other_first = cheapest_crossing(state, row, first, other, 0, NEVER)
    if other_first == NONE:
        return
    km_gained = state.coils[row, first].km - state.coils[row, end].km - state.coils[other, other_first].km
    other_end = cheapest_crossing(state, row, end, other, other_first, km_gained)
    if other_end != NONE:
        exchange(state, row, first, end, other, other_first, other_end)


@kernel
def swap_ends(state: SearchState) -> None:
    """Two units swap their tails, or their heads: the same two units, at each other's times."""
    row = any_unit(state)
    other = other_unit(state, row)
    if other == row:
        return
    at = any_cut(state, row)
    other_at = cheapest_crossing(state, row, at, other, 0, -state.coils[row, at].km)
    if other_at == NONE:
        return
    if chance(state, 0.5):
        exchange(state, row, 0, at, other, 0, other_at)
    else:
        exchange(state, row, at, state.units[row].length, other, other_at, state.units[other].length)


@kernel
def reverse(state: SearchState) -> None:
    """Runs are rolled in the opposite order, as suits a stretch of one width."""
    row = any_unit(state)
    runs = state.units[row].runs
    if runs < 2:
        return
    first_run = below(state, runs - 1)
    further = few(state, runs) + below(state, 2) * below(state, SEQUENCE.reverse_extra_runs)
    end_run = min(runs, first_run + 1 + further)
    first, end = state.runs[row, first_run].at, state.runs[row, end_run].at
    cut(state, row, first, end)
    _put_reversed(state, row, first, end)


@kernel
def swap_blocks(state: SearchState) -> None:
    """Any two blocks change places."""
    row = any_unit(state)
    other = row if chance(state, SEQUENCE.swap_within_unit) else other_unit(state, row)
    first, end = any_block(state, row)
    other_first, other_end = any_block(state, other)
    exchange(state, row, first, end, other, other_first, other_end)
