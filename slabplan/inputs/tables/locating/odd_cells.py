"""Cells that are struck through, hold a control character, or give inches as a fraction."""

import re

from slabplan.inputs.cells.measures import INCH
from slabplan.inputs.cells.numerals import is_bare_fraction
from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import CONTROL_CHARACTER, Grid, Row
from slabplan.inputs.tables.table import Table

_AMID_FIGURES = re.compile(rf"\d{CONTROL_CHARACTER.pattern}+\d")


def warn_of_struck_rows(table: Table, findings: Findings) -> None:
    """A line through a row may mean done, cancelled or changed, so it is not acted on."""
    read = sorted({match.index for match in table.matches.values()})
    for row in table.rows if table.grid.struck else ():
        filled = [index for index in read if row.at(index) != ""]
        struck = [index for index in filled if (row.number, index) in table.grid.struck]
        if struck and struck[0] == filled[0]:
            kind, mend = "the row is struck through, but is read like any other", "If it no longer counts, delete it."
            findings.warn(table.grid.place(row.number), kind, quoted(row.at(struck[0])), mend)
            continue
        for index in struck:
            warn_of_struck_cell(table.grid, row, index, findings)


def warn_of_struck_cell(grid: Grid, row: Row, column: int, findings: Findings) -> None:
    kind, mend = "the cell is struck through, but is read like any other", "If it no longer counts, change it."
    findings.warn(grid.place(row.number, column), kind, quoted(row.at(column)), mend)


def without_control_characters(grid: Grid, rows: list[Row], findings: Findings) -> list[Row]:
    """Unseen, one would keep a value from matching. One amid figures stays: it may part two numbers."""

    def cleaned(row: Row) -> Row:
        changes = {}
        for index, cell in enumerate(row.cells):
            if type(cell) is str and CONTROL_CHARACTER.search(cell) and not _AMID_FIGURES.search(cell):
                changes[index] = CONTROL_CHARACTER.sub("", cell).strip()
                findings.note(grid.place(row.number, index), "a control character is left out", quoted(cell))
        return row.with_cells(changes) if changes else row

    if not grid.has_control_characters:
        return rows
    return [row for row in map(cleaned, rows) if any(cell != "" for cell in row.cells)]


def with_fractions_as_inches(table: Table) -> list[Row]:
    """Only under a header in inches: in millimetres, 3/4 is more likely to mean 3 or 4."""
    rows = list(table.rows)
    for index in {match.index for match in table.matches.values() if match.measure == INCH}:
        for at, cell in enumerate(table.column(index)):
            if type(cell) is str and is_bare_fraction(cell):
                rows[at] = rows[at].with_cells({index: f"{cell} in"})
    return rows
