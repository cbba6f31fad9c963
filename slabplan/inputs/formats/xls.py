"""The details of an xls workbook. Only the records that bear on them are read, so flaws in others do no harm."""

import io
import struct
from collections.abc import Iterator

from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails, error_cell, telling_styles

_FORMULA, _END, _PASSWORD, _WRITER, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x2F, 0x5C, 0x85, 0xBD, 0xE0
_NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _FORMAT, _START = 0x203, 0x205, 0x27E, 0x41E, 0x809
_EXCEL_97 = b"\x00\x06"
#: A formula's result that is no number ends so, and starts with its kind.
_NO_NUMBER, _IS_ERROR, _IS_EMPTY = b"\xff\xff", 2, 3


def xls_details(data: bytes) -> list[SheetDetails]:
    """In the order of the sheets."""
    stream = _workbook_stream(data)
    starts, format_ids, formats, never_calculates = [], [], {}, False
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("encrypted")
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", record)[0])
        elif kind == _STYLE:
            format_ids.append(struct.unpack_from("<H", record, 2)[0])
        elif kind == _FORMAT:
            formats[struct.unpack_from("<H", record)[0]] = _format_text(record, stream[4:6] == _EXCEL_97)
        elif kind == _WRITER:
            never_calculates = record.rstrip() == b"None"  # the mark of xlwt, which saves every result as empty
    styles = telling_styles(format_ids, formats)
    return [_sheet_details(_records(stream, start), styles, never_calculates) for start in starts]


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


def _sheet_details(
    records: Iterator[tuple[int, bytes]], styles: dict[int, str], never_calculates: bool
) -> SheetDetails:
    details = SheetDetails()
    for kind, record in records:
        if kind not in (_FORMULA, _NUMBER, _SHORT_NUMBER, _NUMBERS, _FLAG_OR_ERROR):
            continue
        row, column = struct.unpack_from("<2H", record)
        if kind == _FLAG_OR_ERROR and record[7]:
            details.broken[row, column] = error_cell(record[6])
        elif kind == _FORMULA and record[12:14] == _NO_NUMBER:
            if record[6] == _IS_ERROR:
                details.broken[row, column] = error_cell(record[8])
            elif record[6] == _IS_EMPTY and never_calculates:
                details.broken[row, column] = UNCALCULATED
        elif styles:
            for offset in range((len(record) - 6) // 6 if kind == _NUMBERS else 1):
                if number_format := styles.get(struct.unpack_from("<H", record, 4 + 6 * offset)[0]):
                    details.number_formats[row, column + offset] = number_format
    return details
