"""The model for CP-SAT, one method to a rule. Each unit is a route through slots, and each used slot gets a slab.

It is a relaxation: km, tonnes and costs are rounded in the plan's favour, so its bound is never too high. A unit may
also start later than it has to, which never pays. The caller checks each solution with the plain evaluator.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from slabplan.model.plan import Coil, Unit
from slabplan.model.problem import TOLERANCE, exceeds
from slabplan.model.records import Order, Slab
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.fulfilment import tolerance_t, urgency
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.rules.unused import unused_cost
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.model.steps import strip_of
from slabplan.search.exact.slots import Node, Slot, steps_between
from slabplan.search.task import Task

Variable = Any

#: Km and tonnes are counted in ten-millionths.
FINE = 10_000_000


def _down(amount: float) -> int:
    return math.floor(amount * FINE)


def _up(amount: float) -> int:
    return math.ceil(amount * FINE)


class Formulation:
    def __init__(self, task: Task, slots: dict[str, list[Slot]]) -> None:
        self.model: Any = cp_model.CpModel()
        self._task, self._problem, self._settings = task, task.problem, task.problem.settings
        self._slots_by_order, self._slots = slots, [slot for each in slots.values() for slot in each]
        self._fixed_cost = 0.0
        self._costs: list[tuple[float, Variable, int]] = []  # price, variable and its greatest value

        self._used, self._first, self._last, self._warm = (self._flags() for _ in range(4))
        self._takes = {slot: {slab.slab_id: self._flag() for slab in slot.slabs} for slot in self._slots}
        self._steps = [(step, self._flag()) for step in steps_between(self._problem, self._slots)]
        self._links = self._linked_slots()
        self._most_slabs = min(len(self._slots), self._settings.unit.max_slabs)
        self._position = self._wholes(1, self._most_slabs)
        self._km = {
            slot: self._of_slab(slot, lambda slab, order: _down(self._strip_km(slab, order))) for slot in self._slots
        }
        self._start = self._wholes(0, self._problem.horizon_s)
        self._end = {slot: self._start[slot] + self._of_slab(slot, self._problem.roll_time_s) for slot in self._slots}
        self._hot = {slot: self._of_slab(slot, lambda slab, _: int(self._problem.is_hot(slab))) for slot in self._slots}

        self._allocation()
        self._routes()
        self._timing(self._warm_up())
        self._unit_length()
        self._same_width()
        self._climb()
        self._hot_and_cold()
        self._waiting()
        for order_id, order in self._problem.order_book.items():
            self._fulfilment(order, slots[order_id])
            self._lateness(order, slots[order_id])

        self._scale = 2**57 / max(1e-9, sum(abs(price) * most for price, _, most in self._costs))
        self.model.minimize(sum(math.floor(price * self._scale) * variable for price, variable, _ in self._costs))

    def cost_of(self, objective: float) -> float:
        return self._fixed_cost + objective / self._scale

    def objective_gap(self, cost_gap: float) -> float:
        return cost_gap * self._scale

    def require_cost_below(self, cost: float) -> None:
        """As the objective's range, which is kinder to the solver than a constraint over all its terms."""
        allowed = self.model.proto.objective.domain
        allowed.clear()
        allowed.extend([-(2**60), math.ceil((cost - self._fixed_cost) * self._scale)])

    def units(self, solution: Any) -> tuple[Unit, ...]:
        following = {before: after for before, after, linked in self._links if solution.value(linked)}
        firsts = (slot for slot in self._slots if solution.value(self._first[slot]))
        units = []
        for first in sorted(
            firsts, key=lambda slot: (solution.value(self._start[slot]), solution.value(self._unit_end[slot]))
        ):
            slots = [first]
            while slots[-1] in following:
                slots.append(following[slots[-1]])
            units.append(tuple(Coil(self._slab_in(slot, solution), slot.order.order_id) for slot in slots))
        return tuple(units)

    def forbid(self, solution: Any) -> None:
        """Rules out this solution's plan: its slabs, its steps and the order of its units."""
        takes = (taken for each in self._takes.values() for taken in each.values())
        choices = [*takes, *(made for _, made in self._steps)]
        differences = [~choice if solution.value(choice) else choice for choice in choices]
        starts = [self._start[slot] for slot in self._slots if solution.value(self._first[slot])]
        for earlier, later in pairwise(sorted(starts, key=solution.value)):
            differences.append(self._flag())
            self.model.add(later < earlier).only_enforce_if(differences[-1])
        self.model.add_bool_or(differences)

    def _slab_in(self, slot: Slot, solution: Any) -> str:
        return next(slab_id for slab_id, taken in self._takes[slot].items() if solution.value(taken))

    def _flag(self) -> Variable:
        return self.model.new_bool_var("")

    def _flags(self) -> dict[Slot, Variable]:
        return {slot: self._flag() for slot in self._slots}

    def _whole(self, least: int, most: int) -> Variable:
        return self.model.new_int_var(least, max(least, most), "")

    def _wholes(self, least: int, most: int) -> dict[Slot, Variable]:
        return {slot: self._whole(least, most) for slot in self._slots}

    def _charged(self, price: float, most: int) -> Variable:
        """A new variable from 0 that costs `price` for each step up."""
        self._costs.append((price, self._whole(0, most), most))
        return self._costs[-1][1]

    def _of_slab(self, slot: Slot, value: Callable[[Slab, Order], int]) -> Variable:
        """A variable that has the `value` of the slot's slab, and 0 while the slot has none."""
        values = [value(slab, slot.order) for slab in slot.slabs]
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values([0, *values]), "")
        self.model.add(
            variable == sum(each * taken for each, taken in zip(values, self._takes[slot].values(), strict=True))
        )
        return variable

    def _linked_slots(self) -> list[tuple[Slot, Slot, Variable]]:
        """For each pair, whether the one follows the other, in a warm-up or not."""
        ways = defaultdict(list)
        for step, made in self._steps:
            ways[step.before.slot, step.after.slot].append(made)
        links = [(*pair, made[0] if len(made) == 1 else self._flag()) for pair, made in ways.items()]
        for (*_, linked), made in zip(links, ways.values(), strict=True):
            self.model.add(linked == sum(made))
        return links

    def _strip_km(self, slab: Slab, order: Order) -> float:
        return strip_of(self._problem, slab, order).km

    def _allocation(self) -> None:
        problem, takers = self._problem, defaultdict(list)
        for slot in self._slots:
            self.model.add_exactly_one(~self._used[slot], *self._takes[slot].values())
            for slab in slot.slabs:
                taken, rate, ready_s = (
                    self._takes[slot][slab.slab_id],
                    wait_cost_per_s(problem, slab),
                    problem.ready_s(slab),
                )
                left = (unused_cost(problem, slab) + rate * (problem.horizon_s - ready_s)) * problem.counts_as_left(
                    slab
                )
                self._costs.append((allocation_cost(problem, slab, slot.order) - left - rate * ready_s, taken, 1))
                takers[slab.slab_id].append(taken)
        for choices in takers.values():
            self.model.add_at_most_one(choices)
        for slots in self._slots_by_order.values():
            for earlier, later in pairwise(slots):
                self.model.add_implication(self._used[later], self._used[earlier])
                self.model.add(self._end[earlier] <= self._start[later]).only_enforce_if(self._used[later])
        self._fixed_cost += self._task.head.cost

    def _routes(self) -> None:
        model, arcs = self.model, []
        nodes = [Node(slot, is_warm) for slot in self._slots for is_warm in (False, True)[: 1 + slot.may_warm]]
        number = {node: index for index, node in enumerate(nodes, start=1)}
        for slot in self._slots:
            in_body, ends = self._flag(), [self._flag() for _ in range(1 + slot.may_warm)]
            model.add(in_body + self._warm[slot] == self._used[slot])
            model.add(self._warm[slot] <= int(slot.may_warm))
            model.add(self._last[slot] == sum(ends))
            arcs.append((0, number[Node(slot, slot.may_warm)], self._first[slot]))
            for is_warm, is_there, ends_unit in zip((False, True), (in_body, self._warm[slot]), ends, strict=False):
                node = number[Node(slot, is_warm)]
                arcs += [(node, 0, ends_unit), (node, node, ~is_there)]
            model.add(self._position[slot] == 1).only_enforce_if(self._first[slot])
            self._costs.append((self._settings.unit.cost, self._first[slot], 1))
        for step, made in self._steps:
            arcs.append((number[step.before], number[step.after], made))
            self._costs.append((step.cost, made, 1))
        for before, after, linked in self._links:
            model.add(self._position[after] == self._position[before] + 1).only_enforce_if(linked)
        model.add_multiple_circuit(arcs)
        self._units = sum(self._first.values())
        model.add(sum(self._used.values()) <= self._most_slabs * self._units)
        if (most := self._settings.unit.max_units) is not None:
            model.add(self._units <= most - self._task.head.units)

    def _warm_up(self) -> dict[Slot, Variable]:
        """Returns how many warm-up slabs are missing before each slot."""
        model, limits, warm = self.model, self._settings.warmup, self._warm
        longest = min(limits.max_slabs, self._most_slabs)
        from_here = self._wholes(0, longest)
        missing = {slot: self._charged(limits.missing_cost, limits.min_slabs) for slot in self._slots}
        going_on = defaultdict(list)
        for (before, after, _, ends_full_warmup), made in self._steps:
            if ends_full_warmup:
                model.add(self._position[before.slot] == limits.max_slabs).only_enforce_if(made)
            if after.is_warm:
                model.add(from_here[before.slot] <= from_here[after.slot] + 1).only_enforce_if(made)
                going_on[before.slot].append(made)
        for slot in self._slots:
            model.add(self._position[slot] <= longest).only_enforce_if(warm[slot])
            model.add(from_here[slot] <= warm[slot] + longest * sum(going_on[slot]))
            model.add(missing[slot] + from_here[slot] >= limits.min_slabs * self._first[slot])
        model.add(sum(warm.values()) <= longest * self._units)
        model.add(sum(missing.values()) + sum(warm.values()) >= limits.min_slabs * self._units)
        return missing

    def _timing(self, missing: dict[Slot, Variable]) -> None:
        model, problem = self.model, self._problem
        horizon_s, change_s = problem.horizon_s, problem.roll_change_s
        self._unit_end = self._wholes(0, horizon_s)
        with_changes = []
        for slot in self._slots:
            first, unit_end, unit_start = self._first[slot], self._unit_end[slot], self._whole(0, horizon_s)
            model.add(self._start[slot] >= self._of_slab(slot, problem.earliest_s))
            model.add(self._start[slot] == 0).only_enforce_if(~self._used[slot])
            model.add(unit_end == self._end[slot]).only_enforce_if(self._last[slot])
            model.add(unit_start == self._start[slot] - problem.stock_roll_time_s * missing[slot]).only_enforce_if(
                first
            )
            model.add(unit_start >= self._task.head.free_at_s).only_enforce_if(first)
            length = self._whole(change_s, horizon_s + change_s)
            with_changes.append(model.new_optional_interval_var(unit_start, length, unit_end + change_s, first, ""))
            for opens, closes in problem.downtime_s:
                is_before = self._flag()
                model.add(unit_end <= opens).only_enforce_if(first, is_before)
                model.add(unit_start >= closes).only_enforce_if(first, ~is_before)
        model.add_no_overlap(with_changes)
        for before, after, made in self._links:
            model.add(self._start[after] == self._end[before]).only_enforce_if(made)
            model.add(self._unit_end[after] == self._unit_end[before]).only_enforce_if(made)

    def _unit_length(self) -> None:
        """The rules on km and roll wear, and the cost of a short unit."""
        limits, problem = self._settings.unit, self._problem
        most_km = {slot: min(limits.max_km, wear_limit_km(problem, slot.order), 1e6) for slot in self._slots}
        so_far = {slot: self._whole(0, _up(most_km[slot] + TOLERANCE)) for slot in self._slots}
        least = _down(limits.min_km) - self._most_slabs  # each coil's km was rounded down
        short = {slot: self._charged(limits.short_cost_per_km / FINE, max(0, least)) for slot in self._slots}
        for slot in self._slots:
            self.model.add(so_far[slot] == self._km[slot]).only_enforce_if(self._first[slot])
            self.model.add(short[slot] + so_far[slot] >= least * self._last[slot])
        for before, after, made in self._links:
            self.model.add(so_far[after] == so_far[before] + self._km[after]).only_enforce_if(made)
        self.model.add(sum(self._km.values()) <= _up(min(limits.max_km, 1e6) + TOLERANCE) * self._units)
        self.model.add(sum(short.values()) + sum(self._km.values()) >= least * self._units)

    def _same_width(self) -> None:
        limits = self._settings.unit
        if limits.same_width_max_km >= min(limits.max_km, 1e6):
            return
        run = self._wholes(0, _up(limits.same_width_max_km + TOLERANCE))
        for slot in self._slots:
            self.model.add(run[slot] >= self._km[slot]).only_enforce_if(~self._warm[slot])
        for before, after, made in self._links:
            if not exceeds(abs(after.order.width_mm - before.order.width_mm), limits.same_width_band_mm):
                self.model.add(run[after] >= run[before] + self._km[after]).only_enforce_if(made, ~self._warm[before])

    def _climb(self) -> None:
        """Widths count by their rank, which needs no rounding."""
        widths, limit = sorted({slot.order.width_mm for slot in self._slots}), self._settings.unit.max_climb_mm
        narrowest = {}
        for slot in self._slots:
            too_narrow = sum(exceeds(slot.order.width_mm - width, limit) for width in widths)
            narrowest[slot] = self._whole(too_narrow, widths.index(slot.order.width_mm))
        for before, after, made in self._links:
            self.model.add(narrowest[after] <= narrowest[before]).only_enforce_if(made, ~self._warm[before])

    def _hot_and_cold(self) -> None:
        price = self._settings.weights.transition * self._settings.transition.hot_cold_cost
        changes = {slot: self._charged(price, 1) for slot in self._slots}
        for before, after, made in self._links:
            self.model.add(changes[after] >= self._hot[after] - self._hot[before]).only_enforce_if(made)
            self.model.add(changes[after] >= self._hot[before] - self._hot[after]).only_enforce_if(made)

    def _per_second(
        self, slot: Slot, seconds: Variable, rate: Callable[[Slab], float], least: Callable[[Slab], float]
    ) -> None:
        """Charges `seconds` at the `rate` of the slot's slab. With that slab they are at `least` so many."""
        horizon_s, lowest = self._problem.horizon_s, min(map(rate, slot.slabs))
        self._costs.append((lowest, seconds, horizon_s))
        dearer = defaultdict(list)
        for slab in slot.slabs:
            if rate(slab) > lowest:
                dearer[rate(slab)].append(slab)
        for price, slabs in dearer.items():
            extra, takes = self._charged(price - lowest, horizon_s), self._takes[slot]
            self.model.add(extra >= sum(max(0, int(least(slab))) * takes[slab.slab_id] for slab in slabs))
            for slab in slabs:
                self.model.add(extra >= seconds).only_enforce_if(takes[slab.slab_id])

    def _waiting(self) -> None:
        for slot in self._slots:
            self._per_second(
                slot, self._start[slot], lambda slab: wait_cost_per_s(self._problem, slab), self._problem.ready_s
            )

    def _lateness(self, order: Order, slots: list[Slot]) -> None:
        problem, due_s = self._problem, self._problem.due_s(order)
        if due_s >= problem.horizon_s:
            return
        for slot in slots:
            late_s = self._whole(0, 0 if self._settings.plan.due_dates == "hard" else problem.horizon_s)
            self.model.add(late_s >= self._end[slot] - int(due_s))
            self._per_second(
                slot,
                late_s,
                lambda slab: late_cost_per_t_s(problem, order) * problem.coil_t(slab),
                lambda slab: problem.ready_s(slab) + problem.roll_time_s(slab, order) - due_s,
            )

    def _fulfilment(self, order: Order, slots: list[Slot]) -> None:
        """The order's shortfall and excess, in place of what the kept units alone would have cost it."""
        if not slots:
            return
        problem, prices, model = self._problem, self._settings.orders, self.model
        kept = self._task.head.coils_t.get(order.order_id, [])
        lacking_t, allowed_t = order.quantity_t - sum(kept), tolerance_t(problem, order)
        coils = [(problem.coil_t(slab), self._takes[slot][slab.slab_id]) for slot in slots for slab in slot.slabs]
        at_least, at_most = (sum(rounded(coil_t) * taken for coil_t, taken in coils) for rounded in (_down, _up))

        short_rate = order.priority * prices.short_cost_per_t * urgency(problem, order)
        short_rate += late_cost_per_t_s(problem, order) * max(0, problem.horizon_s - problem.due_s(order))
        is_short = self._charged(order.priority * prices.incomplete_cost, 1)
        short = self._charged(short_rate / FINE, max(0, _up(lacking_t)))
        excess = self._charged(prices.excess_cost_per_t / FINE, _up(max(coil_t for coil_t, _ in coils) + 1))
        model.add(at_most + short + _up(allowed_t + TOLERANCE) * (1 - is_short) >= _down(lacking_t))
        model.add(short <= max(0, _up(lacking_t)) * is_short)
        model.add(excess >= at_least - _up(lacking_t + allowed_t))

        # Not needed, but it tightens the bound: some numbers of coils are too few or too many, whichever the slabs.
        weights = [problem.coil_t(slab) for slab in slots[0].slabs]
        counts = [more - most for more, most in pairwise([1, *(self._used[slot] for slot in slots), 0])]
        gaps_t = [lacking_t - sum(weights[len(weights) - count :]) for count in range(len(counts))]
        too_few = [(gap_t, has) for gap_t, has in zip(gaps_t, counts, strict=True) if exceeds(gap_t - 1e-9, allowed_t)]
        model.add(is_short >= sum(has for _, has in too_few))
        model.add(short >= sum((_down(gap_t) - 1) * has for gap_t, has in too_few))
        overs_t = [max(0, sum(weights[:count]) - lacking_t - allowed_t) for count in range(len(counts))]
        model.add(excess >= sum(_down(over_t) * has for over_t, has in zip(overs_t, counts, strict=True)) - 1)

        if exceeds(lacking_t, allowed_t):
            self._fixed_cost -= short_rate * lacking_t + order.priority * prices.incomplete_cost
        else:
            self._fixed_cost -= prices.excess_cost_per_t * max(0, -lacking_t - allowed_t)

        for coil_t, taken in coils:
            model.add(at_least <= _up(lacking_t + min([coil_t, *kept]) + TOLERANCE)).only_enforce_if(taken)
