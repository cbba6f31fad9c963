"""The short cuts that make large files quick to write."""

import io
import json

from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.tables import write_table
from slabplan.reports.json_file import json_bytes
from slabplan.reports.views.table import Line, TableView, Tone

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=10,
)


@given(VALUES)
def test_json_reads_back_as_it_was(value):
    assert json.loads(json_bytes({"value": value}).decode("ascii")) == {"format": 1, "value": value}


def test_equal_values_keep_their_own_types_and_looks():
    book, values = Book(), [1, True, "1", None, 1]
    lines = [Line({"cell": value}, Tone.ALARM if row == 4 else Tone.PLAIN) for row, value in enumerate(values)]
    write_table(Sheet(book, "Table"), TableView(["cell"], lines))
    cells = load_workbook(io.BytesIO(book.as_bytes()))["Table"]["A"][1:]
    assert [repr(cell.value) for cell in cells] == [repr(value) for value in values]
    assert [cell.fill.fill_type for cell in cells] == [None, None, None, None, "solid"]
