"""Reads inquiries, which are orders that the book does not have yet: from a file, or from a few named values."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from slabplan.inputs.findings import Findings, Place, nearest, quoted
from slabplan.inputs.formats.files import grids_of
from slabplan.inputs.grid import Grid, filled_rows
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.choosing.rule_columns import Places, find_rule_columns
from slabplan.inputs.tables.choosing.unread import query_unread
from slabplan.inputs.tables.naming.vocabulary import ORDERS
from slabplan.inputs.tables.records import read_orders
from slabplan.inputs.tables.table import Table
from slabplan.model.own_rules.cells import column_key, is_of_slab, model_field
from slabplan.model.own_rules.kinds import AnyRule
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Order, grade_key
from slabplan.model.settings import Settings
from slabplan.model.shared_settings import Pace
from slabplan.model.wording import bare, some

#: A header is looked for in so many rows at the top of each sheet.
HEADER_ROWS = 50


def read_inquiries(path: Path, problem: Problem, findings: Findings) -> tuple[list[Order], list[Source]]:
    """Raises InputError with every fault."""
    reading, orders = Reading(findings, problem.settings), list[Order]()
    with reading.reporting(path):
        grids = grids_of(str(path), reading.bytes_of(path, "inquiries"), problem.settings.input.encoding)
        orders = _orders_in(grids, reading, problem)
    findings.raise_faults()
    return orders, reading.sources


def inquiry_of(values: Mapping[str, object], problem: Problem, findings: Findings) -> list[Order]:
    """From its values by column, which are read as the cells of a file are."""
    grid, own = Grid("the inquiry", None, filled_rows([list(values), list(values.values())]), "options"), Findings()
    orders = _orders_in([grid], Reading(own, problem.settings), problem)
    findings.items += [replace(each, place=Place(grid.file)) for each in own.of("fault", "warning")]
    findings.raise_faults()
    return orders


def _orders_in(grids: list[Grid], reading: Reading, problem: Problem) -> list[Order]:
    findings, reading.settings = reading.findings, _for_these_sheets(problem.settings, grids)
    if (table := reading.table_in(grids, ORDERS)) is None or findings.of("fault"):
        return []
    _find_own_columns(table, reading)
    query_unread(table, reading.settings, findings)
    rows, grades = read_orders(table, reading.settings, findings), _known_grades(problem)
    for row, order in rows:
        if any(each.order_id == order.order_id for each in problem.orders):
            mend = "Give the inquiry another id. To ask about an order of the book, use --order."
            findings.fault(
                table.place(row, "order_id"), "the book has an order of that id", quoted(order.order_id), mend
            )
        elif grade_key(order.grade) not in grades:
            like = nearest(order.grade, grades.values())
            mend = f"Did you mean {like}?" if like else "Check its spelling."
            findings.warn(table.place(row, "grade"), "no order and no slab has that grade", quoted(order.grade), mend)
        elif "hardness" not in order.model_fields_set and (usual := _hardnesses(problem, order)):
            kind, mend = "no hardness is given, so it counts as 1", "Give it, or the answer may not hold."
            findings.warn(table.grid.place(row.number), kind, f"the book's {order.grade} has {some(usual)}", mend)
    orders = [reading.with_due_week(row, order, problem.start) for row, order in rows if not order.hold]
    if not orders and not findings.of("fault"):
        findings.fault(
            table.grid.place(), "there is no open inquiry", mend="Give one with tonnes to roll, and no hold."
        )
    return orders


def _known_grades(problem: Problem) -> dict[str, str]:
    """By key, each as it is spelt."""
    made = {grade: grade for _, grade in problem.settings.grade_pairs}
    grades = [slab.grade for slab in problem.slabs] + [order.grade for order in problem.orders]
    return made | {grade_key(grade): grade for grade in grades}


def _hardnesses(problem: Problem, order: Order) -> list[str]:
    """Those of the book's orders of its grade, unless some of them have its own."""
    known = {each.hardness for each in problem.orders if grade_key(each.grade) == grade_key(order.grade)}
    return [] if order.hardness in known else [f"{each:g}" for each in sorted(known)]


def _for_these_sheets(settings: Settings, grids: list[Grid]) -> Settings:
    """What mill.toml says of the orders file's sheet and headers holds only where these have them too."""
    cells = {bare(str(cell)) for grid in grids for row in grid.rows[:HEADER_ROWS] for cell in row.cells}
    headers = {
        name: header
        for name, header in settings.columns.orders.items()
        if (bare(header) in cells if header else bare(name) not in cells)
    }
    sheet = settings.input.orders_sheet if any(grid.sheet == settings.input.orders_sheet for grid in grids) else None
    parts = {
        "columns": settings.columns.model_copy(update={"orders": headers}),
        "input": settings.input.model_copy(update={"orders_sheet": sheet}),
    }
    return settings.model_copy(update=parts)


def _find_own_columns(table: Table, reading: Reading) -> None:
    """A sales desk may not know a column that a rule of the mill reads. It is then blank, with a warning."""
    settings, headers = reading.settings, {bare(header) for header in table.carried.values()}

    def lacking(reader: AnyRule | Pace) -> list[str]:
        keys = ((name, column_key(name)) for _, name, _ in reader.columns())
        return [name for name, key in keys if not (is_of_slab(key) or model_field(key) or key in headers)]

    if blank := [name for reader in (*settings.rules, *settings.paces) for name in lacking(reader)]:
        kind = "what is not given counts as blank for your own rules"
        reading.findings.warn(table.grid.place(), kind, some(blank, 12), "Give any value that the order would have.")
    read = {name: tuple(each for each in getattr(settings, name) if not lacking(each)) for name in ("rules", "paces")}
    places = Places(reading.place_in_rule, reading.place_in_pace)
    find_rule_columns(table, settings.model_copy(update=read), places, reading.findings)
