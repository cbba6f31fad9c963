"""Moves that change where coils are rolled, and leave each slab its order."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.editing.segments import cut, put
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.moves.picking import any_block, any_cut, any_unit, cut_near, other_unit
from slabplan.search.engine.moves.scanning import allowance, any_shortcut, cheapest_crossing, cheapest_gap, size_change
from slabplan.search.engine.pricing.rough import rough_joint, rough_step, run_at, step_onto
from slabplan.search.engine.rng import below, chance, few
from slabplan.search.engine.state import SearchState


@kernel
def _put_reversed(state: SearchState, row: int, first: int, end: int) -> None:
    while end > first:
        start = max(first, state.runs[row, state.coils[row, end - 1].run].at)
        put(state, row, start, end)
        end = start


@kernel
def _reversal(state: SearchState, row: int, first: int, end: int) -> float:
    """The change in the block's own steps if it is reversed."""
    price = 0.0
    for index in range(state.coils[row, first].run, state.coils[row, end - 1].run):
        run, after = state.runs[row, index], state.runs[row, index + 1]
        price += rough_step(state, after, run, False) - after.step
    return price


@inline
def _closing(state: SearchState, row: int, first: int, end: int) -> float:
    """The change in the unit's steps if the block were gone."""
    return rough_joint(state, row, first, row, end) - step_onto(state, row, first) - step_onto(state, row, end)


@inline
def _km(state: SearchState, row: int, first: int, end: int) -> float:
    return state.coils[row, end].km - state.coils[row, first].km


@inline
def _slabs(state: SearchState, row: int, first: int, end: int) -> int:
    return state.coils[row, end].place - state.coils[row, first].place


@kernel
def _carry(state: SearchState, row: int, first: int, end: int, target: int, at: int) -> None:
    cut(state, row, first, end)
    cut(state, target, at, at)
    put(state, row, first, end)


@kernel
def _trade(state: SearchState, row: int, first: int, end: int, other: int, there: int, most: float) -> None:
    """The block has found a place `there` in a unit that is too full for it, so another block comes back."""
    km, slabs = _km(state, row, first, end), _slabs(state, row, first, end)
    for _ in range(state.odds[0].trade_tries):
        start, stop = any_block(state, other)
        returned = _slabs(state, other, start, stop)
        price = size_change(state, row, other, _km(state, other, start, stop) - km, returned - slabs)
        price += _closing(state, other, start, stop)
        if price >= most or start <= there <= stop:
            continue
        head, tail = run_at(state, other, start), run_at(state, other, stop - 1)
        here = cheapest_gap(state, row, head, tail, returned, first, end, most - price)[0]
        if here != NONE:
            _carry(state, row, first, end, other, there)
            _carry(state, other, start, stop, row, here)
            return


@kernel
def _loose_block(state: SearchState, row: int, limit: float) -> tuple[int, int]:
    """Often one whose neighbours make a cheap step without it. Where most steps are dear, few blocks do by chance."""
    if chance(state, state.odds[0].relocate_loose):
        runs, index = state.units[row].runs, state.coils[row, any_cut(state, row)].run
        onto = any_shortcut(state, row, index, index + 1, runs + 1, limit)
        if onto != NONE:
            return state.runs[row, index].at, state.runs[row, onto].at
    return any_block(state, row)


@kernel
def rotate(state: SearchState, limit: float) -> None:
    """A stretch whose last run makes a cheap step onto its first is begun elsewhere."""
    row = any_unit(state)
    most, end_run = allowance(state, row, row, limit), state.coils[row, any_cut(state, row)].run
    first_run = any_shortcut(state, row, end_run, 0, end_run - 1, limit)
    if first_run == NONE:
        return
    first, end = state.runs[row, first_run].at, state.runs[row, end_run].at
    most -= rough_joint(state, row, end, row, first) - step_onto(state, row, first) - step_onto(state, row, end)
    chosen, warmup, has_after = NONE, state.units[row].warmup, end_run < state.units[row].runs
    before, after = state.runs[row, max(0, first_run - 1)], state.runs[row, end_run]
    for index in range(first_run + 1, end_run):
        run = state.runs[row, index]
        price = rough_step(state, before, run, first <= warmup) - run.step if first else -run.step
        if has_after:
            price += rough_step(state, state.runs[row, index - 1], after, end <= warmup)
        if price < most:
            chosen, most = run.at, price
    if chosen != NONE:
        _carry(state, row, first, chosen, row, end)


@kernel
def relocate(state: SearchState, limit: float) -> None:
    """A block goes to the cheapest place in its own unit."""
    row = any_unit(state)
    first, end = _loose_block(state, row, limit)
    most = allowance(state, row, row, limit) - _closing(state, row, first, end)
    head, tail = run_at(state, row, first), run_at(state, row, end - 1)
    is_reversed = chance(state, state.odds[0].relocate_reversed)
    if is_reversed:
        head, tail, most = tail, head, most - _reversal(state, row, first, end)
    at = cheapest_gap(state, row, head, tail, _slabs(state, row, first, end), first, end, most)[0]
    if most > NEVER / 2 and chance(state, state.odds[0].anywhere):
        at = any_cut(state, row)
    if at == NONE:
        return
    if is_reversed:
        cut(state, row, first, end)
        cut(state, row, at, at)
        _put_reversed(state, row, first, end)
    else:
        _carry(state, row, first, end, row, at)


@kernel
def transfer(state: SearchState, limit: float) -> None:
    """A block goes to the cheapest place in another unit."""
    row = any_unit(state)
    first, end = any_block(state, row)
    head, tail = run_at(state, row, first), run_at(state, row, end - 1)
    closing, km, slabs = _closing(state, row, first, end), _km(state, row, first, end), _slabs(state, row, first, end)
    for _ in range(state.odds[0].transfer_tries):
        other = other_unit(state, row)
        if other == row:
            return
        most, sizes = allowance(state, row, other, limit) - closing, size_change(state, other, row, km, slabs)
        at, price = cheapest_gap(state, other, head, tail, slabs, NONE, NONE, most - min(0.0, sizes))
        if most > NEVER / 2 and chance(state, state.odds[0].anywhere):
            at = any_cut(state, other)
        if at == NONE:
            continue
        if price + sizes < most:
            _carry(state, row, first, end, other, at)
        else:
            _trade(state, row, first, end, other, at, most - price)
        if state.counters[0].edits:
            return


@kernel
def exchange(state: SearchState, row: int, first: int, end: int, other: int, other_first: int, other_end: int) -> None:
    cut(state, row, first, end)
    put(state, other, other_first, other_end)
    cut(state, other, other_first, other_end)
    put(state, row, first, end)


@kernel
def swap_stretches(state: SearchState, limit: float) -> None:
    """Two units swap the stretches between two places at which their profiles cross."""
    row = any_unit(state)
    other = other_unit(state, row)
    if other == row:
        return
    at, most = any_cut(state, row), allowance(state, row, other, limit)
    other_at, price = cheapest_crossing(state, row, at, other, NONE, NONE, most)
    if other_at == NONE:
        return
    for _ in range(state.odds[0].second_cut_tries):
        second = any_cut(state, row) if chance(state, state.odds[0].second_cut_anywhere) else cut_near(state, row, at)
        if second == at:
            continue
        other_second = cheapest_crossing(state, row, second, other, at, other_at, most - price)[0]
        if other_second != NONE:
            first, end = min(other_at, other_second), max(other_at, other_second)
            exchange(state, row, min(at, second), max(at, second), other, first, end)
            return


@kernel
def swap_ends(state: SearchState, limit: float) -> None:
    """Two units swap their tails, or their heads: the same two units, at each other's times."""
    row = any_unit(state)
    other = other_unit(state, row)
    if other == row:
        return
    at, most = any_cut(state, row), allowance(state, row, other, limit)
    other_at = cheapest_crossing(state, row, at, other, 0, 0, most)[0]
    if other_at == NONE:
        return
    if chance(state, 0.5):
        exchange(state, row, 0, at, other, 0, other_at)
    else:
        exchange(state, row, at, state.units[row].length, other, other_at, state.units[other].length)


@kernel
def reverse(state: SearchState, limit: float) -> None:
    """Runs are rolled in the opposite order, as suits a stretch of one width."""
    row = any_unit(state)
    unit = state.units[row]
    if unit.runs < 2:
        return
    first_run = below(state, unit.runs - 1)
    further = few(state, unit.runs) + below(state, 2) * below(state, state.odds[0].reverse_extra_runs)
    end_run = min(unit.runs, first_run + 1 + further)
    head, tail, after = state.runs[row, first_run], state.runs[row, end_run - 1], state.runs[row, end_run]
    price = _reversal(state, row, head.at, after.at) - head.step - after.step
    if first_run:
        price += rough_step(state, state.runs[row, first_run - 1], tail, head.at <= unit.warmup)
    if end_run < unit.runs:
        price += rough_step(state, head, after, after.at <= unit.warmup)
    if price < allowance(state, row, row, limit):
        cut(state, row, head.at, after.at)
        _put_reversed(state, row, head.at, after.at)


@kernel
def swap_blocks(state: SearchState, limit: float) -> None:
    """Any two blocks change places."""
    row = any_unit(state)
    other = row if chance(state, state.odds[0].swap_within_unit) else other_unit(state, row)
    first, end = any_block(state, row)
    start, stop = any_block(state, other)
    price = rough_joint(state, row, first, other, start) + rough_joint(state, other, stop, row, end)
    price += rough_joint(state, other, start, row, first) + rough_joint(state, row, end, other, stop)
    price -= step_onto(state, row, first) + step_onto(state, row, end)
    price -= step_onto(state, other, start) + step_onto(state, other, stop)
    if price < allowance(state, row, other, limit):
        exchange(state, row, first, end, other, start, stop)
