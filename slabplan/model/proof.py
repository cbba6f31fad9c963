"""What is proven of all plans for a problem, and so how far one of them can be from the best."""

from dataclasses import dataclass
from typing import NamedTuple

from slabplan.model.evaluation import Evaluation
from slabplan.model.records import Slab

#: A floor may pass a plan's own figure by this share of it, or by this much, through rounding alone.
ROUNDING = 1e-6
#: A gap over this tells a planner nothing about the plan.
USELESS_GAP = 0.2


class Shortfall(NamedTuple):
    """The tonnes that every plan leaves short."""

    in_all_t: float
    for_slabs_t: float  # even on a mill that could roll any amount


class SlabWorth(NamedTuple):
    """An estimate of what one more slab like this would take off the cost."""

    slab: Slab
    worth: float


@dataclass(frozen=True)
class Proof:
    bound: float
    kept_coils: int = 0  # it holds for the plans that begin with the same so many coils
    seconds: float = 0.0
    is_finished: bool = False  # more time would not have raised it
    misfit_slabs: int = 0  # that are left in every plan, as they fit no order
    misfit_cost: float = 0.0  # their part of the term `unused`
    shortfall: Shortfall = Shortfall(0.0, 0.0)  # noqa: RUF009
    hour_worth: float = 0.0  # an estimate, for one more hour of rolling within the horizon
    slab_worths: tuple[SlabWorth, ...] = ()

    def fault(self, plan: Evaluation) -> str | None:
        """An allowed plan that does better than a floor shows that the proof is wrong."""
        for what, floor, reached in (
            ("total cost", self.bound, plan.cost.total),
            ("tonnes short", self.shortfall.in_all_t, sum(order.short_t for order in plan.orders)),
        ):
            if floor > reached * (1 + ROUNDING) + ROUNDING:
                return (
                    f"slabplan has a bug: it worked out a floor of {floor:,.2f} for the {what}, yet this plan has "
                    f"{reached:,.2f}. The plan is checked and may be rolled, but no bound is given. "
                    "Please report this, with the input files."
                )
        return None
