"""The edger can narrow a slab only so much, and rolling spreads it only a little."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.misfits import Misfit, past_limit
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import FitRule
from slabplan.model.sections import Amount, SettingsPart, setting
from slabplan.model.wording import brief

#: A miss in width counts as a share of at least this, so that 1 mm past a limit of 10 mm is still a near one.
_USUAL_RANGE_MM = 250


class WidthLimits(SettingsPart):
    section = "allocation"
    max_width_reduction_mm: Amount = setting(250, "How much wider than its strip a slab may be.")
    max_width_spread_mm: Amount = setting(10, "How much narrower than its strip a slab may be.")


def check(problem: BaseProblem, slab: Slab, order: Order) -> Misfit | None:
    limits = WidthLimits.of(problem)
    apart_mm = abs(slab.width_mm - order.width_mm)
    if slab.width_mm > order.width_mm:
        side, name, limit = "wider", "allocation.max_width_reduction_mm", limits.max_width_reduction_mm
    else:
        side, name, limit = "narrower", "allocation.max_width_spread_mm", limits.max_width_spread_mm
    if not exceeds(apart_mm, limit):
        return None
    fact = f"the slab is {brief(apart_mm, limit)} mm {side} than the strip"
    return past_limit("width_fit", fact, apart_mm, name, limit, least_scale=_USUAL_RANGE_MM)


DEFINITION = FitRule(
    name="width_fit",
    meaning="The slab is at most `allocation.max_width_reduction_mm` wider than the strip, "
    "and at most `allocation.max_width_spread_mm` narrower.",
    settings=(WidthLimits,),
    check=check,
    slab_fields=("width_mm",),
    order_fields=("width_mm",),
)
