"""Reads a plan from a table, and from the other sheets of a workbook that slabplan wrote."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.grid import Cell, Grid, Row
from slabplan.inputs.plans.slabs_to_cast import stored_to_cast
from slabplan.inputs.plans.sorted_rows import undo_sorting
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.inputs.plans.stored_values import (
    stored_amount,
    stored_annotation,
    stored_count,
    stored_kept_out,
    stored_lags,
    stored_opening,
    stored_start,
    stored_strip,
    stored_time,
    stored_tonnes,
    with_details,
)
from slabplan.inputs.plans.typed_starts import WrittenStarts
from slabplan.inputs.plans.unit_numbers import in_row_order, is_unit_number
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.naming.vocabulary import PLAN
from slabplan.inputs.tables.records import read_fields
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY
from slabplan.model import stored
from slabplan.model.plan import Coil, Placing
from slabplan.model.problem import Source
from slabplan.model.records import STEEL_T_PER_M3, Slab
from slabplan.model.wording import bare

Cells = dict[str, Cell]

_NO_SCHEDULES = stored.OPENING_SHEET, stored.LAGS_SHEET, stored.PLANNED_SLABS_SHEET
_TITLE_ROWS = 10
#: A workbook with no column `remark` has these among the planner's notes.
_OWN_REMARKS = re.compile(r"^(?:(?:continues on the same rolls|warm-up|late)(?:[,;] *|$))+")


def plan_from_sheets(source: Source, grids: list[Grid], reading: Reading) -> StoredPlan:
    sheets = {grid.sheet: grid for grid in grids if grid.rows}
    settings = sheets.get(stored.SETTINGS_SHEET)
    is_ours = _setting(settings, stored.START_SETTING) is not None

    def rows_of(title: str) -> list[Cells]:
        return [cells for _, cells in _records(sheets.get(title))] if is_ours else []

    allocated = _records(sheets.get(stored.ALLOCATION_SHEET))
    allocation = [cells for _, cells in allocated] if is_ours else []
    orders, unused = map(rows_of, (stored.ORDERS_SHEET, stored.UNUSED_SHEET))
    tables = [grid for grid in grids if grid.sheet not in _NO_SCHEDULES]
    tables = [sheets[stored.SCHEDULE_SHEET]] if is_ours and stored.SCHEDULE_SHEET in sheets else tables
    table = reading.table_in(tables, PLAN)
    lines = in_row_order(_lines(table, allocation, _reheats(settings), reading), reading.findings)
    written = _written(allocation)
    return StoredPlan(
        source,
        tuple(lines),
        start=_moment(settings, stored.START_SETTING, reading),
        opening=stored_opening(_records(sheets.get(stored.OPENING_SHEET)), reading.settings, reading.findings),
        free_at=_moment(settings, stored.FREE_AT_SETTING, reading),
        resumes=_setting(settings, stored.RESUMES_SETTING) is not None,
        quantities_t=stored_tonnes(orders, "quantity_t"),
        ordered_t=stored_tonnes(orders, "ordered_t"),
        written=written,
        deleted=_deleted(allocation, written, lines, Place(source.path, stored.SCHEDULE_SHEET), reading),
        revision=stored_count(_value(settings, stored.REVISION_SETTING)) or 1,
        units_named=stored_count(_value(settings, stored.UNITS_NAMED_SETTING)) or 0,
        unused=frozenset(str(row.get("slab_id")) for row in unused)
        if is_ours and stored.UNUSED_SHEET in sheets
        else None,
        kept_out=stored_kept_out(unused),
        lags=stored_lags(rows_of(stored.LAGS_SHEET)),
        to_cast=_to_cast(sheets.get(stored.PLANNED_SLABS_SHEET), allocated, table, lines, reading.findings),
    )


def _to_cast(
    planned: Grid | None,
    coils: list[tuple[Place, Cells]],
    table: Table | None,
    lines: Sequence[PlanLine],
    findings: Findings,
) -> dict[str, Slab]:
    """The `coils` of the sheet Allocation are trusted before the Schedule, where a mistyped id would make up a slab."""
    if table and not (coils and stored.TO_CAST in coils[0][1]):
        coils = [(table.grid.place(row.number), _by_header(table.header, row)) for row in table.rows]
    return stored_to_cast(_records(planned), coils, {line.coil.slab_id for line in lines}, findings)


def _lines(table: Table | None, allocation: list[Cells], reheats: list[timedelta], reading: Reading) -> list[PlanLine]:
    if table is None or not set(PLAN.needed) <= set(table.matches):
        return []
    undo_sorting(table, reading.findings)
    _fill_blank_units(table, reading.findings)
    waits = _waits(table, reading)
    table.rows = [row for row in table.rows if row.at(table.matches["slab_id"].index) != ""]
    search_waits = {str(cells.get("slab_id")): cells.get(stored.SEARCH_WAIT) for cells in allocation}
    zones = {str(cells.get("slab_id")): cells.get("zone") for cells in allocation}
    starts = WrittenStarts(allocation, reheats)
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
        strip, start = stored_strip(cells, reading.settings), starts.of(coil.slab_id, cells)
        line = PlanLine(int(values["unit"]), coil, *places, strip, start, annotation)
        typed = starts.typed(coil.slab_id, cells, table.grid.place(row.number), reading)
        wait_until = max(filter(None, (waits.get(row.number), typed)), default=None)
        cells["zone"] = cells.get("zone") or zones.get(coil.slab_id)
        lines.append(with_details(line, cells, wait_until, search_waits.get(coil.slab_id)))
    return lines


def _deleted(
    allocation: list[Cells], written: Mapping[str, Placing], lines: Sequence[PlanLine], place: Place, reading: Reading
) -> tuple[PlanLine, ...]:
    """In the order in which they were written, each with what the sheet Allocation still knows of its strip."""
    lacking, deleted = written.keys() - {line.coil.slab_id for line in lines}, []
    for cells in allocation:
        if (slab_id := str(cells.get("slab_id"))) in lacking:
            coil_t, width, gauge = (stored_amount(cells.get(name)) for name in ("coil_t", "width_mm", "gauge_mm"))
            km = coil_t * 1000 / (STEEL_T_PER_M3 * width * gauge) if coil_t and width and gauge else None
            strip = stored_strip({"hardness": 1, "hot": ""} | cells | {"strip_km": km}, reading.settings)
            coil = Coil(slab_id, str(written[slab_id].order_id))
            line = PlanLine(written[slab_id].unit, coil, place, place, strip, stored_time(cells.get("start")))
            deleted.append(with_details(line, cells, None, None))
    return tuple(sorted(deleted, key=lambda line: written[line.coil.slab_id]))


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
    cells = [*row.cells[: len(header.cells)], *[""] * (len(header.cells) - len(row.cells))]
    return dict(zip(_names_from_the_right(*header.cells), reversed(cells), strict=True))


@lru_cache(maxsize=16, typed=True)
def _names_from_the_right(*header: Cell) -> list[str]:
    return [str(name).strip().lower() for name in reversed(header)]


def _records(grid: Grid | None) -> list[tuple[Place, dict[str, Cell]]]:
    """Someone may have put a title above the header of a sheet of slabs."""
    if grid is None:
        return []
    top = next((at for at, row in enumerate(grid.rows[:_TITLE_ROWS]) if "slab_id" in _by_header(row, row)), 0)
    return [(grid.place(row.number), _by_header(grid.rows[top], row)) for row in grid.rows[top + 1 :]]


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


def _value(grid: Grid | None, name: str) -> Cell:
    return row.at(1) if (row := _setting(grid, name)) else None


def _reheats(settings: Grid | None) -> list[timedelta]:
    minutes = (stored_amount(_value(settings, f"mill.{heat}_reheat_min")) or 0 for heat in ("hot", "cold"))
    return [timedelta(minutes=each) for each in minutes]


def _moment(grid: Grid | None, name: str, reading: Reading) -> datetime | None:
    row = _setting(grid, name)
    if grid is None or row is None:
        return None
    return stored_start(row.at(1), grid.place(row.number, 1), reading.settings, reading.findings)
