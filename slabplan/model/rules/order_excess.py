"""An order gets no coil that it could do without."""

from collections.abc import Iterator

from slabplan.model.evaluation import RolledPlan
from slabplan.model.problem import Problem, exceeds
from slabplan.model.rule_kinds import Breach, PlanRule


def check(_problem: Problem, plan: RolledPlan) -> Iterator[Breach]:
    for outcome in plan.orders:
        order = outcome.order
        lightest_t = min((coil.coil_t for coil in outcome.coils), default=0)
        if exceeds(outcome.made_t - order.quantity_t, lightest_t):
            made = f"with it the order has {outcome.made_t:.2f} t of {order.quantity_t:g} t"
            yield Breach(f"{made}, over by more than a coil of {lightest_t:.2f} t", outcome.coils[-1])


DEFINITION = PlanRule(
    name="order_excess",
    meaning="The tonnes made beyond an order's `quantity_t` are at most the weight of its lightest coil in the plan.",
    counted_per="order",
    check=check,
)
