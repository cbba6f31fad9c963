"""Turns the rows of a table into slabs or orders, and finds what is wrong across cells or rows."""

from collections.abc import Callable, Iterator
from typing import Any

from pydantic import ValidationError

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Broken, Cell, Row
from slabplan.inputs.tables.choosing.piles import joined_pile, part_shared_places
from slabplan.inputs.tables.naming.vocabulary import ORDERS
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.amending import (
    Fields,
    Rows,
    add_times_of_day,
    settle_due_weeks,
    take_off_delivered,
    without_closed,
)
from slabplan.inputs.tables.values.column_reader import FAULTY, ColumnReader
from slabplan.inputs.tables.values.deliveries import number_deliveries
from slabplan.inputs.tables.values.priorities import settle_priorities
from slabplan.model.records import STEEL_T_PER_M3, Order, Slab
from slabplan.model.settings import Settings

#: A slab's weight may differ by this share from what its three sizes give.
WEIGHT_SLACK = 0.1
_WEIGHT_MEND = (
    'Correct the weight or the size. If the lengths are only nominal, put length_mm = "" under [columns.slabs] in '
    "mill.toml, and they are worked out from the weights."
)


def read_fields(table: Table, settings: Settings, findings: Findings) -> Iterator[tuple[Row, Fields]]:
    """Each row's values that are not blank, by column name. An order's number and line are joined."""
    columns = {name: ColumnReader(table, match, settings, findings).read() for name, match in table.matches.items()}
    for name in filter(columns.__contains__, _JOINERS):
        further = (ColumnReader(table, each, settings, findings).read() for each in table.further.get(name, ()))
        parts = zip(columns[name], *further, strict=True)
        columns[name] = list(map(_JOINERS[name], parts))
    if table.rule_columns:
        columns["carried"] = _cells_for_rules(table, settings, findings)
    for row, *values in zip(table.rows, *columns.values(), strict=True):
        fields = {name: value for name, value in zip(columns, values, strict=True) if value is not None}
        line = fields.pop("order_line", None)
        if line is not None and fields.get("order_id", FAULTY) is not FAULTY:
            fields["order_id"] = FAULTY if line is FAULTY else f"{fields['order_id']}-{line}"
        if isinstance(own_id := fields.get("order_id" if table.layout is ORDERS else "slab_id"), str):
            table.ids[row.number] = own_id
        yield row, fields


def _any_yes(flags: tuple[Any, ...]) -> Any:
    return FAULTY if FAULTY in flags else any(flags)


def _joined_line(parts: tuple[Any, ...]) -> Any:
    return FAULTY if FAULTY in parts else "-".join(filter(None, parts)) or None


#: How the cells of a column that may be spread over several become one value.
_JOINERS: dict[str, Callable[[tuple[Any, ...]], Any]] = {
    "hold": _any_yes, "closed": _any_yes, "pile": joined_pile, "order_line": _joined_line, "status": tuple,
}  # fmt: skip


def _amended_rows(table: Table, settings: Settings, findings: Findings) -> Rows:
    """Those that are not closed by a status, with only the fields of a record."""
    rows = list(read_fields(table, settings, findings))
    number_deliveries(table, rows, findings)
    settle_priorities(table, rows, settings.input, findings)
    rows = without_closed(table, rows, settings.input, findings)
    add_times_of_day(table, rows, findings)
    if table.layout is ORDERS:
        settle_due_weeks(table, rows, findings)
        take_off_delivered(table, rows, findings)
    return rows


def _cells_for_rules(table: Table, settings: Settings, findings: Findings) -> list[Any]:
    """For each row, its values by header, or FAULTY."""
    headers = [match.header for match in table.rule_columns]
    rows = zip(*(ColumnReader(table, match, settings, findings).read() for match in table.rule_columns), strict=True)
    return [FAULTY if FAULTY in values else dict(zip(headers, map(_carried, values), strict=True)) for values in rows]


def read_slabs(table: Table, settings: Settings, findings: Findings) -> list[tuple[Row, Slab]]:
    slabs = []
    for row, fields in _unique(table, "slab_id", _amended_rows(table, settings, findings), findings):
        sizes = [fields.get(name, FAULTY) for name in ("width_mm", "thickness_mm", "length_mm", "weight_t")]
        if FAULTY not in sizes:
            width, thickness, length, weight = sizes
            implied = width * thickness * length * STEEL_T_PER_M3 / 1e9
            if abs(weight - implied) > WEIGHT_SLACK * implied:
                kind = f"weight_t is more than {WEIGHT_SLACK:.0%} off the slab's sizes"
                detail = f"{weight:g} t, but {width:g} x {thickness:g} x {length:g} mm weighs {implied:.1f} t"
                findings.fault(table.place(row, "weight_t"), kind, detail, _WEIGHT_MEND)
        slabs += _record(Slab, table, row, fields, findings)
    return part_shared_places(table, slabs, findings) if "layer" in table.matches else slabs


def read_orders(table: Table, settings: Settings, findings: Findings) -> list[tuple[Row, Order]]:
    open_rows = []
    for row, fields in _amended_rows(table, settings, findings):
        quantity_t = fields.get("quantity_t", FAULTY)
        if quantity_t is not FAULTY and quantity_t <= 0:
            kind = "an order with 0 t or less left is closed, and is skipped"
            findings.note(table.place(row, "quantity_t"), kind, table.ids.get(row.number, ""))
        else:
            open_rows.append((row, fields))
    orders = []
    for row, fields in _unique(table, "order_id", open_rows, findings):
        least, most = fields.get("min_coil_t", FAULTY), fields.get("max_coil_t", FAULTY)
        if FAULTY not in (least, most) and least > most:
            kind, detail = "min_coil_t is above max_coil_t", f"{least:g} t against {most:g} t"
            findings.fault(table.place(row, "min_coil_t"), kind, detail, "Swap or correct them.")
        if fields.get("hold") is True:
            place = table.place(row, "hold" if "hold" in table.matches else "status")
            findings.note(place, "an order on hold is left out", str(fields.get("order_id", "")))
        orders += _record(Order, table, row, fields, findings)
    return orders


def _unique(table: Table, name: str, rows: Rows, findings: Findings) -> Iterator[tuple[Row, Fields]]:
    first_rows: dict[str, int] = {}
    for row, fields in rows:
        identity = fields.get(name, FAULTY)
        if identity is not FAULTY and first_rows.setdefault(identity, row.number) != row.number:
            mend = "Delete one of the rows, or give each its own id."
            if name == "order_id" and "order_line" not in table.matches:
                mend += (
                    " If a column numbers an order's lines, name it as order_line under [columns.orders] in mill.toml."
                )
            elif name == "order_id" and "schedule_line" not in table.matches:
                mend += " If a column numbers a line's deliveries, name it as schedule_line under [columns.orders]."
            detail = f"{quoted(identity)} is also in row {first_rows[identity]}"
            findings.fault(table.place(row, name), f"{name} is repeated", detail, mend)
        yield row, fields


def _record(model: Any, table: Table, row: Row, fields: Fields, findings: Findings) -> list[tuple[Row, Any]]:
    if FAULTY in fields.values() or not all(name in fields for name in table.layout.needed):
        return []
    carried = {header: _carried(row.at(index)) for index, header in table.carried.items()}
    fields["carried"] = carried | fields.get("carried", {})
    try:
        return [(row, model(**fields))]
    except ValidationError as errors:
        for error in errors.errors():
            name = str(error["loc"][0])
            findings.fault(table.place(row, name), f"{name} cannot be so", quoted(error["input"]), f"{error['msg']}.")
        return []


def _carried(cell: Cell) -> Cell:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return str(cell) if isinstance(cell, Broken) else cell
