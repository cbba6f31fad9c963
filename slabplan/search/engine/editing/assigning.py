"""Which slab makes which order, and how many tonnes each order has."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.coils import coil_cost, is_short, tonnage_cost
from slabplan.search.engine.pricing.quotas import count_towards_quotas, quota_change
from slabplan.search.engine.state import SearchState


@inline
def _add_coil(state: SearchState, slab: int, order: int, sign: float) -> None:
    counters, tonnage = state.counters[0], state.tonnages[order]
    if not tonnage.touched:
        tonnage.touched = 1
        state.touched[counters.touched] = order
        counters.touched += 1
    tonnage.next_made_t += sign * state.slabs[slab].coil_t
    if len(state.plan_quotas):
        count_towards_quotas(state, slab, order, sign)


@kernel
def reallocate(state: SearchState, slab: int, order: int) -> None:
    """Proposes a slab's change to another order, or to NONE. A move may change each slab once."""
    counters, assignment = state.counters[0], state.assignments[slab]
    cost = 0.0 if order == NONE else coil_cost(state, slab, order)
    if cost >= NEVER or assignment.next_order != assignment.order or order == assignment.order:
        counters.invalid = 1
        return
    assignment.next_order, assignment.next_cost = order, cost
    state.changes[counters.changes] = slab
    counters.changes += 1
    if assignment.order != NONE:
        _add_coil(state, slab, assignment.order, -1.0)
    if order != NONE:
        _add_coil(state, slab, order, 1.0)


@inline
def assignment_change(state: SearchState) -> float:
    """What the proposed reallocations cost."""
    counters = state.counters[0]
    change = 0.0
    for index in range(counters.changes):
        assignment = state.assignments[state.changes[index]]
        change += assignment.next_cost - assignment.cost
    for index in range(counters.touched):
        order = state.touched[index]
        tonnage = state.tonnages[order]
        change += tonnage_cost(state, order, tonnage.next_made_t) - tonnage_cost(state, order, tonnage.made_t)
    return change + quota_change(state, False) if len(state.plan_quotas) and counters.changes else change


@kernel
def overfills(state: SearchState, order: int) -> bool:
    """Whether the move leaves the order over by more than its lightest coil."""
    excess_t = state.tonnages[order].next_made_t - state.orders[order].quantity_t - TOLERANCE
    if excess_t <= max(0.0, state.orders[order].min_coil_t):
        return False
    slab = state.tonnages[order].first_slab
    while slab != NONE:
        if state.assignments[slab].next_order == order and excess_t > state.slabs[slab].coil_t:
            return True
        slab = state.assignments[slab].after
    for index in range(state.counters[0].changes):
        slab = state.changes[index]
        if state.assignments[slab].next_order == order and excess_t > state.slabs[slab].coil_t:
            return True
    return excess_t > state.orders[order].kept_lightest_t


@inline
def _unlink(state: SearchState, slab: int) -> None:
    counters, assignment = state.counters[0], state.assignments[slab]
    if assignment.order == NONE:
        counters.free -= 1
        last = state.free[counters.free]
        state.free[assignment.free_index] = last
        state.assignments[last].free_index = assignment.free_index
        return
    if assignment.before == NONE:
        state.tonnages[assignment.order].first_slab = assignment.after
    else:
        state.assignments[assignment.before].after = assignment.after
    if assignment.after != NONE:
        state.assignments[assignment.after].before = assignment.before


@inline
def _link(state: SearchState, slab: int) -> None:
    counters, assignment = state.counters[0], state.assignments[slab]
    if assignment.order == NONE:
        assignment.free_index = counters.free
        state.free[counters.free] = slab
        counters.free += 1
        return
    tonnage = state.tonnages[assignment.order]
    assignment.before, assignment.after = NONE, tonnage.first_slab
    if assignment.after != NONE:
        state.assignments[assignment.after].before = slab
    tonnage.first_slab = slab


@inline
def _list_if_short(state: SearchState, order: int) -> None:
    counters, tonnage = state.counters[0], state.tonnages[order]
    short = state.orders[order].candidates > 0 and is_short(state, order, tonnage.made_t)
    if short and tonnage.short_index == NONE:
        tonnage.short_index = counters.short
        state.short[counters.short] = order
        counters.short += 1
    elif not short and tonnage.short_index != NONE:
        counters.short -= 1
        last = state.short[counters.short]
        state.short[tonnage.short_index] = last
        state.tonnages[last].short_index = tonnage.short_index
        tonnage.short_index = NONE


@kernel
def keep_changes(state: SearchState) -> None:
    counters = state.counters[0]
    for index in range(counters.changes):
        slab = state.changes[index]
        assignment = state.assignments[slab]
        _unlink(state, slab)
        assignment.order, assignment.cost = assignment.next_order, assignment.next_cost
        _link(state, slab)
    for index in range(counters.touched):
        order = state.touched[index]
        state.tonnages[order].made_t = state.tonnages[order].next_made_t
        _list_if_short(state, order)
    for index in range(len(state.plan_quotas)):
        state.quota_totals[index].made = state.quota_totals[index].next_made


@inline
def forget_changes(state: SearchState) -> None:
    counters = state.counters[0]
    for index in range(counters.changes):
        assignment = state.assignments[state.changes[index]]
        assignment.next_order = assignment.order
    for index in range(counters.touched):
        tonnage = state.tonnages[state.touched[index]]
        tonnage.next_made_t, tonnage.touched = tonnage.made_t, 0
    for index in range(len(state.plan_quotas)):
        state.quota_totals[index].next_made = state.quota_totals[index].made
    counters.changes = counters.touched = 0


@kernel
def clear_assignments(state: SearchState) -> None:
    counters = state.counters[0]
    counters.free = counters.short = counters.changes = counters.touched = 0
    for index in range(len(state.plan_quotas)):
        state.quota_totals[index].made = state.quota_totals[index].next_made = state.plan_quotas[index].kept
    for slab in range(len(state.slabs)):
        assignment = state.assignments[slab]
        assignment.order = assignment.next_order = NONE
        assignment.cost = 0.0
        if slab < state.mill[0].first_fixed_slab:
            _link(state, slab)
    for order in range(len(state.orders)):
        tonnage = state.tonnages[order]
        tonnage.made_t = tonnage.next_made_t = state.orders[order].kept_t
        tonnage.first_slab = tonnage.short_index = NONE
        tonnage.touched = 0
        _list_if_short(state, order)


@kernel
def assignment_cost(state: SearchState) -> float:
    """The cost of the plan apart from its units."""
    cost = state.mill[0].empty_cost + quota_change(state, True)
    for slab in range(len(state.slabs)):
        cost += state.assignments[slab].cost
    for order in range(len(state.orders)):
        cost += tonnage_cost(state, order, state.tonnages[order].made_t)
        cost -= tonnage_cost(state, order, state.orders[order].kept_t)
    return cost
