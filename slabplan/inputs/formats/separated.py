"""Text with separators: CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Grid, filled_rows

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}


def separated_grid(file: str, text: str, encoding: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _regular_cells(text, each))
    rows: list[list[str]] = []
    blank: list[str] = []  # one for all, as a sheet with a stray cell far down is saved with a million
    try:
        rows.extend(cells if any(cells) else blank for cells in _reader(text, separator))
    except csv.Error as error:
        raise UnreadableError(f"row {len(rows) + 1} cannot be read: {error}", "Look there for a stray quote.") from None
    separators = max(2, *(len(cells) - 1 for cells in rows[:60]), 0)
    for number, cells in enumerate(rows if '"' in text else (), start=1):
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
