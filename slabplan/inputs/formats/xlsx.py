"""Finds the marks of an xlsx workbook."""

import re
from collections.abc import Iterator
from html import unescape
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.formats.marks import UNCALCULATED, Marks, related_paths
from slabplan.inputs.grid import Broken, column_index

_ERROR_OR_FORMULA = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]""")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_CELL_END = re.compile(rb".*</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb""" r=["']([A-Z]+)(\d+)""")
_FAR_CELL = re.compile(rb""" r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]+)")


def xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    paths = related_paths(archive, "xl/_rels/workbook.xml.rels")
    marks = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        path = next(paths[value] for name, value in sheet.attrib.items() if name.endswith("}id"))
        marks[sheet.attrib["name"]] = found = Marks()
        for chunk in _whole_cells(archive, path):
            _scan_xlsx(chunk, found)
    return marks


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
