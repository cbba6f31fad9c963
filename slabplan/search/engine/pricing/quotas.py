"""The quotas on the whole plan. No move may take a plan past a hard one."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.pricing.selectors import is_chosen
from slabplan.search.engine.problem_records import IN_KM, IN_SLABS
from slabplan.search.engine.state import SearchState


@kernel
def count_towards_quotas(state: SearchState, slab: int, order: int, sign: float) -> None:
    for index in range(len(state.plan_quotas)):
        rule, coil_t = state.plan_quotas[index], state.slabs[slab].coil_t
        if is_chosen(state, rule.selector, order, state.slabs[slab].rule_class):
            size = coil_t * state.orders[order].km_per_t if rule.measure == IN_KM else coil_t
            state.quota_totals[index].next_made += sign * (1.0 if rule.measure == IN_SLABS else size)


@inline
def _cost(state: SearchState, index: int, made: float) -> float:
    rule = state.plan_quotas[index]
    beyond = max(made - rule.high, rule.low - made)
    return 0.0 if beyond <= TOLERANCE else 2 * NEVER if rule.hard else rule.price * beyond


@kernel
def quota_change(state: SearchState, since_kept: bool) -> float:
    """What the move in hand changes, or else all that the plan has changed since the kept units."""
    change = 0.0
    for index in range(len(state.plan_quotas)):
        total = state.quota_totals[index]
        before = state.plan_quotas[index].kept if since_kept else total.made
        if total.next_made != before:
            change += _cost(state, index, total.next_made) - _cost(state, index, before)
    return change
