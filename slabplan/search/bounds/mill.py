"""The columns and rows for the units that the coils need, the time that they take, and how long they wait."""

import math
from itertools import pairwise

import numpy as np

from slabplan.model.problem import Problem
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.order_switch import OrderSwitchPrices, OrderSwitchWeight
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.program import Indices, Program, Sum
from slabplan.search.bounds.strips import km_window

HOUR = 3600
#: So many rows stand for hard due dates, and so many for the queue in which slabs wait.
DUE_ROWS, QUEUE_ROWS = 12, 16


class Mill:
    """`units` counts the new ones. The `capacity_rows` are all that limit how much the mill can roll."""

    def __init__(self, program: Program, problem: Problem, allocation: Allocation, kept: Kept) -> None:
        self._program, self._problem, self._allocation, self._kept = program, problem, allocation, kept
        unit, warmup, orders = problem.settings.unit, problem.settings.warmup, allocation.orders
        self.km_per_t = np.array([order.km_per_t for order in orders])
        self.first_km, self.last_km = np.array([km_window(problem, order) for order in orders]).T
        self.max_slabs, self._most_units = max(1, unit.max_slabs), len(allocation.slabs)
        self.units = program.add(self._most_units, unit.cost, whole=True)
        self.missing = program.add(self._most_units * warmup.min_slabs, warmup.missing_cost)
        self._add_lengths()
        self.hour_rows = self._add_hours()
        rows = [self.hour_rows, self._add_due_dates()]
        self.most_new_units = self._most_units
        if unit.max_units is not None:
            self.most_new_units = min(self._most_units, max(0, unit.max_units - kept.units))
            rows.append(program.at_most(self.most_new_units, Sum(self.units)))
        self.capacity_rows = np.concatenate(rows)
        self._add_queues()
        self._add_order_changes()

    def _add_order_changes(self) -> None:
        """Every run of one order follows a change, but for the first of a unit."""
        program, problem, most = self._program, self._problem, self._allocation.reach.most_coils.sum()
        price = OrderSwitchWeight.of(problem).order_switch * OrderSwitchPrices.of(problem).order_cost
        self.change_cost, self.repeats, changes = price, program.add(most), program.add(most, price)
        runs = Sum(self._allocation.is_rolled, -1), Sum(self.repeats, -1)
        program.at_least(-bool(self._kept.on_rolls), Sum(changes), *runs, Sum(self.units))

    def _add_lengths(self) -> None:
        program, allocation, kept, unit = self._program, self._allocation, self._kept, self._problem.settings.unit
        is_open = bool(kept.on_rolls)
        for km in np.unique(self.last_km):
            early = Sum(allocation.tonnes, self.km_per_t * (self.last_km <= km))
            program.at_most(is_open * max(0, km - kept.km), early, Sum(self.units, -km))
        room = is_open * max(0, unit.max_slabs - len(kept.on_rolls))
        program.at_most(room, Sum(allocation.coils), Sum(self.units, -unit.max_slabs))
        self.short_km = short_km = program.add((self._most_units + 1) * unit.min_km, unit.short_cost_per_km)
        lengths = Sum(short_km), Sum(allocation.tonnes, self.km_per_t), Sum(self.units, -unit.min_km)
        program.at_least(bool(kept.busy_s) * max(0, unit.min_km - kept.km), *lengths)

    def _add_hours(self) -> Indices:
        problem, kept, pairs = self._problem, self._kept, self._allocation.kinds.pairs
        rolling = (
            Sum(self._allocation.pairs, pairs["roll_s"] / HOUR),
            Sum(self.missing, problem.clock.usual_roll_time_s / HOUR),
        )
        stops = problem.clock.stops_between(kept.free_at_s, problem.clock.horizon_s)
        stops_s, change_s = np.array([stop.end_s - stop.start_s for stop in stops], float), problem.clock.roll_change_s
        free_s = problem.clock.horizon_s - kept.first_start_s
        # The first unit needs no roll change, and each stop may hide one.
        with_changes_s = free_s - np.maximum(stops_s - change_s, 0).sum() + change_s * (not kept.on_rolls)
        with_changes = self._program.at_most(max(0, with_changes_s) / HOUR, *rolling, Sum(self.units, change_s / HOUR))
        return np.append(with_changes, self._program.at_most(max(0, free_s - stops_s.sum()) / HOUR, *rolling))

    def _add_due_dates(self) -> Indices:
        problem, allocation, pairs = self._problem, self._allocation, self._allocation.kinds.pairs
        rows = [np.zeros(0, np.int64)]
        if are_due_dates_hard(problem):
            due_s = np.array([problem.clock.due_s(order) for order in allocation.orders])[pairs["order"]]
            dates = np.unique(due_s[due_s < problem.clock.horizon_s])
            for date in dates[:: max(1, math.ceil(len(dates) / DUE_ROWS))]:
                rolling = Sum(allocation.pairs, pairs["roll_s"] * (due_s <= date) / HOUR)
                rows.append(self._program.at_most((date - self._kept.first_start_s) / HOUR, rolling))
        return np.concatenate(rows)

    def _add_queues(self) -> None:
        """Slabs cannot all start when they are ready: the nth starts after n - 1 others. Hot ones queue again."""
        program, allocation, problem = self._program, self._allocation, self._problem
        roll_h = allocation.kinds.pairs["roll_s"].min(initial=problem.clock.horizon_s) / HOUR
        rates = np.array([HOUR * wait_cost_per_s(problem, slab) for slab in allocation.slabs])
        ready_h, levels = (allocation.earliest_s - self._kept.first_start_s) / HOUR, np.unique([0, *rates])
        self.delays = np.zeros(0, np.int64)
        for lower, rate in pairwise(levels):
            queue, size = rates >= rate, np.count_nonzero(rates >= rate)
            delay_h = program.add(size * (problem.clock.horizon_s / HOUR + size * roll_h), rate - lower)
            self.delays = np.append(self.delays, delay_h)
            count, sum_h = program.add([size, size * ready_h.max()])
            program.equal(0, Sum(count, -1), Sum(allocation.rolled[queue]))
            program.equal(0, Sum(sum_h, -1), Sum(allocation.rolled[queue], ready_h[queue]))
            places = np.unique(np.linspace(1, size, QUEUE_ROWS).round())
            tangents = -roll_h * places * (places + 1) / 2
            program.at_least(tangents, Sum(delay_h), Sum(sum_h), Sum(count, -roll_h * places))
