"""Orders whose number, and whatever else holds for all their lines, stands on the first line only."""

import re

from slabplan.inputs.cells.measures import WEIGHT
from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Broken, Cell, Row
from slabplan.inputs.tables.naming.vocabulary import ORDERS
from slabplan.inputs.tables.table import Table
from slabplan.model.wording import some

_STRAY_LINE = "is blank, and the row seems to continue the order above"


def with_lines_completed(table: Table, findings: Findings) -> list[Row]:
    if table.layout is not ORDERS or not {"order_line", *ORDERS.needed} <= set(table.matches):
        return table.rows
    firsts = _first_lines(table)
    if not firsts:
        return table.rows
    later = [row for row in table.rows if row.number in firsts]
    unused = [index for index in range(len(table.header.cells)) if all(row.at(index) == "" for row in later)]
    shared = [index for index in unused if _holds_for_all_lines(table, index)]
    return [
        _completed(table, row, firsts[row.number], shared, unused, findings) if row.number in firsts else row
        for row in table.rows
    ]


def _first_lines(table: Table) -> dict[int, Row]:
    """By the number of each row that goes on with an order. Its line must be a later one than that above it."""
    own_id, line, width = (table.matches[name].index for name in ("order_id", "order_line", "width_mm"))
    firsts, first, last_line = {}, None, 0.0
    for row in table.rows:
        if row.at(own_id) != "":
            first, last_line = row, _line_number(row.at(line))
        elif first and row.at(line) != "" and (row.at(width) != "" or row.at(table.matches["gauge_mm"].index) != ""):
            if _line_number(row.at(line)) > last_line:
                firsts[row.number], last_line = first, _line_number(row.at(line))
            else:
                first = None
    return firsts


def _line_number(cell: Cell) -> float:
    """0 if it has none."""
    figures = re.search(r"\d{1,15}(\.\d+)?", str(cell))
    return float(figures[0]) if figures else 0


def _holds_for_all_lines(table: Table, index: int) -> bool:
    """For a column that no later line fills. Tonnes are never handed on, as they would count twice."""
    columns = [match.column for match in table.matches.values() if match.index == index]
    if any(column.measures is WEIGHT for column in columns):
        return False
    if index < table.matches["order_line"].index or any(each.name in ("order_id", "due") for each in columns):
        return True
    cells = [row.at(index) for row in table.rows if row.at(table.matches["order_id"].index) != ""]
    is_an_amount = not columns and any(re.fullmatch(r"[\d\s.,-]+", str(cell)) for cell in cells)
    return "" not in cells and not is_an_amount and not any(column.measures for column in columns)


def _completed(table: Table, row: Row, first: Row, shared: list[int], unused: list[int], findings: Findings) -> Row:
    taken = {index: first.at(index) for index in shared if first.at(index) != ""}
    headers = some((quoted(table.header.at(index)) for index in taken), 8)
    kind = "a row with no order_id is read as a further line of the order above"
    findings.note(table.grid.place(row.number), kind, f"it takes {headers} from row {first.number}")
    for name, match in table.matches.items():
        is_left_blank = row.at(match.index) == "" != first.at(match.index) and match.index not in taken
        may_be_shared = match.index in unused or match.index < table.matches["order_line"].index or name == "due"
        if is_left_blank and may_be_shared and not match.column.needed:
            kind = f"{name} stays blank on this line, though the order's first line has it"
            mend = "If it holds for the whole order, write it on every line."
            findings.warn(table.place(row, name), kind, quoted(first.at(match.index)), mend)
    return row.with_cells(taken)


def with_stray_lines_marked(table: Table) -> list[Row]:
    """Such a row can get no id, so it is a fault. But to delete it, as a plain blank invites, would lose its tonnes."""
    if table.layout is not ORDERS or not set(ORDERS.needed) <= set(table.matches):
        return table.rows
    own_id, width = (table.matches[name].index for name in ("order_id", "width_mm"))
    mend = "Fill in its order, with the due date."
    if "order_line" not in table.matches:
        mend += " If a column numbers an order's lines, name it as order_line under [columns.orders] in mill.toml."
    rows, above = [], ""
    for row in table.rows:
        if above and row.at(own_id) == "" != row.at(width):
            rows.append(row.with_cells({own_id: Broken(above, _STRAY_LINE, mend)}))
        else:
            rows.append(row)
            above = str(row.at(own_id)).removesuffix(".0") or above
    return rows
