"""Finds what calamine does not report of an xlsb workbook."""

import struct
from collections.abc import Iterator

from slabplan.inputs.formats.gaps import Kept
from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import SheetDetails, Styles, error_cell, telling_styles

_ROW, _CELL_ERROR, _FORMULA_ERROR, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 3, 11, 44, 47, 156, 176, 617
_FONT, _EXTENT, _NUMBERS, _VALUES = 43, 148, (2, 5, 9), range(2, 12)
_STRUCK = 8  # among a font's flags


def xlsb_details(package: Package) -> dict[str, SheetDetails]:
    details, styles = {}, _telling_styles(package.part("styles"))
    for kind, sheet in _records(package.read(package.workbook)):
        if kind == _SHEET:
            name_at = 12 + 2 * struct.unpack_from("<I", sheet, 8)[0]
            path = package.links[sheet[12:name_at].decode("utf-16-le")].path
            found = details[sheet[name_at + 4 :].decode("utf-16-le")] = _sheet_details(package.read(path), styles)
            if found.is_mostly_gaps:
                found.kept, package.rewritten[path] = _closed_up(package.read(path))
    return details


def _telling_styles(part: bytes) -> Styles:
    styles: list[tuple[int, int]] = []
    formats, struck_fonts = {}, []
    for kind, record in _records(part):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", record)[0]] = record[6:].decode("utf-16-le", "replace")
        elif kind == _CELL_STYLES:  # those before are the named styles
            styles.clear()
        elif kind == _FONT:
            struck_fonts.append(bool(record[2] & _STRUCK))
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<2H", record, 2)[::-1])
    return telling_styles(styles, struck_fonts, formats)


def _sheet_details(part: bytes, styles: Styles) -> SheetDetails:
    details, row = SheetDetails(), 0
    for kind, record in _records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", record)[0]
        elif kind == _MERGE:
            details.merges.append(struct.unpack_from("<4I", record))
        elif kind in _VALUES:
            at = row, struct.unpack_from("<I", record)[0]
            details.count_value(*at)
            styles.mark(details, at, int.from_bytes(record[4:7], "little"), is_number=kind in _NUMBERS)
            if kind in (_CELL_ERROR, _FORMULA_ERROR):
                details.broken[at] = error_cell(record[8])
    return details


def _places_of_values(part: bytes) -> Iterator[tuple[int, int]]:
    row = 0
    for kind, record in _records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", record)[0]
        elif kind in _VALUES:
            yield row, struct.unpack_from("<I", record)[0]


def _closed_up(part: bytes) -> tuple[Kept, bytes]:
    kept, closed = Kept.around(_places_of_values(part)), bytearray(part)
    for kind, start, _ in _extents(part):
        if kind == _ROW or kind in _VALUES:
            index = struct.unpack_from("<I", part, start)[0]
            struct.pack_into("<I", closed, start, kept.row(index) if kind == _ROW else kept.column(index))
        elif kind == _EXTENT:
            struct.pack_into("<4I", closed, start, 0, len(kept.rows) - 1, 0, len(kept.columns) - 1)
    return kept, bytes(closed)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    return ((kind, data[start:end]) for kind, start, end in _extents(data))


def _extents(data: bytes) -> Iterator[tuple[int, int, int]]:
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
        yield header[0], at, at + header[1]
        at += header[1]
