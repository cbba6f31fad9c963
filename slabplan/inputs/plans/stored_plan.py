"""A plan as its file has it, before it is laid on any orders and slabs."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.cells.words import parse_flag, parse_text
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.model.plan import Coil, Plan, Strip
from slabplan.model.problem import Problem, Source
from slabplan.model.settings import Settings
from slabplan.model.stored import STRIP_COLUMNS


class PlanLine(NamedTuple):
    unit: int
    coil: Coil
    slab_place: Place
    order_place: Place
    strip: Strip | None  # as it was planned, where the file says


@dataclass(frozen=True)
class StoredPlan:
    source: Source
    lines: tuple[PlanLine, ...] = ()
    start: datetime | None = None
    opening: tuple[Strip, ...] = ()

    def units(self) -> list[list[PlanLine]]:
        return [list(lines) for _, lines in groupby(self.lines, key=lambda line: line.unit)]

    def as_filed(self) -> Plan:
        units = tuple(tuple(line.coil for line in lines) for lines in self.units())
        return Plan(units, self.opening if units else ())

    def plan(self, problem: Problem) -> Plan:
        """The plan as it stands. An id that the problem lacks is a fault."""
        findings = Findings()
        held = {order.order_id for order in problem.orders if order.hold}
        mend = "Correct it or delete the row. To carry an old plan over to today's files, use solve --from."
        for line in self.lines:
            slab_id, order_id = line.coil
            if slab_id not in problem.slab_by_id:
                findings.fault(line.slab_place, "the slab is not in the slabs file", quoted(slab_id), mend)
            if order_id in held:
                findings.fault(line.order_place, "the order is on hold, and so left out", quoted(order_id), mend)
            elif order_id not in problem.order_book:
                kind = "the order is not in the orders file, or has 0 t left"
                findings.fault(line.order_place, kind, quoted(order_id), mend)
        findings.raise_faults()
        return self.as_filed()


def stored_strip(values: Mapping[str, Any]) -> Strip | None:
    """From the cells of a row or the keys of a JSON entry, if they are all there and sound."""
    with suppress(KeyError, ValueError, TypeError, UnreadableError):
        *names, width, gauge, hardness, km, hot = (values[name] for name in STRIP_COLUMNS)
        slab_id, order_id, grade = map(parse_text, names)
        sizes = float(width), float(gauge), float(hardness), float(km)
        if all(0 <= size < 1e9 for size in sizes) and sizes[1] > 0:
            return Strip(slab_id, order_id, grade, *sizes, hot not in ("", None) and parse_flag(hot))
    return None


def checked_unit(unit: float, before: int, place: Place, findings: Findings) -> int:
    """A unit's number, which may not fall below the one `before`."""
    if unit != int(unit) or unit < before:
        kind = "unit is not a whole number from 1" if unit != int(unit) or unit < 1 else "the unit number falls"
        mend = "Number the units 1, 2, 3 down the file, and keep the rows in rolling order."
        findings.fault(place, kind, f"{unit:g} after {before}", mend)
    return max(1, int(unit))


def stored_start(value: Any, place: Place, settings: Settings, findings: Findings) -> datetime | None:
    if value in ("", None):
        return None
    try:
        return parse_moment(value, settings.plan.timezone, settings.input.date_order)
    except UnreadableError as error:
        findings.fault(place, f"the start {error.kind}", quoted(value), error.mend)
        return None


def stored_opening(rows: Iterable[tuple[Place, Mapping[str, Any]]], findings: Findings) -> tuple[Strip, ...]:
    strips = []
    for place, values in rows:
        if strip := stored_strip(values):
            strips.append(strip)
        else:
            mend = f"Restore its {', '.join(STRIP_COLUMNS)}; or delete them all, to start on fresh rolls."
            findings.fault(place, "a coil that is on the rolls cannot be read", mend=mend)
    return tuple(strips)
