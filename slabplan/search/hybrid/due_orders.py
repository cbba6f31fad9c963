"""Gives a due order that is short a unit of its own. On a full mill, that takes more coils' time than a move frees."""

from collections import Counter

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.differences import join_units, split_units
from slabplan.search.hybrid.tuning import DueOrderParameters
from slabplan.search.seeding import as_encoded


class DueOrders:
    """It remembers how often each order has been tried."""

    def __init__(self, worker: Worker, rng: np.random.Generator, tuning: DueOrderParameters) -> None:
        self._worker, self._rng, self._tuning, self._tries = worker, rng, tuning, Counter[int]()

    def with_one_more(self, plan: ScoredPlan) -> EncodedPlan | None:
        """An allowed plan with such a unit, if one comes near enough to this plan's cost to be worth a cooling."""
        worker, orders, mill = self._worker, self._worker.arrays.orders, self._worker.arrays.mill
        worker.load_unpenalised(plan.encoded)
        tonnages, starts_s = worker.state.tonnages[: len(orders)], worker.units()["start_s"]
        spare_s = float(mill["horizon_s"] - worker.counters["end_s"])
        losses = orders["short_rate"] * (orders["quantity_t"] - tonnages["made_t"]) + orders["incomplete_cost"]
        is_wanting = (tonnages["short_index"] != NONE) & (orders["due_s"] <= mill["horizon_s"])
        wanting = np.flatnonzero(is_wanting & (orders["candidates"] > 0) & (losses > mill["unit_cost"])).tolist()
        wanting = [order for order in wanting if self._tries[order] < self._tuning.most_tries]
        for order in sorted(wanting, key=lambda order: (self._tries[order], -losses[order]))[: self._tuning.at_once]:
            self._tries[order] += 1
            if len(unit := self._unit_for(order, plan.encoded)):
                found = worker.repair(self._with_unit(plan.encoded, unit, starts_s, spare_s))
                is_in = np.isin(found.encoded["slab"][found.encoded["order"] == order], unit["slab"]).any()
                if is_in and found.cost < plan.cost + self._tuning.leeway * losses[order]:
                    return found.encoded
        return None

    def _unit_for(self, order: int, encoded: EncodedPlan) -> EncodedPlan:
        """Of free slabs, or else of those whose orders are not due."""
        arrays = self._worker.arrays
        before = np.full(len(arrays.slabs), NONE)
        before[encoded["slab"]] = encoded["order"]
        is_due = arrays.orders["due_s"][before] <= arrays.mill["horizon_s"]
        dislike = (before != NONE) * arrays.mill["unit_cost"] + arrays.slabs["keep_bonus"] * (before != NONE)
        order_of = self._worker.fill(np.where(is_due, before, NONE), np.array([order]), dislike, 1.0)
        return as_encoded(np.where((order_of == order) & (before != order), order, NONE), np.zeros_like(before))

    def _with_unit(self, encoded: EncodedPlan, unit: EncodedPlan, starts_s: Reals, spare_s: float) -> EncodedPlan:
        """Somewhere between the time at which its slabs are ready and that at which it is due.

        The plan's last coils that are not due give up the time that it takes.
        """
        arrays, mill = self._worker.arrays, self._worker.arrays.mill
        first = max(int(np.searchsorted(starts_s, arrays.earliest_s(unit).max())), int(arrays.fixed_coils > 0))
        last = int(np.searchsorted(starts_s, arrays.orders["due_s"][unit["order"][0]])) - 1
        rank = int(self._rng.integers(first, max(first, last) + 1))
        others = encoded[~np.isin(encoded["slab"], unit["slab"])]
        needed_s = arrays.roll_s(unit).sum() + mill["roll_change_s"] + mill["warmup_min"] * mill["stock_roll_s"]
        freed_s = arrays.roll_s(others) * (arrays.orders["due_s"][others["order"]] > mill["horizon_s"])
        others = others[(freed_s == 0) | (freed_s.sum() - np.cumsum(freed_s) >= needed_s - spare_s)]
        is_before = np.where(others["unit"] == CONTINUED, 0, others["unit"]) < rank
        return join_units([*split_units(others[is_before]), unit, *split_units(others[~is_before])])
