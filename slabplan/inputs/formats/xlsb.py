"""Finds the marks of an xlsb workbook."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from slabplan.inputs.formats.marks import Marks, error_cell, related_paths

_ROW, _CELL_ERROR, _FORMULA_ERROR, _SHEET, _MERGE = 0, 3, 11, 156, 176


def xlsb_marks(archive: ZipFile) -> dict[str, Marks]:
    paths = related_paths(archive, "xl/_rels/workbook.bin.rels")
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
                found.broken[row, struct.unpack_from("<I", record)[0]] = error_cell(record[8])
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
