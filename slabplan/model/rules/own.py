"""What a mill's own rules charge."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.own_rules.breaches import plan_charges
from slabplan.model.rule_kinds import Term


def price(problem: BaseProblem, plan: RolledPlan) -> float:
    charges = [charge for unit in plan.units for charge in unit.charges]
    return fsum(charge.cost for charge in (*charges, *plan_charges(problem, plan.coils)))


DEFINITION = Term(
    name="rules",
    meaning="the mill's own rules",
    formula="Each breach of one of [your own rules](own-rules.md) that has a `cost` pays that times its amount, and "
    "each step pays what the tables of a `jump` or `changeover` rule charge.",
    price=price,
    is_in_use=lambda problem: bool(problem.settings.rules),
)
