"""Reads a plan from a table, and from the other sheets of a workbook that slabplan wrote."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.grid import Cell, Grid, Row
from slabplan.inputs.plans.stored_plan import (
    PlanLine,
    StoredPlan,
    stored_annotation,
    stored_opening,
    stored_start,
    stored_strip,
    stored_time,
    stored_tonnes,
    with_times,
)
from slabplan.inputs.plans.unit_numbers import in_row_order, is_unit_number
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.naming.vocabulary import PLAN
from slabplan.inputs.tables.records import read_fields
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY
from slabplan.model.plan import Coil, Placing
from slabplan.model.problem import Source
from slabplan.model.stored import (
    ALLOCATION_SHEET,
    FREE_AT_SETTING,
    OPENING_SHEET,
    ORDERS_SHEET,
    RESUMES_SETTING,
    SEARCH_WAIT,
    SETTINGS_SHEET,
    START_SETTING,
)
from slabplan.model.wording import bare

#: A workbook with no column `remark` has these among the planner's notes.
_OWN_REMARKS = re.compile(r"^(?:(?:continues on the same rolls|warm-up|late)(?:[,;] *|$))+")


def plan_from_sheets(source: Source, grids: list[Grid], reading: Reading) -> StoredPlan:
    sheets = {grid.sheet: grid for grid in grids if grid.rows}
    allocation = [cells for _, cells in _records(sheets.get(ALLOCATION_SHEET))]
    search_waits = {str(cells.get("slab_id")): cells.get(SEARCH_WAIT) for cells in allocation}
    lines = _lines([grid for grid in grids if grid.sheet != OPENING_SHEET], search_waits, reading)
    lines = in_row_order(lines, reading.findings)
    is_ours = _setting(sheets.get(SETTINGS_SHEET), START_SETTING) is not None
    orders = [values for _, values in _records(sheets.get(ORDERS_SHEET))] if is_ours else []
    return StoredPlan(
        source,
        tuple(lines),
        start=_moment(sheets.get(SETTINGS_SHEET), START_SETTING, reading),
        opening=stored_opening(_records(sheets.get(OPENING_SHEET)), reading.settings, reading.findings),
        free_at=_moment(sheets.get(SETTINGS_SHEET), FREE_AT_SETTING, reading),
        resumes=_setting(sheets.get(SETTINGS_SHEET), RESUMES_SETTING) is not None,
        quantities_t=stored_tonnes(orders, "quantity_t"),
        ordered_t=stored_tonnes(orders, "ordered_t"),
        written=_written(allocation) if is_ours else {},
    )


def _lines(grids: list[Grid], search_waits: Mapping[str, Cell | None], reading: Reading) -> list[PlanLine]:
    table = reading.table_in(grids, PLAN)
    if table is None or not set(PLAN.needed) <= set(table.matches):
        return []
    _fill_blank_units(table, reading.findings)
    waits = _waits(table, reading)
    table.rows = [row for row in table.rows if row.at(table.matches["slab_id"].index) != ""]
    lines = []
    for row, values in read_fields(table, reading.settings, reading.findings):
        if FAULTY in values.values() or not is_unit_number(values["unit"], table.place(row, "unit"), reading.findings):
            continue
        cells = _by_header(table.header, row)
        annotation = stored_annotation(cells.get("pin"), cells.get("note"))
        if "remark" not in cells and "furnace_by" in cells:
            annotation = annotation._replace(note=_OWN_REMARKS.sub("", annotation.note))
        coil = Coil(values["slab_id"], values["order_id"])
        places = table.place(row, "slab_id"), table.place(row, "order_id")
        strip, start = stored_strip(cells, reading.settings), stored_time(cells.get("start"))
        line = PlanLine(int(values["unit"]), coil, *places, strip, start, annotation)
        lines.append(with_times(line, cells, waits.get(row.number), search_waits.get(coil.slab_id)))
    return lines


def _waits(table: Table, reading: Reading) -> dict[int, datetime]:
    """By row number. One in a row with no slab, such as a call for warm-up slabs, passes to the next coil."""
    column = next((index for index, header in enumerate(table.header.cells) if bare(str(header)) == "waituntil"), None)
    if column is None:
        return {}
    waits, pending = {}, None
    for row in table.rows:
        place = table.grid.place(row.number, column)
        own = stored_start(row.at(column), place, reading.settings, reading.findings, "wait_until")
        pending = pending or own
        if pending and row.at(table.matches["slab_id"].index) != "":
            waits[row.number], pending = pending, None
    return waits


def _fill_blank_units(table: Table, findings: Findings) -> None:
    column = table.matches["unit"].index
    unit = next((row.at(column) for row in table.rows if row.at(column) != ""), "")
    for row in table.rows:
        if row.at(column) != "":
            unit = row.at(column)
        elif unit != "" and row.at(table.matches["slab_id"].index) != "":
            row.cells.extend([""] * (column + 1 - len(row.cells)))
            row.cells[column] = unit
            findings.warn(table.place(row, "unit"), "unit is blank, and is taken from the rows beside it", quoted(unit))


def _by_header(header: Row, row: Row) -> dict[str, Cell]:
    """Of two columns with one header, the first counts."""
    return {str(name).lower(): row.at(index) for index, name in reversed(list(enumerate(header.cells)))}


def _records(grid: Grid | None) -> list[tuple[Place, dict[str, Cell]]]:
    return [(grid.place(row.number), _by_header(grid.rows[0], row)) for row in grid.rows[1:]] if grid else []


def _written(allocation: list[dict[str, Cell]]) -> dict[str, Placing]:
    """The sheet Allocation still has the plan as it was written, whatever was done to the sheet Schedule."""
    written = {}
    for cells in allocation:
        with suppress(KeyError, ValueError, TypeError, OverflowError):
            unit, position = (int(float(cells[name])) for name in ("unit", "position"))
            written[str(cells["slab_id"])] = Placing(unit, position, cells["order_id"])
    return written


def _setting(grid: Grid | None, name: str) -> Row | None:
    return next((row for row in grid.rows if row.at(0) == name), None) if grid else None


def _moment(grid: Grid | None, name: str, reading: Reading) -> datetime | None:
    row = _setting(grid, name)
    if grid is None or row is None:
        return None
    return stored_start(row.at(1), grid.place(row.number, 1), reading.settings, reading.findings)
