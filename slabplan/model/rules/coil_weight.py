"""A customer takes coils only within a range of weights."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.misfits import Misfit, past_limit
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import FitRule
from slabplan.model.wording import brief


def check(problem: BaseProblem, slab: Slab, order: Order) -> Misfit | None:
    coil_t = problem.coil_t(slab)
    if order.max_coil_t is not None and exceeds(coil_t, order.max_coil_t):
        name, limit = "max_coil_t", order.max_coil_t
    elif order.min_coil_t is not None and exceeds(order.min_coil_t, coil_t):
        name, limit = "min_coil_t", order.min_coil_t
    else:
        return None
    return past_limit("coil_weight", f"the coil weighs {brief(coil_t)} t", coil_t, name, limit)


DEFINITION = FitRule(
    name="coil_weight",
    meaning="The coil weighs from its order's `min_coil_t` to its `max_coil_t`.",
    check=check,
    slab_fields=("weight_t",),
    order_fields=("min_coil_t", "max_coil_t"),
)
