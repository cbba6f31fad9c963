"""Anneals an allocation that has no sequence yet. With no units to score, a move takes a tenth of the time."""

import math

from slabplan.search.engine.compiler.jit import Reals, Wholes, entry, inline, kernel
from slabplan.search.engine.editing.assigning import (
    assignment_change,
    forget_changes,
    keep_changes,
    overfills,
    reallocate,
)
from slabplan.search.engine.entries.filling import least_lateness
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.moves.allocation import any_candidate
from slabplan.search.engine.pricing.coils import coil_cost
from slabplan.search.engine.rng import below, chance, uniform
from slabplan.search.engine.state import SearchState


@inline
def _delay_cost(state: SearchState, slab: int, order: int, needed_s: Reals, delay_rate: float) -> float:
    if order == NONE:
        return 0.0
    return least_lateness(state, slab, order) + delay_rate * max(0.0, state.slabs[slab].ready_s - needed_s[order])


@kernel
def _offer(state: SearchState, order: int, loose: int, needed_s: Reals, delay_rate: float, most: float) -> int:
    """A slab that fits the order, and is not far too late for it."""
    for _ in range(state.odds[0].offer_tries):
        slab = any_candidate(state, order)
        assignment = state.assignments[slab]
        if assignment.order == order or assignment.next_order != assignment.order or slab == loose:
            continue
        delay = _delay_cost(state, slab, order, needed_s, delay_rate)
        delay -= _delay_cost(state, slab, assignment.order, needed_s, delay_rate)
        if delay < most and coil_cost(state, slab, order) < NEVER:
            return slab
    return NONE


@entry
def trade_slabs(
    state: SearchState, order_of: Wholes, needed_s: Reals, delay_rate: float, count: int, temperature: float
) -> None:
    """Goes on from `fill_orders`. A slab costs `delay_rate` for each second that it is ready after it is needed."""
    counters = state.counters[0]
    for _ in range(count):
        limit, loose = -temperature * math.log(uniform(state)), below(state, len(order_of))
        order = state.assignments[loose].order
        if counters.short and chance(state, state.odds[0].trade_for_short_order):
            order = state.short[below(state, counters.short)]
            loose = state.tonnages[order].first_slab if chance(state, state.odds[0].trade_in_exchange) else NONE
        if order == NONE:
            continue
        for _ in range(0 if chance(state, state.odds[0].trade_only_drops) else state.odds[0].longest_trade):
            slab = _offer(state, order, loose, needed_s, delay_rate, limit + state.odds[0].delay_slack * temperature)
            if slab == NONE:
                break
            reallocate(state, slab, order)
            order = state.assignments[slab].order
            if order == NONE:
                break
            if (loose == NONE or coil_cost(state, loose, order) < NEVER) and chance(state, state.odds[0].trade_ends):
                break
        if loose != NONE:
            takes_it = order != NONE and coil_cost(state, loose, order) < NEVER
            reallocate(state, loose, order if takes_it else NONE)
        change = NEVER if counters.invalid else assignment_change(state)
        for index in range(counters.changes):
            slab = state.changes[index]
            change += _delay_cost(state, slab, state.assignments[slab].next_order, needed_s, delay_rate)
            change -= _delay_cost(state, slab, state.assignments[slab].order, needed_s, delay_rate)
        for index in range(counters.touched if change < limit else 0):
            change = NEVER if overfills(state, state.touched[index]) else change
        if change < limit:
            keep_changes(state)
        forget_changes(state)
        counters.invalid = 0
    for slab in range(len(order_of)):
        order_of[slab] = state.assignments[slab].order
