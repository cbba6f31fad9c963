"""The details of an xlsx workbook. Its sheets are searched as bytes, which is many times quicker than parsing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from html import unescape
from xml.etree import ElementTree

from slabplan.inputs.formats.gaps import Kept
from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails, Styles, telling_styles
from slabplan.inputs.grid import Broken, column_index, column_letters

_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[\s>/]""")
#: Every match of that holds one of these, which are much quicker to look for.
_ERROR_OR_FORMULA_SIGNS = b'"e"', b"'e'", b"<f", b":f"
_CELL_START = re.compile(rb"<(\w+:)?c[\s>]")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_CELL_END = re.compile(rb".*</(?:\w+:)?c>", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s>/])([^>]*)")
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]*)(\d+)["']""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z\d:]+)""")
_FAR_CELL = re.compile(rb""" r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_LAST_NEAR_COLUMN = 25  # it takes too long to look for those with one letter
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c((?:\s[^>]*)?)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?:\s+val=["'](?:1|true)["'])?\s*/?>""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si(?=[\s>/])")
_KIND = re.compile(rb"""\st=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]+)")
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class _NoAddressError(Exception):
    """A cell may leave out its address, and then follows the one before it."""


def xlsx_details(package: Package) -> dict[str, SheetDetails]:
    workbook, styles = package.read(package.workbook), _telling_styles(package.part("styles"))
    details, struck_texts = {}, _struck_texts(package.part("sharedStrings"))
    for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheet"):
        path = next(package.links[value].path for name, value in sheet.attrib.items() if name.endswith("}id"))
        try:
            found = _SheetScan(styles, struck_texts).run(_whole_cells(package, path), workbook)
        except _NoAddressError:
            found = _SheetScan(styles, struck_texts).run([_with_addresses(package.read(path))], workbook)
        if found.is_mostly_gaps:
            try:
                found.kept, package.rewritten[path] = _closed_up(list(_whole_cells(package, path)))
            except _NoAddressError:
                found.kept, package.rewritten[path] = _closed_up([_with_addresses(package.read(path))])
        details[sheet.attrib["name"]] = found
    return details


def _telling_styles(part: bytes) -> Styles:
    if not part:
        return Styles({}, set())
    styles = ElementTree.fromstring(part)
    formats = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    used = [(int(each.get("fontId", 0)), int(each.get("numFmtId", 0))) for each in styles.iterfind("{*}cellXfs/*")]
    strikes = (font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    struck = [strike is not None and strike.get("val", "1") in ("1", "true") for strike in strikes]
    return telling_styles(used, struck, formats)


def _struck_texts(part: bytes) -> set[bytes]:
    """The numbers of the shared texts in which some letters are struck through."""
    texts = _SHARED_TEXT.split(part)[1:] if b"strike" in part else []
    return {b"%d" % number for number, text in enumerate(texts) if _STRIKE.search(text)}


def _closed_up(chunks: list[bytes]) -> tuple[Kept, bytes]:
    """A sheet of nothing but the values and the merges."""

    def cells() -> Iterator[re.Match[bytes]]:
        return (cell for chunk in chunks for cell in _FILLED_CELL.finditer(chunk) if cell[2])

    kept = Kept.around(_position(cell[1]) for cell in cells())
    letters = {column: column_letters(at).encode() for at, column in enumerate(kept.columns)}
    sheet = bytearray(b"<worksheet><sheetData><row>")
    for cell in cells():
        (row, column), attributes = _position(cell[1]), _ADDRESS.sub(b"", cell[1])
        sheet += b'<c r="%b%d"%b>%b</c>' % (letters[column], kept.row(row) + 1, attributes, cell[2])
    merges = b"".join(b'<mergeCell ref="%b"/>' % each for each in _MERGE.findall(chunks[-1]))
    return kept, bytes(sheet + b"</row></sheetData><mergeCells>%b</mergeCells></worksheet>" % merges)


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
    def __init__(self, styles: Styles, struck_texts: set[bytes]) -> None:
        self._styles, self._struck_texts = styles, struck_texts
        self._details = SheetDetails(last_column=_LAST_NEAR_COLUMN)
        self._results: dict[int, dict[int, bytes]] = defaultdict(dict)  # of the formulas, by column and row

    def run(self, chunks: Iterable[bytes], workbook: bytes) -> SheetDetails:
        chunk = b""
        for chunk in chunks:
            self._measure(chunk)
            self._find_broken(chunk)
            if any(self._styles):
                self._find_styles(chunk)
            if self._struck_texts or b"strike" in chunk:
                self._find_struck_texts(chunk)
        if _AWAITS_CALCULATION.search(workbook) or _AWAITS_CALCULATION.search(chunk):
            self._find_placeholders()
        return self._details

    def _measure(self, chunk: bytes) -> None:
        details = self._details
        if last := _ADDRESS.search(chunk, max(0, chunk.rfind(b" r=", 0, chunk.rfind(b"c>") + 1))):
            details.last_row = max(details.last_row, int(last[2]) - 1)
        details.values += (chunk.count(b"v>") + chunk.count(b"is>")) // 2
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

    def _find_styles(self, chunk: bytes) -> None:
        wanted = "|".join(map(str, {*self._styles.number_formats, *self._styles.struck})).encode()
        for cell in re.finditer(rb"""<(?:\w+:)?c\b([^>]*\ss=["'](%b)["'][^>]*)(?<!/)>""" % wanted, chunk):
            self._styles.mark(self._details, _position(cell[1]), int(cell[2]), is_number=True)

    def _find_struck_texts(self, chunk: bytes) -> None:
        for cell in _FILLED_CELL.finditer(chunk):
            kind, value = _KIND.search(cell[1]), _VALUE.search(cell[2])
            if _STRIKE.search(cell[2]) or (kind and value and kind[1] == b"s" and value[1] in self._struck_texts):
                self._details.struck.add(_position(cell[1]))

    def _find_placeholders(self) -> None:
        """A program that cannot calculate saves 0 for every formula, and asks Excel to calculate on opening."""
        for column, results in self._results.items():
            if all(result in (b"0", b"0.0") for result in results.values()):
                self._details.broken |= {(row, column): UNCALCULATED for row in results}
