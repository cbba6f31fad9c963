"""Strip of one width wears a groove into the rolls at its edges."""

import math
from collections.abc import Iterator, Sequence

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.rule_kinds import BodyRule, BodyStrip, Breach
from slabplan.model.sections import Amount, SettingsPart, setting
from slabplan.model.wording import brief, past


class SameWidthLimits(SettingsPart):
    section = "unit"
    same_width_band_mm: Amount = setting(10, "A step of at most this much counts as the same width.")
    same_width_max_km: Amount = setting(45, "The longest run at the same width.")


def check(problem: BaseProblem, body: Sequence[BodyStrip]) -> Iterator[Breach]:
    limits = SameWidthLimits.of(problem)
    run_km, run_slabs = 0.0, 0
    for following, (strip, coil) in enumerate(body, start=1):
        run_km, run_slabs = run_km + strip.km, run_slabs + 1
        step_mm = abs(body[following].strip.width_mm - strip.width_mm) if following < len(body) else math.inf
        if not exceeds(step_mm, limits.same_width_band_mm):
            continue
        if coil and exceeds(run_km, limits.same_width_max_km):
            km = past(run_km, limits.same_width_max_km)
            run = f"it ends a run of {run_slabs} slabs and {km} km at about {strip.width_mm:g} mm"
            yield Breach(f"{run}, and unit.same_width_max_km is {brief(limits.same_width_max_km)}", coil)
        run_km, run_slabs = 0.0, 0


DEFINITION = BodyRule(
    name="same_width_km",
    meaning="A run of one width in the body is at most `unit.same_width_max_km` long. The run goes on for as long as "
    "each coil is within `unit.same_width_band_mm` of the width before it.",
    counted_per="run",
    settings=(SameWidthLimits,),
    check=check,
    is_minimum=False,
)
