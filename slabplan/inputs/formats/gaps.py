"""Calamine sets memory aside for the whole rectangle that holds a sheet's values, however empty it is.

So a sheet with a stray cell far from its table is handed over with its blank rows and columns closed up.
"""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

from slabplan.inputs.grid import Cell, Row

#: A rectangle may have this many cells, and this many more for each value in it, before it is closed up.
_FEW_CELLS, _CELLS_PER_VALUE = 1_000_000, 10


def is_mostly_gaps(last_row: int, last_column: int, values: int) -> bool:
    return (last_row + 1) * (last_column + 1) > _FEW_CELLS + _CELLS_PER_VALUE * values


class Kept(NamedTuple):
    """The rows and columns that remain, rising, and counted from 0."""

    rows: list[int]
    columns: list[int]

    @classmethod
    def around(cls, values: Iterable[tuple[int, int]]) -> "Kept":
        rows, columns = set(), set()
        for row, column in values:
            rows.add(row)
            columns.add(column)
        return cls(sorted(rows), sorted(columns))

    def row(self, index: int) -> int:
        return bisect_left(self.rows, index)

    def column(self, index: int) -> int:
        return bisect_left(self.columns, index)

    def restored(self, row: Row) -> Row:
        """With its cells where they were."""
        filled: dict[int, Cell] = {self.columns[at]: cell for at, cell in enumerate(row.cells) if cell != ""}
        cells = [""] * max(len(row.cells), max(filled) + 1)
        for column, cell in filled.items():
            cells[column] = cell
        return Row(self.rows[row.number - 1] + 1, cells)
