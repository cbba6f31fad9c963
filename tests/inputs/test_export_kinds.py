"""Each test writes a drawn table in a form that ERP systems use, and reads it back."""

import base64
import quopri
import re
import struct
from html import escape
from itertools import groupby

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import write_csv, write_xlsx
from tests.inputs.drawn_tables import ORDER_HEADER, SLAB_HEADER, fresh_files, order_books, order_row, slab_row, yards
from tests.inputs.writers import (
    Shown,
    html_table,
    repacked,
    write_excel_xml,
    write_formatted_xlsx,
    write_ods,
    write_page,
    write_xls,
    write_xlsb,
)

some = settings(max_examples=25)


@some
@given(yards(), st.integers(1, 4), st.booleans(), st.booleans(), st.booleans())
def test_no_row_of_a_web_page_is_lost(slabs, per_page, repeats_header, has_remarks, is_framed):
    header = [*SLAB_HEADER, "remark"]
    rows = [[*slab_row(each), html_table([["see", "QA"], ["1", "2"]]) if has_remarks else None] for each in slabs]
    pages = [rows[first : first + per_page] for first in range(0, len(rows), per_page)]
    tables = [html_table([header] * (repeats_header or not index) + page) for index, page in enumerate(pages)]
    body = html_table([["Page"]]).join(tables)
    with fresh_files() as files:
        assert files.slabs(write_page(files.folder / "a.xls", html_table([[body]]) if is_framed else body)) == slabs


@some
@given(yards())
def test_a_sheet_with_more_rows_and_no_header_is_named(slabs):
    first, *others = map(slab_row, slabs)
    with fresh_files() as files:
        said = files.said(slabs=write_xlsx(files.folder / "a.xlsx", One=[SLAB_HEADER, first], Two=others))
    assert re.search(rf"sheet Two: this sheet has {len(others)} rows? like those of the slabs", said)


@some
@given(
    yards(),
    st.sampled_from([
        ('<input type="checkbox" checked>', '<input type="checkbox"><input type="hidden" value="true">'),
        ('<input value="X">', '<input value="">'),
        ("<select><option>no<option selected>yes</select>", "<select><option>no<option>yes</select>"),
        ('<img src="lock.png" alt="yes">', '<img src="spacer.gif">'),
        ("X<script>tip(1)</script>", '<span style="display:none">X</span>'),
    ]),
)  # fmt: skip
def test_a_web_pages_cell_is_what_it_shows(slabs, words):
    with fresh_files() as files:
        table = html_table([SLAB_HEADER, *(slab_row(each, *words) for each in slabs)])
        assert files.slabs(write_page(files.folder / "a.xls", table)) == slabs


@pytest.mark.parametrize("picture", ['<img src="lock.png">', '<i class="fa fa-lock"></i>'])
def test_a_picture_is_not_a_blank(files, picture):
    table = html_table([SLAB_HEADER, ["S1", "A", 1300, 230, 24, picture]])
    assert "cell F2: hold is a picture" in files.faults(slabs=write_page(files.folder / "a.xls", table))


@some
@given(yards(), st.sampled_from(["", "ss:"]), st.booleans(), st.sampled_from(["", "edge crack"]), st.sampled_from(".,"))
def test_excel_2003_xml(slabs, prefix, has_cdata, comment, mark):
    wrap = "<![CDATA[{}]]>".format if has_cdata else escape
    with fresh_files() as files:
        path = write_excel_xml(files.folder / "a.xls", [SLAB_HEADER, *map(slab_row, slabs)], prefix, wrap, comment)
        assert files.slabs(path, mill=f'[input]\ndecimal_mark = "{mark}"') == slabs


def _without_addresses(path):
    return repacked(path, lambda name, xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml) if "sheet1" in name else xml)


@some
@given(yards(), st.data(), st.sampled_from(["xml", "xlsx"]))
def test_a_fault_names_the_cell_that_excel_shows(slabs, data, form):
    rows = [SLAB_HEADER, *(slab_row(each, no="no") for each in slabs)]
    index, above = data.draw(st.integers(1, len(slabs))), data.draw(st.integers(0, 9)) * (form == "xml")
    rows[index][5] = "#N/A"
    with fresh_files() as files:
        path = files.folder / "a.xlsx"
        write_excel_xml(path, rows, first_row=above + 1) if form == "xml" else _without_addresses(
            write_xlsx(path, A=rows)
        )
        (line,) = files.faults(slabs=path).splitlines()
    assert f"cell F{above + index + 1}: hold is a formula error" in line


@some
@given(yards())
def test_formulas_count_only_once_they_have_been_calculated(slabs):
    def saved(path, results):
        write_xlsx(path, A=[SLAB_HEADER, *(slab_row(each, "=1*1", "=1*1") for each in slabs)])
        return repacked(path, lambda _, xml: re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(results), xml))

    slabs[0] = slabs[0].model_copy(update={"hold": True})
    with fresh_files() as files:
        assert files.slabs(saved(files.folder / "a.xlsx", (each.hold for each in slabs))) == slabs
        assert f"no saved value ({len(slabs)} times)" in files.faults(
            slabs=saved(files.folder / "a.xlsx", (0 for _ in slabs))
        )
        by_xlwt = write_xls(files.folder / "a.xls", [SLAB_HEADER, slab_row(slabs[0], xlwt.Formula("1*1"))])
        assert "never calculated" in files.faults(slabs=by_xlwt)


_MOVED = {"xl/workbook.xml": "xl/book.xml", "workbook.xml.rels": "book.xml.rels", "sharedStrings.xml": "texts.xml"}
_MOVED |= {"worksheets/sheet1.xml": "data/yard.xml", "styles.xml": "looks.xml"}


@some
@given(yards(), st.booleans(), st.booleans(), st.booleans())
def test_a_workbooks_parts_are_found_wherever_they_are(slabs, is_moved, has_backslashes, lacks_addresses):
    def moved(text):
        for old, new in _MOVED.items() if is_moved else ():
            text = text.replace(old, new)
        return text

    rows = [SLAB_HEADER, *(slab_row(each, no="no") for each in slabs)]
    rows[1][4] = Shown(round(1000 * slabs[0].weight_t), '0 "kg"', "")
    with fresh_files() as files:
        path = write_formatted_xlsx(files.folder / "a.xlsx", rows)
        repacked(
            _without_addresses(path) if lacks_addresses else path,
            lambda _, xml: moved(xml.decode()),
            lambda name: moved(name).replace("/", "\\" if has_backslashes else "/"),
        )
        assert files.slabs(path) == slabs


@some
@given(yards(), st.integers(1, 50))
def test_an_xls_file_that_miscounts_its_strings(slabs, surplus):
    with fresh_files() as files:
        path = write_xls(files.folder / "a.xls", [SLAB_HEADER, *map(slab_row, slabs)])
        data = bytearray(path.read_bytes())
        at = data.index(b"\x07\x00\x00slab_id") - 4
        struct.pack_into("<I", data, at, struct.unpack_from("<I", data, at)[0] + surplus)
        path.write_bytes(data)
        assert files.slabs(path) == slabs


@some
@given(yards(), st.sampled_from(["8bit", "quoted-printable", "base64"]), st.sampled_from(["utf-8", "windows-1250"]))
def test_mhtml(slabs, transfer, charset):
    page = html_table([SLAB_HEADER, *map(slab_row, slabs)]).encode(charset)
    body = {"8bit": bytes, "quoted-printable": quopri.encodestring, "base64": base64.encodebytes}[transfer](page)
    head = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\n'
    head += f"Content-Transfer-Encoding: {transfer}\nContent-Type: text/html; charset={charset}\n\n"
    with fresh_files() as files:
        (files.folder / "a.xls").write_bytes(head.encode() + body + b"\n--B--\n")
        assert files.slabs(files.folder / "a.xls") == slabs


@some
@given(yards(), st.integers(1, 5), st.sampled_from(["|{}|", "{}"]))
def test_a_printed_list_with_pages_and_totals(slabs, per_page, frame):
    def line(cells):
        return frame.format("|".join(f"{'' if cell is None else cell!s:12}".replace(".", ",") for cell in cells))

    lines = []
    for first in range(0, len(slabs), per_page):
        page = slabs[first : first + per_page]
        lines += [f"\f05.01.2026   Slab stock   {first + 1}", "-" * 80, line(SLAB_HEADER), frame.format("-" * 78)]
        lines += [*(line(slab_row(each)) for each in page), line(["*", page[0].grade, None, None, 99.5, None])]
    with fresh_files() as files:
        (files.folder / "a.txt").write_text(
            "\n".join([*lines, line(["**", *[None] * 3, 999.5, None])]), encoding="utf-8"
        )
        assert files.slabs(files.folder / "a.txt") == slabs


@some
@given(yards(), st.booleans())
def test_a_row_with_no_id_is_skipped_only_if_it_is_a_sum(slabs, sums_lead):
    def total(part, grade=None, off_t=0):
        return [None, grade, None, None, round(sum(each.weight_t for each in part) + off_t, 3), None]

    slabs.sort(key=lambda each: each.grade)
    rows = [SLAB_HEADER]
    for grade, group in groupby(slabs, lambda each: each.grade):
        part = list(group)
        rows += [total(part, grade), *map(slab_row, part)] if sums_lead else [*map(slab_row, part), total(part, grade)]
    with fresh_files() as files:
        assert files.slabs([*rows, total(slabs)]) == slabs
        assert "slab_id is blank" in files.faults(slabs=[*rows, total(slabs, off_t=1)])


@some
@given(order_books(), st.data(), st.sampled_from(["Unit", "UoM", "ME", None]), st.booleans())
def test_a_unit_in_a_column_beside(orders, data, header, is_apart):
    rows = [[*ORDER_HEADER, *["Customer"] * is_apart, header]]
    for order in orders:
        word, per_t = data.draw(st.sampled_from([("TO", 1), ("KG", 1000), ("t", 1)]))
        rows.append(order_row(order, round(order.quantity_t * per_t, 3), *["Acme"] * is_apart, word))
    with fresh_files() as files:
        assert files.orders(rows) == orders


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Open quantity", [[47, "TO"], [2, "ST"]], 'cell F3: the unit beside quantity_t is missing or unknown: "ST"'),
        ("Open quantity", [[2, "PC"]], "cell F2: the unit beside quantity_t is missing or unknown"),
        ("Open quantity", [[9500, "KG"], [8000, None]], "cell F3: the unit beside quantity_t is missing"),
        ("quantity_t", [[9500, "KG"]], "cell F2: the unit beside quantity_t is not the t that it states"),
    ],
)
def test_a_unit_beside_that_cannot_be_so(files, header, cells, words):
    rows = [[*ORDER_HEADER[:4], header, "Unit"], *([f"A{at}", "A", 1250, 3, *each] for at, each in enumerate(cells))]
    assert words in files.faults(orders=rows)


def test_the_unit_of_something_else_is_left_alone(files):
    rows = [[*ORDER_HEADER, "Price", "Price unit"], ["A1", "A", 1250, 3, 47, 0.61, "KG"]]
    assert files.orders(rows)[0].quantity_t == 47


@pytest.mark.parametrize("write", [write_formatted_xlsx, write_xls, write_xlsb, write_ods, write_excel_xml])
@settings(max_examples=10)
@given(order_books(), st.data())
def test_a_unit_in_the_number_format(write, orders, data):
    rows = [[*ORDER_HEADER, "tolerance_percent"]]
    for order in orders:
        tonnes, kg = order.quantity_t, round(1000 * order.quantity_t)
        forms = [
            Shown(kg, '#,##0\\ "KG"', f"{kg:,} KG"),
            Shown(kg, "0\\ \\k\\g", f"{kg} kg"),
            Shown(kg, '0.0, "t"', f"{tonnes:.1f} t"),
            Shown(kg, '[>=10000]0.0,"t";0"kg"', f"{tonnes:.1f}t" if kg >= 10_000 else f"{kg}kg"),
            Shown(tonnes, '#,##0.000 "TO"', f"{tonnes:.3f} TO"),
            Shown(tonnes, "#,##0.00_);[Red](#,##0.00)", f"{tonnes:.2f}"),
        ]
        rows.append(order_row(order, data.draw(st.sampled_from(forms)), Shown(0.1, "0%", "10%")))
    with fresh_files() as files:
        read = files.orders(write(files.folder / "a.xls", rows))
    assert read == [order.model_copy(update={"tolerance_percent": 10}) for order in orders]


@some
@given(order_books(), st.integers(2, 9))
def test_an_order_far_larger_than_the_others_is_queried(orders, thousands):
    rows = [ORDER_HEADER, *(order_row(each, min(40, each.quantity_t)) for each in orders)]
    with fresh_files() as files:
        assert "unusually large" not in files.said(orders=rows)
        said = files.said(orders=[*rows, ["B", "A", 1250, 3, 1000 * thousands + 500]])
    assert f"cell E{len(rows) + 1}: quantity_t is unusually large" in said


def _two_rows(files, form, singles, group, lowers, rows):
    """The `singles` fill both rows of the header, and the `group` stands over the `lowers`."""
    count, path = len(singles), files.folder / "a.xls"
    header = [[*singles, group, *[None] * (len(lowers) - 1)], [*[None] * count, *lowers]]
    merges = [*((0, 1, column, column) for column in range(count)), (0, 0, count, count + len(lowers) - 1)]
    if form == "html":
        upper = (
            "".join(f'<th rowspan="2">{each}</th>' for each in singles) + f'<th colspan="{len(lowers)}">{group}</th>'
        )
        return write_page(path, html_table([lowers, *rows]).replace("<table>", f"<table><tr>{upper}</tr>"))
    if form in ("csv", "low csv"):
        low = [[*[None] * count, *header[0][count:]], [*singles, *lowers]]
        return write_csv(path, [*(header if form == "csv" else low), *rows])
    return {"xlsx": write_formatted_xlsx, "xls": write_xls}[form](path, header + rows, merges)


TWO_ROW_FORMS = st.sampled_from(["xlsx", "xls", "html", "csv", "low csv"])


@some
@given(yards(), st.data(), TWO_ROW_FORMS, st.permutations(["quality", "sales", "lab"]))
def test_every_hold_under_an_upper_header_counts(slabs, data, form, lowers):
    rows = [[*slab_row(each)[:5], *data.draw(st.permutations([slab_row(each)[5], None, None]))] for each in slabs]
    with fresh_files() as files:
        singles = ["Slab", "Grade", "Width", "Thickness", "Weight"]
        assert files.slabs(_two_rows(files, form, singles, "Hold", lowers, rows)) == slabs


@some
@given(order_books(), TWO_ROW_FORMS, st.sampled_from(["Quantity (kg)", "Tonnage in kg", "kg"]), st.booleans())
def test_a_unit_in_the_upper_header(orders, form, group, is_named):
    rows = [order_row(each, 500_000, round(1000 * each.quantity_t)) for each in orders]
    with fresh_files() as files:
        path = _two_rows(files, form, ORDER_HEADER[:4], group, ["ordered", "remaining"], rows)
        read = files.orders(path, mill='[columns.orders]\nquantity_t = "remaining"' if is_named else "")
    assert read == [each.model_copy(update={"ordered_t": 500}) for each in orders]


def test_a_second_kind_of_hold_is_not_passed_over(files):
    rows = [[*SLAB_HEADER, "QA hold"], ["S1", "A", 1300, 230, 24, None, "X"], ["S2", "A", 1300, 230, 24, "X", None]]
    assert 'put hold = "hold + QA hold" under [columns.slabs]' in files.faults(slabs=rows)
    assert [each.hold for each in files.slabs(rows, mill='[columns.slabs]\nhold = "hold + QA hold"')] == [True, True]
    assert [each.hold for each in files.slabs(rows, mill='[columns.slabs]\nhold = "hold"')] == [False, True]


@some
@given(
    order_books(),
    st.sampled_from(["2,350-", "2.35-", "2,35 -", "(2.35)", "1.002,350-", "2350- kg"]),
    st.sampled_from(["00.00.0000", "00000000", "0000-00-00", "0000-00-00 00:00:00", "#", 0, "1900-01-01", "  .  ."]),
)
def test_a_trailing_minus_and_a_zero_date(orders, negative, zero):
    rows = [[*ORDER_HEADER, "Due"], *(order_row(each, each.quantity_t, zero) for each in orders)]
    with fresh_files() as files:
        assert files.orders([*rows, ["B", "A", 1250, 3, negative, None]]) == orders
        assert "due stands for no date" in files.said(orders=rows)


@some
@given(yards(), st.booleans())
def test_of_two_columns_the_one_whose_values_fit_is_proposed(slabs, fitting_leads):
    def pair(fitting, other):
        return [fitting, other] if fitting_leads else [other, fitting]

    rows = [
        [*SLAB_HEADER, *pair("Order No", "Sales Order")],
        *([*slab_row(each), *pair("O2", "0005/10")] for each in slabs),
    ]
    with fresh_files() as files:
        assert 'put order_id = "Order No" under' in files.faults(slabs=rows)
        said = files.said(slabs=rows, mill='[columns.slabs]\norder_id = "Sales Order"')
    assert "no slab's order is in the order book" in said


WORDS = {
    "cp1250": ["Łódź", "ciągła", "wstrzymać", "Częstochowa", "ciepły"],
    "cp1251": ["Ст3сп", "09Г2С", "08пс", "заказ", "Череповец", "горячий сляб"],
    "cp1254": ["Ereğli", "sıcak genişlik", "İskenderun", "kalınlık ağırlık", "müşteri değil"],
    "cp949": ["포항", "열연 강판", "보류", "주문 번호", "재고"],
    "gb18030": ["热轧", "板坯", "封锁", "合同号", "宝山"],
    "cp1252": ["Güte", "Größe", "schön", "qualité", "Länge"],
}


@pytest.mark.parametrize("encoding", WORDS)
@settings(max_examples=15)
@given(st.data())
def test_a_code_page_is_read_rightly_or_its_doubt_is_said(encoding, data):
    slabs = data.draw(yards(st.sampled_from(WORDS[encoding])))
    with fresh_files() as files:
        path = write_csv(files.folder / "a.csv", [SLAB_HEADER, *map(slab_row, slabs)], encoding)
        if files.slabs(path) != slabs:
            assert len({each.grade for each in slabs}) < 3
            assert "the encoding is a guess" in files.said(slabs=path)
        assert files.slabs(path, mill=f'[input]\nencoding = "{encoding}"') == slabs


@some
@given(yards(), st.sampled_from([("tak", "nie"), ("Да", "нет"), ("evet", "hayır"), ("예", "아니오"), ("N", "X")]))
def test_a_mills_own_words_for_yes_and_no(slabs, words):
    rows = [SLAB_HEADER, *(slab_row(each, *map(str.upper, words)) for each in slabs)]
    with fresh_files() as files:
        assert files.slabs(rows, mill='[input]\nyes_words = ["{}"]\nno_words = ["{}"]'.format(*words)) == slabs
