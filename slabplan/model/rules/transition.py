"""The cost of the steps within a unit: what the jump tables charge, and changes between hot and cold slabs."""

from collections.abc import Iterable
from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.jumps import Jump
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class TransitionWeight(SettingsPart):
    section = "weights"
    transition: Amount = setting(1, "A factor on the transition cost.")


class HeatChangePrice(SettingsPart):
    section = "transition"
    hot_cold_cost: Amount = setting(5, "For a step between a hot slab and a cold one.")


def transition_cost(problem: BaseProblem, jumps: Iterable[Jump], *, changes_heat: bool) -> float:
    """Of one step."""
    cost = sum(jump.cost for jump in jumps)
    if changes_heat:
        cost += HeatChangePrice.of(problem).hot_cold_cost
    return TransitionWeight.of(problem).transition * cost


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(coil.transition_cost for coil in plan.coils)


DEFINITION = Term(
    name="transition",
    meaning="jumps in width, gauge, hardness and heat",
    settings=(TransitionWeight, HeatChangePrice),
    formula="Each step within a unit pays what the jump tables charge for its changes in width, gauge and "
    "hardness. A step between a hot slab and a cold one also pays `transition.hot_cold_cost`.",
    price=price,
)
