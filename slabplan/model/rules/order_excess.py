"""An order gets no coil that it could do without."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.limits import exceeds
from slabplan.model.rule_kinds import Breach, PlanRule
from slabplan.model.wording import brief, past


def check(_problem: BaseProblem, plan: RolledPlan) -> Iterator[Breach]:
    for outcome in plan.orders:
        order = outcome.order
        lightest_t = min((coil.coil_t for coil in outcome.coils), default=0)
        if exceeds(outcome.made_t - order.quantity_t, lightest_t):
            made_t = past(outcome.made_t, order.quantity_t + lightest_t)
            made = f"with it the order has {made_t} t of {brief(order.quantity_t)} t"
            yield Breach(
                f"{made}, over by more than a coil of {past(lightest_t, outcome.made_t - order.quantity_t)} t",
                outcome.coils[-1],
            )


DEFINITION = PlanRule(
    name="order_excess",
    meaning="The tonnes made beyond an order's `quantity_t` are at most the weight of its lightest coil in the plan.",
    counted_per="order",
    check=check,
)
