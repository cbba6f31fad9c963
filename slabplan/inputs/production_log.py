"""Reads a production log: one row for each coil that the mill rolled."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.grid import Cell
from slabplan.inputs.logs.rows import LogRows
from slabplan.inputs.logs.sequence import put_in_sequence
from slabplan.inputs.logs.time_columns import read_moments
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.naming.log_vocabulary import LOG, LOG_OF_PLAN
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import Layout
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY, ColumnReader
from slabplan.model.records import STEEL_T_PER_M3

#: A long log always has a few bad rows. Past this share, something else is wrong.
MOST_FAULTY_SHARE = 0.05


@dataclass(frozen=True)
class ProductionLog:
    """Its columns, in the order of rolling. A blank is NaN among numbers, and None among the others."""

    place: Place
    rolled_at: list[datetime]
    numbers: dict[str, NDArray[np.float64]]
    texts: dict[str, list[str | None]]
    carried: dict[str, list[Cell]]
    #: By coil, how many seconds the clocks were put back since the coil before; below 0 in spring.
    put_back_s: dict[int, float] = field(default_factory=dict)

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
    columns = {"rolled_at": read_moments(table, reading.settings, on_rows, reading.findings)}
    others = {name: match for name, match in table.matches.items() if match.column.kind != "date"}
    columns |= {name: _values(table, match, reading, on_rows) for name, match in others.items()}
    rows = LogRows(table, columns, _sound_rows(table, on_rows, reading.findings), reading.findings)
    put_back_s = put_in_sequence(rows, reading.settings.plan.timezone)
    if "order_line" in columns and "order_id" in columns:
        pairs = zip(columns["order_id"], columns.pop("order_line"), strict=True)
        columns["order_id"] = [f"{number}-{line}" if number and line else number for number, line in pairs]
    return ProductionLog(
        table.grid.place(),
        rows.values("rolled_at"),
        {each.name: np.array(rows.values(each.name), float) for each in LOG.columns if each.kind == "number"},
        {each.name: rows.values(each.name) for each in LOG.columns if each.kind == "text"},
        {header: rows.cells(at) for at, header in table.carried.items()},
        put_back_s,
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
