"""The sizes of a case's own costs. Temperatures and penalties follow from these, so the currency does not matter."""

from dataclasses import dataclass

import numpy as np

from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.tuning import ScaleParameters


@dataclass(frozen=True)
class Scales:
    start_temperature: float  # at which a plan's units can still change shape
    end_temperature: float  # at which nothing of note changes any more
    most_penalty: float  # that no breach could be worth

    @classmethod
    def of(cls, worker: Worker, tuning: ScaleParameters) -> "Scales":
        """From the case, and from a first allocation, which the worker must hold."""
        arrays, mill = worker.arrays, worker.arrays.mill
        coil_t = arrays.slabs["coil_t"].mean()
        slab_worths = arrays.orders["short_rate"] * coil_t + arrays.orders["incomplete_cost"]
        slab_worths += arrays.slabs["saving"].mean()
        details = (
            tuning.per_step * _typical_step(worker, tuning),
            tuning.per_switch * (mill["order_switch_cost"] + mill["grade_switch_cost"]),
            tuning.per_fit * _typical_fit(worker),
        )
        worth = np.median(slab_worths)
        if arrays.is_overbooked:  # which slabs are rolled then matters more than their sequence
            choice = worth / tuning.overbooked_worth_divisor
        else:
            choice = min(worth / tuning.worth_divisor, tuning.worth_cap * max(details) or worth)
        hour_late = 3600 * np.median(arrays.orders["late_rate"]) * coil_t
        lateness = min(hour_late, tuning.lateness_cap * choice)

        start = float(max(*details, choice, mill["unit_cost"] / tuning.unit_divisor, lateness)) or 1.0
        finest = min((size for size in details if size > 0), default=start)
        end = max(finest / tuning.finest_divisor, start / tuning.widest_span)
        return cls(
            start, end, tuning.most_penalty * float(slab_worths.max() + mill["unit_cost"] + start + arrays.dearest_rule)
        )


def _typical_step(worker: Worker, tuning: ScaleParameters) -> float:
    """Of those that a good plan chooses among: each strip's few cheapest that are not free.

    The tables would not do, as they may price a great many steps so high that no plan takes them.
    """
    costs = worker.step_costs(tuning.sampled_strips)
    cheapest = np.sort(np.where(costs > 0, costs, np.inf))[:, : tuning.near_steps]
    cheapest = cheapest[np.isfinite(cheapest)]
    return float(np.exp(np.log(cheapest).mean())) if len(cheapest) else 0.0


def _typical_fit(worker: Worker) -> float:
    slabs = worker.arrays.slabs
    assignments = worker.state.assignments[: len(slabs)]
    bonuses = np.where(assignments["order"] == slabs["earlier_order"], slabs["keep_bonus"], 0)
    costs = (assignments["cost"] + slabs["saving"] + bonuses)[assignments["order"] >= 0]
    return float(costs.mean()) if len(costs) and costs.mean() > 1e-9 * worker.arrays.slabs["saving"].mean() else 0.0
