"""Finds what calamine does not report of an xlsb workbook."""

import struct
from collections.abc import Iterator

from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import SheetDetails, error_cell, telling_styles

_ROW, _CELL_ERROR, _FORMULA_ERROR, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 3, 11, 44, 47, 156, 176, 617
_NUMBERS = 2, 5, 9


def xlsb_details(package: Package) -> dict[str, SheetDetails]:
    details, styles = {}, _telling_styles(package.styles() or b"")
    for kind, sheet in _records(package.read(package.workbook)):
        if kind == _SHEET:
            name_at = 12 + 2 * struct.unpack_from("<I", sheet, 8)[0]
            path = package.links[sheet[12:name_at].decode("utf-16-le")].path
            details[sheet[name_at + 4 :].decode("utf-16-le")] = _sheet_details(package.read(path), styles)
    return details


def _telling_styles(part: bytes) -> dict[int, str]:
    format_ids: list[int] = []
    formats = {}
    for kind, record in _records(part):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", record)[0]] = record[6:].decode("utf-16-le", "replace")
        elif kind == _CELL_STYLES:  # those before are the named styles
            format_ids.clear()
        elif kind == _STYLE:
            format_ids.append(struct.unpack_from("<H", record, 2)[0])
    return telling_styles(format_ids, formats)


def _sheet_details(part: bytes, styles: dict[int, str]) -> SheetDetails:
    details, row = SheetDetails(), 0
    for kind, record in _records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", record)[0]
        elif kind in (_CELL_ERROR, _FORMULA_ERROR):
            details.broken[row, struct.unpack_from("<I", record)[0]] = error_cell(record[8])
        elif kind == _MERGE:
            details.merges.append(struct.unpack_from("<4I", record))
        elif kind in _NUMBERS and (number_format := styles.get(int.from_bytes(record[4:7], "little"))):
            details.number_formats[row, struct.unpack_from("<I", record)[0]] = number_format
    return details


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
