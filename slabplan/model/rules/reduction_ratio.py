"""The stands can thin a slab only so far, and the steel needs some reduction to be sound."""

from typing import Self

from pydantic import model_validator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.misfits import Misfit, past_limit
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import FitRule
from slabplan.model.sections import Amount, SettingsPart, setting
from slabplan.model.wording import brief


class RatioLimits(SettingsPart):
    section = "allocation"
    min_reduction_ratio: Amount = setting(5, "The least slab thickness / gauge.")
    max_reduction_ratio: Amount = setting(200, "The greatest slab thickness / gauge.")

    @model_validator(mode="after")
    def _ratios_in_order(self) -> Self:
        if self.min_reduction_ratio > self.max_reduction_ratio:
            raise ValueError(
                f"min_reduction_ratio {self.min_reduction_ratio:g} is above max_reduction_ratio "
                f"{self.max_reduction_ratio:g}; lower the first or raise the second"
            )
        return self


def check(problem: BaseProblem, slab: Slab, order: Order) -> Misfit | None:
    limits = RatioLimits.of(problem)
    ratio = slab.thickness_mm / order.gauge_mm
    if exceeds(ratio, limits.max_reduction_ratio):
        name, limit = "allocation.max_reduction_ratio", limits.max_reduction_ratio
    elif exceeds(limits.min_reduction_ratio, ratio):
        name, limit = "allocation.min_reduction_ratio", limits.min_reduction_ratio
    else:
        return None
    return past_limit("reduction_ratio", f"slab thickness / gauge is {brief(ratio, limit)}", ratio, name, limit)


DEFINITION = FitRule(
    name="reduction_ratio",
    meaning="The slab's thickness divided by the gauge is from `allocation.min_reduction_ratio` "
    "to `allocation.max_reduction_ratio`.",
    settings=(RatioLimits,),
    check=check,
    slab_fields=("thickness_mm",),
    order_fields=("gauge_mm",),
)
