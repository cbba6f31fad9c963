"""Spreadsheet files: xlsx, xlsm, xlsb, xls and ods."""

import io
import re
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.formats.ods import closed_up_ods, ods_details
from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import SheetDetails
from slabplan.inputs.formats.xls import ragged_sheets, xls_details
from slabplan.inputs.formats.xlsb import xlsb_details
from slabplan.inputs.formats.xlsx import xlsx_details
from slabplan.inputs.grid import Cell, Grid, Row, filled_rows

ZIP, OLE = b"PK", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 1_000_000_000
#: In the rows and columns of a sheet that hold a value.
MOST_CELLS = 40_000_000

_LOCKED = UnreadableError("the workbook is protected by a password", "Save a copy without one.")


def workbook_grids(file: str, data: bytes) -> list[Grid]:
    if data.startswith(OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise _LOCKED
    try:
        return _grids(file, data)
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        if isinstance(error, PasswordError) or "encrypted" in str(error).lower():
            raise _LOCKED from None
        mend = "Export it again, or open it and save it as .xlsx."
        raise UnreadableError("the file is damaged, cut short or not a spreadsheet", mend) from None


class _Inspected(NamedTuple):
    form: str
    data: bytes  # as calamine is to read it
    details: dict[str, SheetDetails] | list[SheetDetails]  # by the sheets' names, or in their order
    from_1904: bool = False


def _grids(file: str, data: bytes) -> list[Grid]:
    form, data, details, from_1904 = _inspect(data)
    if isinstance(details, dict):
        for name, found in details.items():
            _check_size(name, found)
    elif any(each.is_mostly_gaps for each in details):
        return [
            _with_details(Grid(file, name, filled_rows(rows), form, hidden=hidden), found)
            for (name, hidden, rows), found in zip(ragged_sheets(data), details, strict=True)
        ]
    grids = []
    lacks_merges = form == "xlsx workbook"  # the other forms' details hold them
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        sheets = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        in_order = details if isinstance(details, list) else [details.get(each.name, SheetDetails()) for each in sheets]
        for about, found in zip(sheets, in_order, strict=True):
            sheet = workbook.get_sheet_by_name(about.name, load_merged_cells=lacks_merges)
            rows = filled_rows(sheet.to_python(skip_empty_area=False))
            if lacks_merges:
                found.merges = [(top, bottom, left, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges]
            grid = Grid(file, about.name, rows, form, hidden=about.visible != SheetVisibleEnum.Visible)
            if found.kept:
                grid.rows = list(map(found.kept.restored, rows))
            if from_1904:
                grid.epoch = datetime(1904, 1, 1)
            grids.append(_with_details(grid, found))
    return grids


def _check_size(sheet: str, details: SheetDetails) -> None:
    rows, columns = map(len, details.kept) if details.kept else (details.last_row + 1, details.last_column + 1)
    if rows * columns > MOST_CELLS:
        raise UnreadableError(
            f"sheet {sheet} has values in {rows:,} rows and {columns:,} columns, and the limit is {MOST_CELLS:,} cells",
            "Delete what lies outside the table.",
        )


def _inspect(data: bytes) -> _Inspected:
    if data.startswith(OLE):
        return _Inspected("xls workbook", data, xls_details(data))
    with ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise UnreadableError(
                f"the workbook unpacks to {unpacked / 1e9:.2f} GB, over the limit of {MOST_UNPACKED_BYTES / 1e9:g} GB",
                "Copy the table alone into a new workbook, or save it as CSV.",
            )
        names = archive.namelist()
        if "content.xml" in names:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise _LOCKED
            details = ods_details(archive)
            return _Inspected("ods workbook", closed_up_ods(archive, details) or data, details)
        if "encrypted-package" in names:
            raise _LOCKED
        package = Package(archive)
        if package.is_binary:
            details = xlsb_details(package)
            return _Inspected("xlsb workbook", package.repacked() or data, details)
        from_1904 = re.search(rb"""date1904=["'](1|true)""", package.read(package.workbook))
        details = xlsx_details(package)
        return _Inspected("xlsx workbook", package.repacked() or data, details, bool(from_1904))


def _with_details(grid: Grid, details: SheetDetails) -> Grid:
    """A merged cell's value stands in each of its rows, as that is what a reader sees."""
    rows = {row.number - 1: row.cells for row in grid.rows}

    def write(indexes: Iterable[int], column: int, value: Cell) -> None:
        for index in indexes:
            cells = rows.setdefault(index, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value

    for (row, column), broken in details.broken.items():
        write([row], column, broken)
    end = max(rows, default=0) + 1
    for first, last, column, _ in details.merges:
        if column < len(rows.get(first, ())):
            write(
                (index for index in range(first + 1, min(last + 1, end)) if index in rows), column, rows[first][column]
            )
    grid.rows = [Row(index + 1, rows[index]) for index in sorted(rows)]
    grid.spans = {(top + 1, left): right for top, _, left, right in details.merges if right > left}
    grid.number_formats = {(row + 1, column): each for (row, column), each in details.number_formats.items()}
    grid.struck = {(row + 1, column) for row, column in details.struck}
    return grid
