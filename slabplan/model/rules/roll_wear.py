"""Wide strip and thin strip need fresh rolls."""

import math
from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil
from slabplan.model.limits import exceeds
from slabplan.model.records import Order
from slabplan.model.rule_kinds import Breach, CoilRule
from slabplan.model.sections import Rows, SettingsPart, setting
from slabplan.model.wording import brief, past


class WearLimits(SettingsPart):
    section = "unit"
    wide_max_km: Rows = setting(((1400, 60), (1600, 32)), "[this wide or wider, ends within this km of the unit].")
    thin_max_km: Rows = setting(((2.5, 48),), "[this thin or thinner, ends within this km of the unit].")


def wear_limit_km(problem: BaseProblem, order: Order) -> float:
    """How far into a unit a coil of this order may end. Infinite where no row covers it."""
    limits = WearLimits.of(problem)
    wide = [km for width, km in limits.wide_max_km if not exceeds(width, order.width_mm)]
    thin = [km for gauge, km in limits.thin_max_km if not exceeds(order.gauge_mm, gauge)]
    return min(wide + thin, default=math.inf)


def check(problem: BaseProblem, coil: RolledCoil) -> Iterator[Breach]:
    limit_km = wear_limit_km(problem, coil.order)
    if exceeds(coil.unit_km, limit_km):
        size = f"{coil.order.width_mm:g} x {coil.order.gauge_mm:g} mm"
        yield Breach(f"it ends at km {past(coil.unit_km, limit_km)}, and {size} strip must end by km {brief(limit_km)}")


DEFINITION = CoilRule(
    name="roll_wear",
    meaning="Wide or thin strip is rolled early in its unit. When the coil ends, the unit's km are within every row of "
    "`unit.wide_max_km` and `unit.thin_max_km` that covers its order.",
    settings=(WearLimits,),
    check=check,
)
