"""The edger can narrow a slab only so much, and rolling spreads it only a little."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.misfits import Misfit, Remedy, move_limit, past_limit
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
    return next(_misses(problem, slab, order), None)


def _misses(problem: BaseProblem, slab: Slab, order: Order) -> Iterator[Misfit]:
    """A tapered slab can be too narrow at one end and too wide at the other."""
    limits, widths_mm = WidthLimits.of(problem), slab.widths_mm
    if exceeds(order.width_mm - (narrowest_mm := min(widths_mm)), limits.max_width_spread_mm):
        yield _miss(slab, order, narrowest_mm, "allocation.max_width_spread_mm", limits.max_width_spread_mm)
    if exceeds((widest_mm := max(widths_mm)) - order.width_mm, limits.max_width_reduction_mm):
        yield _miss(slab, order, widest_mm, "allocation.max_width_reduction_mm", limits.max_width_reduction_mm)


def _miss(slab: Slab, order: Order, width_mm: float, name: str, limit: float) -> Misfit:
    part = ("slab", "slab's head", "slab's tail")[slab.widths_mm.index(width_mm)]
    apart_mm, side = abs(width_mm - order.width_mm), "wider" if width_mm > order.width_mm else "narrower"
    fact = f"the {part} is {brief(apart_mm, limit)} mm {side} than the strip"
    return past_limit("width_fit", fact, apart_mm, name, limit, least_scale=_USUAL_RANGE_MM)


def _remedy(problem: BaseProblem, slab: Slab, order: Order, _misfit: Misfit) -> Remedy:
    remedies = [move_limit(problem, slab, order, each) for each in _misses(problem, slab, order)]
    return remedies[0]._replace(text=" and ".join(each.text for each in remedies))


DEFINITION = FitRule(
    name="width_fit",
    meaning="The slab is at most `allocation.max_width_reduction_mm` wider than the strip, "
    "and at most `allocation.max_width_spread_mm` narrower. That holds for both ends of a tapered slab too.",
    settings=(WidthLimits,),
    check=check,
    remedy=_remedy,
    slab_fields=("widths_mm",),
    order_fields=("width_mm",),
)
