"""A plan in hand, with the problem that it is for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from slabplan.desk import editing
from slabplan.desk.explaining import story_document, story_of
from slabplan.desk.listener import SILENT
from slabplan.desk.promising import Promise, Terms, promises_for
from slabplan.desk.saving import Outputs
from slabplan.explain.patience import Patience
from slabplan.fitting.search import Given
from slabplan.inputs.findings import Place
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.evaluation import Evaluation
from slabplan.model.plan import Charging, Coil, Plan
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Order
from slabplan.model.result import Result
from slabplan.nights.daytime import with_furnace_frozen
from slabplan.reports.report import Report


class Draft:
    """It never changes: an edit returns another, so that the one before is its undoing."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan | Result,
        *,
        filed: Sequence[PlanLine] = (),
        patience: Patience | None = None,
        earlier: Evaluation | None = None,
    ) -> None:
        """`filed` are the rows of the file that it was opened from. The other two are as a `Report` has them."""
        self._patience, self._earlier = patience or Patience(), earlier
        self.result = plan if isinstance(plan, Result) else None
        self.plan = (plan.plan if isinstance(plan, Result) else plan).named()
        problem = problem.with_ordered_t(self.plan.ordered_t).caught_up(self.plan.lags)
        self.problem, self.filed = problem.with_slabs_to_cast(self.plan.slabs_to_cast), filed

    @cached_property
    def report(self) -> Report:
        return Report(self.problem, self.plan, self.result, self._patience, self._earlier)

    @property
    def evaluation(self) -> Evaluation:
        """Its times, its cost and the rules that it breaks."""
        return self.report.evaluation

    def move(self, slab_ids: str | Iterable[str], *, unit: int, position: int | None = None) -> "Draft":
        """Moves these slabs' coils together to a place, or else to the end of that unit, and pins them."""
        slab_ids = [slab_ids] if isinstance(slab_ids, str) else list(slab_ids)
        return Draft(self.problem, editing.moved(self.plan, slab_ids, unit, position), filed=self.filed)

    def edit(self, units: Iterable[Iterable[Coil]]) -> "Draft":
        """Gives the plan these units, and pins the coils that were added, moved or given another order."""
        return Draft(self.problem, editing.edited(self.problem, self.plan, units), filed=self.filed)

    def explain(
        self,
        *,
        order: str | None = None,
        slab: str | None = None,
        unit: int | str | None = None,
        with_room: bool = True,
    ) -> dict[str, Any]:
        """What became of one order or slab, why, and what would make room, as `slabplan explain --json` has it."""
        is_under_way = bool(self.plan.frozen or self.plan.opening or self._has_moved_on)
        given = self._given if is_under_way else lambda: Given(self.problem, self.plan, self.evaluation)
        return story_document(
            self.problem, story_of(self.report, self.filed, order, slab, unit, given if with_room else None)
        )

    def promise(
        self,
        inquiries: Iterable[Order] = (),
        *,
        order: str | None = None,
        together: bool = False,
        displace: bool = False,
        unit: int | str | None = None,
    ) -> list[Promise]:
        """How soon each of these new orders could be rolled, or else one `order` of the book."""
        return list(self.promises(inquiries, order, Terms(together, displace, unit)))

    def promises(self, inquiries: Iterable[Order], order: str | None, terms: Terms) -> Iterator[Promise]:
        """The same, with each answer as soon as it is found."""
        return promises_for(self._given(), list(inquiries), order, terms)

    def _given(self) -> Given:
        return with_furnace_frozen(self.problem, self.plan, self.evaluation, self.as_stored().lines)

    def with_furnace_frozen(self) -> Plan:
        """Its plan. If the mill has moved on since that was made, the coils that are now in the furnace are frozen."""
        if not self._has_moved_on:
            return self.plan
        given = self._given()
        frozen = frozenset(coil.slab_id for coil in given.plan.coils[: given.freeze.coils])
        return replace(self.plan, frozen=frozen | (self.plan.frozen & self.plan.placings.keys()))

    @property
    def _has_moved_on(self) -> bool:
        return bool(self.filed) and self.filed[0].coil.slab_id not in self.problem.slab_by_id

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the workbook, or the JSON or the flat file if the name ends in .json or .csv, under its lock."""
        outputs = Outputs.by_suffix(Path(path))
        with outputs.claimed_for_next_plan(self.problem):
            outputs.write_plan(self.report, SILENT)

    def as_stored(self) -> StoredPlan:
        """What its file would hold, for a night that begins in memory."""
        clock, state, source = self.problem.clock, self.plan.state, Source("plan", "the earlier plan", "")
        lines = []
        for coil, rolled in zip(self.plan.coils, self.evaluation.coils, strict=True):
            place = Place(source.path, None, f"unit {rolled.unit}, position {rolled.position}")
            start, annotation = clock.moment(rolled.start_s), self.plan.annotation(coil.slab_id)
            line = PlanLine(rolled.unit, coil, place, place, rolled.strip, start, annotation)
            charge, wait_until = self.report.charge(rolled), self.report.waits.get(coil.slab_id)
            charging = Charging(charge.furnace, clock.moment(charge.at_s))
            line = line._replace(name=self.plan.names.coils[coil.slab_id])
            lines.append(line._replace(wait_until=wait_until, zone=self.report.zone(rolled), charging=charging))
        return StoredPlan(
            source,
            tuple(lines),
            start=self.problem.start,
            opening=tuple(self.report.opening),
            free_at=clock.moment(state.free_at_s) if state.free_at_s else None,
            resumes=state.resumes,
            quantities_t={order.order_id: order.quantity_t for order in self.problem.orders},
            ordered_t=self.problem.ordered_t,
            revision=self.plan.names.revision,
            units_named=self.plan.names.units_named,
            unused=frozenset(slab.slab_id for slab in self.evaluation.unrolled),
            kept_out=self.plan.kept_out,
            lags=self.plan.lags,
            to_cast={slab.slab_id: slab for slab in self.plan.slabs_to_cast},
        )
