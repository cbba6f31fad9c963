"""A plan as its file has it, before it is laid on any orders and slabs."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.cells.words import parse_flag, parse_text
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.model.own_rules.cells import SLAB_PREFIX, Cells, as_value, column_key, is_of_slab, model_field
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.plan import Annotation, Charging, Coil, MillState, Placing, Plan, Strip, Unit
from slabplan.model.problem import Problem, Source
from slabplan.model.settings import Settings
from slabplan.model.stored import FROZEN_ZONE, STRIP_COLUMNS, header_of
from slabplan.model.wording import bare, time_text


class PlanLine(NamedTuple):
    unit: int
    coil: Coil
    slab_place: Place
    order_place: Place
    strip: Strip | None  # as it was planned, where the file says
    start: datetime | None = None  # likewise
    annotation: Annotation = Annotation()
    wait_until: datetime | None = None
    is_frozen: bool = False
    charging: Charging | None = None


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

    def units(self) -> list[list[PlanLine]]:
        return [list(lines) for _, lines in groupby(self.lines, key=lambda line: line.unit)]

    def as_filed(self) -> Plan:
        units = tuple(map(unit_of, self.units()))
        annotations = {line.coil.slab_id: line.annotation for line in self.lines if line.annotation != Annotation()}
        state = MillState(self.opening if units else (), resumes=self.resumes)
        frozen = [line for line in self.lines if line.is_frozen]
        plan = Plan(units, state=state, annotations=annotations, ordered_t=self.ordered_t)
        charged = charged_before(self.start, frozen) if self.start else {}
        return replace(plan, frozen=frozenset(line.coil.slab_id for line in frozen), charged=charged)

    def plan(self, problem: Problem) -> Plan:
        """The plan as it stands. An id that the problem lacks is a fault."""
        findings = Findings()
        held = {order.order_id for order in problem.orders if order.hold}
        mend = "Correct it or delete the row. To carry an old plan over to today's files, use replan."
        for line in self.lines:
            slab_id, order_id = line.coil
            if slab_id not in problem.slab_by_id:
                findings.fault(line.slab_place, "the slab is not in the slabs file", quoted(slab_id), mend)
            if order_id in held:
                findings.fault(line.order_place, "the order is on hold, and so left out", quoted(order_id), mend)
            elif order_id not in problem.order_book:
                kind = "the order is not in the orders file, or is closed"
                findings.fault(line.order_place, kind, quoted(order_id), mend)
        findings.raise_faults()
        plan = self.as_filed()
        return replace(plan, state=replace(plan.state, free_at_s=self.free_at_s(problem)))

    def free_at_s(self, problem: Problem) -> int:
        return max(0, problem.clock.seconds(self.free_at)) if self.free_at else 0


def charged_before(moment: datetime, lines: Iterable[PlanLine]) -> dict[str, Charging]:
    return {line.coil.slab_id: line.charging for line in lines if line.charging and line.charging.at < moment}


def with_times(line: PlanLine, cells: Mapping[str, Any], wait_until: datetime | None, search_wait: Any) -> PlanLine:
    """With what its row says of the clock. A wait that is not the search's own pins the coil."""
    line = line._replace(wait_until=wait_until, is_frozen=str(cells.get("zone")).strip().casefold() == FROZEN_ZONE)
    if wait_until and wait_until != stored_time(search_wait):
        line = line._replace(annotation=line.annotation._replace(pin=True, wait_until=wait_until))
    furnace = cells.get("furnace", 1)
    if (at := stored_time(cells.get("charge_at"))) and str(furnace).removesuffix(".0").isdecimal() and float(furnace):
        line = line._replace(charging=Charging(int(float(furnace)), at))
    return line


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


def stored_strip(values: Mapping[str, Any], settings: Settings) -> Strip | None:
    """From the cells of a row or the keys of a JSON entry, if they are all there and sound."""
    with suppress(KeyError, ValueError, TypeError, UnreadableError):
        *names, width, gauge, hardness, km, hot = (values[name] for name in STRIP_COLUMNS)
        slab_id, order_id, grade = map(parse_text, names)
        sizes = float(width), float(gauge), float(hardness), float(km)
        if all(0 <= size < 1e9 for size in sizes) and sizes[1] > 0:
            return Strip(
                slab_id, order_id, grade, *sizes, hot not in ("", None) and parse_flag(hot), _cells(values, settings)
            )
    return None


def _cells(values: Mapping[str, Any], settings: Settings) -> Cells:
    """Those of the rules' columns that the row has. The JSON keeps them under one key."""
    if not settings.rules:
        return ()
    stored = values["columns"] if isinstance(values.get("columns"), dict) else values
    by_key = {column_key(header): value for header, value in stored.items()}
    cells = []
    for key, name in column_names(settings.rules).items():
        spellings = [column_key(header_of(name, beside_the_clock="wait_until" in stored))]
        if is_of_slab(key):  # a workbook has always had some of a slab's columns, as slab_grade or weight_t
            spellings += [bare(name), *[key.removeprefix(SLAB_PREFIX)] * (model_field(key) in (None, "weight_t"))]
        cells += [(key, as_value(by_key[each])) for each in spellings if each in by_key][:1]
    return tuple(cells)


def stored_start(
    value: Any, place: Place, settings: Settings, findings: Findings, name: str = "the start"
) -> datetime | None:
    if value in ("", None):
        return None
    try:
        return parse_moment(value, settings.plan.timezone, settings.input.date_order)
    except UnreadableError as error:
        findings.fault(place, f"{name} {error.kind}", quoted(value), error.mend)
        return None


def stored_opening(
    rows: Iterable[tuple[Place, Mapping[str, Any]]], settings: Settings, findings: Findings
) -> tuple[Strip, ...]:
    strips = []
    for place, values in rows:
        if strip := stored_strip(values, settings):
            strips.append(strip)
        else:
            mend = f"Restore its {', '.join(STRIP_COLUMNS)}; or delete them all, to start on fresh rolls."
            findings.fault(place, "a coil that is on the rolls cannot be read", mend=mend)
    return tuple(strips)


def stored_time(value: Any) -> datetime | None:
    """A coil's planned start. It only helps to find where the mill is, so one that cannot be read is passed over."""
    with suppress(ValueError, TypeError):
        return (value if isinstance(value, datetime) else datetime.fromisoformat(str(value))).replace(tzinfo=None)
    return None


def stored_annotation(pin: Any, note: Any) -> Annotation:
    """Anything in `pin` but a word for no pins the coil."""
    is_pinned = pin not in ("", None, "-")
    with suppress(UnreadableError):
        is_pinned = is_pinned and parse_flag(pin)
    return Annotation(is_pinned, f"{note:.15g}" if isinstance(note, float) else str(note or ""))


def stored_tonnes(orders: Iterable[Mapping[str, Any]], key: str) -> dict[str, float]:
    sound = (each for each in orders if type(each.get(key)) in (int, float) and 0 < each[key] < 1e9)
    return {str(each.get("order_id")): each[key] for each in sound}
