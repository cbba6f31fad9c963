"""Reads a changeover's table: the value before in its first column, and the value after in its header row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.grid import Broken, Cell, Grid, Row, plain
from slabplan.inputs.tables.locating.odd_cells import warn_of_struck_cell, without_control_characters
from slabplan.model.own_rules.cells import Value, as_text, as_value, sameness
from slabplan.model.own_rules.changeovers import FORBIDDEN, ChangeoverTable

MOST_VALUES, MOST_COST = 2000, 1e12
#: The header is looked for among so many rows, under any titles.
_TOP_ROWS = 20
_CROSSES, _DASHES = {"x", "×", "✗", "✘", "х"}, {"", "-", "–", "—"}
#: It can be read in one way only, and so quickly, which counts in a table of 250,000 cells.
_PLAIN_DECIMAL = re.compile(r"[0-9]{1,9}([.,])(?:[0-9]{1,2}|[0-9]{4,})")
_SHAPE = "Put the value before in the first column, the value after in the header row, and a cost or an x in each cell."
_CELL_MEND = "Write a cost of 0 or more, or x to forbid the step, or leave it blank."


def read_changeovers(grids: list[Grid], findings: Findings) -> ChangeoverTable:
    """Raises UnreadableError if there is no such table."""
    grids = [replace(grid, rows=without_control_characters(grid, grid.rows, findings)) for grid in grids]
    grid, top, left = _located(grids, findings)
    header, rows = (
        grid.rows[top],
        [row for row in grid.rows[top + 1 :] if row.cells[left:].count("") < len(row.cells[left:])],
    )
    columns = [at for at in range(left + 1, len(header.cells)) if header.cells[at] != ""]
    if max(len(columns), len(rows)) > MOST_VALUES:
        raise UnreadableError(f"the table has more than {MOST_VALUES:,} values", "Group them into families.")
    rows = list(_sound_rows(grid, rows, left, columns, findings))
    afters = _labels([(header.cells[at], grid.place(header.number, at)) for at in columns], findings)
    befores = _labels([(row.at(left), grid.place(row.number, left)) for row in rows], findings)
    cells = [[row.at(at) for at in columns] for row in rows]
    # A large table has few different cells, and each is read once.
    costs, faults = _costs(set(chain.from_iterable(cells)))
    for row in rows if faults else ():
        for at in columns:
            if fault := faults.get(row.at(at)):
                findings.fault(grid.place(row.number, at), f"the cell {fault.kind}", quoted(row.at(at)), fault.mend)
    for row in [header, *rows] if grid.struck else ():
        for at in (at for at in (left, *columns) if (row.number, at) in grid.struck and row.at(at) != ""):
            warn_of_struck_cell(grid, row, at, findings)
    return ChangeoverTable(befores, afters, [list(map(costs.__getitem__, row)) for row in cells])


def _located(grids: list[Grid], findings: Findings) -> tuple[Grid, int, int]:
    """The header is the row that shares most values with the column under its corner."""
    found = []
    for grid in [grid for grid in grids if not grid.hidden and grid.rows] or grids:
        lefts = [next(at for at, cell in enumerate(row.cells) if cell != "") for row in grid.rows]
        corners = [
            (top, left)
            for top in range(min(_TOP_ROWS, len(lefts) - 1))
            for left in sorted(set(lefts[top + 1 : top + 3]))
        ]
        if scores := [(_likeness(grid, top, left), -top, left) for top, left in corners]:
            likeness, top, left = max(scores)
            found += [(likeness, grid, -top, left)] * (
                likeness[0] > 0 or (likeness[1] > 0 and _has_only_costs(grid, -top, left))
            )
    if not found:
        raise UnreadableError("the file holds no from-to table", _SHAPE)
    _, grid, top, left = max(found, key=lambda each: each[0])
    if top and _is_like_costs(grid.rows[top], grid.rows[top - 1], left):
        kind = "this row is read as the header, but looks like costs under one"
        findings.warn(grid.place(grid.rows[top].number), kind, mend=_SHAPE)
    if sum(likeness[0] > 0 for likeness, *_ in found) > 1:
        findings.warn(
            grid.place(), "several sheets hold a from-to table, and this one is read", mend="Keep one in each file."
        )
    return grid, top, left


def _likeness(grid: Grid, top: int, left: int) -> tuple[int, int]:
    """How many of a row's cells stand in the column too, and how many different ones it has."""
    afters = {sameness(as_value(cell)) for cell in grid.rows[top].cells[left + 1 :]} - {""}
    befores = {sameness(as_value(row.at(left))) for row in grid.rows[top + 1 : top + MOST_VALUES]}
    return len(afters & befores), len(afters)


def _is_like_costs(header: Row, above: Row, left: int) -> bool:
    """As where the table has lost its first column."""
    cells = [(cell, above.at(at)) for at, cell in enumerate(header.cells) if at >= left and cell != ""]
    is_headed = header.at(left) != "" and all(upper != "" for _, upper in cells)
    return is_headed and not _costs({cell for cell, _ in cells})[1]


def _has_only_costs(grid: Grid, top: int, left: int) -> bool:
    """Then it is a table though no value stands on both sides. A list of from, to and cost is not."""
    return not _costs({cell for row in grid.rows[top + 1 :] for cell in row.cells[left + 1 :]})[1]


def _sound_rows(grid: Grid, rows: list[Row], left: int, columns: list[int], findings: Findings) -> Iterator[Row]:
    """A cell that lacks a value before or after would be lost unseen."""
    headed = set(columns)
    for row in rows:
        stray = [at for at in range(left + 1, len(row.cells)) if at not in headed and row.cells[at] != ""]
        if stray:
            kind, cell = "the cell has no value in the header row above it", quoted(row.cells[stray[0]])
            findings.fault(grid.place(row.number, stray[0]), kind, cell, _SHAPE)
        if row.at(left) == "":
            findings.fault(grid.place(row.number, left), "the row does not say which value it goes from", mend=_SHAPE)
        else:
            yield row


def _labels(cells: list[tuple[Cell, Place]], findings: Findings) -> list[Value]:
    seen: dict[str, Place] = {}
    for cell, place in cells:
        if isinstance(cell, Broken):
            findings.fault(place, f"the cell {cell.kind}", quoted(cell), cell.mend)
        elif (first := seen.setdefault(sameness(as_value(cell)), place)) != place:
            findings.fault(
                place, "a value is listed twice", f"{as_text(as_value(cell))}, as in {first.cell}", "Keep one."
            )
    return [as_value(cell) for cell, _ in cells]


def _costs(cells: set[Cell]) -> tuple[dict[Cell, float], dict[Cell, UnreadableError]]:
    """A cell such as 1.250 is read by the decimal mark that the others show."""
    readings, faults = {}, {}
    for cell in cells:
        try:
            readings[cell] = _readings(cell)
        except UnreadableError as error:
            faults[cell] = error
    marks = {".", ","}.intersection(*readings.values())
    costs = dict.fromkeys(cells, 0.0)
    for cell, by_mark in readings.items():
        values = {value for mark, value in by_mark.items() if mark in marks or not marks}
        if len(values) > 1:
            faults[cell] = UnreadableError(
                "could have a decimal mark or a mark for thousands", "Write it like 1250 or 1.25."
            )
        costs[cell] = min(values)
    return costs, faults


def _readings(cell: Cell) -> dict[str, float]:
    """By decimal mark."""
    if isinstance(cell, Broken):
        raise UnreadableError(cell.kind, cell.mend)
    if isinstance(cell, str) and (found := _PLAIN_DECIMAL.fullmatch(cell)):
        return {found[1]: float(cell.replace(",", "."))}
    if isinstance(cell, str) and plain(cell) in _CROSSES | _DASHES:
        return dict.fromkeys(".,", FORBIDDEN if plain(cell) in _CROSSES else 0.0)
    try:
        values = parse_number(cell, {}).values
    except UnreadableError:
        raise UnreadableError("is neither a cost nor an x", _CELL_MEND) from None
    if not all(0 <= value <= MOST_COST for value in values.values()):
        raise UnreadableError("is negative, or too large", _CELL_MEND)
    return values
