"""What passes from an earlier plan to a search, and from the search to the new plan's outputs."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from slabplan.inputs.findings import Findings
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import Coil, Coils, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Origin, Result
from slabplan.model.strips import strip_of
from slabplan.model.wording import count, some, time_text
from slabplan.nights.mending import obstacle
from slabplan.nights.position import Position
from slabplan.search.task import Steadiness, Task


@dataclass(frozen=True)
class StartingPoint:
    """A search's task, with the earlier plan that it came from."""

    task: Task
    earlier: Plan = field(default_factory=Plan)
    origin: Origin | None = None  # where that was stored
    in_furnace: tuple[Coil, ...] = ()  # where the search is free to change them

    def conclude(self, result: Result) -> Result:
        """Carries the planner's annotations on, and says what could not be kept."""
        earlier, plan = self.earlier, result.plan.annotated_like(self.earlier).with_waits_after(self.task.problem.start)
        if self.origin is None:
            return replace(result, plan=plan)
        alerts = list(self.origin.alerts)
        if self.task.steadiness != Steadiness():
            alerts += [self._lost_pin(pin) for pin in self._pins_to_keep(earlier) if pin not in plan.pins]
        if changed := [was.slab_id for was, now in zip_longest(self.in_furnace, plan.coils) if was and was != now]:
            alerts.append(
                f"This plan changes {len(changed):,} of the {count(len(self.in_furnace), 'slab')} that the earlier one "
                f"has in the furnace: {some(changed)}. If the mill is following that plan, use replan."
            )
        return replace(result, plan=plan, origin=replace(self.origin, alerts=tuple(alerts)))

    def _pins_to_keep(self, earlier: Plan) -> list[Coil]:
        return [pin for pin in earlier.pins if pin.slab_id in self.task.problem.slab_by_id]

    def _lost_pin(self, pin: Coil) -> str:
        causes = self.origin.causes if self.origin else {}
        why = causes.get(pin.slab_id, "no place was found for it that the rules allow")
        return f"The pin on slab {pin.slab_id}, for order {pin.order_id}, is dropped: {why}."


def origin_of(stored: StoredPlan, position: Position, problem: Problem, findings: Findings) -> Origin:
    causes = {line.coil.slab_id: why for line in position.remaining if (why := _cause(problem, line))}
    for lines, why in (
        (position.rolled, "it was rolled"),
        (position.skipped, "the mill skipped it"),
        (position.vanished, "it has vanished from the slabs file"),
    ):
        causes |= {line.coil.slab_id: why for line in lines}
    known_orders = frozenset(stored.quantities_t) or None
    return Origin(stored.as_filed(), stored.source, findings.warnings(), (), causes, known_orders)


def _cause(problem: Problem, line: PlanLine) -> str | None:
    if why := obstacle(problem, line.coil):
        return why
    slab, order = problem.slab_by_id[line.coil.slab_id], problem.order_book[line.coil.order_id]
    ready = problem.clock.moment(problem.clock.earliest_s(slab, order))
    if line.start and ready > max(line.start, problem.start):
        return f"it is late, and not ready until {time_text(ready)}"
    if line.strip and abs(strip_of(problem, slab, order).km - line.strip.km) > TOLERANCE:
        return "its weight or its order's size has changed"
    return None


def still_open(units: Iterable[Coils], problem: Problem) -> list[Coils]:
    """Without the coils whose slab or order today's files lack. A unit may become empty."""
    return [
        Unit.of(unit).with_coils(
            coil for coil in unit if coil.slab_id in problem.slab_by_id and coil.order_id in problem.order_book
        )
        for unit in units
    ]
