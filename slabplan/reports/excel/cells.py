"""Writes cells so that text stays text."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

INK, WARM, BAND, ALARM, NOTICE = "1F3864", "FFF2CC", "EEF3FA", "F8CBAD", "FFD966"
MOMENT, TEXT, WHOLE, TENTHS, HUNDREDTHS = "yyyy-mm-dd hh:mm:ss", "@", "#,##0", "#,##0.0", "#,##0.00"
MINUTE = "yyyy-mm-dd hh:mm"

# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
FORM_OF_TYPE = {datetime: MINUTE, date: "yyyy-mm-dd", time: "hh:mm:ss", timedelta: "[h]:mm:ss", str: TEXT}


class Look(NamedTuple):
    fill: str | None = None
    ruled: bool = False  # a strong line above
    bold: bool = False
    colour: str = "000000"
    size: int = 10
    wrap: bool = False
    align: str | None = None


PLAIN, HEADER = Look(), Look(fill=INK, bold=True, colour="FFFFFF")


class Sheet:
    def __init__(self, workbook: Workbook, title: str) -> None:
        self.cells: Worksheet = workbook.create_sheet(title)
        self._styles: dict[tuple[Look, str, bool], Any] = {}
        page = self.cells.page_setup
        page.orientation, page.paperSize, page.fitToHeight = "landscape", 9, 0
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        margins = self.cells.page_margins
        margins.left = margins.right = 0.4
        margins.top, margins.bottom, margins.footer = 0.5, 0.6, 0.3
        self.cells.oddFooter.center.text = "&A, page &P of &N"

    def put(self, row: int, column: int, value: Any, form: str | None = None, look: Look = PLAIN) -> None:
        if value in (None, "") and not (look.fill or look.ruled):
            return
        cell: Any = self.cells.cell(row, column)
        is_text = isinstance(value, str)
        if is_text and value:
            cell.value = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
            cell.data_type = "s"  # never a formula or an error
        elif not is_text:
            cell.value = value
        # Excel shows a long text in the format @ as ####.
        form = "General" if is_text and len(value) > 250 else form or FORM_OF_TYPE.get(type(value), "General")
        key = look, form, is_text and value.startswith(("=", "+", "-", "@"))
        if key not in self._styles:
            _style(cell, *key)
            self._styles[key] = cell._style
        cell._style = self._styles[key]  # shared, as styling each cell would take most of a long run's time


def _style(cell: Any, look: Look, form: str, looks_like_formula: bool) -> None:
    cell.number_format, cell.quotePrefix = form, looks_like_formula
    cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=look.colour)
    cell.alignment = Alignment(
        horizontal=look.align, vertical="top", wrap_text=look.wrap, indent=int(look.align == "left")
    )
    if look.fill:
        cell.fill = PatternFill("solid", fgColor=look.fill)
    if look.ruled:
        cell.border = Border(top=Side("medium", color=INK))
