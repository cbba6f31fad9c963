"""Finds out what keeps a free slab out of a plan, by trying it there."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from slabplan.model.checking import violations
from slabplan.model.evaluation import Evaluation, RolledPlan, RolledUnit, Violation
from slabplan.model.evaluator import evaluate_after
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.breaches import outside_window
from slabplan.model.own_rules.kinds import WindowRule
from slabplan.model.plan import Coil, Coils, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rolling import roll_unit
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.steps import jumps
from slabplan.model.strips import strip_of
from slabplan.model.warmup import suits_warmup


class Trial(NamedTuple):
    unit: int  # from 1
    position: int | None  # None in a new unit of its own
    broken: tuple[str, ...]  # rules that it would break more often than the plan does
    change: float = 0  # in the plan's total cost, if it breaks none

    @property
    def is_new_unit(self) -> bool:
        return self.position is None


class Trials:
    """They stop once `effort` coils have been scored in all. Each tries so many `places` within the units."""

    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation, effort: float, places: int) -> None:
        self._problem, self._plan, self._evaluation = problem, plan, evaluation
        self.effort, self._places = effort, places
        self._units = units = evaluation.units
        self._frozen = plan.last_frozen
        clock = problem.clock
        #: By rank, what a unit finds there.
        self._states = [plan.state, *(clock.after_roll_change(unit.end_s) for unit in units)]
        ends_s = [plan.state.free_at_s, *(unit.end_s for unit in units)]
        spare_s = sum(
            clock.spare_s(end_s, unit.start_s, changes_rolls=unit.number > 1)
            + clock.open_s(unit.start_s, unit.end_s)
            - unit.rolling_s
            for end_s, unit in zip(ends_s, units, strict=False)
        )
        #: How much longer the units could take, were the mill never idle while it is not stopped.
        self.spare_s = spare_s + clock.spare_s(ends_s[-1], clock.horizon_s)
        # One more roll change may fall within a stop.
        self._another_change_s = clock.roll_change_s if units and not clock.stops_between(0, clock.horizon_s) else 0

    def has_time(self, slab: Slab, order: Order) -> bool:
        """False only where that is certain: a warm-up slab may take the place of those from stock."""
        may_save_time = suits_warmup(self._problem, order) and any(unit.missing_warmup for unit in self._units)
        return may_save_time or self._problem.clock.roll_time_s(slab, order) <= self.spare_s

    def has_room(self, slab: Slab, order: Order) -> bool:
        """False if every unit is full and there is no time for another."""
        another_s = self._problem.clock.roll_time_s(slab, order) + self._another_change_s
        return another_s <= self.spare_s or not all(self._is_full(unit, slab, order) for unit in self._units)

    def of(self, slab: Slab, order: Order) -> list[Trial]:
        """The coil in a unit of its own, and at its most promising places. None at all once the effort is spent."""
        if self.effort <= 0:
            return []
        coil, units = Coil(slab.slab_id, order.order_id), self._plan.units
        trials = [self._try((coil,), rank, None) for rank in self._gaps(slab, order)]
        roomy = [unit for unit in self._units if not self._is_full(unit, slab, order)] or self._units[:1]
        places = sorted(place for unit in roomy for place in self._places_in(unit, slab, order))
        self.effort -= len(places) / 2
        for _, rank, at in places[: self._places]:
            longer = units[rank].with_coils((*units[rank][:at], coil, *units[rank][at:]))
            trials.append(self._try(longer, rank, at + 1))
        return trials

    def _gaps(self, slab: Slab, order: Order) -> set[int]:
        """The ranks for a new unit: the last, and the one where the mill idles longest once the coil could start."""
        earliest_s = self._problem.clock.earliest_s(slab, order)
        open_s = self._problem.clock.open_s
        idle_s = {unit.number - 1: open_s(max(earliest_s, unit.state.free_at_s), unit.start_s) for unit in self._units}
        first = max(self._frozen[0], bool(self._plan.opening))
        idle = [rank for rank, seconds in idle_s.items() if seconds > 0 and rank >= first]
        return {len(self._units), max(idle, key=idle_s.__getitem__, default=len(self._units))}

    def _try(self, unit: Coils, rank: int, position: int | None) -> Trial:
        """The unit by itself first: most trials fail there, and that is far quicker than the whole plan."""
        problem, units, replacing = self._problem, self._plan.units, position is not None
        self.effort -= len(unit)
        alone = roll_unit(problem, unit, rank + 1, self._states[rank], self._plan.frozen)
        already = (each for each in self._evaluation.violations if replacing and each.unit == rank + 1)
        if broken := _more_often(violations(problem, RolledPlan((alone,))), already):
            return Trial(rank + 1, position, broken)
        self.effort -= len(problem.slabs) + len(problem.orders)
        plan = self._plan.with_units((*units[:rank], unit, *units[rank + replacing :]))
        whole = evaluate_after(self._evaluation, problem, plan)
        broken = _more_often(whole.violations, self._evaluation.violations)
        return Trial(rank + 1, position, broken, whole.cost.total - self._evaluation.cost.total)

    def _is_full(self, unit: RolledUnit, slab: Slab, order: Order) -> bool:
        limits, km = self._problem.settings.unit, self._problem.coil_t(slab) * order.km_per_t
        return exceeds(unit.km + km, limits.max_km) or len(unit.coils) >= limits.max_slabs

    def _places_in(self, unit: RolledUnit, slab: Slab, order: Order) -> Iterator[tuple[tuple[int, float], int, int]]:
        """Each with how badly it would plainly break rules, and what its jumps would cost."""
        problem, coils = self._problem, unit.coils
        km, wear_km = strip_of(problem, slab, order).km, wear_limit_km(problem, order)
        earliest_s, may_warm = problem.clock.earliest_s(slab, order), suits_warmup(problem, order)
        cells = problem.rulebook.cells(order) + problem.rulebook.cells(slab)
        hard = (rule for rule in problem.settings.rules if isinstance(rule, WindowRule) and rule.is_hard)
        windows = [rule for rule in hard if problem.rulebook.chooses(rule, cells)]
        for at in range(len(coils) + 1):
            before, after = coils[at - 1] if at else None, coils[at] if at < len(coils) else None
            if (unit.number, at) < self._frozen or (before and after and before.order is after.order):
                continue
            warming = before is None or before.is_warmup
            steps = jumps(problem, before.strip, order, warming=warming) if before else []
            if after:
                steps += jumps(problem, order, after.strip, warming=warming and may_warm)
            too_early = earliest_s > (before.end_s if before else unit.start_s)
            from_km, position = before.unit_km if before else 0, len(unit.opening) + at + 1
            misplaced = exceeds(from_km + km, wear_km)
            misplaced |= any(outside_window(rule, position, from_km, from_km + km) for rule in windows)
            plainly = 2 * sum(jump.is_forbidden for jump in steps) + 2 * misplaced + too_early
            yield (plainly, sum(jump.cost for jump in steps)), unit.number - 1, at


def _more_often(broken: Iterable[Violation], already: Iterable[Violation]) -> tuple[str, ...]:
    after, before = [each.rule for each in broken], [each.rule for each in already]
    return tuple(rule for rule in dict.fromkeys(after) if after.count(rule) > before.count(rule))
