"""The variables that the exact model's rules and costs share, and the ways to make more."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from slabplan.model.records import Order, Slab
from slabplan.model.strips import strip_of
from slabplan.search.exact.network import Slot, steps_between
from slabplan.search.task import Task

Variable = Any

#: Km and tonnes are counted in ten-millionths.
FINE = 10_000_000
#: A limit on km beyond this is no limit, and would overflow the solver's sums.
MOST_KM = 1e6


def down(amount: float) -> int:
    return math.floor(amount * FINE)


def up(amount: float) -> int:
    return math.ceil(amount * FINE)


class Charge(NamedTuple):
    """A term of the objective."""

    price: float
    variable: Variable
    most: int  # the variable's greatest value


class Link(NamedTuple):
    """`after` is rolled straight after `before`, in one unit, if `made`."""

    before: Slot
    after: Slot
    made: Variable


class Variables:
    """Each dictionary has one variable for each slot."""

    def __init__(self, task: Task, slots: dict[str, list[Slot]]) -> None:
        self.model: Any = cp_model.CpModel()
        self.task, self.problem, self.settings = task, task.problem, task.problem.settings
        self.slots_by_order = slots
        self.slots = [slot for each in slots.values() for slot in each]
        self.fixed_cost = task.kept_totals.cost
        self.charges: list[Charge] = []
        self.most_slabs = min(len(self.slots), self.settings.unit.max_slabs)

        self.used, self.first, self.last, self.warm = (self.flags() for _ in range(4))
        self.takes = {slot: {slab.slab_id: self.flag() for slab in slot.slabs} for slot in self.slots}
        self.steps = [(step, self.flag()) for step in steps_between(self.problem, self.slots)]
        self.links = self._links()
        self.units = sum(self.first.values())
        self.position = self.wholes(1, len(self.slots))  # in its unit
        self.km = self.of_slabs(lambda slab, order: down(strip_of(self.problem, slab, order).km))
        self.unit_km = self.wholes(0, up(min(self.settings.unit.max_km, MOST_KM) + 1))  # when the coil ends
        self.missing_warmup = self.wholes(0, self.settings.warmup.min_slabs)  # before the coil
        self.start = self.wholes(0, self.problem.clock.horizon_s)
        roll_s = self.of_slabs(self.problem.clock.roll_time_s)
        self.end = {slot: self.start[slot] + roll_s[slot] for slot in self.slots}
        self.unit_end = self.wholes(0, self.problem.clock.horizon_s)

    def flag(self) -> Variable:
        return self.model.new_bool_var("")

    def flags(self) -> dict[Slot, Variable]:
        return {slot: self.flag() for slot in self.slots}

    def whole(self, least: int, most: int) -> Variable:
        return self.model.new_int_var(least, max(least, most), "")

    def wholes(self, least: int, most: int) -> dict[Slot, Variable]:
        return {slot: self.whole(least, most) for slot in self.slots}

    def charge(self, price: float, variable: Variable, most: int = 1) -> None:
        self.charges.append(Charge(price, variable, most))

    def charged(self, price: float, most: int) -> Variable:
        """A new variable from 0 that costs `price` for each step up."""
        variable = self.whole(0, most)
        self.charge(price, variable, most)
        return variable

    def of_slabs(self, value: Callable[[Slab, Order], int]) -> dict[Slot, Variable]:
        """Variables that have the `value` of their slot's slab, and 0 while the slot has none."""
        variables = {}
        for slot in self.slots:
            values = {slab.slab_id: value(slab, slot.order) for slab in slot.slabs}
            domain = cp_model.Domain.from_values([0, *values.values()])
            variables[slot] = self.model.new_int_var_from_domain(domain, "")
            chosen = sum(values[slab_id] * taken for slab_id, taken in self.takes[slot].items())
            self.model.add(variables[slot] == chosen)
        return variables

    def slab_start(self, slab: Slab) -> Variable:
        """Past the horizon for a slab that is not rolled."""
        never_s = self.problem.clock.horizon_s + 1
        start_s = self.whole(0, never_s)
        takers = {slot: self.takes[slot][slab.slab_id] for slot in self.slots if slab.slab_id in self.takes[slot]}
        for slot, taken in takers.items():
            self.model.add(start_s == self.start[slot]).only_enforce_if(taken)
        self.model.add(start_s == never_s).only_enforce_if([~taken for taken in takers.values()])
        return start_s

    def coils_t(self, order: Order) -> list[tuple[float, Variable]]:
        """The weight of each coil that the order could get, and whether it does."""
        slots = self.slots_by_order[order.order_id]
        return [(self.problem.coil_t(slab), self.takes[slot][slab.slab_id]) for slot in slots for slab in slot.slabs]

    def _links(self) -> list[Link]:
        """One for each pair of slots, whether the step between them is in a warm-up or not."""
        ways = defaultdict(list)
        for step, made in self.steps:
            ways[step.before.slot, step.after.slot].append(made)
        links = []
        for pair, steps in ways.items():
            links.append(Link(*pair, steps[0] if len(steps) == 1 else self.flag()))
            self.model.add(links[-1].made == sum(steps))
        return links
