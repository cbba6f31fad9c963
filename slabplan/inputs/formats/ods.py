"""Finds what calamine does not report of an ods workbook."""

import io
import re
from contextlib import suppress
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.formats.gaps import Kept
from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails
from slabplan.inputs.grid import SHEET_COLUMNS, SHEET_ROWS, Broken

_NUMBER_AMONG_WORDS = re.compile(r"([^\W\d_]*)[\s(-]*(\d[\d\s.,'’]*)([^\d]*)")
_FRACTION_OF_INCH = re.compile(r'[\d ]+/ ?\d+ *("|″|in)')
_TAG = re.compile(rb"""<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])(?:[^>"]|"[^"]*")*>""")
_REPEATS = re.compile(rb"""(number-(?:rows|columns)-repeated=)["'](\d+)["']""")
_MOST_REPEATS = 1000


def ods_details(archive: ZipFile) -> dict[str, SheetDetails]:
    details: dict[str, SheetDetails] = {}
    struck_styles: set[str] = set()
    scan = _SheetScan(struck_styles)
    for part in ("styles.xml", "content.xml") if "styles.xml" in archive.namelist() else ("content.xml",):
        with archive.open(part) as stream:
            for _, element in ElementTree.iterparse(stream):
                tag = element.tag.rpartition("}")[2]
                if tag == "style":
                    _note_style(element, struck_styles)
                elif part != "content.xml":
                    continue
                elif tag == "table":
                    details[_attributes(element)["name"]], scan = scan.finished(), _SheetScan(struck_styles)
                elif tag == "table-column":
                    scan.add_column(_attributes(element))
                elif tag == "table-row":
                    scan.end_row(_attributes(element))
                elif tag in ("table-cell", "covered-table-cell"):
                    scan.add_cell(element)
                else:
                    continue
                element.clear()
    return details


def closed_up_ods(archive: ZipFile, details: dict[str, SheetDetails]) -> bytes | None:
    """With each run of blank rows or cells cut short; None if no sheet needs that."""
    if not any(each.kept for each in details.values()):
        return None
    sheets, kept, row, column = iter(details.values()), None, 0, 0

    def shortened(tag: re.Match[bytes]) -> bytes:
        nonlocal kept, row, column
        stated = _REPEATS.search(tag[0])
        repeats = int(stated[2]) if stated else 1
        if tag[1] == b"table":
            kept, row = next(sheets).kept, 0
        elif kept and tag[1] == b"table-row":
            repeats, row, column = kept.row(row + repeats) - kept.row(row), row + repeats, 0
        elif kept:
            repeats, column = kept.column(column + repeats) - kept.column(column), column + repeats
        return _REPEATS.sub(rb'\1"%d"' % repeats, tag[0]) if stated else tag[0]

    stream = io.BytesIO()
    with ZipFile(stream, "w") as closed:
        for name in ("mimetype", "META-INF/manifest.xml"):
            closed.writestr(name, archive.read(name))
        closed.writestr("content.xml", _TAG.sub(shortened, archive.read("content.xml")))
    return stream.getvalue()


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _note_style(style: ElementTree.Element, struck_styles: set[str]) -> None:
    attributes, found = _attributes(style), style.find("{*}text-properties")
    text = {} if found is None else _attributes(found)
    line = text.get("text-line-through-style") or text.get("text-line-through-type")
    if line != "none" and (line or attributes.get("parent-style-name") in struck_styles):
        struck_styles.add(attributes.get("name", ""))


class _SheetScan:
    def __init__(self, struck_styles: set[str]) -> None:
        self._details, self._struck_styles = SheetDetails(), struck_styles
        self._row = self._column = self._columns_styled = 0
        self._struck_columns: set[int] = set()
        #: Those with a value, and the first of each run of blank ones.
        self._rows: set[int] = set()
        self._columns: set[int] = set()
        # Of the values in the row at hand, by column.
        self._formats: dict[int, str] = {}
        self._is_struck: dict[int, bool | None] = {}

    def add_column(self, attributes: dict[str, str]) -> None:
        columns = _run(self._columns_styled, attributes, "columns")
        if attributes.get("default-cell-style-name") in self._struck_styles:
            self._struck_columns.update(columns[:_MOST_REPEATS])
        self._columns_styled = columns.stop

    def add_cell(self, element: ElementTree.Element) -> None:
        attributes = _attributes(element)
        shown = "".join(text for line in element.iterfind("{*}p") for text in line.itertext()).strip()
        _mark_cell(self._details, (self._row, self._column), element, attributes, shown)
        columns = _run(self._column, attributes, "columns")
        self._columns.add(self._column)
        self._column = columns.stop
        if not shown and "value-type" not in attributes:
            return
        self._columns.update(columns[:SHEET_COLUMNS])
        self._details.count_value(self._row, columns[-1])
        if "value" in attributes and (number_format := _format_of(shown, float(attributes["value"]))):
            self._formats |= dict.fromkeys(columns[:_MOST_REPEATS], number_format)
        self._is_struck |= dict.fromkeys(columns[:_MOST_REPEATS], self._has_line(element))

    def _has_line(self, cell: ElementTree.Element) -> bool | None:
        """None if that is left to its row or column."""
        if not self._struck_styles:
            return False
        styles = [_attributes(each).get("style-name") for each in (cell, *cell.iterfind("{*}p//{*}span"))]
        return not self._struck_styles.isdisjoint(styles) or (False if styles[0] else None)

    def end_row(self, attributes: dict[str, str]) -> None:
        details, rows = self._details, _run(self._row, attributes, "rows")
        self._rows.update(rows[: SHEET_ROWS if self._is_struck else 1])
        if self._is_struck:
            details.last_row = rows[-1]
        by_row = attributes.get("default-cell-style-name") in self._struck_styles
        struck = [
            column
            for column, own in self._is_struck.items()
            if own or (own is None and (by_row or column in self._struck_columns))
        ]
        for index in rows[:_MOST_REPEATS] if self._formats or struck else ():
            details.number_formats |= {(index, column): each for column, each in self._formats.items()}
            details.struck.update((index, column) for column in struck)
        self._row, self._column, self._formats, self._is_struck = rows.stop, 0, {}, {}

    def finished(self) -> SheetDetails:
        details = self._details
        if details.is_mostly_gaps:
            details.kept = Kept(sorted(self._rows), sorted(self._columns))
        return details


def _run(first: int, attributes: dict[str, str], of: str) -> range:
    return range(first, first + max(1, int(attributes.get(f"number-{of}-repeated", 1))))


def _mark_cell(
    details: SheetDetails, at: tuple[int, int], element: ElementTree.Element, attributes: dict[str, str], shown: str
) -> None:
    if "formula" in attributes and ("error" in element.attrib.values() or shown.startswith("#")):
        details.broken[at] = Broken(shown)
    elif "formula" in attributes and "value-type" not in attributes and len(element) == 0:
        details.broken[at] = UNCALCULATED
    down, across = (int(attributes.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
    if down > 1 or across > 1:
        details.merges.append((at[0], at[0] + down - 1, at[1], at[1] + across - 1))


def _format_of(shown: str, value: float) -> str | None:
    """A cell holds the text that it shows, from which its format follows."""
    if _FRACTION_OF_INCH.fullmatch(shown):
        return "0\\i\\n"
    found = _NUMBER_AMONG_WORDS.fullmatch(shown)
    words = (found[1] + found[3]).strip() if found else ""
    if not found or not words:
        return None
    for mark in ".,":
        with suppress(ValueError):
            number = float(re.sub(rf"[^\d{mark}]", "", found[2]).replace(mark, "."))
            if words == "%" and abs(number - abs(value)) > abs(number - 100 * abs(value)):
                return "0%"
            if abs(number - abs(value)) <= 0.5:
                return "0" + "".join(f"\\{letter}" for letter in words)
    return "0," + "".join(f"\\{letter}" for letter in words)
