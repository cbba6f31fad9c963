"""Finds the marks of an xls workbook."""

import io
from collections import defaultdict

from slabplan.inputs.formats.marks import Marks, error_cell


def xls_marks(data: bytes) -> dict[str, Marks]:
    import xlrd

    marks: dict[str, Marks] = defaultdict(Marks)
    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    marks[sheet.name].broken[row, column] = error_cell(sheet.cell_value(row, column))
    return marks
