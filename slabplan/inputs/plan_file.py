"""Reads a plan: a planner's own table, or a workbook or JSON file that slabplan wrote."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.cells.words import parse_flag, parse_text
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.formats.files import grids_of
from slabplan.inputs.grid import Grid, Row
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.columns import FAULTY
from slabplan.inputs.tables.records import read_fields
from slabplan.inputs.tables.vocabulary import PLAN
from slabplan.model.plan import Coil, Plan, Strip
from slabplan.model.problem import Problem
from slabplan.model.stored import FORMAT, OPENING_SHEET, SETTINGS_SHEET, START_SETTING, STRIP_COLUMNS


class PlanLine(NamedTuple):
    unit: int
    coil: Coil
    slab_place: Place
    order_place: Place
    strip: Strip | None  # as it was planned, where the file says


@dataclass
class PlanFile:
    path: Path
    lines: list[PlanLine] = field(default_factory=list)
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
        for line in self.lines:
            slab_id, order_id = line.coil
            mend = "Correct it or delete the row. To carry an old plan over to today's files, use solve --from."
            if slab_id not in problem.slab_by_id:
                findings.fault(line.slab_place, "the slab is not in the slabs file", quoted(slab_id), mend)
            if order_id not in problem.order_book:
                why = (
                    "is on hold, and so left out" if order_id in held else "is not in the orders file, or has 0 t left"
                )
                findings.fault(line.order_place, f"the order {why}", quoted(order_id), mend)
        findings.raise_faults()
        return self.as_filed()


def read_plan(path: Path, reading: Reading) -> PlanFile:
    """Its faults join those of the `reading`."""
    plan = PlanFile(path)
    with reading.reporting(path):
        data = reading.bytes_of(path, "plan")
        is_json = data[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
        grids = _json_grids(str(path), data) if is_json else grids_of(str(path), data, reading.settings.input.encoding)
        _read_lines(plan, [grid for grid in grids if grid.sheet != OPENING_SHEET], reading)
        for grid in grids:
            if grid.sheet == SETTINGS_SHEET:
                _read_start(plan, grid, reading)
            elif grid.sheet == OPENING_SHEET and grid.rows:
                _read_opening(plan, grid, reading.findings)
    return plan


def _read_lines(plan: PlanFile, grids: list[Grid], reading: Reading) -> None:
    table = reading.table_in(grids, PLAN)
    if table is None or not set(PLAN.needed) <= set(table.matches):
        return
    table.rows = [row for row in table.rows if row.at(table.matches["slab_id"].index) != ""]
    last = 1
    for row, fields in read_fields(table, reading.settings, reading.findings):
        if FAULTY in fields.values():
            continue
        unit = fields["unit"]
        if unit != int(unit) or unit < last:
            kind = "unit is not a whole number from 1" if unit != int(unit) or unit < 1 else "the unit number falls"
            mend = "Number the units 1, 2, 3 down the file, and keep the rows in rolling order."
            reading.findings.fault(table.place(row, "unit"), kind, f"{unit:g} after {last}", mend)
        last = max(1, int(unit))
        places = table.place(row, "slab_id"), table.place(row, "order_id")
        plan.lines.append(
            PlanLine(last, Coil(fields["slab_id"], fields["order_id"]), *places, _strip(table.header, row))
        )


def _strip(header: Row, row: Row) -> Strip | None:
    with suppress(ValueError, TypeError, UnreadableError):
        *names, width, gauge, hardness, km, hot = (row.at(header.cells.index(name)) for name in STRIP_COLUMNS)
        slab_id, order_id, grade = map(parse_text, names)
        sizes = float(width), float(gauge), float(hardness), float(km)
        if all(0 <= size < 1e9 for size in sizes) and sizes[1] > 0:
            return Strip(slab_id, order_id, grade, *sizes, hot != "" and parse_flag(hot))
    return None


def _read_start(plan: PlanFile, grid: Grid, reading: Reading) -> None:
    for row in grid.rows:
        if row.at(0) == START_SETTING and row.at(1) != "":
            try:
                plan.start = parse_moment(row.at(1), reading.settings.plan.timezone, reading.settings.input.date_order)
            except UnreadableError as error:
                reading.findings.fault(
                    grid.place(row.number, 1), f"the start {error.kind}", quoted(row.at(1)), error.mend
                )


def _read_opening(plan: PlanFile, grid: Grid, findings: Findings) -> None:
    for row in grid.rows[1:]:
        if strip := _strip(grid.rows[0], row):
            plan.opening += (strip,)
        else:
            mend = f"Restore its {', '.join(STRIP_COLUMNS)}; or delete the sheet, to start on fresh rolls."
            findings.fault(grid.place(row.number), "a coil that is on the rolls cannot be read", mend=mend)


def _json_grids(file: str, data: bytes) -> list[Grid]:
    """The JSON as the sheets that a workbook would have, so that both are read alike."""

    def grid(sheet: str, names: Iterable[str], entries: Any) -> Grid:
        cells = [list(names), *(["" if each.get(name) is None else each[name] for name in names] for each in entries)]
        if any(isinstance(cell, list | dict) for row in cells for cell in row):
            raise TypeError
        return Grid(file, sheet, [Row(number, row) for number, row in enumerate(cells)], "JSON")

    try:
        document = json.loads(decode(data)[0])
        if document.get("format", FORMAT) > FORMAT:
            raise UnreadableError("the plan was written by a later release", "Upgrade slabplan.")
        return [
            grid("schedule", ("unit", *STRIP_COLUMNS), document["schedule"]),
            grid(OPENING_SHEET, STRIP_COLUMNS, document.get("opening", ())),
            grid(SETTINGS_SHEET, ("key", "value"), [{"key": START_SETTING, "value": document.get("start")}]),
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise UnreadableError("the file is not a plan as solve --json writes it", "Write it again.") from None
