"""The cost of steel that stays in the yard."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.records import Slab
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class UnusedPrice(SettingsPart):
    section = "slabs"
    unused_cost_per_t: Amount = setting(1, "For each tonne of slab left in the yard.")


def unused_cost(problem: BaseProblem, slab: Slab) -> float:
    return UnusedPrice.of(problem).unused_cost_per_t * slab.priority * slab.weight_t


def price(problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(unused_cost(problem, slab) for slab in plan.left)


DEFINITION = Term(
    name="unused",
    meaning="slabs left in the yard",
    settings=(UnusedPrice,),
    formula="Each slab that is left pays `slabs.unused_cost_per_t` × `priority` × `weight_t`.",
    price=price,
)
