"""Excel 2003's XML. It is parsed as leniently as a web page, as programs often write it with a bare & or <."""

import html
import math
import re
from contextlib import suppress
from html.parser import HTMLParser

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.formats.sheet_details import UNCALCULATED
from slabplan.inputs.formats.spans import MOST_SPAN, SpannedRows, whole_number
from slabplan.inputs.grid import Broken, Cell, Grid
from slabplan.inputs.number_formats import is_telling


class _WorkbookParser(HTMLParser):
    CDATA_CONTENT_ELEMENTS = ()  # type: ignore[misc]  # <Style> holds elements here

    def __init__(self, file: str, form: str) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self.is_in_table = False
        self._file, self._form, self._rows = file, form, SpannedRows()
        self._formats: dict[str, str] = {}  # by style
        self._is_struck: dict[str, bool] = {}
        self._column_styles: dict[int, str] = {}
        self._style, self._row_style, self._blank_rows = "", "", 0
        self._cell: dict[str, str] | None = None  # its attributes, and those of its data
        self._texts: list[str] = []
        self._is_in_comment = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, attributes = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "style":
            self._style = attributes.get("id", "")
            self._formats[self._style] = self._formats.get(attributes.get("parent", ""), "")
            self._is_struck[self._style] = self._is_struck.get(attributes.get("parent", ""), False)
        elif tag == "font" and not self.grids:
            self._is_struck[self._style] = attributes.get("strikethrough") == "1"
        elif tag == "numberformat":
            self._formats[self._style] = attributes.get("format", "").replace("Percent", "0%").replace(" Number", "")
        elif tag == "worksheet":
            self.grids.append(Grid(self._file, attributes.get("name", f"table {len(self.grids) + 1}"), [], self._form))
        elif tag == "table" and self.grids:
            self.is_in_table, self._rows, self._column_styles, self._blank_rows = True, SpannedRows(), {}, 0
        elif self.is_in_table:
            self._start_in_table(tag, attributes)

    def _start_in_table(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "column":
            first = whole_number(attributes.get("index"), max(self._column_styles, default=-1) + 2) - 1
            columns = range(first, first + 1 + whole_number(attributes.get("span"), 0))[:MOST_SPAN]
            self._column_styles |= dict.fromkeys(columns, attributes.get("styleid", ""))
        elif tag == "row":
            self._end_cell()
            self._rows.end_row()
            self._rows.start_row(whole_number(attributes.get("index"), self._rows.number + 1 + self._blank_rows))
            self._row_style, self._blank_rows = attributes.get("styleid", ""), whole_number(attributes.get("span"), 0)
        elif tag == "cell":
            self._end_cell()
            self._cell, self._texts, self._is_in_comment = attributes, [], False
        elif tag in ("comment", "phonetictext"):
            self._is_in_comment = True
        elif tag == "data" and self._cell is not None and not self._is_in_comment:
            self._cell["type"] = attributes.get("type", "String")
        elif tag == "s" and self._cell is not None and not self._is_in_comment:
            self._cell["struck"] = "1"

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("comment", "phonetictext"):
            self._is_in_comment = False
        elif tag in ("cell", "row", "table"):
            self._end_cell()
        if tag == "table" and self.is_in_table:
            self._rows.end_row()
            self.is_in_table, self.grids[-1].rows, self.grids[-1].spans = False, self._rows.filled(), self._rows.spans

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._is_in_comment:
            self._texts.append(data)

    def _end_cell(self) -> None:
        if (cell := self._cell) is None:
            return
        down, across = (whole_number(cell.get(each), 0) + 1 for each in ("mergedown", "mergeacross"))
        value = _value(cell, " ".join("".join(self._texts).split()))
        column = self._rows.add(value, down, across, whole_number(cell.get("index"), 1) - 1)
        style = cell.get("styleid") or self._row_style or self._column_styles.get(column, "")
        if (number_format := self._formats.get(style)) and is_telling(number_format):
            self.grids[-1].number_formats[self._rows.number, column] = number_format
        if "struck" in cell or self._is_struck.get(style):
            self.grids[-1].struck.add((self._rows.number, column))
        self._cell = None


def _value(cell: dict[str, str], text: str) -> Cell:
    kind = cell.get("type")
    if kind == "Error":
        return Broken(text or "#N/A")
    if "formula" in cell and not text and kind != "String":
        return UNCALCULATED
    if kind == "Number" and not re.fullmatch(r"0\d+|\d{16,}", text):  # an id keeps all its digits
        with suppress(ValueError):
            return float(text) if math.isfinite(float(text)) else text
    return text


def is_excel_xml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<(\w+:)?Worksheet\b[^>]*>.*?<(\w+:)?Row\b", text, re.S))


def excel_xml_grids(file: str, text: str, encoding: str) -> list[Grid]:
    parser = _WorkbookParser(file, f"HTML or XML table, {encoding}")
    parser.feed(re.sub(r"<!\[CDATA\[(.*?)\]\]>", lambda found: html.escape(found[1]), text, flags=re.DOTALL))
    if parser.is_in_table:
        raise UnreadableError("the file is cut short: its table has no end", "Export it again.")
    return parser.grids
