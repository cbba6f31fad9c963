"""Tables kept as text: CSV and its relatives, and the HTML or XML that some systems save as .xls."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import islice

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, Grid, filled_rows

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_MOST_SPAN = 1000


def text_grids(file: str, text: str, encoding: str) -> list[Grid]:
    if text.lstrip().startswith("<") and re.search("<table", text, re.IGNORECASE):
        parser = _TableParser()
        parser.feed(text)
        if parser.in_table:
            raise UnreadableError("the file is cut short: its table has no end", "Export it again.")
        return [Grid(file, name, filled_rows(rows), f"HTML or XML table, {encoding}") for name, rows in parser.tables]
    return [_separated_grid(file, text, encoding)]


def _separated_grid(file: str, text: str, encoding: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _regular_cells(text, each))
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator))
    except csv.Error as error:
        raise UnreadableError(f"row {len(rows) + 1} cannot be read: {error}", "Look there for a stray quote.") from None
    separators = max(2, *(len(cells) - 1 for cells in rows[:60]), 0)
    for number, cells in enumerate(rows, start=1):
        if any(cell.count(separator) >= separators and ("\n" in cell or "\r" in cell) for cell in cells):
            raise UnreadableError(f"a quote in row {number} swallows the rows after it", "Remove or close it.")
    form = f"text with {_SEPARATORS.get(separator, repr(separator))}, {encoding}"
    return Grid(file, None, filled_rows(rows), form, separated=True)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != " ")


def _regular_cells(text: str, separator: str) -> int:
    """How many separators lie in the first rows that agree on their length."""
    try:
        lengths = Counter(map(len, islice(_reader(text[:100_000], separator), 60)))
    except csv.Error:
        return 0
    return max(((length - 1) * rows for length, rows in lengths.items()), default=0)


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
