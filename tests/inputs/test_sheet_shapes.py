"""Cells that are struck through or lie far from the table, and tables that are too wide."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from slabplan.api import load_problem
from slabplan.inputs.changeover_table import read_changeovers
from slabplan.inputs.findings import Findings
from slabplan.inputs.formats import workbooks
from slabplan.inputs.formats.files import grids_of
from slabplan.inputs.grid import SHEET_COLUMNS
from slabplan.inputs.tables.locating import sheets
from tests.builders import write_csv, write_xlsx
from tests.inputs.drawn_tables import SLAB_HEADER, fresh_files, slab_row, yards
from tests.inputs.sample import SLAB_ROWS, SLABS
from tests.inputs.sheet_writers import by_address, excel_xml, ods, web_page, xls, xlsb, xlsx
from tests.inputs.test_exports import paths
from tests.inputs.writers import repacked

few = settings(max_examples=5)
ORDERS = paths("group-heading-rows")[0]


def grid_of(path):
    return grids_of(str(path), path.read_bytes(), None)[0]


@pytest.fixture
def rectangles(monkeypatch):
    """For each sheet that calamine reads, the cells that it sets memory aside for."""
    sizes, filled_rows = [], workbooks.filled_rows

    def measured(rows):
        rows = list(rows)
        sizes.append(sum(map(len, rows)))
        return filled_rows(rows)

    monkeypatch.setattr(workbooks, "filled_rows", measured)
    return sizes


def test_the_struck_order_of_the_export_is_read_and_named():
    problem = load_problem(*paths("struck-out-row"))
    assert [each.order_id for each in problem.orders] == ["A1", "A2", "A3"]
    assert any(
        'row 3: the row is struck through, but is read like any other: "A2"' in each for each in problem.warnings
    )


@pytest.mark.parametrize("write", [xlsx, xls, xlsb, ods, excel_xml, web_page])
@few
@given(slabs=yards(), data=st.data())
def test_what_is_struck_through_is_named(write, slabs, data):
    whole, partly = data.draw(st.permutations(range(1, len(slabs) + 1)))[:2]
    cells = by_address([[*SLAB_HEADER, "remark"], *([*slab_row(each), "old"] for each in slabs)])
    struck = {at for at in cells if at[0] == whole or at[1] == 6} | {(partly, 4)}
    with fresh_files() as files:
        reading = files.reading(ORDERS, write(files.folder / "a", cells, struck))
    assert [slab.model_copy(update={"carried": {}}) for _, slab in reading.slabs] == slabs
    named = {each.place.cell for each in reading.findings.of("warning") if "struck through" in each.kind}
    assert named == {f"row {whole + 1}", f"cell E{partly + 1}"}


def test_text_whose_letters_are_struck_through(tmp_path):
    cells = {(0, 0): "A1", (1, 0): CellRichText(TextBlock(InlineFont(strike=True), "A2"))}
    assert grid_of(xlsx(tmp_path / "a", cells)).struck == {(2, 0)}


def test_a_control_character_in_a_changeover_table_spoils_no_value(tmp_path):
    findings, rows = Findings(), [[None, "A", "B\2"], ["A\0", 0, 5], ["B", "x", 0]]
    table = read_changeovers([grid_of(write_csv(tmp_path / "a", rows))], findings)
    assert (list(table.befores), list(table.afters)) == (["A", "B"], ["A", "B"])


def test_a_changeover_table_that_has_lost_its_first_column_is_queried(tmp_path):
    findings, rows = Findings(), [["A", "B", "C"], [0, 12.5, "x"], [1500, 0, 3], ["x", 7.25, 0]]
    read_changeovers([grid_of(write_csv(tmp_path / "a", rows))], findings)
    assert [each.place.cell for each in findings.of("warning")] == ["row 2"]


def test_a_struck_cost_in_a_changeover_table_is_named(tmp_path):
    findings, cells = Findings(), by_address([[None, "A", "B"], ["A", 0, 5], ["B", "x", 0]])
    read_changeovers([grid_of(xlsx(tmp_path / "a", cells, {(2, 1)}))], findings)
    assert [each.place.cell for each in findings.of("warning")] == ["cell B3"]


@pytest.mark.parametrize(
    ("write", "last_row", "last_column"),
    [(xlsx, 999_999, 38), (xlsx, 999_999, 25), (xlsb, 999_999, 38), (ods, 999_999, 38), (xls, 65_535, 255)],
)
def test_a_space_far_from_the_table_takes_no_room(write, last_row, last_column, files, rectangles):
    cells = by_address([SLAB_HEADER, ["S1", "DD11", 1300, 230, 24, "no"]]) | {(last_row, last_column): " "}
    assert [slab.weight_t for _, slab in files.reading(ORDERS, write(files.folder / "a", cells)).slabs] == [24]
    assert 12 < max(rectangles) < 500


@pytest.mark.parametrize("write", [xlsx, xlsb, ods, excel_xml])
@few
@given(
    cells=st.dictionaries(
        st.tuples(st.integers(0, 1_048_575), st.integers(0, 16_383)), st.sampled_from("ab"), max_size=6
    )
)
def test_cells_keep_their_addresses_however_far_apart(write, cells):
    cells = cells | {(3, 2): "near", (900_000, 9000): "far"}
    with fresh_files() as files:
        rows = grid_of(write(files.folder / "a", cells)).rows
    assert {(row.number - 1, at): cell for row in rows for at, cell in enumerate(row.cells) if cell != ""} == cells


def test_a_far_row_whose_cells_have_no_address(files, rectangles):
    path = write_xlsx(files.folder / "a.xlsx", Yard=SLAB_ROWS)
    stray = b'<row r="1000000">' + b"<c/>" * 38 + b'<c t="str"><v> </v></c></row></sheetData>'
    assert files.slabs(repacked(path, lambda _, xml: xml.replace(b"</sheetData>", stray))) == SLABS
    assert max(rectangles) < 500


def widened(columns, name="c"):
    extra = range(columns - len(SLAB_ROWS[0]))
    return [[*row, *(1 if index else f"{name}{each}" for each in extra)] for index, row in enumerate(SLAB_ROWS)]


@few
@given(st.integers(sheets.MOST_COLUMNS + 1, 16_405))
def test_a_table_that_is_too_wide_is_refused_with_the_limit(columns):
    with fresh_files() as files:
        message = files.faults(orders=ORDERS, slabs=write_csv(files.folder / "a.csv", widened(columns)))
    assert re.fullmatch(rf".*a.csv: the table has {columns:,} columns, and the limit is 5,000\. .*", message)


def test_the_limit_counts_filled_columns_of_the_sheet_that_is_read(files, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_COLUMNS", 20)
    assert files.slabs(write_csv(files.folder / "a.csv", [row + [None] * 30 for row in widened(20)])) == SLABS
    workbook = write_xlsx(files.folder / "a.xlsx", Chart=[list(range(21))], Yard=SLAB_ROWS)
    assert "sheet Chart: this sheet is not read: it has 21 columns" in files.said(slabs=workbook)
    assert files.slabs(workbook) == SLABS


def test_a_plan_has_room_for_the_columns_of_both_files():
    assert 2 * sheets.MOST_COLUMNS + 1000 < SHEET_COLUMNS
