"""Reads a production log: one row for each coil that the mill rolled."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.grid import Cell
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.naming.log_vocabulary import LOG, LOG_OF_PLAN
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import Layout
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY, ColumnReader
from slabplan.model.records import STEEL_T_PER_M3
from slabplan.model.wording import bare

#: A long log always has a few bad rows. Past this share, something else is wrong.
MOST_FAULTY_SHARE = 0.05
_CLOCK_HEADERS = {"time", "timeofday", "clock", "uhrzeit", "zeit", "时间"}


@dataclass(frozen=True)
class ProductionLog:
    """Its columns, in the order of rolling. A blank is NaN among numbers, and None among the others."""

    place: Place
    rolled_at: list[datetime]
    numbers: dict[str, NDArray[np.float64]]
    texts: dict[str, list[str | None]]
    carried: dict[str, list[Cell]]

    def has(self, name: str) -> bool:
        return not np.isnan(self.numbers[name]).all() if name in self.numbers else any(self.texts[name])

    @property
    def has_strips(self) -> bool:
        """Whether it gives every coil's weight, width and gauge."""
        sizes = (self.numbers[name] for name in ("weight_t", "width_mm", "gauge_mm"))
        return bool(self.rolled_at) and not any(np.isnan(each).any() for each in sizes)

    def strip_km(self, coils: slice | NDArray[np.int64], coil_yield: float) -> NDArray[np.float64]:
        weight_t, width_mm, gauge_mm = (self.numbers[name][coils] for name in ("weight_t", "width_mm", "gauge_mm"))
        return weight_t * coil_yield * 1000 / (STEEL_T_PER_M3 * width_mm * gauge_mm)


def read_log(path: Path, reading: Reading, layout: Layout = LOG) -> ProductionLog:
    """Raises InputError if it cannot be used."""
    table = reading.read_table(path, layout)
    reading.findings.raise_faults()
    assert table
    thickness, gauge = (table.matches.get(name) for name in ("thickness_mm", "gauge_mm"))
    if thickness and gauge and thickness.index == gauge.index:
        del table.matches["thickness_mm"]  # a lone "Thickness" is the strip's
    on_rows = Findings()
    columns = {name: _values(table, match, reading, on_rows) for name, match in table.matches.items()}
    sound = _sound_rows(table, on_rows, reading.findings)
    times = _with_clock_times(table, columns["rolled_at"], sound, reading.findings)
    sound.sort(key=times.__getitem__)
    if "order_line" in columns and "order_id" in columns:
        pairs = zip(columns["order_id"], columns.pop("order_line"), strict=True)
        columns["order_id"] = [f"{number}-{line}" if number and line else number for number, line in pairs]

    def column(name: str) -> list[Any]:
        return [columns[name][index] for index in sound] if name in columns else [None] * len(sound)

    return ProductionLog(
        table.grid.place(),
        [times[index] for index in sound],
        {each.name: np.array(column(each.name), float) for each in LOG.columns if each.kind == "number"},
        {each.name: column(each.name) for each in LOG.columns if each.kind == "text"},
        {header: list(map(table.column(at).__getitem__, sound)) for at, header in table.carried.items()},
    )


def _values(table: Table, match: Match, reading: Reading, on_rows: Findings) -> list[Any]:
    """Beside a plan, a slab was rolled even if its row has a faulty size, so only that value is lost."""
    if table.layout is not LOG_OF_PLAN or match.column.needed:
        return ColumnReader(table, match, reading.settings, on_rows).read()
    own = Findings()
    values = ColumnReader(table, match, reading.settings, own).read()
    for each in own.items:
        is_fault = each.level == "fault"
        on_rows.items.append(
            replace(each, level="warning", kind=f"a value is not used, as {each.kind}") if is_fault else each
        )
    return [None if value is FAULTY else value for value in values]


def _sound_rows(table: Table, on_rows: Findings, findings: Findings) -> list[int]:
    faulty = {each.place.row for each in on_rows.of("fault")}
    if len(faulty) > MOST_FAULTY_SHARE * len(table.rows):
        on_rows.raise_faults()
    for each in on_rows.items:
        is_fault = each.level == "fault"
        findings.items.append(
            replace(each, level="warning", kind=f"the row is skipped, as {each.kind}") if is_fault else each
        )
    return [index for index, row in enumerate(table.rows) if row.number not in faulty]


def _with_clock_times(table: Table, moments: list[Any], sound: list[int], findings: Findings) -> list[Any]:
    """The day and the time of day may stand in two columns."""
    if not sound or any(moments[index].time() != time() for index in sound):
        return moments
    at = next((at for at, header in table.carried.items() if bare(header) in _CLOCK_HEADERS), None)
    clocks = {index: _time_of_day(table.rows[index].at(at)) for index in sound} if at is not None else {}
    if not clocks or None in clocks.values():
        mend = "Export the time with the date, or in a column headed Time."
        findings.fault(table.grid.place(table.header.number), "the log lacks the coils' times of day", mend=mend)
        findings.raise_faults()
    return [moment + clocks[index] if index in clocks else moment for index, moment in enumerate(moments)]


def _time_of_day(cell: Cell) -> timedelta | None:
    found = re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?", str(cell))
    return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0)) if found else None
