"""The roll shop can supply only so many sets of rolls."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.rule_kinds import Breach, PlanRule
from slabplan.model.sections import Count, SettingsPart, setting


class UnitsLimit(SettingsPart):
    section = "unit"
    max_units: Count | None = setting(None, "The most units in a plan. Default: as many as fit.")


def check(problem: BaseProblem, plan: RolledPlan) -> Iterator[Breach]:
    limit = UnitsLimit.of(problem).max_units
    if limit is not None and len(plan.units) > limit:
        yield Breach(f"the plan has {len(plan.units)} units, and unit.max_units is {limit}")


DEFINITION = PlanRule(
    name="unit_count",
    meaning="A plan has at most `unit.max_units` units.",
    counted_per="plan",
    settings=(UnitsLimit,),
    check=check,
)
