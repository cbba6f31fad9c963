"""One thread's search state, and the kernels as plain functions of encoded plans."""

import math
from typing import NamedTuple

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes, handle_of
from slabplan.search.engine.entries import annealing, building, completing, encoding, filling, trading, trimming
from slabplan.search.engine.fields import NEVER, NONE, Array
from slabplan.search.engine.penalties import CLOCK_RULES, MINIMUM_RULES, SLOT_COUNT
from slabplan.search.engine.problem_records import ROUGH_FORCE_CLASSES


class ScoredPlan(NamedTuple):
    """An allowed plan and its cost."""

    cost: float
    encoded: EncodedPlan


class Worker:
    """Holds one plan at a time, and improves it."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays = arrays
        self.state = arrays.new_state()
        self.handle = handle_of(self.state)
        self.counters = self.state.counters[0]

    def turn_to(self, arrays: ProblemArrays) -> None:
        """To arrays that are derived from its first ones, or back to those. It then holds no plan."""
        self.arrays, self.state = arrays, self.state._replace(**arrays.tables)
        self.handle = handle_of(self.state, like=self.handle)

    def complete(self, orders: Wholes, looks: int) -> Wholes:
        """Goes on from `fill`, with chains of exchanges for those of the `orders` that are still short."""
        order_of = np.empty(len(self.arrays.slabs), np.int64)
        completing.complete_orders(self.handle, order_of, orders, looks)
        return order_of

    def trade(self, needed_s: Reals, delay_rate: float, count: int, temperature: float) -> Wholes:
        """Goes on from `fill`, and returns each slab's order."""
        order_of = np.empty(len(self.arrays.slabs), np.int64)
        trading.trade_slabs(self.handle, order_of, needed_s, delay_rate, count, temperature)
        return order_of

    def units(self) -> Array:
        """The records of the current plan's units, in rolling order."""
        return self.state.units[self.state.rolling_order[: self.counters["units"]]]

    def seed(self, seed: int) -> None:
        self.state.rng[0] = seed

    def fill(self, order_of: Wholes, queue: Wholes, preference: Reals, cost_weight: float = 0.0) -> Wholes:
        filled = order_of.copy()
        filling.fill_orders(self.handle, filled, queue, preference, cost_weight)
        return filled

    def extend(self, order_of: Wholes) -> Wholes:
        """Goes on from `fill`: free slabs get these orders, as far as the allocation rules allow."""
        extended = order_of.copy()
        filling.extend_allocation(self.handle, extended)
        return extended

    def load(self, encoded: EncodedPlan, immobile: tuple[int, int] = (0, 0)) -> None:
        """`immobile` is how many units at the start and at the end no move may change."""
        self._hand_over(encoded)
        encoding.import_plan(self.handle)
        self.counters["immobile_before"], self.counters["immobile_after"] = immobile

    def load_unpenalised(self, encoded: EncodedPlan) -> None:
        """The counter `value` is then the plan's cost, whatever rules it breaks."""
        self.state.penalties[:] = 0
        self.load(encoded)

    def sequence(self, encoded: EncodedPlan) -> EncodedPlan:
        """The plan's coils in a rolling order that keeps all rules but the clock's, less those that find no place."""
        self.state.penalties[:] = 0
        self._hand_over(encoded)
        building.sequence_plan(self.handle)
        return self.current()

    def place(self, encoded: EncodedPlan) -> EncodedPlan:
        """The current plan, with those of these coils that find a place in it."""
        self._hand_over(encoded)
        building.place_coils(self.handle)
        return self.current()

    def repair(self, encoded: EncodedPlan) -> ScoredPlan:
        """As much of the plan, in its own order, as breaks no rule."""
        self.state.penalties[:] = 0
        self._hand_over(encoded)
        building.repair_plan(self.handle)
        return self.best()

    def trim(self, encoded: EncodedPlan) -> ScoredPlan:
        """The allowed plan without any waiting that does not pay."""
        self.load_unpenalised(encoded)
        trimming.trim_waits(self.handle)
        return ScoredPlan(float(self.counters["value"]), self.current())

    def admit(self, encoded: EncodedPlan) -> EncodedPlan:
        """The plan less the coils that break an allocation rule. Its units may still break others."""
        order_of = np.full(len(self.arrays.slabs), NONE)
        order_of[encoded["slab"]] = encoded["order"]
        return encoded[self.fill(order_of, order_of[:0], np.zeros(0))[encoded["slab"]] != NONE]

    def anneal(self, count: int, temperature: float, menu: Wholes, made: Reals) -> Reals:
        """Returns, by slot, the share of units that broke it meanwhile."""
        breaches = np.empty(SLOT_COUNT)
        annealing.anneal(self.handle, count, temperature, menu, made, breaches)
        return breaches

    def step_costs(self, most_strips: int) -> Reals:
        """From some strips to each, by the rough prices of a unit's body. A forbidden step's is infinite."""
        self.anneal(0, 1, np.zeros(1, np.int64), np.zeros(1))  # which fills those
        state, after = self.state, self.state.strips[::2]
        before = after[:: math.ceil(len(after) / most_strips), None]
        widths = state.rough_widths[0, after["width_class"] - before["width_class"] + self.arrays.mill["widest_class"]]
        forces = state.rough_forces[tuple(each["force_class"] % ROUGH_FORCE_CLASSES for each in (before, after))]
        return np.where(widths["breach"] + forces["breach"] > 0, np.inf, widths["cost"] + forces["cost"])

    def broken_units(self) -> int:
        """How many times a unit of the current plan breaks a rule on the clock or a minimum."""
        units = self.units()
        past_horizon = units["start_s"] + units["duration_s"] + units["paused_s"] > self.arrays.mill["horizon_s"]
        return int(
            past_horizon.sum()
            + self.counters["hours_breaches"]
            + self.counters["quota_breaches"]
            + np.count_nonzero(units["overdue"] | units["broken"] & (CLOCK_RULES | MINIMUM_RULES))
        )

    def current(self) -> EncodedPlan:
        encoding.export_plan(self.handle)
        return self.state.encoded[: self.counters["encoded_coils"]].copy()

    def best(self) -> ScoredPlan:
        """The cheapest allowed plan since the last load. Its cost is NEVER if there was none."""
        return ScoredPlan(float(self.counters["best_cost"]), self.state.best[: self.counters["best_coils"]].copy())

    def _hand_over(self, encoded: EncodedPlan) -> None:
        self.state.encoded[: len(encoded)] = encoded
        self.counters["encoded_coils"], self.counters["best_coils"], self.counters["best_cost"] = len(encoded), 0, NEVER
        self.counters["merge_pressure"] = self.counters["place_discount"] = 0
