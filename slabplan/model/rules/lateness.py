"""The cost of tonnes that are rolled after their due time, or are still short when the plan ends."""

from collections.abc import Iterable
from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil, RolledPlan
from slabplan.model.records import Order
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class LatenessPrice(SettingsPart):
    section = "orders"
    late_cost_per_t_h: Amount = setting(0.5, "For each tonne and hour past the due time.")


def late_cost_per_t_s(problem: BaseProblem, order: Order) -> float:
    return LatenessPrice.of(problem).late_cost_per_t_h * order.priority / 3600


def short_late_s(problem: BaseProblem, order: Order) -> float:
    """How late a tonne counts as that the plan does not roll."""
    return max(0, problem.clock.horizon_s - problem.clock.due_s(order))


def is_due(problem: BaseProblem, order: Order) -> bool:
    """Whether what this plan leaves short will be late."""
    return problem.clock.due_s(order) <= problem.clock.horizon_s


def lateness_cost(problem: BaseProblem, order: Order, coils: Iterable[RolledCoil], short_t: float) -> float:
    late_t_s = fsum(coil.coil_t * coil.late_s for coil in coils) + short_t * short_late_s(problem, order)
    return late_cost_per_t_s(problem, order) * late_t_s


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(outcome.lateness_cost for outcome in plan.orders)


DEFINITION = Term(
    name="lateness",
    meaning="tonnes past their due time",
    settings=(LatenessPrice,),
    formula="An order pays `orders.late_cost_per_t_h` × `priority` for each tonne and each hour past its due "
    "time. A coil counts when it ends, and the tonnes short count when the horizon ends, even where due "
    "dates are hard.",
    price=price,
)
