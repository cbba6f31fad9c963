"""Reads a plan from a table, and from the other sheets of a workbook that slabplan wrote."""

from datetime import datetime

from slabplan.inputs.findings import Findings
from slabplan.inputs.grid import Cell, Grid, Row
from slabplan.inputs.plans.stored_plan import (
    PlanLine,
    StoredPlan,
    checked_unit,
    stored_opening,
    stored_start,
    stored_strip,
)
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.columns import FAULTY
from slabplan.inputs.tables.records import read_fields
from slabplan.inputs.tables.vocabulary import PLAN
from slabplan.model.plan import Coil, Strip
from slabplan.model.problem import Source
from slabplan.model.stored import OPENING_SHEET, SETTINGS_SHEET, START_SETTING


def plan_from_sheets(source: Source, grids: list[Grid], reading: Reading) -> StoredPlan:
    sheets = {grid.sheet: grid for grid in grids if grid.rows}
    lines = _lines([grid for grid in grids if grid.sheet != OPENING_SHEET], reading)
    start = _start(sheets[SETTINGS_SHEET], reading) if SETTINGS_SHEET in sheets else None
    opening = _opening(sheets[OPENING_SHEET], reading.findings) if OPENING_SHEET in sheets else ()
    return StoredPlan(source, tuple(lines), start, opening)


def _lines(grids: list[Grid], reading: Reading) -> list[PlanLine]:
    table = reading.table_in(grids, PLAN)
    if table is None or not set(PLAN.needed) <= set(table.matches):
        return []
    table.rows = [row for row in table.rows if row.at(table.matches["slab_id"].index) != ""]
    lines, unit = [], 1
    for row, values in read_fields(table, reading.settings, reading.findings):
        if FAULTY in values.values():
            continue
        unit = checked_unit(values["unit"], unit, table.place(row, "unit"), reading.findings)
        coil = Coil(values["slab_id"], values["order_id"])
        places = table.place(row, "slab_id"), table.place(row, "order_id")
        lines.append(PlanLine(unit, coil, *places, stored_strip(_by_header(table.header, row))))
    return lines


def _by_header(header: Row, row: Row) -> dict[str, Cell]:
    """Of two columns with one header, the first counts."""
    return {str(name): row.at(index) for index, name in reversed(list(enumerate(header.cells)))}


def _start(grid: Grid, reading: Reading) -> datetime | None:
    for row in grid.rows:
        if row.at(0) == START_SETTING:
            return stored_start(row.at(1), grid.place(row.number, 1), reading.settings, reading.findings)
    return None


def _opening(grid: Grid, findings: Findings) -> tuple[Strip, ...]:
    header, *rows = grid.rows
    return stored_opening(((grid.place(row.number), _by_header(header, row)) for row in rows), findings)
