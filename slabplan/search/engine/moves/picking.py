"""Where a move strikes: random units, cuts and blocks, and the cheapest places for them."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.moves.tuning import PICKING
from slabplan.search.engine.penalties import KM_SLOT
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.steps import step_price
from slabplan.search.engine.rng import below, bits, chance, few
from slabplan.search.engine.state import SearchState


@inline
def movable_units(state: SearchState) -> int:
    """How many units moves may change: those between the frozen ones at either end of the plan."""
    return state.counters[0].units - state.counters[0].frozen_before - state.counters[0].frozen_after


@inline
def any_unit(state: SearchState) -> int:
    return state.rolling_order[state.counters[0].frozen_before + below(state, movable_units(state))]


@inline
def rank_near(state: SearchState, rank: int, choices: int) -> int:
    """One of the first `choices` ranks that are not frozen."""
    reach, frozen = PICKING.reach << 2 * (few(state, PICKING.reach_steps) - 1), state.counters[0].frozen_before
    first = max(frozen, rank - reach)
    return first + below(state, min(frozen + choices, rank + reach + 1) - first)


@inline
def other_unit(state: SearchState, row: int) -> int:
    """The same row only if there is no other."""
    units, rank = movable_units(state), state.units[row].rank
    if units == 1:
        return row
    other = rank_near(state, rank, units - 1)
    return state.rolling_order[other + (other >= rank)]


@kernel
def any_cut(state: SearchState, row: int) -> int:
    """A place from 0 to the unit's length: mostly between runs, and there rather at a costly step."""
    unit = state.units[row]
    if chance(state, PICKING.cut_anywhere):
        return below(state, unit.length + 1)
    one, other = state.runs[row, below(state, unit.runs + 1)], state.runs[row, below(state, unit.runs + 1)]
    return other.at if other.step > one.step and chance(state, PICKING.cut_at_dearer_step) else one.at


@kernel
def any_block(state: SearchState, row: int) -> tuple[int, int]:
    """A few coils of a run, a few runs, all the neighbouring runs of one strip, or a long stretch."""
    unit = state.units[row]
    first_run = below(state, unit.runs)
    end_run = first_run + 1
    shape = below(state, PICKING.shapes)
    if shape < PICKING.within_a_run:
        first, end = state.runs[row, first_run].at, state.runs[row, end_run].at
        count = few(state, end - first) if shape else 1 + below(state, end - first)
        return (first, first + count) if chance(state, 0.5) else (end - count, end)
    if shape == PICKING.within_a_run:
        one, other = any_cut(state, row), any_cut(state, row)
        if one != other:
            return min(one, other), max(one, other)
    end_run = first_run + few(state, unit.runs - first_run)
    if shape >= PICKING.whole_strips:
        while first_run and state.runs[row, first_run - 1].strip == state.runs[row, first_run].strip:
            first_run -= 1
        while end_run < unit.runs and state.runs[row, end_run - 1].strip == state.runs[row, end_run].strip:
            end_run += 1
    return state.runs[row, first_run].at, state.runs[row, end_run].at


@inline
def _blinks(state: SearchState) -> int:
    """A bit set of the places that a scan overlooks, so that it does not offer the same one for ever."""
    if chance(state, 0.5):
        return bits(state) & bits(state)
    return bits(state) & bits(state) & bits(state) & bits(state)


@inline
def _is_overlooked(blinks: int, index: int) -> bool:
    return blinks >> (index & 31) & 1 != 0


@inline
def _tolerated_rise_mm(state: SearchState) -> float:
    """A scan does not price places with a greater rise in width: it is a quick test, and rules out most of them."""
    if chance(state, PICKING.any_rise):
        return NEVER
    return state.mill[0].widest_rise_mm * (PICKING.small_rise if chance(state, 0.5) else 1.0)


@kernel
def cheapest_gap(state: SearchState, row: int, source: int, first: int, end: int) -> int:
    """The place between the row's runs at which the source's coils would add the cheapest steps, or NONE."""
    mill, unit = state.mill[0], state.units[row]
    head, tail = state.coils[source, first], state.coils[source, end - 1]
    warms = state.orders[head.order].suits_warmup and state.orders[tail.order].suits_warmup
    blinks, rise_mm = _blinks(state), _tolerated_rise_mm(state)
    least_before_mm = state.orders[head.order].width_mm - rise_mm
    most_after_mm = state.orders[tail.order].width_mm + rise_mm
    chosen, lowest = NONE, NEVER
    for index in range(unit.runs + 1):
        run, before = state.runs[row, index], state.runs[row, max(0, index - 1)]
        warming = run.at <= unit.warmup
        is_steep = (not warming) & ((before.width_mm < least_before_mm) | (run.width_mm > most_after_mm))
        is_own = (row == source) & (first <= run.at) & (run.at <= end)
        if is_steep | is_own | _is_overlooked(blinks, index):  # one branch is quicker than several
            continue
        price = -run.step
        if index:
            price += step_price(state, before.strip, before.order, head.strip, head.order, warming)
        if warming:
            warmup = min(unit.warmup + end - first, mill.warmup_max) if warms else run.at
            price += mill.missing_cost * (min(unit.warmup, mill.warmup_min) - min(warmup, mill.warmup_min))
            warming = run.at + end - first <= warmup
        if price >= lowest:  # a step never costs less than nothing
            continue
        if index < unit.runs:
            price += step_price(state, tail.strip, tail.order, run.strip, run.order, warming)
        if price < lowest:
            chosen, lowest = run.at, price
    return chosen


@kernel
def cheapest_crossing(state: SearchState, row: int, at: int, other: int, from_at: int, km_gained: float) -> int:
    """The place in `other`, from `from_at` on, at which the two units best swap tails with `row` cut `at`, or NONE.

    `km_gained` + the km of `other` before that place is what `row` gains in the move; NEVER leaves km unpriced.
    """
    mill, unit, partner = state.mill[0], state.units[row], state.units[other]
    head, tail = state.coils[row, max(0, at - 1)], state.coils[row, at]
    blinks, rise_mm = _blinks(state), _tolerated_rise_mm(state)
    most_after_mm = state.orders[head.order].width_mm + rise_mm if at > unit.warmup else NEVER
    least_before_mm = state.orders[tail.order].width_mm - rise_mm if at < unit.length else 0.0
    chosen, lowest = NONE, NEVER
    first_run = partner.runs if from_at >= partner.length else state.coils[other, from_at].run
    for index in range(first_run, partner.runs + 1):
        run, before = state.runs[other, index], state.runs[other, max(0, index - 1)]
        warming = run.at <= partner.warmup
        is_steep = (run.width_mm > most_after_mm) | ((before.width_mm < least_before_mm) & (not warming))
        if is_steep | (run.at < from_at) | _is_overlooked(blinks, index):
            continue
        price = -run.step
        if km_gained < NEVER:
            over_km = max(unit.km + km_gained + run.km, partner.km - km_gained - run.km) - mill.max_km
            price += state.penalties[KM_SLOT] * breach(over_km, mill.typical_km)
        if price >= lowest:
            continue
        if at and index < partner.runs:
            price += step_price(state, head.strip, head.order, run.strip, run.order, at <= unit.warmup)
        if index and at < unit.length and price < lowest:
            price += step_price(state, before.strip, before.order, tail.strip, tail.order, warming)
        if price < lowest:
            chosen, lowest = run.at, price
    return chosen
