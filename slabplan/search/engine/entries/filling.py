"""Allocation without a sequence, for the seeding heuristics and for repairing genes."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import Reals, Wholes, entry, inline, kernel
from slabplan.search.engine.editing.assigning import (
    clear_assignments,
    forget_changes,
    keep_changes,
    overfills,
    reallocate,
)
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.coils import coil_cost, is_short
from slabplan.search.engine.pricing.quotas import quota_change
from slabplan.search.engine.rng import below
from slabplan.search.engine.state import SearchState


@kernel
def keep_if_allowed(state: SearchState) -> bool:
    """Ends the proposed reallocations, and makes them unless they break an allocation rule."""
    allowed = not state.counters[0].invalid and quota_change(state, False) < NEVER
    for index in range(state.counters[0].touched):
        allowed = allowed and not overfills(state, state.touched[index])
    if allowed:
        keep_changes(state)
    forget_changes(state)
    state.counters[0].invalid = 0
    return allowed


@kernel
def _allocate(state: SearchState, slab: int, order: int) -> bool:
    reallocate(state, slab, order)
    return keep_if_allowed(state)


@inline
def least_lateness(state: SearchState, slab: int, order: int) -> float:
    """If the slab is rolled within a unit's time of being ready."""
    mill = state.mill[0]
    late_s = state.slabs[slab].ready_s + mill.max_slabs * mill.typical_s - state.orders[order].due_s
    return state.slabs[slab].coil_t * state.orders[order].late_rate * max(0.0, late_s)


@inline
def _even_coil_t(state: SearchState, order_index: int) -> float:
    """The weight at which a whole number of usual coils makes what the order lacks."""
    order = state.orders[order_index]
    usual_t = (order.min_coil_t + order.max_coil_t) / 2 if order.min_coil_t > 0 and order.max_coil_t < NEVER else 0.0
    usual_t = order.design_coil_t or usual_t or state.mill[0].typical_t
    lacking_t = order.quantity_t - state.tonnages[order_index].made_t
    return lacking_t / max(1, int(lacking_t / usual_t + 0.5))


@kernel
def _preferred_slab(state: SearchState, order: int, preference: Reals, cost_weight: float) -> int:
    chosen, lowest = NONE, NEVER
    if state.tonnages[order].made_t > state.orders[order].quantity_t + TOLERANCE:
        return NONE
    even_t, uneven_rate = _even_coil_t(state, order), state.odds[0].uneven_share * state.mill[0].excess_cost_per_t
    for index in range(state.orders[order].first_range, state.orders[order].end_range):
        slab_range = state.slab_ranges[index]
        size = slab_range.end - slab_range.first
        offset, looks = below(state, size), 0
        for step in range(size):
            slab = slab_range.first + (offset + step if offset + step < size else offset + step - size)
            cost = coil_cost(state, slab, order) if state.assignments[slab].order == NONE else NEVER
            if cost >= NEVER:
                continue
            cost += state.slabs[slab].saving + least_lateness(state, slab, order)
            price = preference[slab] + cost_weight * (cost + uneven_rate * abs(state.slabs[slab].coil_t - even_t))
            if price < lowest:
                chosen, lowest = slab, price
            looks += 1
            if looks == state.odds[0].most_looks:
                break
    return chosen


@entry
def extend_allocation(state: SearchState, order_of: Wholes) -> None:
    for slab in range(len(order_of)):
        order = order_of[slab]
        if order != NONE and state.assignments[slab].order == NONE and state.tonnages[order].short_index != NONE:
            _allocate(state, slab, order)
        order_of[slab] = state.assignments[slab].order


@entry
def fill_orders(state: SearchState, order_of: Wholes, queue: Wholes, preference: Reals, cost_weight: float) -> None:
    """Takes away the slabs in `order_of` that break an allocation rule, then gives open slabs to the orders in `queue`.

    Each takes the slabs of lowest `preference` + `cost_weight` x their cost to it, until it is complete.
    """
    clear_assignments(state)
    for slab in range(len(order_of)):
        if order_of[slab] != NONE:
            _allocate(state, slab, order_of[slab])
    for turn in range(len(queue)):
        order = queue[turn]
        while is_short(state, order, state.tonnages[order].made_t):
            slab = _preferred_slab(state, order, preference, cost_weight)
            if slab == NONE or not _allocate(state, slab, order):
                break
    for slab in range(len(order_of)):
        order_of[slab] = state.assignments[slab].order
