"""Kinds of file. Those in the folder `files` are described in its README."""

from pathlib import Path
from zipfile import ZipFile

import pytest

from slabplan.inputs.formats import workbooks
from slabplan.inputs.grid import column_letters
from tests.builders import write_csv, write_xlsx
from tests.inputs.sample import ORDER_ROWS, ORDERS, SLAB_ROWS, SLABS, with_column
from tests.inputs.writers import repacked, write_xlsb

SAVED = Path(__file__).parent / "files"
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def workbook(tmp_path):
    return write_xlsx(tmp_path / "yard.xlsx", Yard=SLAB_ROWS)


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xls", "ods", "csv", "html"])
def test_files_that_libreoffice_saved_are_told_by_their_bytes(files, tmp_path, suffix):
    (tmp_path / "export.dat").write_bytes((SAVED / f"slabs.{suffix}").read_bytes())
    assert files.slabs(tmp_path / "export.dat") == SLABS


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "csv"])
def test_formula_errors_are_never_read_as_blank(files, suffix):
    message = files.faults(slabs=SAVED / f"errors.{suffix}")
    assert 'cell H2: hold is a formula error or has no saved value: "#N/A"' in message
    assert 'cell F3: available_at is a formula error or has no saved value: "#DIV/0!"' in message
    assert len(message.splitlines()) == 2  # a formula with a value, or with empty text, is fine


def test_a_formula_that_was_never_calculated_is_named(files):
    assert "cell H3: hold is a formula error or has no saved value" in files.faults(
        slabs=with_column(SLAB_ROWS, "hold", [None, '=IF(1,"yes")', None])
    )


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_merged_cells_and_hidden_rows_are_read(files, suffix):
    assert files.slabs(SAVED / f"merged.{suffix}") == SLABS


def test_excel_2003_xml_that_skips_its_blank_cells(files, tmp_path):
    def cells(row):
        filled = ((index, cell) for index, cell in enumerate(row, start=1) if cell is not None)
        return "".join(f'<Cell ss:Index="{index}"><Data>{cell}</Data></Cell>' for index, cell in filled)

    rows = "".join(f"<Row>{cells(row)}</Row>" for row in SLAB_ROWS)
    xml = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Yard"><Table>{rows}</Table></Worksheet></Workbook>'
    (tmp_path / "export.xls").write_text(xml, encoding="utf-8")
    assert files.slabs(tmp_path / "export.xls") == SLABS


def test_xlsb(files, tmp_path):
    assert files.slabs(write_xlsb(tmp_path / "a.xlsb", SLAB_ROWS)) == SLABS
    with_error = write_xlsb(tmp_path / "b.xlsb", with_column(SLAB_ROWS, "hold", [None, "#N/A", None]))
    assert "cell H3: hold is a formula error" in files.faults(slabs=with_error)


def test_strict_ooxml(files, workbook):
    def strict(_name, content):
        for usual, new in (
            ("spreadsheetml/2006/main", "spreadsheetml/main"),
            ("officeDocument/2006/relationships", "officeDocument/relationships"),
        ):
            content = content.replace(
                f"schemas.openxmlformats.org/{usual}".encode(), f"purl.oclc.org/ooxml/{new}".encode()
            )
        return content

    assert files.slabs(repacked(workbook, strict)) == SLABS


def test_a_wrong_dimension_tag(files, workbook):
    repacked(workbook, lambda _, content: content.replace(b'<dimension ref="A1:H4"', b'<dimension ref="A1:B2"'))
    assert b"A1:B2" in ZipFile(workbook).read(SHEET)
    assert files.slabs(workbook) == SLABS


def test_a_sheet_formatted_to_its_last_row(files, workbook):
    empty = b"".join(
        b'<row r="%d"><c r="A%d" s="0"/><c r="AB%d" s="0"/></row>' % (n, n, n) for n in range(5, 1_048_577)
    )
    assert (
        files.slabs(repacked(workbook, lambda _, xml: xml.replace(b"</sheetData>", empty + b"</sheetData>"))) == SLABS
    )


def test_values_strewn_over_too_many_rows_and_columns_are_refused(files, workbook):
    strewn = "".join(f'<row r="{n}"><c r="{column_letters(n)}{n}"><v>1</v></c></row>' for n in range(10, 7010))
    repacked(workbook, lambda _, xml: xml.replace(b"</sheetData>", f"{strewn}</sheetData>".encode()))
    assert "7,004 rows and 7,008 columns, and the limit is 40,000,000 cells" in files.faults(slabs=workbook)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030", "cp1252"])
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\r\n"), (";", "\n"), ("\t", "\r")])
def test_text_files(files, tmp_path, encoding, separator, line_end):
    rows = with_column(SLAB_ROWS, "note", ["板坯, 热" if encoding == "gb18030" else "Größe; schön", None, None])
    path = write_csv(tmp_path / "export.xls", rows, encoding, delimiter=separator, lineterminator=line_end)
    assert files.slabs(path) == SLABS
    assert files.problem(slabs=path).slabs[0].carried == {"note": rows[1][-1]}


def test_a_first_line_that_names_the_separator(files, tmp_path):
    path = write_csv(tmp_path / "orders.csv", ORDER_ROWS, delimiter=";")
    path.write_bytes(b"sep=;\r\n" + path.read_bytes())
    assert files.orders(path) == ORDERS


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"24.5,", b"24,5,", "row 2: the row has more cells than the header"),
        (b"26,,O2,\r\n", b"2", "row 4: the row has fewer cells than the header"),
        (b"S2,", b'"S2,', "a quote in row 3 swallows the rows after it"),
    ],
)
def test_a_row_that_has_slipped_is_a_fault(files, tmp_path, old, new, words):
    path = write_csv(tmp_path / "slabs.csv", SLAB_ROWS)
    path.write_bytes(path.read_bytes().replace(old, new))
    assert words in files.faults(slabs=path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "there is no such file"),
        (b"", "the file is empty"),
        ((SAVED / "slabs.xlsx").read_bytes()[:3000], "damaged, cut short"),
        ((SAVED / "slabs.xls").read_bytes()[:3000], "damaged, cut short"),
        ((SAVED / "slabs.html").read_bytes()[:-300], "cut short"),
        ((SAVED / "password.xlsx").read_bytes(), "protected by a password"),
        (bytes(range(256)) * 9, "neither a spreadsheet nor text"),
        (b"slab_id,grade,width_mm,thickness_mm,weight_t\n", "no slabs under its header"),
    ],
    ids=range(8),
)
def test_an_unreadable_file_gets_one_line(files, tmp_path, content, words):
    if content is not None:
        (tmp_path / "yard.xlsx").write_bytes(content)
    (line,) = files.faults(slabs=tmp_path / "yard.xlsx").splitlines()
    assert words in line


def test_the_stated_limits(files, tmp_path, workbook, monkeypatch):
    many = write_csv(tmp_path / "many.csv", [ORDER_ROWS[0], *([n, *ORDER_ROWS[2][1:]] for n in range(50_001))])
    assert "50,001 rows, and the limit for orders is 50,000" in files.faults(orders=many)
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 1000)
    assert "over the limit" in files.faults(slabs=workbook)
