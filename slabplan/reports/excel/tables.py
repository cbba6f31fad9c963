"""Writes a table so that it is ready to read and to print."""

import textwrap
from collections.abc import Iterable
from typing import Any
from unicodedata import east_asian_width

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from slabplan.reports.excel.cells import (
    ALARM,
    BAND,
    FORM_OF_TYPE,
    GREY,
    HEADER,
    HUNDREDTHS,
    MOMENT,
    NOTICE,
    TENTHS,
    WARM,
    Look,
    Looks,
    Sheet,
)
from slabplan.reports.views.table import TableView, Tone

WIDEST_COLUMN, _ROOM_TO_TYPE = 70, 14
_PADDING, _LINE_POINTS, _TALLEST_ROW = 3, 13, 409

FILLS = {Tone.ALTERNATE: BAND, Tone.MILD: WARM, Tone.NOTICE: NOTICE, Tone.CALL: NOTICE, Tone.ALARM: ALARM}
FILLS[Tone.OUTLOOK] = GREY


def write_table(sheet: Sheet, view: TableView) -> None:
    """The header row is frozen, filtered and repeated on each page."""
    forms = {header: None if header in view.carried else _usual_form(header) for header in view.columns}
    looks, rows = _looks(view), [line.values for line in view.lines]
    for column, (header, form) in enumerate(forms.items(), start=1):
        values, widest = [row.get(header) for row in rows], view.widest.get(header, WIDEST_COLUMN)
        _write_column(sheet, column, header, form, values, looks, widest)
    printed_lines = view.lines[: view.printed_lines]
    for row_before, line in enumerate(printed_lines, start=1):
        if line.opens_page:
            sheet.cells.row_breaks.append(Break(id=row_before))
    sheet.cells.freeze_panes = f"{get_column_letter(view.key_columns + 1)}2"
    sheet.cells.auto_filter.ref = f"A1:{get_column_letter(len(forms))}{len(view.lines) + 1}"
    sheet.cells.print_title_rows = "1:1"
    if view.printed:
        first, last = get_column_letter(view.printed.start + 1), get_column_letter(view.printed.stop)
        sheet.cells.print_area = f"{first}1:{last}{len(printed_lines) + 1}"


def _looks(view: TableView) -> Looks:
    looks = (
        Look(FILLS.get(line.tone), ruled=line.opens_group, bold=line.is_bold or line.tone is Tone.CALL)
        for line in view.lines
    )
    numbers: dict[Look, int] = {}
    by_row = [numbers.setdefault(look, len(numbers)) for look in looks]
    return Looks(list(numbers), by_row)


def _usual_form(header: str) -> str | None:
    """Times, tonnes, km and costs get their number format by their name."""
    if header in ("start", "end", "furnace_by", "charge_at", "wait_until", "search_wait"):
        return MOMENT
    if header.endswith(("_t", "_km", "_cost", "_gj")):
        return HUNDREDTHS
    return TENTHS if header.endswith(("_h", "_min")) else None


def _write_column(
    sheet: Sheet, column: int, header: str, form: str | None, values: list[Any], looks: Looks, widest: int
) -> None:
    longest = _longest(dict.fromkeys(values))
    is_text = any(isinstance(value, str) for value in longest)
    padding = 3 if is_text else 2
    least = len(MOMENT) + 2 if form == MOMENT else 0  # or a time that is typed into an empty column shows as ####
    least = _ROOM_TO_TYPE if header in ("note", "pin") else least
    width = max(least, _width(header) + 3, *(_width(value, form) + padding for value in longest))
    sheet.cells.column_dimensions[get_column_letter(column)].width = min(width, widest)
    sheet.put(1, column, header, look=HEADER._replace(align="left" if is_text else "center"))
    is_wrapped, letters = width > widest, widest - _PADDING
    fitted = [look._replace(wrap=is_wrapped, align="left" if is_text else None) for look in looks.palette]
    sheet.put_column(column, values, form, looks._replace(palette=fitted))
    for row, value in enumerate(values if is_wrapped else (), start=2):
        if _width(value) > letters:  # not every program makes a row fit its text
            height = _LINE_POINTS * len(textwrap.wrap(str(value), letters)) * _width(value) / len(str(value))
            sheet.heights[row] = min(_TALLEST_ROW, max(sheet.heights.get(row, 0), height + 2))


def _longest(values: Iterable[Any]) -> list[Any]:
    """The few values that could be the widest: one of each type."""
    kinds: dict[type, tuple[float, Any]] = {}
    for value in values:
        size = _size(value)
        if size >= kinds.get(type(value), (0, None))[0]:
            kinds[type(value)] = size, value
    return [None, *(value for _, value in kinds.values())]


def _size(value: Any) -> float:
    if isinstance(value, str):
        return len(value.encode("utf-8", "replace"))
    return abs(value) if isinstance(value, int | float) else 0


def _width(value: Any, form: str | None = None) -> int:
    if isinstance(value, str):
        return len(value) if value.isascii() else sum(2 if east_asian_width(letter) in "WF" else 1 for letter in value)
    if isinstance(value, int | float):
        return len(f"{value:,.2f}" if form else f"{value:.11g}")
    return 0 if value is None else len(form or FORM_OF_TYPE.get(type(value), MOMENT))
