"""Finds in a workbook what calamine reports as blank or not at all: errors, uncalculated formulas and merges."""

import io
import posixpath
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.grid import Broken, column_index

UNCALCULATED = Broken("a formula that was never calculated")
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Marks:
    """Rows and columns count from 0."""

    broken: dict[tuple[int, int], Broken] = field(default_factory=dict)
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, first column
    last_row: int = 0  # with a value, where known
    last_column: int = 0


_ERROR_OR_FORMULA = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_CELL_END = re.compile(rb".*</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb""" r=["']([A-Z]+)(\d+)""")
_FAR_CELL = re.compile(rb""" r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]+)")


def xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    paths = _related_paths(archive, "xl/_rels/workbook.xml.rels")
    marks = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        path = next(paths[value] for name, value in sheet.attrib.items() if name.endswith("}id"))
        marks[sheet.attrib["name"]] = found = Marks()
        for chunk in _whole_cells(archive, path):
            _scan_xlsx(chunk, found)
    return marks


def _related_paths(archive: ZipFile, relations: str) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read(relations))
    return {link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:] for link in links}


def _whole_cells(archive: ZipFile, path: str) -> Iterator[bytes]:
    """The sheet's XML in chunks that each end with a cell that has content; a million empty rows pass quickly."""
    with archive.open(path) as stream:
        rest = b""
        while block := stream.read(1 << 22):
            chunk = rest + block
            whole = _CELL_END.match(chunk) if b"c>" in chunk else None
            if whole:
                yield whole[0]
            rest = chunk[whole.end() if whole else 0 :][-100_000:]


def _cell_start(chunk: bytes, before: int) -> int:
    while (before := chunk.rfind(b"<", 0, before)) > 0 and not re.match(rb"<(\w+:)?c[ >]", chunk[before : before + 12]):
        pass
    return max(before, 0)


def _scan_xlsx(chunk: bytes, marks: Marks) -> None:
    if last := _ADDRESS.search(chunk, _cell_start(chunk, len(chunk))):
        marks.last_row = int(last[2]) - 1
    marks.last_column = max([marks.last_column, *(column_index(far.decode()) for far in set(_FAR_CELL.findall(chunk)))])
    for hit in _ERROR_OR_FORMULA.finditer(chunk):
        cell = _CELL.match(chunk, _cell_start(chunk, hit.start()))
        address = cell and _ADDRESS.search(cell[1])
        if not cell or not address:
            continue
        value, kind = _VALUE.search(cell[2]), re.search(rb""" t=["'](\w+)""", cell[1])
        position = int(address[2]) - 1, column_index(address[1].decode())
        if kind and kind[1] == b"e":
            marks.broken[position] = Broken(unescape(value[1].decode()) if value else "#N/A")
        elif not value and not (kind and kind[1] == b"str" and re.search(rb"<(\w+:)?v\b", cell[2])):
            marks.broken[position] = UNCALCULATED


def xls_marks(data: bytes) -> dict[str, Marks]:
    import xlrd

    marks: dict[str, Marks] = defaultdict(Marks)
    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    marks[sheet.name].broken[row, column] = _error(sheet.cell_value(row, column))
    return marks


def _error(code: int) -> Broken:
    return Broken(_ERROR_CODES.get(code, "#ERROR"))


_ROW, _CELL_ERROR, _FORMULA_ERROR, _SHEET, _MERGE = 0, 3, 11, 156, 176


def xlsb_marks(archive: ZipFile) -> dict[str, Marks]:
    paths = _related_paths(archive, "xl/_rels/workbook.bin.rels")
    marks = {}
    for kind, sheet in _records(archive.read("xl/workbook.bin")):
        if kind != _SHEET:
            continue
        name_at = 12 + 2 * struct.unpack_from("<I", sheet, 8)[0]
        marks[sheet[name_at + 4 :].decode("utf-16-le")] = found = Marks()
        row = 0
        for kind, record in _records(archive.read(paths[sheet[12:name_at].decode("utf-16-le")])):
            if kind == _ROW:
                row = struct.unpack_from("<I", record)[0]
            elif kind in (_CELL_ERROR, _FORMULA_ERROR):
                found.broken[row, struct.unpack_from("<I", record)[0]] = _error(record[8])
            elif kind == _MERGE:
                found.merges.append(struct.unpack_from("<3I", record))
    return marks


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record of a binary workbook starts with its kind and its size, seven bits to a byte."""
    at = 0
    while at < len(data):
        header = []
        for _ in range(2):
            number, shift = data[at] & 127, 7
            while data[at] & 128:
                at += 1
                number, shift = number | (data[at] & 127) << shift, shift + 7
            at += 1
            header.append(number)
        yield header[0], data[at : at + header[1]]
        at += header[1]


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    marks, found = {}, Marks()
    row = column = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
                continue
            attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
            if tag == "table":
                marks[attributes["name"]], found, row = found, Marks(), 0
            elif tag == "table-row":
                row, column = row + int(attributes.get("number-rows-repeated", 1)), 0
            else:
                shown = "".join(element.itertext()).strip()
                if "formula" in attributes and ("error" in element.attrib.values() or shown.startswith("#")):
                    found.broken[row, column] = Broken(shown)
                elif "formula" in attributes and "value-type" not in attributes and len(element) == 0:
                    found.broken[row, column] = UNCALCULATED
                if (down := int(attributes.get("number-rows-spanned", 1))) > 1:
                    found.merges.append((row, row + down - 1, column))
                column += int(attributes.get("number-columns-repeated", 1))
                if shown:
                    found.last_row, found.last_column = row, max(found.last_column, column - 1)
            element.clear()
    return marks
