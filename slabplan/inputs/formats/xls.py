"""The details of an xls workbook. Only the records that bear on them are read, so flaws in others do no harm."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails, Styles, error_cell, telling_styles
from slabplan.inputs.grid import Cell

_FORMULA, _END, _PASSWORD, _WRITER, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x2F, 0x5C, 0x85, 0xBD, 0xE0
_NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _FORMAT, _START = 0x203, 0x205, 0x27E, 0x41E, 0x809
_FONT, _MERGES, _TEXTS = 0x31, 0xE5, (0xD6, 0xFD, 0x204)
_STRUCK, _UNUSED_FONT = 8, 4  # one of a font's flags, and the number that no font has
_WORKSHEET = 0  # and not a chart or a macro
_YEAR_10000 = 2_957_004  # days from 1904
_EXCEL_97 = b"\x00\x06"
#: A formula's result that is no number ends so, and starts with its kind.
_NO_NUMBER, _IS_ERROR, _IS_EMPTY = b"\xff\xff", 2, 3


def xls_details(data: bytes) -> list[SheetDetails]:
    """In the order of the worksheets."""
    stream = _workbook_stream(data)
    starts, used, struck_fonts, formats, never_calculates = [], [], [], {}, False
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("encrypted")
        if kind == _SHEET and record[5] == _WORKSHEET:
            starts.append(struct.unpack_from("<I", record)[0])
        elif kind == _STYLE:
            used.append(struct.unpack_from("<2H", record))
        elif kind == _FONT:
            struck_fonts.append(bool(record[2] & _STRUCK))
        elif kind == _FORMAT:
            formats[struct.unpack_from("<H", record)[0]] = _format_text(record, stream[4:6] == _EXCEL_97)
        elif kind == _WRITER:
            never_calculates = record.rstrip() == b"None"  # the mark of xlwt, which saves every result as empty
    struck_fonts.insert(_UNUSED_FONT, False)
    styles = telling_styles(used, struck_fonts, formats)
    return [_sheet_details(_records(stream, start), styles, never_calculates) for start in starts]


def ragged_sheets(data: bytes) -> Iterator[tuple[str, bool, Iterator[list[Cell]]]]:
    """Each worksheet's name, whether it is hidden, and its rows. xlrd is stricter than calamine, but pads no row."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )

    def value(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _YEAR_10000:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        yield sheet.name, bool(sheet.visibility), (list(map(value, row)) for row in sheet.get_rows())


def _workbook_stream(data: bytes) -> bytes:
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    return bytes(container.get_named_stream("Workbook") or container.get_named_stream("Book"))


def _format_text(record: bytes, is_excel_97: bool) -> str:
    if not is_excel_97:
        return record[3:].decode("latin-1")
    return record[5:].decode("utf-16-le" if record[4] & 1 else "latin-1", "replace")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook itself, less those of the charts that lie within."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<2H", stream, at)  # fails if the file is cut short
        depth += (kind == _START) - (kind == _END)
        if depth == 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _sheet_details(records: Iterator[tuple[int, bytes]], styles: Styles, never_calculates: bool) -> SheetDetails:
    details = SheetDetails()
    for kind, record in records:
        if kind == _MERGES:
            details.merges += struct.iter_unpack("<4H", record[2 : 2 + (len(record) - 2) // 8 * 8])
        if kind not in (_FORMULA, _NUMBER, _SHORT_NUMBER, _NUMBERS, _FLAG_OR_ERROR, *_TEXTS):
            continue
        row, column = struct.unpack_from("<2H", record)
        for offset in range((len(record) - 6) // 6 if kind == _NUMBERS else 1):
            details.count_value(row, column + offset)
            style = struct.unpack_from("<H", record, 4 + 6 * offset)[0]
            styles.mark(details, (row, column + offset), style, is_number=kind not in _TEXTS)
        if kind == _FLAG_OR_ERROR and record[7]:
            details.broken[row, column] = error_cell(record[6])
        elif kind == _FORMULA and record[12:14] == _NO_NUMBER:
            if record[6] == _IS_ERROR:
                details.broken[row, column] = error_cell(record[8])
            elif record[6] == _IS_EMPTY and never_calculates:
                details.broken[row, column] = UNCALCULATED
    return details
