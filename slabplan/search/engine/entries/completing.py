"""Completes orders that have no free slab left, by passing slabs from order to order along the cheapest chain."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import Wholes, entry, inline, kernel
from slabplan.search.engine.editing.assigning import reallocate
from slabplan.search.engine.entries.filling import keep_if_allowed, least_lateness
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.coils import coil_cost, is_short, tonnage_cost
from slabplan.search.engine.state import SearchState


@inline
def _price(state: SearchState, slab: int, order: int) -> float:
    return coil_cost(state, slab, order) + state.slabs[slab].saving + least_lateness(state, slab, order)


@kernel
def _pass_along(state: SearchState, slab: int, heir: int) -> bool:
    """The slab goes to its heir, which gives one up to the next heir, and so on to the order that is short."""
    if slab == NONE:  # the last order can do without
        slab, heir = state.labels[heir].gives, state.labels[heir].heir
    while heir != NONE:
        reallocate(state, slab, heir)
        slab, heir = state.labels[heir].gives, state.labels[heir].heir
    if slab != NONE and state.assignments[slab].next_order == state.assignments[slab].order:
        reallocate(state, slab, NONE)
    return keep_if_allowed(state)


@inline
def _take_nearest(state: SearchState, done: int, count: int) -> int:
    """Brings the cheapest order that is still to be searched from to the place `done` of the queue."""
    labels, nearest = state.labels, done
    for index in range(done + 1, count):
        if labels[labels[index].queued].distance < labels[labels[nearest].queued].distance:
            nearest = index
    labels[done].queued, labels[nearest].queued = labels[nearest].queued, labels[done].queued
    return labels[done].queued


@kernel
def _augment(state: SearchState, short: int, spare: int) -> bool:
    """Dijkstra's search over orders, down to a free slab. The order gains a coil, or trades its `spare` slab."""
    labels, counters, done, count = state.labels, state.counters[0], 0, 1
    labels[0].queued, labels[short].gives, labels[short].heir, labels[short].distance = short, spare, NONE, 0.0
    free, heir, lowest = NONE, NONE, tonnage_cost(state, short, state.tonnages[short].made_t)
    while done < count:
        order = _take_nearest(state, done, count)
        label, made_t, done = labels[order], state.tonnages[order].made_t, done + 1
        if label.distance >= lowest:
            break
        counters.looks_left -= state.orders[order].candidates + count - done
        before = tonnage_cost(state, order, made_t)
        paid = 0.0 if label.gives == NONE else _price(state, label.gives, order)
        made_t -= 0.0 if label.gives == NONE else state.slabs[label.gives].coil_t
        doing_without = label.distance + tonnage_cost(state, order, made_t) - before
        if order != short and doing_without < lowest - TOLERANCE and not is_short(state, order, made_t):
            free, heir, lowest = NONE, order, doing_without
        for index in range(state.orders[order].first_range, state.orders[order].end_range):
            for slab in range(state.slab_ranges[index].first, state.slab_ranges[index].end):
                holder = state.assignments[slab].order
                is_free = holder == NONE or (slab == spare and order != short)
                most = lowest if is_free else min(lowest, labels[holder].distance)
                if most <= label.distance:
                    continue
                change = tonnage_cost(state, order, made_t + state.slabs[slab].coil_t) - before
                if order == short and change > -TOLERANCE:
                    continue
                distance = label.distance + max(0.0, _price(state, slab, order) - paid + change * (order != short))
                if distance < most and is_free:
                    free, heir, lowest = slab, order, distance
                elif distance < most:
                    if labels[holder].distance >= NEVER:
                        labels[count].queued, count = holder, count + 1
                    labels[holder].distance, labels[holder].gives, labels[holder].heir = distance, slab, order
    for index in range(count):
        labels[labels[index].queued].distance = NEVER
    return heir != NONE and _pass_along(state, free, heir)


@inline
def _lightest(state: SearchState, order: int) -> int:
    lightest = slab = state.tonnages[order].first_slab
    while slab != NONE:
        lightest = slab if state.slabs[slab].coil_t < state.slabs[lightest].coil_t else lightest
        slab = state.assignments[slab].after
    return lightest


@entry
def complete_orders(state: SearchState, order_of: Wholes, orders: Wholes, looks: int) -> None:
    """Goes on from `fill_orders`, for those of the `orders` that are short, until it has looked at so many slabs."""
    state.counters[0].looks_left = looks
    for order in range(len(state.orders)):
        state.labels[order].distance = NEVER
    for turn in range(len(orders)):
        order = orders[turn]
        while state.tonnages[order].short_index != NONE and state.counters[0].looks_left > 0:
            lightest = _lightest(state, order)
            if not (_augment(state, order, NONE) or (lightest != NONE and _augment(state, order, lightest))):
                break
    for slab in range(len(order_of)):
        order_of[slab] = state.assignments[slab].order
