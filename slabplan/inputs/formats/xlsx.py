"""The details of an xlsx workbook. Its sheets are searched as bytes, which is many times quicker than parsing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from html import unescape
from xml.etree import ElementTree

from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails, telling_styles
from slabplan.inputs.grid import Broken, column_index, column_letters

_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[\s>/]""")
#: Every match of that holds one of these, which are much quicker to look for.
_ERROR_OR_FORMULA_SIGNS = b'"e"', b"'e'", b"<f", b":f"
_CELL_START = re.compile(rb"<(\w+:)?c[\s>]")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_CELL_END = re.compile(rb".*</(?:\w+:)?c>", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s>/])([^>]*)")
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]*)(\d+)""")
_FAR_CELL = re.compile(rb""" r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_KIND = re.compile(rb"""\st=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]+)")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class _NoAddressError(Exception):
    """A cell may leave out its address, and then follows the one before it."""


def xlsx_details(package: Package) -> dict[str, SheetDetails]:
    workbook, styles = package.read(package.workbook), _telling_styles(package.styles())
    details = {}
    for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheet"):
        path = next(package.links[value].path for name, value in sheet.attrib.items() if name.endswith("}id"))
        try:
            found = _SheetScan(styles).run(_whole_cells(package, path), workbook)
        except _NoAddressError:
            found = _SheetScan(styles).run([_with_addresses(package.read(path))], workbook)
        details[sheet.attrib["name"]] = found
    return details


def _telling_styles(part: bytes | None) -> dict[int, str]:
    if not part:
        return {}
    styles = ElementTree.fromstring(part)
    formats = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    return telling_styles([int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/*")], formats)


def _whole_cells(package: Package, path: str) -> Iterator[bytes]:
    """The sheet's XML in chunks that each end with a cell that has content; a million empty rows pass quickly."""
    with package.open(path) as stream:
        rest = b""
        while block := stream.read(1 << 22):
            chunk = rest + block
            whole = _CELL_END.match(chunk) if b"c>" in chunk else None
            if whole:
                yield whole[0]
            rest = chunk[whole.end() if whole else 0 :][-100_000:]
        yield rest[rest.rfind(b"sheetData") :]


def _with_addresses(sheet: bytes) -> bytes:
    row, column = 0, -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = _ADDRESS.search(tag[2])
        if tag[1] == b"row":
            row, column = int(stated[2]) if stated else row + 1, -1
            return tag[0]
        column = column_index(stated[1].decode()) if stated else column + 1
        name = tag[0][: len(tag[0]) - len(tag[2])]
        return tag[0] if stated else name + f' r="{column_letters(column)}{row}"'.encode() + tag[2]

    return _ROW_OR_CELL.sub(addressed, sheet)


def _cell_start(chunk: bytes, before: int) -> int:
    while (before := chunk.rfind(b"<", 0, before)) > 0 and not _CELL_START.match(chunk, before):
        pass
    return max(before, 0)


def _position(attributes: bytes) -> tuple[int, int]:
    if not (address := _ADDRESS.search(attributes)):
        raise _NoAddressError
    return int(address[2]) - 1, column_index(address[1].decode())


class _SheetScan:
    def __init__(self, styles: dict[int, str]) -> None:
        self._styles, self._details = styles, SheetDetails()
        self._results: dict[int, dict[int, bytes]] = defaultdict(dict)  # of the formulas, by column and row

    def run(self, chunks: Iterable[bytes], workbook: bytes) -> SheetDetails:
        chunk = b""
        for chunk in chunks:
            self._measure(chunk)
            self._find_broken(chunk)
            if self._styles:
                self._find_formats(chunk)
        if _AWAITS_CALCULATION.search(workbook) or _AWAITS_CALCULATION.search(chunk):
            self._find_placeholders()
        return self._details

    def _measure(self, chunk: bytes) -> None:
        details = self._details
        if last := _ADDRESS.search(chunk, _cell_start(chunk, len(chunk))):
            details.last_row = int(last[2]) - 1
        far_columns = (column_index(letters.decode()) for letters in set(_FAR_CELL.findall(chunk)))
        details.last_column = max([details.last_column, *far_columns])

    def _find_broken(self, chunk: bytes) -> None:
        if not any(sign in chunk for sign in _ERROR_OR_FORMULA_SIGNS):
            return
        for hit in _ERROR_OR_FORMULA.finditer(chunk):
            cell = _CELL.match(chunk, _cell_start(chunk, hit.start()))
            if not cell or cell.end() <= hit.start():
                continue
            content, kind = cell[2] or b"", _KIND.search(cell[1])
            value, (row, column) = _VALUE.search(content), _position(cell[1])
            if kind and kind[1] == b"e":
                self._details.broken[row, column] = Broken(unescape(value[1].decode()) if value else "#N/A")
            elif not hit[0].startswith(b"<"):
                continue
            elif value or (kind and kind[1] == b"str" and re.search(rb"<(\w+:)?v\b", content)):
                self._results[column][row] = value[1] if value else b""
            else:
                self._details.broken[row, column] = UNCALCULATED

    def _find_formats(self, chunk: bytes) -> None:
        wanted = "|".join(map(str, self._styles)).encode()
        for cell in re.finditer(rb"""<(?:\w+:)?c\b([^>]*\ss=["'](%b)["'][^>]*)""" % wanted, chunk):
            self._details.number_formats[_position(cell[1])] = self._styles[int(cell[2])]

    def _find_placeholders(self) -> None:
        """A program that cannot calculate saves 0 for every formula, and asks Excel to calculate on opening."""
        for column, results in self._results.items():
            if all(result in (b"0", b"0.0") for result in results.values()):
                self._details.broken |= {(row, column): UNCALCULATED for row in results}
