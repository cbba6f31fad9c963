"""Writes cells so that text stays text."""

import io
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

from slabplan.reports.excel.cell_xml import Columns, cell_xml, with_cells

INK, WARM, BAND, ALARM, NOTICE = "1F3864", "FFF2CC", "EEF3FA", "F8CBAD", "FFD966"
GREY = "E2E2E2"
MOMENT, TEXT, WHOLE, TENTHS, HUNDREDTHS = "yyyy-mm-dd hh:mm:ss", "@", "#,##0", "#,##0.0", "#,##0.00"
MINUTE = "yyyy-mm-dd hh:mm"

FORM_OF_TYPE = {datetime: MINUTE, date: "yyyy-mm-dd", time: "hh:mm:ss", timedelta: "[h]:mm:ss", str: TEXT}


class Look(NamedTuple):
    fill: str | None = None
    ruled: bool = False  # a strong line above
    bold: bool = False
    colour: str = "000000"
    size: int = 10
    wrap: bool = False
    align: str | None = None


class Looks(NamedTuple):
    """Of a table's rows, each as its number in the palette."""

    palette: Sequence[Look]
    by_row: Sequence[int]


PLAIN, HEADER = Look(), Look(fill=INK, bold=True, colour="FFFFFF")


class Book:
    """openpyxl makes all of the file but its cells, on which it would spend most of a long run."""

    def __init__(self, footer: str = "") -> None:
        """The `footer` is on every printed page."""
        self.footer = footer
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "slabplan"
        self.sheets: list[Sheet] = []
        self.styles: dict[tuple[Look, str, bool], int] = {}

    def as_bytes(self) -> bytes:
        frame, whole = io.BytesIO(), io.BytesIO()
        self.workbook.save(frame)
        sheets = {sheet.cells.path.lstrip("/"): sheet for sheet in self.sheets}
        with ZipFile(frame) as source, ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=4) as target:
            for name in source.namelist():
                part = source.read(name)
                target.writestr(
                    name, with_cells(part, sheets[name].columns, sheets[name].heights) if name in sheets else part
                )
        return whole.getvalue()


class Sheet:
    """`cells` is for its layout. Its values and the heights of its rows, in points, are kept here."""

    def __init__(self, book: Book, title: str) -> None:
        self.cells: Worksheet = book.workbook.create_sheet(title)
        self.columns: Columns = defaultdict(dict)
        self._values: dict[tuple[int, int], Any] = {}
        self.heights: dict[int, float] = {}
        self._styles = book.styles
        book.sheets.append(self)
        page = self.cells.page_setup
        page.orientation, page.paperSize, page.fitToHeight = "landscape", 9, 0
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        margins = self.cells.page_margins
        margins.left = margins.right = 0.4
        margins.top, margins.bottom, margins.footer = 0.5, 0.6, 0.3
        self.cells.oddFooter.center.text = "&A, page &P of &N"
        self.cells.oddFooter.left.text = book.footer or None

    def put(self, row: int, column: int, value: Any, form: str | None = None, look: Look = PLAIN) -> None:
        if cell := self._cell(value, form, look):
            self.columns[column][row], self._values[row, column] = cell, value

    def put_column(self, column: int, values: Sequence[Any], form: str | None, looks: Looks) -> None:
        """From the second row down. `form` is not for text. Most values recur, so each is made into a cell once."""
        kinds = list(zip(values, map(type, values), looks.by_row, strict=True))
        made = {
            kind: self._cell(kind[0], None if isinstance(kind[0], str) else form, looks.palette[kind[2]])
            for kind in dict.fromkeys(kinds)
        }
        self.columns[column] |= {row: cell for row, kind in enumerate(kinds, start=2) if (cell := made[kind])}

    def column(self, column: int, first_row: int, last_row: int) -> list[Any]:
        """The values that were put one by one."""
        return [self._values.get((row, column)) for row in range(first_row, last_row + 1)]

    def _cell(self, value: Any, form: str | None, look: Look) -> str | None:
        if (value is None or value == "") and not (look.fill or look.ruled):
            return None
        if isinstance(value, str):
            # Excel shows a long text in the format @ as ####.
            key = look, "General" if len(value) > 250 else form or TEXT, value.startswith(("=", "+", "-", "@"))
        else:
            key = look, form or FORM_OF_TYPE.get(type(value), "General"), False
        if (style := self._styles.get(key)) is None:
            style = self._styles[key] = _style(Cell(self.cells, 1, 1), *key)
        return cell_xml(value, style)


def _style(cell: Any, look: Look, form: str, looks_like_formula: bool) -> int:
    cell.number_format, cell.quotePrefix = form, looks_like_formula
    cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=look.colour)
    cell.alignment = Alignment(
        horizontal=look.align, vertical="top", wrap_text=look.wrap, indent=int(look.align == "left")
    )
    if look.fill:
        cell.fill = PatternFill("solid", fgColor=look.fill)
    if look.ruled:
        cell.border = Border(top=Side("medium", color=INK))
    return int(cell.style_id)
