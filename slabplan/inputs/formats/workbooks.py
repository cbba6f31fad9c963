"""Spreadsheet files: xlsx, xlsm, xlsb, xls and ods."""

import io
import re
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.formats.ods import ods_details
from slabplan.inputs.formats.package import Package
from slabplan.inputs.formats.sheet_details import SheetDetails
from slabplan.inputs.formats.xls import xls_details
from slabplan.inputs.formats.xlsb import xlsb_details
from slabplan.inputs.formats.xlsx import xlsx_details
from slabplan.inputs.grid import Cell, Grid, Row, column_letters, filled_rows

ZIP, OLE = b"PK", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 1_000_000_000
#: Calamine sets memory aside for the whole rectangle that holds a sheet's values.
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
    grids = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        by_name = details if isinstance(details, dict) else dict(zip(workbook.sheet_names, details, strict=True))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            found = by_name.get(about.name, SheetDetails())
            if found.last_row * found.last_column > MOST_CELLS:
                corner = f"{column_letters(found.last_column)}{found.last_row + 1}"
                raise UnreadableError(
                    f"sheet {about.name} has values as far out as {corner}, more than {MOST_CELLS:,} cells",
                    "Delete what lies outside the table.",
                )
            grid = Grid(file, about.name, [], form, hidden=about.visible != SheetVisibleEnum.Visible)
            _fill(grid, workbook.get_sheet_by_name(about.name), found)
            if from_1904:
                grid.epoch = datetime(1904, 1, 1)
            grids.append(grid)
    return grids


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
            return _Inspected("ods workbook", data, ods_details(archive))
        if "encrypted-package" in names:
            raise _LOCKED
        package = Package(archive)
        if package.is_binary:
            return _Inspected("xlsb workbook", package.repacked() or data, xlsb_details(package))
        from_1904 = re.search(rb"""date1904=["'](1|true)""", package.read(package.workbook))
        return _Inspected("xlsx workbook", package.repacked() or data, xlsx_details(package), bool(from_1904))


def _fill(grid: Grid, sheet: CalamineSheet, details: SheetDetails) -> None:
    """A merged cell's value stands in each of its rows, as that is what a reader sees."""
    rows = {row.number - 1: row.cells for row in filled_rows(sheet.to_python(skip_empty_area=False))}

    def write(indexes: Iterable[int], column: int, value: Cell) -> None:
        for index in indexes:
            cells = rows.setdefault(index, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value

    for (row, column), broken in details.broken.items():
        write([row], column, broken)
    merges = details.merges or [
        (top, bottom, left, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
    ]
    end = max(rows, default=0) + 1
    for first, last, column, _ in merges:
        if column < len(rows.get(first, ())):
            write(
                (index for index in range(first + 1, min(last + 1, end)) if index in rows), column, rows[first][column]
            )
    grid.rows = [Row(index + 1, rows[index]) for index in sorted(rows)]
    grid.spans = {(top + 1, left): right for top, _, left, right in merges if right > left}
    grid.number_formats = {(row + 1, column): each for (row, column), each in details.number_formats.items()}
