"""Lays sections out as one printed page."""

import math
from collections.abc import Sequence

from openpyxl.utils import get_column_letter

from slabplan.reports.excel.cells import BAND, HEADER, INK, TENTHS, WHOLE, Look, Sheet
from slabplan.reports.excel.tables import FILLS
from slabplan.reports.views.table import Section, TableView

_WIDTHS = 23, 11, 11, 9, 9, 9, 11, 10, 9
#: The columns of a table that stands beside another. Its names run on through the empty ones.
_SECOND_TABLE = 5, 8, 9
_LETTERS_IN_A_LINE, _POINTS, _LINE_POINTS = 105, 11, 15


def write_page(sheet: Sheet, title: str, sections: Sequence[Section]) -> None:
    cells = sheet.cells
    for column, width in enumerate(_WIDTHS, start=1):
        cells.column_dimensions[get_column_letter(column)].width = width
    cells.page_setup.orientation, cells.page_setup.fitToHeight, cells.sheet_view.showGridLines = "portrait", 1, False
    _across(sheet, 1, title, Look(bold=True, size=16, colour=INK))
    sheet.heights[1], row = 24, 2
    for section in sections:
        _across(sheet, row + 1, section.title, HEADER._replace(size=12))
        row += 2
        for text, tone in section.sentences:
            _across(sheet, row, text, Look(FILLS.get(tone), size=_POINTS, wrap=True))
            sheet.heights[row] = 3 + _LINE_POINTS * math.ceil(len(text) / _LETTERS_IN_A_LINE)
            row += 1
        places = range(1, len(_WIDTHS) + 1), _SECOND_TABLE
        row += max((_table(sheet, row, *each) for each in zip(places, section.tables, strict=False)), default=0)
    cells.print_area = f"A1:{get_column_letter(len(_WIDTHS))}{row - 1}"


def _across(sheet: Sheet, row: int, text: str, look: Look) -> None:
    sheet.put(row, 1, text, look=look)
    sheet.cells.merged_cells.add(f"A{row}:{get_column_letter(len(_WIDTHS))}{row}")


def _table(sheet: Sheet, top: int, columns: Sequence[int], view: TableView) -> int:
    """Returns how many rows it takes."""
    used = list(zip(columns, view.headers, strict=False))
    for column in range(used[0][0], used[-1][0]):
        sheet.put(top, column, None, look=Look(BAND))
    if any(len(header) > _WIDTHS[column - 1] for column, header in used[1:]):
        sheet.heights[top] = 2 * _LINE_POINTS
    for column, header in used:
        align = "left" if column == columns[0] else "right"
        sheet.put(top, column, header, look=Look(BAND, bold=True, align=align, wrap=align == "right"))
        form = TENTHS if header.endswith((" h", "km")) else WHOLE
        for row, line in enumerate(view.lines, start=top + 1):
            value, look = line.values[header], Look(bold=line.is_bold, size=_POINTS, align=align)
            sheet.put(row, column, value, None if isinstance(value, str) else form, look)
    return len(view.lines) + 1
