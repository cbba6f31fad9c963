"""What passes from an earlier plan to a search, and from the search to the new plan's outputs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from slabplan.inputs.findings import Findings
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.limits import TOLERANCE
from slabplan.model.names import Names
from slabplan.model.plan import Coil, Coils, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Origin, Result
from slabplan.model.strips import strip_of
from slabplan.model.wording import count, some, time_text
from slabplan.nights.hearing import Heard
from slabplan.nights.mending import obstacle
from slabplan.nights.undone_edits import (
    displaced_pins,
    displaced_units,
    doubled_slabs,
    lost_pins,
    lost_roll_changes,
    returned_slabs,
)
from slabplan.search.task import Steadiness, Task


@dataclass(frozen=True)
class StartingPoint:
    """A search's task, with the earlier plan that it came from."""

    problem: Problem  # the task's may hold slabs back that this does not
    task: Task
    earlier: Plan = field(default_factory=Plan)
    origin: Origin | None = None  # where that was stored
    carried: Plan = field(default_factory=Plan)  # has the lags and the slabs kept out that the new plan is to have
    in_furnace: tuple[Coil, ...] = ()  # where the search is free to change them

    @property
    def names(self) -> Names:
        """Those that the new plan sets out with."""
        return self.earlier.names.of_next_plan() if self.earlier.units else Names()

    def conclude(self, result: Result) -> Result:
        """Carries the planner's annotations and the names on, and says what could not be kept."""
        earlier, plan = self.earlier, result.plan.annotated_like(self.earlier).with_waits_after(self.task.problem.start)
        plan = replace(plan, names=self.names, kept_out=self.carried.kept_out, lags=self.carried.lags).named()
        if self.origin is None:
            return replace(result, plan=plan)
        alerts = list(self.origin.alerts)
        if self.task.steadiness != Steadiness():
            alerts += [*lost_pins(self.problem, earlier, plan, self.origin.causes), *displaced_pins(earlier, plan)]
            alerts += displaced_units(earlier, plan)
        alerts += [*lost_roll_changes(self.problem, earlier, plan), *returned_slabs(earlier, plan)]
        alerts += doubled_slabs(earlier, plan)
        if changed := [was.slab_id for was, now in zip_longest(self.in_furnace, plan.coils) if was and was != now]:
            alerts.append(
                f"This plan changes {len(changed):,} of the {count(len(self.in_furnace), 'slab')} that the earlier one "
                f"has in the furnace: {some(changed)}. If the mill is following that plan, use replan."
            )
        return replace(result, plan=plan, origin=replace(self.origin, alerts=tuple(alerts)))


def origin_of(heard: Heard, problem: Problem, findings: Findings) -> Origin:
    stored, position = heard.stored, heard.position
    causes = {line.coil.slab_id: why for line in position.remaining if (why := _cause(problem, line))}
    for lines, why in (
        (position.skipped, "the mill skipped it"),
        (position.vanished, "it has vanished from the slabs file"),
    ):
        causes |= {line.coil.slab_id: why for line in lines}
    plan = stored.as_filed()
    causes |= dict.fromkeys(plan.kept_out, "its row was deleted, and it is back")
    known = frozenset(stored.quantities_t).union(lag.order_id for lag in stored.lags) or None, stored.known_slabs
    rolled = frozenset(line.coil.slab_id for line in position.rolled)
    plan = replace(plan, names=names_today(heard))
    origin = Origin(plan, stored.source, findings.warnings(), (), causes, *known, rolled, bool(position.passed_over))
    return replace(origin, review=heard.review, skipped=frozenset(line.coil.slab_id for line in position.skipped))


def names_today(heard: Heard) -> Names:
    """A unit whose rolls have come out has had its id, whatever is left of it."""
    position, lines = heard.position, [(line, line.name) for line in heard.stored.lines if line.name]
    shares = Counter((line.unit, name.unit_id) for line, name in lines)
    ids = dict(each for each, _ in reversed(shares.most_common()))
    on_rolls = ids[position.remaining[0].unit] if position.opening and position.is_following else None
    coils = {line.coil.slab_id: name for line, name in lines}
    return Names(
        heard.stored.revision,
        coils,
        heard.stored.units_named,
        on_rolls,
        frozenset(ids[unit] for unit in position.begun),
    )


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
