"""Puts cells into the XML of a sheet that has none. Text is always written as text, never as a formula or an error."""

import math
import re
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

#: By column and row, what `cell_xml` made of each cell.
Columns = dict[int, dict[int, str]]

#: In UTF-16 units, of which an emoji or a rare Chinese character takes two.
LONGEST_TEXT = 32_767
# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NO_CELLS = re.compile(rb"<sheetData ?/>|<sheetData></sheetData>")


def cell_xml(value: Any, style: int) -> str:
    """All of a cell's element that follows its place."""
    return f'" s="{style}"{_content(value)}'


def with_cells(sheet_xml: bytes, columns: Columns, heights: dict[int, float]) -> bytes:
    openings = [(f'<c r="{get_column_letter(column)}', cells) for column, cells in sorted(columns.items())]
    rows = set[int]().union(*columns.values())
    lines = []
    for row in sorted({*rows, *heights}):
        lines.append(f'<row r="{row}" ht="{heights[row]}" customHeight="1">' if row in heights else f'<row r="{row}">')
        number = str(row)
        lines += "".join([f"{opening}{number}{cells[row]}" for opening, cells in openings if row in cells]), "</row>"
    before, after = _NO_CELLS.split(sheet_xml)
    extent = f'<dimension ref="A1:{get_column_letter(max(columns, default=1))}{max(rows, default=1)}"'.encode()
    return (
        re.sub(rb'<dimension ref="[^"]*"', extent, before) + f"<sheetData>{''.join(lines)}</sheetData>".encode() + after
    )


def _content(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    number = to_excel(value) if isinstance(value, (date, time, timedelta)) else value  # type: ignore[no-untyped-call]
    return "/>" if number is None or not math.isfinite(number) else f"><v>{number:.16g}</v></c>"


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    if not text:
        return "/>"
    escaped = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", _fitted(text))
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f' t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is></c>'


def _fitted(text: str) -> str:
    """As many whole characters as a cell holds."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * LONGEST_TEXT:
        return text
    fitted = units[: 2 * LONGEST_TEXT].decode("utf-16-le", "surrogatepass")
    return fitted[:-1] if "\ud800" <= fitted[-1] <= "\udbff" else fitted
