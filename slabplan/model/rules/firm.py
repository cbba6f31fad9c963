"""A firm slab stays with its order."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.misfits import Misfit, clear_flag
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import FitRule


def check(_problem: BaseProblem, slab: Slab, order: Order) -> Misfit | None:
    if not slab.firm or slab.firm_order_id == order.order_id:
        return None
    owner = f"order {slab.firm_order_id}" if slab.firm_order_id else "no order"
    return Misfit("firm", f"the slab is firm for {owner}", "firm", distance=0.7)


DEFINITION = FitRule(
    name="firm",
    meaning="A firm slab makes only the order in its `order_id`.",
    check=check,
    slab_fields=("firm", "firm_order_id"),
    order_fields=("order_id",),
    remedy=clear_flag,
    advice="Free a slab in the column firm.",
)
