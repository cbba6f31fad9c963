"""The sizes of a case's own costs. Temperatures and penalties follow from these, so the currency does not matter."""

from dataclasses import dataclass

import numpy as np

from slabplan.search.case import Case
from slabplan.search.kernels.board import NEVER
from slabplan.search.workbench import Workbench


@dataclass(frozen=True)
class Scales:
    hot: float  # at which a plan's units can still change shape
    cold: float  # at which nothing of note changes any more
    most_penalty: float  # that no breach could be worth

    @classmethod
    def of(cls, bench: Workbench) -> "Scales":
        """From the case, and from the first plan, which must be on the board."""
        case, mill = bench.case, bench.case.mill
        slab_worths = case.orders["short_rate"] * case.slabs["coil_t"].mean() + case.orders["incomplete_cost"]
        slab_worths += case.slabs["saving"].mean()
        details = 2.6 * _typical_jump(case), 4 * (mill["order_cost"] + mill["grade_cost"]), 6 * _typical_fit(bench)
        # Where the mill cannot roll everything, which slabs it rolls matters more than their sequence.
        worth = np.median(slab_worths)
        choice = worth / 15 if _is_overbooked(case) else min(worth / 100, 1.5 * max(details) or worth)
        hour_late = 3600 * np.median(case.orders["late_rate"]) * case.slabs["coil_t"].mean()
        hot = float(max(*details, choice, mill["unit_cost"] / 50, min(hour_late, 10 * choice))) or 1.0
        finest = min((size for size in details if size > 0), default=hot)
        return cls(hot, max(finest / 75, hot / 2000), 100 * float(slab_worths.max() + mill["unit_cost"] + hot))


def _typical_jump(case: Case) -> float:
    costs = case.jumps["cost"][(case.jumps["up_to"] < NEVER) & (case.jumps["cost"] > 0)]
    return float(np.exp(np.log(costs).mean())) if len(costs) else 0.0


def _typical_fit(bench: Workbench) -> float:
    places = bench.board.places
    costs = (places["cost"] + bench.case.slabs["saving"])[places["order"] >= 0]
    return float(costs.mean()) if len(costs) and costs.mean() > 1e-9 * bench.case.slabs["saving"].mean() else 0.0


def _is_overbooked(case: Case) -> bool:
    mill = case.mill
    slabs = case.slabs_wanted
    units = case.units_needed(slabs * mill["typical_km"], slabs)
    seconds = slabs * mill["typical_s"] + (units - 1) * mill["roll_change_s"]
    return bool(units > mill["max_units"] or seconds > mill["horizon_s"] - mill["free_at_s"])
