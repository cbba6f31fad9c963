"""A set of rolls lasts for so many slabs."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledUnit
from slabplan.model.rule_kinds import Breach, UnitRule
from slabplan.model.sections import Count, SettingsPart, setting


class SlabsLimit(SettingsPart):
    section = "unit"
    max_slabs: Count = setting(150, "The most slabs in one unit.")


def check(problem: BaseProblem, unit: RolledUnit) -> Iterator[Breach]:
    slabs, limit = len(unit.opening) + len(unit.coils), SlabsLimit.of(problem).max_slabs
    if slabs > limit:
        yield Breach(f"it has {slabs} slabs, and unit.max_slabs is {limit}")


DEFINITION = UnitRule(
    name="unit_slabs",
    meaning="A unit has at most `unit.max_slabs` slabs.",
    settings=(SlabsLimit,),
    check=check,
    is_minimum=False,
)
