"""The HTML or XML tables that some systems save as .xls."""

import re
from html.parser import HTMLParser

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, Grid, filled_rows

_MOST_SPAN = 1000


class _TableParser(HTMLParser):
    """Reads HTML tables and those of Excel 2003's XML, whose tags differ only in name."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[Cell]]]] = []
        self.in_table = 0
        self._sheet: str | None = None
        self._cell: list[str] | None = None
        self._span = 1, 1
        self._from_above: dict[tuple[int, int], str] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {name: min(int(value), _MOST_SPAN) for name, value in attrs if value and value.isdecimal()}
        if tag == "worksheet":
            self._sheet = dict(attrs).get("ss:name")
        elif tag == "table":
            self._end_cell()
            self.tables.append((self._sheet or f"table {len(self.tables) + 1}", []))
            self.in_table += 1
            self._from_above.clear()
        elif tag in ("tr", "row") and self.tables:
            self._end_cell()
            self.tables[-1][1].append([])
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            self._end_cell()
            self._fill_to(numbers.get("ss:index", 0) - 1)
            down = numbers.get("rowspan", numbers.get("ss:mergedown", 0) + 1)
            self._cell, self._span = [], (down, numbers.get("colspan", numbers.get("ss:mergeacross", 0) + 1))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self._end_cell()
        if tag == "table" and self.in_table:
            self.in_table -= 1

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell.append(data)

    def _fill_to(self, column: int) -> None:
        rows = self.tables[-1][1]
        while len(rows[-1]) < column or (len(rows), len(rows[-1])) in self._from_above:
            rows[-1].append(self._from_above.pop((len(rows), len(rows[-1])), ""))

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        rows, (down, across) = self.tables[-1][1], self._span
        text = " ".join("".join(self._cell).split())
        for offset, value in enumerate([text] + [""] * (across - 1)):
            self._from_above.update({(len(rows) + below, len(rows[-1]) + offset): value for below in range(1, down)})
        rows[-1] += [text] + [""] * (across - 1)
        self._cell = None
        self._fill_to(0)


def is_markup(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search("<table", text, re.IGNORECASE))


def markup_grids(file: str, text: str, encoding: str) -> list[Grid]:
    parser = _TableParser()
    parser.feed(text)
    if parser.in_table:
        raise UnreadableError("the file is cut short: its table has no end", "Export it again.")
    return [Grid(file, name, filled_rows(rows), f"HTML or XML table, {encoding}") for name, rows in parser.tables]
