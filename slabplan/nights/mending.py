"""Makes the frozen coils of one unit allowed again: by another order where one fits, or else by the fewest removals."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from slabplan.model.catalogue import STEP_RULES
from slabplan.model.evaluator import evaluate
from slabplan.model.fit import misfits
from slabplan.model.matching import OrderIndex
from slabplan.model.plan import Coil, Coils, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.steps import jumps

#: So many other orders are tried for a slab, and so many ways of taking coils out are followed side by side.
ORDERS_TRIED, WAYS_FOLLOWED = 12, 16


class Fault(NamedTuple):
    at: int
    rule: str
    detail: str


class Mender:
    """For the unit that follows the frozen units of `before`. `causes` gets, by slab id, why a coil had to change."""

    def __init__(
        self, problem: Problem, before: Plan, takers: OrderIndex, wanting: set[str], wait_until: datetime | None
    ) -> None:
        self._problem, self._before, self._takers, self._wanting = problem, before, takers, wanting
        self._wait_until = wait_until
        self.causes: dict[str, str] = {}

    def mended(self, unit: Coils) -> Coils:
        obstacles = {coil: why for coil in unit if (why := obstacle(self._problem, coil))}
        self.causes |= {coil.slab_id: why for coil, why in obstacles.items()}
        places: list[Coil | None] = [None if coil in obstacles else coil for coil in unit]
        for index, coil in enumerate(unit):
            if coil in obstacles:
                places[index] = self._other_coil(
                    coil, _present(places[:index]), _present(places[index:]), or_equal=True
                )
        unit = _present(places)
        tried: set[str] = set()
        while fault := next((each for each in self.faults(unit) if unit[each.at].slab_id not in tried), None):
            coil, front, back = unit[fault.at], unit[: fault.at], unit[fault.at + 1 :]
            tried.add(coil.slab_id)
            if other := self._other_coil(coil, front, back, or_equal=False):
                self.causes.setdefault(coil.slab_id, f"it would break the rule {fault.rule}: {fault.detail}")
                unit = (*front, other, *back)
        return self._with_fewest_removed(unit)

    def faults(self, unit: Coils) -> list[Fault]:
        """In rolling order. A breach by the whole unit is laid on its last coil."""
        if not unit:
            return []
        plan = self._before.with_units((*self._before.units, Unit(unit, wait_until=self._wait_until)))
        violations = evaluate(only_for(plan, self._problem), plan).violations
        return sorted(Fault((each.position or len(unit)) - 1, each.rule, each.detail) for each in violations)

    def _other_coil(self, coil: Coil, front: Coils, back: Coils, *, or_equal: bool) -> Coil | None:
        """With `or_equal`, it must leave no more faults than the gap would, and otherwise fewer than `coil`."""
        problem = self._problem
        slab = problem.slab_by_id.get(coil.slab_id)
        if slab is None:
            return None
        neighbours = [problem.order_book[each.order_id] for each in (*front[-1:], *back[:1])]

        def unlikeness(order: Order) -> tuple[int, bool, float]:
            steps = [jump for each in neighbours for jump in jumps(problem, each, order, warming=False)]
            cost = sum(jump.cost for jump in steps) + allocation_cost(problem, slab, order)
            return sum(jump.is_forbidden for jump in steps), order.order_id not in self._wanting, cost

        orders = sorted(self._takers.fitting(slab), key=unlikeness)[:ORDERS_TRIED]
        bar = len(self.faults(front + back)) + 1 if or_equal else len(self.faults((*front, coil, *back)))
        chosen = None
        for other in (Coil(slab.slab_id, order.order_id) for order in orders):
            if bar and (left := len(self.faults((*front, other, *back)))) < bar:
                chosen, bar = other, left
        return chosen

    def _with_fewest_removed(self, unit: Coils) -> Coils:
        """Breadth first, over the coils that could be to blame for the first fault."""
        ways: dict[Coils, tuple[list[Fault], dict[str, str]]] = {unit: (self.faults(unit), {})}
        while True:
            best = sorted(ways, key=lambda way: (len(ways[way][0]), -min(ways[way][0], default=(0,))[0]))
            if not ways[best[0]][0]:
                self.causes |= ways[best[0]][1]
                return best[0]
            shorter = {}
            for way in best[:WAYS_FOLLOWED]:
                (fault, *_), causes = ways[way]
                for index in self._suspects(way, fault):
                    if (rest := way[:index] + way[index + 1 :]) not in shorter:
                        shorter[rest] = self.faults(rest), causes | {way[index].slab_id: _cause(fault)}
            ways = shorter

    def _suspects(self, unit: Coils, fault: Fault) -> list[int]:
        suspects = [fault.at, max(0, fault.at - 1)]
        if fault.rule not in (rule.name for rule in STEP_RULES):
            orders = [self._problem.order_book[coil.order_id] for coil in unit[: fault.at + 1]]
            suspects.append(max(range(len(orders)), key=lambda index: (orders[index].km_per_t, index)))
            suspects.append(min(range(len(orders)), key=lambda index: (orders[index].width_mm, -index)))
        if fault.rule in ("horizon", "due_date"):  # the unit may be waiting for a slab
            ready_s = [self._earliest_s(coil) for coil in unit[: fault.at + 1]]
            suspects.append(ready_s.index(max(ready_s)))
        return list(dict.fromkeys(suspects))

    def _earliest_s(self, coil: Coil) -> int:
        return self._problem.clock.earliest_s(
            self._problem.slab_by_id[coil.slab_id], self._problem.order_book[coil.order_id]
        )


def obstacle(problem: Problem, coil: Coil) -> str | None:
    """Why the coil cannot be rolled anywhere."""
    slab = problem.slab_by_id.get(coil.slab_id)
    if slab is None:
        return "its row in the slabs file is faulty"
    if slab.hold:
        return "it is on hold"
    if coil.order_id not in problem.order_book:
        return f"order {coil.order_id} is no longer open"
    misfit = next(misfits(problem, slab, problem.order_book[coil.order_id]), None)
    return f"it no longer fits order {coil.order_id}: {misfit.detail}" if misfit else None


def _cause(fault: Fault) -> str:
    return f"with it, the unit would break the rule {fault.rule}: {fault.detail}"


def _present(places: Iterable[Coil | None]) -> Coils:
    return tuple(filter(None, places))


def only_for(plan: Plan, problem: Problem) -> Problem:
    """Without the records that the plan does not name, as they only slow its check."""
    slabs = {coil.slab_id: problem.slab_by_id[coil.slab_id] for coil in plan.coils}
    orders = {coil.order_id: problem.order_book[coil.order_id] for coil in plan.coils}
    return replace(problem, slabs=tuple(slabs.values()), orders=tuple(orders.values()))
