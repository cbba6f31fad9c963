"""A plan covers only so many hours."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledUnit
from slabplan.model.rule_kinds import Breach, UnitRule


def check(problem: BaseProblem, unit: RolledUnit) -> Iterator[Breach]:
    if unit.end_s > problem.clock.horizon_s:
        yield Breach(
            f"it ends at {problem.clock.moment(unit.end_s)}, and plan.horizon_h ends the plan at {problem.clock.end}"
        )


DEFINITION = UnitRule(
    name="horizon",
    meaning="A unit ends within `plan.horizon_h` hours of the plan's start.",
    check=check,
    is_minimum=False,
)
