"""A plan as its file has it, before it is laid on any orders and slabs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.model.names import CoilName, Names
from slabplan.model.plan import Annotation, Charging, Coil, KeptOut, Lag, MillState, Placing, Plan, Strip, Unit
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Slab
from slabplan.model.wording import time_text
from slabplan.model.zones import Zone


class PlanLine(NamedTuple):
    unit: int
    coil: Coil
    slab_place: Place
    order_place: Place
    strip: Strip | None  # as it was planned, where the file says
    start: datetime | None = None  # likewise
    annotation: Annotation = Annotation()
    wait_until: datetime | None = None
    zone: Zone = Zone.PLANNED
    charging: Charging | None = None
    name: CoilName | None = None


def unit_of(lines: Sequence[PlanLine]) -> Unit:
    """The first wait_until among its rows counts."""
    return Unit((line.coil for line in lines), wait_until=next(filter(None, (line.wait_until for line in lines)), None))


@dataclass(frozen=True)
class StoredPlan:
    source: Source
    lines: tuple[PlanLine, ...] = ()
    start: datetime | None = None
    opening: tuple[Strip, ...] = ()
    free_at: datetime | None = None  # when the mill was to be done with slabs that had left the yard list
    resumes: bool = False
    quantities_t: Mapping[str, float] = field(default_factory=dict)  # of all the orders that the plan saw
    ordered_t: Mapping[str, float] = field(default_factory=dict)  # where it knew them
    written: Mapping[str, Placing] = field(default_factory=dict)  # by slab id, before any edit, where the file says
    deleted: tuple[PlanLine, ...] = ()  # the rows that were written and are no longer there
    is_edited: bool = False
    revision: int = 1
    units_named: int = 0
    unused: frozenset[str] | None = None  # the ids of the slabs that it saw and left, where the file says
    kept_out: Mapping[str, KeptOut] = field(default_factory=dict)
    lags: tuple[Lag, ...] = ()
    to_cast: Mapping[str, Slab] = field(default_factory=dict)  # by id

    @property
    def seen_t(self) -> dict[str, float]:
        """By order id, the most that it has known the order to have."""
        return {**self.quantities_t, **self.ordered_t}

    def fallen_from_t(self, problem: Problem) -> dict[str, float]:
        """The same, for only the orders whose balance has fallen since."""
        seen_t = self.seen_t
        return {each.order_id: t for each in problem.orders if (t := seen_t.get(each.order_id, 0)) > each.quantity_t}

    @property
    def known_slabs(self) -> frozenset[str] | None:
        return (
            None
            if self.unused is None
            else self.unused.union(line.coil.slab_id for line in (*self.lines, *self.deleted))
        )

    def units(self) -> list[list[PlanLine]]:
        return [list(lines) for _, lines in groupby(self.lines, key=lambda line: line.unit)]

    def as_filed(self) -> Plan:
        units = tuple(map(unit_of, self.units()))
        annotations = {line.coil.slab_id: line.annotation for line in self.lines if line.annotation != Annotation()}
        state = MillState(self.opening if units else (), resumes=self.resumes)
        frozen = [line for line in self.lines if line.zone is Zone.FROZEN]
        plan = Plan(units, state=state, annotations=annotations, ordered_t=self.ordered_t, names=self._names())
        kept_out = {**self.kept_out, **{line.coil.slab_id: KeptOut.NEXT for line in self.deleted}}
        plan = replace(
            plan, kept_out={key: kept_out[key] for key in kept_out.keys() - plan.placings.keys()}, lags=self.lags
        )
        outlook = frozenset(line.coil.slab_id for line in self.lines if line.zone is Zone.OUTLOOK)
        plan = replace(plan, to_cast=self.to_cast, outlook=outlook)
        charged = charged_before(self.start, frozen) if self.start else {}
        return replace(plan, frozen=frozenset(line.coil.slab_id for line in frozen), charged=charged).named()

    def _names(self) -> Names:
        coils = {line.coil.slab_id: line.name for line in self.lines if line.name}
        of_first = Counter(line.name.unit_id for unit in self.units()[:1] for line in unit if line.name)
        on_rolls = max(of_first, key=of_first.__getitem__) if of_first and self.opening else None
        return Names(self.revision, coils, self.units_named, on_rolls)

    def with_names(self) -> "StoredPlan":
        """Each line has its name, also in a file that gave none."""
        names = self.as_filed().names
        lines = tuple(line._replace(name=line.name or names.coils[line.coil.slab_id]) for line in self.lines)
        return replace(self, lines=lines)

    def renamed(self, real_ids: Mapping[str, str]) -> "StoredPlan":
        """With the ids that its slabs got when they were cast, by their planned ones. A slab may have kept its own."""

        def real(slab_id: str) -> str:
            return real_ids.get(slab_id, slab_id)

        def as_cast(line: PlanLine) -> PlanLine:
            slab_id = real(line.coil.slab_id)
            return line._replace(
                coil=line.coil._replace(slab_id=slab_id), strip=line.strip and line.strip._replace(slab_id=slab_id)
            )

        if not real_ids:
            return self
        return replace(
            self,
            lines=tuple(map(as_cast, self.lines)),
            deleted=tuple(map(as_cast, self.deleted)),
            written={real(slab_id): placing for slab_id, placing in self.written.items()},
            unused=self.unused and frozenset(map(real, self.unused)),
            kept_out={real(slab_id): state for slab_id, state in self.kept_out.items()},
            to_cast={slab_id: slab for slab_id, slab in self.to_cast.items() if slab_id not in real_ids},
        )

    def plan(self, problem: Problem) -> Plan:
        """The plan as it stands. An id that the problem lacks is a fault."""
        findings = Findings()
        held = {order.order_id for order in problem.orders if order.hold}
        mend = "Correct it or delete the row. To carry an old plan over to today's files, use replan."
        for line in self.lines:
            slab_id, order_id = line.coil
            if slab_id not in problem.slab_by_id and slab_id not in self.to_cast:
                findings.fault(line.slab_place, "the slab is not in the slabs file", quoted(slab_id), mend)
            if order_id in held:
                findings.fault(line.order_place, "the order is on hold, and so left out", quoted(order_id), mend)
            elif order_id not in problem.order_book:
                kind = "the order is not in the orders file, or is closed"
                findings.fault(line.order_place, kind, quoted(order_id), mend)
        findings.raise_faults()
        plan = self.as_filed()
        plan = replace(plan, names=plan.names.after_edit()) if self.is_edited else plan
        return replace(plan, state=replace(plan.state, free_at_s=self.free_at_s(problem)))

    def free_at_s(self, problem: Problem) -> int:
        return max(0, problem.clock.seconds(self.free_at)) if self.free_at else 0


def charged_before(moment: datetime, lines: Iterable[PlanLine]) -> dict[str, Charging]:
    return {line.coil.slab_id: line.charging for line in lines if line.charging and line.charging.at < moment}


def with_repeated_hour(stored: StoredPlan, timezone: str | None) -> StoredPlan:
    """A file gives wall times. Where they step back in the hour that the clocks repeat, its second time has begun."""
    if timezone is None:
        return stored
    zone, lines, last = ZoneInfo(timezone), [], None
    for line in stored.lines:
        start = line.start
        is_repeated = start is not None and zone.utcoffset(start) != zone.utcoffset(start.replace(fold=1))
        if start and last and is_repeated and (last.fold or start < last):
            start = start.replace(fold=1)
        last = start if is_repeated else None
        lines.append(line._replace(start=start))
    return replace(stored, lines=tuple(lines))


def warn_of_idle_waits(stored: StoredPlan, findings: Findings) -> None:
    for unit in stored.units():
        waits = [(line.wait_until, line) for line in unit if line.wait_until]
        for wait_until, line in waits:
            if stored.start and wait_until < stored.start:
                kind = "wait_until lies before the plan's start, so the unit does not wait"
                findings.warn(line.slab_place, kind, time_text(wait_until), "Check its date.")
            elif wait_until > waits[0][0]:
                kind = "a row above gives the unit an earlier wait_until, and only the first is used to time this plan"
                findings.warn(line.slab_place, kind, time_text(wait_until), "Clear the other, or write this one there.")
