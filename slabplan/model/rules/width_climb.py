"""Many small rises in width mark the strip just as one large rise does."""

import math
from collections.abc import Iterator, Sequence

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.rule_kinds import BodyRule, BodyStrip, Breach
from slabplan.model.sections import Amount, SettingsPart, setting
from slabplan.model.wording import brief


class ClimbLimit(SettingsPart):
    section = "unit"
    max_climb_mm: Amount = setting(60, "How much wider a body slab may be than the narrowest before it.")


def check(problem: BaseProblem, body: Sequence[BodyStrip]) -> Iterator[Breach]:
    limit = ClimbLimit.of(problem).max_climb_mm
    narrowest = math.inf
    for strip, coil in body:
        if coil and exceeds(strip.width_mm - narrowest, limit):
            climb_mm = brief(strip.width_mm - narrowest, limit)
            climb = f"{strip.width_mm:g} mm comes after {narrowest:g} mm, a climb of {climb_mm} mm"
            yield Breach(f"{climb}, and unit.max_climb_mm is {limit:g}", coil)
            return
        narrowest = min(narrowest, strip.width_mm)


DEFINITION = BodyRule(
    name="width_climb",
    meaning="A coil of the body is at most `unit.max_climb_mm` wider than the narrowest coil of the body before it.",
    counted_per="unit",
    settings=(ClimbLimit,),
    check=check,
    is_minimum=False,
)
