"""Lays cells out in rows where they are listed one after another, and may span several."""

from slabplan.inputs.grid import SHEET_COLUMNS, Cell, Row, filled_rows

MOST_SPAN = 1000


class SpannedRows:
    """A cell that is merged downwards counts in each of its rows."""

    def __init__(self) -> None:
        self.number = 0  # of the row at hand
        self.spans: dict[tuple[int, int], int] = {}
        self.struck: set[tuple[int, int]] = set()
        self._rows: dict[int, list[Cell]] = {}
        self._from_above: dict[tuple[int, int], Cell] = {}

    def start_row(self, number: int = 0) -> None:
        self.number = max(number, self.number + 1)
        self._rows[self.number] = []
        self._fill_to(0)

    def add(self, value: Cell, down: int = 1, across: int = 1, column: int = 0) -> int:
        """At the first free column from `column` on, which it returns."""
        if not self.number:
            self.start_row()
        self._fill_to(min(column, SHEET_COLUMNS))
        cells, values = self._rows[self.number], [value] + [""] * (min(across, MOST_SPAN) - 1)
        column = len(cells)
        for below in range(1, min(down, MOST_SPAN)):
            self._from_above |= {(self.number + below, column + offset): each for offset, each in enumerate(values)}
        if across > 1:
            self.spans[self.number, column] = column + len(values) - 1
        cells += values
        self._fill_to(0)
        return column

    def end_row(self) -> None:
        """A row may stop short of a cell that reaches down into it."""
        if self._from_above and self.number:
            self._fill_to(max((at for number, at in self._from_above if number == self.number), default=0))

    def filled(self) -> list[Row]:
        return [row for number, cells in self._rows.items() for row in filled_rows([cells], number)]

    def _fill_to(self, column: int) -> None:
        cells = self._rows[self.number]
        while len(cells) < column or (self.number, len(cells)) in self._from_above:
            cells.append(self._from_above.pop((self.number, len(cells)), ""))


def whole_number(text: str | None, default: int) -> int:
    return int(text) if text and text.strip().isdecimal() and len(text) < 9 else default
