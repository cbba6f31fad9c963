"""Whether a slab may make an order, and what that costs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from slabplan.model.problem import Problem, exceeds
from slabplan.model.records import Order, Slab


class Misfit(NamedTuple):
    """A rule that bars a slab from an order. `limit` is the setting or column that says so."""

    rule: str
    detail: str
    limit: str
    value: float | None = None  # what a numeric limit would have to be
    by: float | None = None  # how far it is from that


def misfits(problem: Problem, slab: Slab, order: Order) -> Iterator[Misfit]:
    if slab.hold:
        yield Misfit("hold", "the slab is on hold", "hold")
    if slab.firm and slab.order_id != order.order_id:
        owner = f"order {slab.order_id}" if slab.order_id else "no order"
        yield Misfit("firm", f"the slab is firm for {owner}", "firm")
    if problem.grade_cost_per_t(slab.grade, order.grade) is None:
        yield Misfit("grade", f"slab grade {slab.grade} is not listed under [grades] for {order.grade}", "grades")

    limits = problem.settings.allocation
    wider_mm = slab.width_mm - order.width_mm
    ratio = slab.thickness_mm / order.gauge_mm
    coil_t = problem.coil_t(slab)
    too_wide, too_narrow = "the slab is {:g} mm wider than the strip", "the slab is {:g} mm narrower than the strip"
    weighs, reduces = "the coil weighs {:g} t", "slab thickness / gauge is {:g}"
    for rule, wording, value, name, limit, sign in (
        ("width_fit", too_wide, wider_mm, "allocation.max_width_reduction_mm", limits.max_width_reduction_mm, 1),
        ("width_fit", too_narrow, -wider_mm, "allocation.max_width_spread_mm", limits.max_width_spread_mm, 1),
        ("coil_weight", weighs, coil_t, "max_coil_t", order.max_coil_t, 1),
        ("coil_weight", weighs, coil_t, "min_coil_t", order.min_coil_t, -1),
        ("reduction_ratio", reduces, ratio, "allocation.max_reduction_ratio", limits.max_reduction_ratio, 1),
        ("reduction_ratio", reduces, ratio, "allocation.min_reduction_ratio", limits.min_reduction_ratio, -1),
    ):
        if limit is not None and exceeds(sign * value, sign * limit):
            yield Misfit(rule, f"{wording.format(value)}, and {name} is {limit:g}", name, value, abs(value - limit))


def fits(problem: Problem, slab: Slab, order: Order) -> bool:
    return next(misfits(problem, slab, order), None) is None


def allocation_cost(problem: Problem, slab: Slab, order: Order) -> float:
    prices = problem.settings.allocation
    cost = (problem.grade_cost_per_t(slab.grade, order.grade) or 0) * slab.weight_t
    cost += prices.width_cost_per_mm * abs(slab.width_mm - order.width_mm)
    cost += prices.deformation_cost * max(0, math.log(slab.thickness_mm / order.gauge_mm / prices.easy_reduction_ratio))
    if order.coil_t is not None:
        cost += prices.weight_cost_per_t * abs(problem.coil_t(slab) - order.coil_t)
    if order.slab_length_mm is not None:
        cost += prices.length_cost_per_m * abs(slab.known_length_mm - order.slab_length_mm) / 1000
    if slab.order_id != order.order_id and slab.order_id in problem.order_book:
        cost += prices.reallocation_cost
    return problem.settings.weights.allocation * cost
