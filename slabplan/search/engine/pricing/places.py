"""Prices where in a unit coils stand, by those of the mill's own windows that are priced and read no slab.

A mill's habits are dozens of these. So each order knows its *free zone*, in which no `place_rules` charge it.
"""

import math

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.plan_records import NEW_COILS
from slabplan.search.engine.state import SearchState


@inline
def _slabs_outside(
    km: float, end_km: float, place: int, slabs: int, from_km: float, to_km: float, first: float, last: float
) -> int:
    """Of one coil or bundle, which has so many `slabs` after the first `place`. A bundle's are taken to be alike."""
    early, late = max(0.0, first - 1 - place), max(0.0, place + slabs - last)
    if km < from_km:
        early = max(early, float(math.ceil(min(1.0, (from_km - km) / (end_km - km)) * slabs)))
    if end_km > to_km:
        late = max(late, float(math.ceil(min(1.0, (end_km - to_km) / (end_km - km)) * slabs)))
    return int(min(float(slabs), early + late))


@kernel
def _price_by_rules(state: SearchState, row: int, first: int, end: int, km_shift: float, place_shift: int) -> float:
    price = 0.0
    for index in range(len(state.place_rules)):
        rule = state.place_rules[index]
        if not state.order_meets[state.coils[row, first].order, rule.selector]:
            continue
        from_km, to_km = rule.low - TOLERANCE, rule.high + TOLERANCE
        for at in range(first, end):
            coil, after = state.coils[row, at], state.coils[row, at + 1]
            km, end_km, place = coil.km + km_shift, after.km + km_shift, coil.place + place_shift
            slabs = after.place - coil.place
            price += rule.price * _slabs_outside(
                km, end_km, place, slabs, from_km, to_km, rule.first_position, rule.last_position
            )
    return price


@inline
def _price_of_run(state: SearchState, row: int, first: int, end: int, km_shift: float, place_shift: int) -> float:
    """Of coils of one order, if they stood so much further back."""
    coil, after = state.coils[row, first], state.coils[row, end]
    order = state.orders[coil.order]
    is_free = (coil.km + km_shift >= order.free_from_km) & (after.km + km_shift <= order.free_to_km)
    is_free &= (coil.place + place_shift + 1 >= order.first_free) & (after.place + place_shift <= order.last_free)
    return 0.0 if is_free else _price_by_rules(state, row, first, end, km_shift, place_shift)


@inline
def price_places(state: SearchState, row: int) -> None:
    unit = state.units[row]
    unit.place_cost = 0.0
    for number in range(unit.runs):
        first, end = max(unit.fixed_coils, state.runs[row, number].at), state.runs[row, number + 1].at
        if first < end:
            unit.place_cost += _price_of_run(state, row, first, end, 0.0, 0)
    let_off = state.counters[0].place_discount * unit.place_cost
    unit.value += unit.place_cost - let_off
    unit.pressure_cost -= let_off


@kernel
def estimate_places(state: SearchState, index: int, most: float) -> float:
    """The price for a rebuilt unit, from its segments. It stops short once that is the `most` or more."""
    rebuild = state.rebuilds[index]
    price, km, place, share = 0.0, 0.0, 0, 1 - state.counters[0].place_discount
    for each in range(rebuild.first_segment, rebuild.end_segment):
        segment = state.segments[each]
        row, at = segment.row, segment.first
        km_shift, place_shift = km - state.coils[row, at].km, place - state.coils[row, at].place
        km, place = state.coils[row, segment.end].km + km_shift, state.coils[row, segment.end].place + place_shift
        if row != NEW_COILS:
            if km_shift == 0 and place_shift == 0 and state.units[row].place_cost == 0:
                continue
            at = max(at, state.units[row].fixed_coils)
        while at < segment.end and price < most:
            end = at + 1 if row == NEW_COILS else min(segment.end, state.runs[row, state.coils[row, at].run + 1].at)
            price += share * _price_of_run(state, row, at, end, km_shift, place_shift)
            at = end
    return price
