"""A set of rolls lasts for so many km of strip."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledUnit
from slabplan.model.limits import exceeds
from slabplan.model.rule_kinds import Breach, UnitRule
from slabplan.model.sections import Amount, SettingsPart, setting
from slabplan.model.wording import brief, past


class KmLimit(SettingsPart):
    section = "unit"
    max_km: Amount = setting(80, "The most strip on one set of rolls.")


def check(problem: BaseProblem, unit: RolledUnit) -> Iterator[Breach]:
    limit = KmLimit.of(problem).max_km
    if exceeds(unit.km, limit):
        yield Breach(f"it rolls {past(unit.km, limit)} km, and unit.max_km is {brief(limit)}")


DEFINITION = UnitRule(
    name="unit_km",
    meaning="A unit rolls at most `unit.max_km` of strip.",
    settings=(KmLimit,),
    check=check,
    is_minimum=False,
)
