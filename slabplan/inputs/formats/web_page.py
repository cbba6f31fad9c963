"""The tables of a web page, which some systems save as .xls, alone or packed as MHTML."""

import email
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.formats.spans import SpannedRows, whole_number
from slabplan.inputs.grid import Broken, Cell, Grid

_PICTURE = Broken("a picture", "is a picture", "Export the column as text.")
_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_UNSEEN = {"script", "style", "comment", "template", "title"}
_PARTING = {"br", "p", "div", "li", "sup", "tr", "td", "th"}
_UNSEEN_STYLE = re.compile(r"display: *none|visibility: *hidden|msocom|comment-indicator", re.IGNORECASE)
_STRIKING = {"s", "strike", "del"}
_STRUCK_CLASS = re.compile(r"\.([\w-]+)\s*\{[^{}]*line-through")
_ICON = re.compile(r"icon|\bfa[srb]?\b|\bbi\b|check|tick", re.IGNORECASE)
_SPACER = re.compile(r"spacer|blank|clear|transp|pixel|1x1", re.IGNORECASE)

Attributes = dict[str, str]


@dataclass
class _OpenCell:
    down: int
    across: int
    texts: list[str] = field(default_factory=list)
    picture: Cell = ""  # counts where there is no text
    is_struck: bool = False


@dataclass
class _Table:
    rows: SpannedRows = field(default_factory=SpannedRows)
    cell: _OpenCell | None = None
    has_open_row: bool = False
    is_row_struck: bool = False

    def end_cell(self) -> None:
        if cell := self.cell:
            column = self.rows.add(" ".join("".join(cell.texts).split()) or cell.picture, cell.down, cell.across)
            if cell.is_struck or self.is_row_struck:
                self.rows.struck.add((self.rows.number, column))
        self.cell = None

    def end_row(self) -> None:
        self.end_cell()
        self.rows.end_row()
        self.has_open_row = self.is_row_struck = False

    def start_row(self) -> None:
        self.end_row()
        self.rows.start_row()
        self.has_open_row = True


class _PageParser(HTMLParser):
    """A table within a cell is a table of its own, and also gives that cell its text."""

    def __init__(self, struck_classes: set[str]) -> None:
        super().__init__()
        self._struck_classes = struck_classes
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self._unseen: list[str] = []  # the open elements of one kind whose text is not shown
        self._options: list[str] | None = None  # of an open drop-down list
        self._chosen = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag in ("table", "tr", "td", "th"):  # hidden rows are read, as those of a workbook are
            self._unseen.clear()
            self._show(" ")
            self._start_part(tag, attributes)
        elif self._unseen:
            self._unseen += [tag] * (tag == self._unseen[0])
        elif tag in _UNSEEN or _UNSEEN_STYLE.search(attributes.get("style", "") + attributes.get("class", "")):
            self._unseen += [tag] * (tag not in _VOID and tag not in ("tbody", "thead", "tfoot", "colgroup"))
        else:
            self._start_content(tag, attributes)
        if self.open_tables and not self._unseen and self._strikes(tag, attributes):
            table = self.open_tables[-1]
            table.is_row_struck |= tag == "tr"
            if table.cell:
                table.cell.is_struck = True

    def _strikes(self, tag: str, attributes: Attributes) -> bool:
        has_class = not self._struck_classes.isdisjoint(attributes.get("class", "").split())
        return tag in _STRIKING or "line-through" in attributes.get("style", "") or has_class

    def handle_endtag(self, tag: str) -> None:
        if self._unseen and tag == self._unseen[0]:
            self._unseen.pop()
        elif tag == "select" and self._options is not None:
            options, self._options = self._options, None
            self._show(options[self._chosen] if options else "")
        elif tag in ("td", "th") and self.open_tables:
            self.open_tables[-1].end_cell()
        elif tag in ("tr", "table") and self.open_tables:
            (self.open_tables.pop() if tag == "table" else self.open_tables[-1]).end_row()

    def handle_data(self, data: str) -> None:
        if self._options:
            self._options[-1] += data
        elif not self._unseen:
            self._show(data)

    def _start_part(self, tag: str, attributes: Attributes) -> None:
        self._options = None
        if tag == "table":
            self.tables.append(_Table())
            self.open_tables.append(self.tables[-1])
        elif self.open_tables:
            table = self.open_tables[-1]
            if tag == "tr" or not table.has_open_row:
                table.start_row()
            if tag != "tr":
                table.end_cell()
                down, across = (whole_number(attributes.get(each), 1) for each in ("rowspan", "colspan"))
                table.cell = _OpenCell(down, across)

    def _start_content(self, tag: str, attributes: Attributes) -> None:
        kind = attributes.get("type", "text").lower()
        if tag in _PARTING:
            self._show(" ")
        elif tag == "select":
            self._options, self._chosen = [], 0
        elif tag == "option" and self._options is not None:
            self._chosen = len(self._options) if "selected" in attributes else self._chosen
            self._options.append("")
        elif tag == "input" and kind in ("checkbox", "radio"):
            self._show(" yes " if "checked" in attributes else " no ")
        elif tag == "img" or (tag == "input" and kind == "image"):
            if not _SPACER.search(attributes.get("src", "")):
                self._depict(attributes.get("alt") or attributes.get("title") or _PICTURE)
        elif tag == "input" and kind != "hidden":
            self._show(attributes.get("value", ""))
        elif tag == "svg" or (tag in ("i", "span") and _ICON.search(attributes.get("class", ""))):
            self._depict(_PICTURE)

    def _show(self, text: str) -> None:
        for table in self.open_tables:
            if table.cell:
                table.cell.texts.append(text)

    def _depict(self, picture: Cell) -> None:
        for table in self.open_tables:
            if table.cell:
                table.cell.picture = picture


def is_web_page(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search("<table", text, re.IGNORECASE))


def is_mhtml(data: bytes) -> bool:
    head = re.split(rb"\r?\n\r?\n", data[:4000].lstrip(), maxsplit=1)[0].lower()
    return b"mime-version:" in head and b"content-type:" in head


def pages_in_mhtml(data: bytes) -> list[tuple[bytes, str | None]]:
    """Each with the encoding that it states."""
    message = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip())
    pages = []
    for part in message.walk():
        if part.get_content_type() == "text/html" and isinstance(content := part.get_payload(decode=True), bytes):
            pages.append((content, part.get_content_charset()))
    return pages


def web_page_grids(file: str, text: str, encoding: str) -> list[Grid]:
    parser = _PageParser(set(_STRUCK_CLASS.findall(text)) if "line-through" in text else set())
    parser.feed(text)
    if parser.open_tables:
        raise UnreadableError("the file is cut short: its table has no end", "Export it again.")
    form = f"HTML or XML table, {encoding}"
    return [
        Grid(
            file,
            f"table {number}",
            table.rows.filled(),
            form,
            paged=True,
            spans=table.rows.spans,
            struck=table.rows.struck,
        )
        for number, table in enumerate(parser.tables, start=1)
    ]
