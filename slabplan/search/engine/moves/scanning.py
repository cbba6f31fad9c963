"""Scans a unit for the place that suits a move best, by rough prices.

A scan is given the most that the move may cost and still be made, and mostly finds no such place. The move then ends
there, in a tenth of the time that its estimate would take.
"""

from slabplan.search.engine.compiler.jit import RunRecord, inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.rough import rough_step, run_at, step_onto
from slabplan.search.engine.pricing.scoring import size_price
from slabplan.search.engine.rng import below, bits, chance, uniform
from slabplan.search.engine.state import SearchState


@inline
def allowance(state: SearchState, row: int, other: int, limit: float) -> float:
    """The most that a move on these units may cost by rough prices. Now and then it allows for what they overlook."""
    luck = uniform(state)
    if luck > state.odds[0].allow_unseen:
        return limit
    if luck < state.odds[0].allow_anything:
        return NEVER
    unit, partner = state.units[row], state.units[other]
    in_time = abs(unit.time_cost) + abs(partner.time_cost) + state.mill[0].shuffle_cost * state.counters[0].shuffles
    return limit + unit.unseen + partner.unseen + in_time * uniform(state) ** 2


@inline
def size_change(state: SearchState, row: int, other: int, km: float, slabs: int) -> float:
    """What it costs that `row` gains so much from `other`."""
    unit, partner, margin_km = state.units[row], state.units[other], state.mill[0].margin_km
    price = size_price(state, unit.km + km, unit.slabs + slabs, margin_km) - unit.size_price
    return price + size_price(state, partner.km - km, partner.slabs - slabs, margin_km) - partner.size_price


@inline
def _blinks(state: SearchState) -> int:
    """A bit set of the places that a scan overlooks, so that it does not offer the same one for ever."""
    return bits(state) & bits(state) & bits(state)


@inline
def _sees(blinks: int, index: int) -> bool:
    return blinks >> (index & 31) & 1 == 0


@kernel
def any_shortcut(state: SearchState, row: int, index: int, first: int, end: int, most: float) -> int:
    """One of the runs `first` to `end` that could take the place of run `index` for less than the `most`, or NONE.

    The unit's end counts as a run, and anything may open the unit.
    """
    unit, count = state.units[row], end - first
    if count <= 0:
        return NONE
    other = first + below(state, count)
    if index == 0:
        return other
    before, run = state.runs[row, index - 1], state.runs[row, index]
    for _ in range(count):
        if other == unit.runs:
            if chance(state, state.odds[0].shortcut_to_end):
                return other
        elif rough_step(state, before, state.runs[row, other], run.at <= unit.warmup) - run.step < most:
            return other
        other = other + 1 if other + 1 < end else first
    return NONE


@kernel
def cheapest_gap(
    state: SearchState,
    row: int,
    head: RunRecord,
    tail: RunRecord,
    slabs: int,
    skip_from: int,
    skip_to: int,
    most: float,
) -> tuple[int, float]:
    """The place between the row's runs at which a block would add the cheapest steps, or NONE; and their price.

    Places from `skip_from` to `skip_to` are passed over, and so are those that cost the `most` or more.
    """
    mill, unit, blinks = state.mill[0], state.units[row], _blinks(state)
    chosen, lowest = NONE, most
    first_body_run = state.coils[row, unit.warmup].run + 1
    for index in range(first_body_run, unit.runs):
        before, run = state.runs[row, index - 1], state.runs[row, index]
        price = rough_step(state, before, head, False) + rough_step(state, tail, run, False) - run.step
        if price < lowest and _sees(blinks, index) and not skip_from <= run.at <= skip_to:
            chosen, lowest = run.at, price
    if first_body_run <= unit.runs:
        price = rough_step(state, state.runs[row, unit.runs - 1], head, False)
        if price < lowest and unit.length > skip_to and _sees(blinks, unit.runs):
            chosen, lowest = unit.length, price

    warms = state.orders[head.order].suits_warmup and state.orders[tail.order].suits_warmup
    for index in range(first_body_run):
        run = state.runs[row, index]
        warmup = min(unit.warmup_slabs + slabs, mill.warmup_max) if warms else run.place
        price = mill.missing_cost * (min(unit.warmup_slabs, mill.warmup_min) - min(warmup, mill.warmup_min)) - run.step
        if index:
            price += rough_step(state, state.runs[row, index - 1], head, True)
        if index < unit.runs:
            price += rough_step(state, tail, run, run.place + slabs <= warmup)
        if price < lowest and _sees(blinks, index) and not skip_from <= run.at <= skip_to:
            chosen, lowest = run.at, price
    return chosen, lowest


@kernel
def cheapest_crossing(
    state: SearchState, row: int, at: int, other: int, crossed_at: int, other_crossed_at: int, most: float
) -> tuple[int, float]:
    """The place in `other` at which the two units best cross over with `row` cut `at`, or NONE; and its price.

    If they cross already, at `crossed_at` and `other_crossed_at`, they swap the stretches between the two crossings,
    and the price includes their new sizes. Otherwise both are NONE.
    """
    unit, partner, blinks = state.units[row], state.units[other], _blinks(state)
    before_cut, after_cut = run_at(state, row, max(0, at - 1)), run_at(state, row, min(at, unit.length - 1))
    warming = at <= unit.warmup
    first_run, end_run, sign = 0, partner.runs + 1, 1
    if crossed_at > at:
        end_run, sign = state.coils[other, other_crossed_at].run, -1
    elif crossed_at != NONE:
        first_run = state.coils[other, other_crossed_at].run + 1
    if crossed_at <= 0:  # or the whole units would change places
        first_run, end_run = max(first_run, int(at == 0)), end_run - (at == unit.length)
    saved = step_onto(state, row, at)
    chosen, lowest = NONE, most + saved
    for index in range(first_run, end_run):
        run = state.runs[other, index]
        price = -run.step
        if at > 0 and index < partner.runs:
            price += rough_step(state, before_cut, run, warming)
        if at < unit.length and index > 0:
            price += rough_step(state, state.runs[other, index - 1], after_cut, run.at <= partner.warmup)
        if price < lowest and _sees(blinks, index):
            if crossed_at != NONE:
                cut, crossed = state.coils[row, at], state.coils[row, crossed_at]
                km = run.km - state.coils[other, other_crossed_at].km - cut.km + crossed.km
                slabs = run.place - state.coils[other, other_crossed_at].place - cut.place + crossed.place
                price += size_change(state, row, other, sign * km, sign * slabs)
            if price < lowest:
                chosen, lowest = run.at, price
    return chosen, lowest - saved
