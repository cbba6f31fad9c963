"""Finds out what keeps a free slab out of a plan, by trying it there."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from slabplan.model.evaluation import Evaluation, RolledUnit
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem, exceeds
from slabplan.model.records import Order, Slab
from slabplan.model.steps import jumps, strip_of, suits_warmup


class Trial(NamedTuple):
    unit: int
    position: int
    is_new_unit: bool
    change: float  # in the plan's total cost
    broken: tuple[str, ...]  # the rules that it would break more often than the plan does

    @property
    def where(self) -> str:
        return "in a unit of its own" if self.is_new_unit else f"in unit {self.unit} at position {self.position}"


class Trials:
    """Each trial scores a whole plan, so they stop once `effort` slabs and orders have been scored in all."""

    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation, effort: float, places: int) -> None:
        self._problem, self._plan, self._evaluation = problem, plan, evaluation
        self._effort, self._places = effort, places

    @cached_property
    def spare_s(self) -> float:
        """The most that any unit could grow without the plan's passing its horizon."""
        units = self._evaluation.units
        if any(unit.missing_warmup for unit in units):
            return math.inf  # a coil could take the place of one from stock
        busy_s = sum(unit.end_s - unit.start_s for unit in units) + self._problem.roll_change_s * max(0, len(units) - 1)
        return self._problem.horizon_s - busy_s

    def of(self, slab: Slab, order: Order) -> list[Trial]:
        """The coil in a unit of its own, and at its most promising places. None at all once the effort is spent."""
        if self._effort <= 0:
            return []
        coil, units = Coil(slab.slab_id, order.order_id), self._plan.units
        trials = [self._scored((*units, (coil,)), len(units), 0)]
        places = sorted(place for unit in self._evaluation.units for place in self._places_in(unit, slab, order))
        for _, index, at in places[: self._places]:
            longer = (*units[index][:at], coil, *units[index][at:])
            trials.append(self._scored((*units[:index], longer, *units[index + 1 :]), index, at))
        return trials

    def _scored(self, units: tuple[tuple[Coil, ...], ...], index: int, at: int) -> Trial:
        self._effort -= len(self._problem.slabs) + len(self._problem.orders)
        scored = evaluate(self._problem, Plan(units, self._plan.opening))
        before, after = ([each.rule for each in plan.violations] for plan in (self._evaluation, scored))
        broken = tuple(rule for rule in dict.fromkeys(after) if after.count(rule) > before.count(rule))
        return Trial(
            index + 1, at + 1, index == len(self._plan.units), scored.cost.total - self._evaluation.cost.total, broken
        )

    def _places_in(self, unit: RolledUnit, slab: Slab, order: Order) -> Iterator[tuple[tuple[int, float], int, int]]:
        """Each with how many rules it would plainly break, and what its jumps would cost."""
        problem, settings, coils = self._problem, self._problem.settings, unit.coils
        km, wear_km = strip_of(problem, slab, order).km, problem.wear_limit_km(order)
        is_full = exceeds(unit.km + km, settings.unit.max_km) or len(coils) >= settings.unit.max_slabs
        for at in range(len(coils) + 1):
            before, after = coils[at - 1] if at else None, coils[at] if at < len(coils) else None
            if before and after and before.order is after.order:
                continue
            warming = before is None or before.is_warmup
            steps = jumps(settings, before.strip, order, warming=warming) if before else []
            if after:
                steps += jumps(settings, order, after.strip, warming=warming and suits_warmup(settings, order))
            too_early = problem.earliest_s(slab, order) > (before.end_s if before else unit.start_s)
            worn = exceeds((before.unit_km if before else 0) + km, wear_km)
            plainly = 2 * sum(jump.is_forbidden for jump in steps) + 2 * worn + is_full + too_early
            yield (plainly, sum(jump.cost for jump in steps)), unit.number - 1, at
