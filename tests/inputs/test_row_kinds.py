"""Rows that are no records, records that lack cells, and cells that are written oddly."""

import re
from datetime import datetime, timedelta
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slabplan.api import load_problem
from tests.builders import write_csv
from tests.inputs.drawn_tables import ORDER_HEADER, SLAB_HEADER, fresh_files, order_books, order_row, slab_row, yards
from tests.inputs.test_exports import paths

some = settings(max_examples=15)
A1, A2 = ["A1", "DD11", 1250, 3.5, 47], ["A2", "DD11", 1200, 3.2, 30]
LINES_HEADER = ["Order", "Due", "Item", "Grade", "Width", "Gauge", "Open quantity"]


def as_text(files, orders=None, slabs=None):
    """Text is much quicker to write than the sample's workbooks."""
    tables = {"orders": orders or [ORDER_HEADER, A1], "slabs": slabs or [SLAB_HEADER, ["S", "DD11", 1300, 230, 24, ""]]}
    return {role: write_csv(files.folder / f"{role}.csv", rows) for role, rows in tables.items()}


def read(files, **tables):
    reading = files.reading(**as_text(files, **tables), mill='[input]\ndecimal_mark = "."')
    reading.findings.raise_faults()
    records = reading.slabs if "slabs" in tables else reading.orders
    said = "\n".join(f"{each.level} {each.place.cell}: {each.kind}: {each.detail}" for each in reading.findings.items)
    return [record.model_copy(update={"carried": {}}) for _, record in records], said


@pytest.mark.parametrize(
    ("name", "quantities_t"),
    [
        ("group-heading-rows", {"A1": 47, "A2": 47, "A3": 24}),
        ("order-on-first-line-only", {"SO-1-10": 47, "SO-1-20": 47, "SO-2-10": 24}),
        ("import-template-rows", {"A1": 47, "A2": 47}),
    ],
)
def test_the_orders_of_the_exports(name, quantities_t):
    assert {each.order_id: each.quantity_t for each in load_problem(*paths(name)).orders} == quantities_t


def test_the_later_line_of_the_export_is_due_with_the_first():
    assert [each.due.day for each in load_problem(*paths("order-on-first-line-only")).orders] == [6, 6, 9]


def test_the_export_in_fractions():
    sizes = [(each.width_mm, each.gauge_mm) for each in load_problem(*paths("inch-fractions")).orders]
    assert sizes == [(1231.9, 4.7625), (1212.85, 3.175)]


def test_a_remark_with_a_control_character_is_read_without_it():
    assert [each.carried["remark"] for each in load_problem(*paths("control-character")).slabs] == ["ok"] * 3


@some
@given(order_books(), st.integers(1, 3), st.sampled_from(["North {}", "Works ({})", "Customer: {}"]), st.data())
def test_group_headings_are_skipped_and_said(orders, size, label, data):
    has_sums, is_below, is_nested = (data.draw(st.booleans()) for _ in range(3))

    def heading(name, group):
        return [name, None, None, None, round(sum(each.quantity_t for each in group), 3) if has_sums else None]

    rows = [heading("All works", orders)] * is_nested
    for first in range(0, len(orders), size):
        group = orders[first : first + size]
        own, lines = [heading(label.format(first), group)], [order_row(each, each.quantity_t) for each in group]
        rows += lines + own if is_below else own + lines
    with fresh_files() as files:
        records, said = read(files, orders=[ORDER_HEADER, *rows])
    assert records == orders
    assert said.count("a row that names a group is skipped") == len(rows) - len(orders)


@some
@given(yards())
def test_slabs_grouped_by_their_grade(slabs):
    slabs, rows = sorted(slabs, key=lambda each: each.grade), []
    for slab in slabs:
        rows += [[slab.grade, *[None] * 5]] * (not rows or rows[-1][1] != slab.grade) + [slab_row(slab)]
    with fresh_files() as files:
        assert read(files, slabs=[SLAB_HEADER, *rows])[0] == slabs


def test_a_heading_that_adds_up_the_sizes_too(files):
    records, _ = read(files, orders=[ORDER_HEADER, ["North (2)", None, 2450, 6.7, 77], A1, A2])
    assert [each.order_id for each in records] == ["A1", "A2"]


def test_a_heading_that_looks_like_an_id_is_a_warning(files):
    records, said = read(files, orders=[ORDER_HEADER, ["C100", None, None, None, 77], A1, A2])
    assert [each.order_id for each in records] == ["A1", "A2"]
    assert "warning row 2: a row with no sizes sums the rows under it" in said


def test_a_heading_that_forbids_rolling_is_a_warning(files):
    _, said = read(files, orders=[ORDER_HEADER, A1, ["On hold", *[None] * 4], A2])
    assert 'warning row 3: the orders of this group are read like any others: "On hold"' in said


@pytest.mark.parametrize(
    "row",
    [
        ["A0", None, None, None, None],
        ["A0", None, None, None, 47],
        ["A0", "DD11", None, None, 47],
        ["A0", "DD11", None, None, 77],
        ["North Works", None, None, None, 60],
        ["Trial", "DD11", None, None, None],
        ["A0", "DD11", "ask", "ask", "ask"],
        ["Trial", "DD11", "n/a", "n/a", "tbd"],
    ],
)
def test_a_real_row_with_no_sizes_is_a_fault(files, row):
    assert "cell C2: width_mm is " in files.faults(**as_text(files, [ORDER_HEADER, row, A1, A2]))


@some
@given(st.lists(st.integers(1, 4), min_size=1, max_size=4), st.permutations(range(7)), st.booleans())
def test_later_lines_take_the_order_and_its_date(line_counts, columns, has_own_row):
    rows, expected = [LINES_HEADER], []
    for number, lines in enumerate(line_counts):
        own = [f"SO-{number}", datetime(2026, 1, 6) + timedelta(number)]
        rows += [[*own, *[None] * 5]] * has_own_row
        for line in range(1, lines + 1):
            rows.append([*(own if line == 1 and not has_own_row else [None, None]), 10 * line, *A1[1:4], 20 + line])
            expected.append((f"{own[0]}-{10 * line}", own[1], 20 + line))
    with fresh_files() as files:
        records, said = read(files, orders=[[row[at] for at in columns] for row in rows])
    assert [(each.order_id, each.due, each.quantity_t) for each in records] == expected
    assert said.count("a further line of the order above") == len(rows) - 1 - len(line_counts)


def test_what_may_hold_for_one_line_only_is_not_handed_on(files):
    rows = [["A", None, 1, *A1[1:], "yes", 90], [None, None, 2, *A1[1:], None, None], ["B", None, 1, *A1[1:], None, 50]]
    records, said = read(files, orders=[[*LINES_HEADER, "Hold", "Ordered qty"], *rows])
    assert (records[1].hold, records[1].ordered_t) == (False, None)
    assert "warning cell H3: hold stays blank on this line" in said


@pytest.mark.parametrize(
    "rows",
    [[ORDER_HEADER, A1, [None, *A2[1:]]], [LINES_HEADER, ["A1", None, 10, *A1[1:]], [None, None, 10, *A2[1:]]]],
    ids=["no lines", "the same line"],
)
def test_a_row_that_is_no_later_line_is_a_fault(files, rows):
    message = files.faults(**as_text(files, rows))
    assert 'cell A3: order_id is blank, and the row seems to continue the order above: "A1"' in message
    assert "delete" not in message


DESCRIPTIONS = [
    ["name", "steel", "w", "g", "qty"],
    ["Yes"] * 5,
    ["CHAR(10)", "CHAR(8)", "DEC(7,1)", "DEC(5,2)", "DEC(9,3)"],
    ["The order's number", None, "From 600 to 2100", "As rolled", "What is left to roll"],
    ["Pflichtfeld", "Pflichtfeld", "Zahl", "Zahl", None],
]


@some
@given(order_books(), st.lists(st.sampled_from(DESCRIPTIONS), min_size=1, max_size=4), st.booleans())
def test_a_templates_descriptions_are_skipped_and_their_unit_is_kept(orders, descriptions, is_in_kg):
    descriptions = [*descriptions, *[["Text", "Text", "Number", "Number", "Weight in kg"]] * is_in_kg]
    rows = [order_row(each, round(each.quantity_t * 1000) if is_in_kg else each.quantity_t) for each in orders]
    with fresh_files() as files:
        records, said = read(files, orders=[ORDER_HEADER, *descriptions, *rows])
    assert records == orders
    assert said.count("a row that describes the columns is skipped") == len(descriptions)


def test_a_description_that_contradicts_its_header_is_a_fault(files):
    rows = [[*ORDER_HEADER[:4], "Open quantity (t)"], ["Text", "Text", "Number", "Number", "Number (kg)"], A1]
    assert "cell E2: the description of" in files.faults(**as_text(files, rows))


@some
@given(
    st.integers(24 * 64, 80 * 64),
    st.integers(3, 63),
    st.sampled_from([" ", "-", " - "]),
    st.sampled_from('("i'),
)
def test_fractions_of_an_inch(width_64ths, gauge_64ths, gap, unit):
    def written(sixty_fourths):
        whole, part = divmod(Fraction(sixty_fourths, 64), 1)
        return gap.join(str(each) for each in (whole, part) if each) + {"(": "", '"': '"', "i": " in"}[unit]

    header = ["Order", "Grade", *(each + " (in)" * (unit == "(") for each in ("Width", "Gauge")), "Open quantity"]
    with fresh_files() as files:
        (order,), _ = read(files, orders=[header, ["A", "B", written(width_64ths), written(gauge_64ths), 47]])
    assert (order.width_mm, order.gauge_mm) == pytest.approx((width_64ths * 25.4 / 64, gauge_64ths * 25.4 / 64))


def test_fractions_in_one_character(files):
    (order,), _ = read(files, orders=[ORDER_HEADER, ["A", "B", "48½″", "³⁄₁₆ in", 47]])
    assert (order.width_mm, order.gauge_mm) == (1231.9, 4.7625)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("Gauge", "3/4", "unless it is a fraction of an inch"),
        ("Gauge (mm)", "3/4", "unless it is a fraction of an inch"),
        ("Gauge (in)", "3/5", "is not a number:"),
        ("Gauge (in)", "11/2", "is not a number:"),
        ("Gauge (in)", "1/8-1/4", "is not a number:"),
        *(
            ("Gauge (in)", each, "but a date")
            for each in (datetime(2026, 3, 16), "16-Mar", "Mar-32", "01. Aug", "1/8/26")
        ),
    ],
)
def test_what_only_looks_like_a_fraction_is_a_fault(files, header, cell, words):
    message = files.faults(orders=[[*ORDER_HEADER[:3], header, "Qty"], [*A1[:3], cell, 47]])
    assert re.search(f"cell D2: gauge_mm .*{words}", message)


@some
@given(yards(), st.sampled_from("\0\1\2\7\x0e\x19"), st.integers(0, 4), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_a_control_character_on_every_row_changes_no_slab(slabs, character, column, encoding):
    rows = [
        [f"{cell}{character}" if at == column else cell for at, cell in enumerate(slab_row(each))] for each in slabs
    ]
    with fresh_files() as files:
        tables = as_text(files) | {"slabs": write_csv(files.folder / "a.csv", [SLAB_HEADER, *rows], encoding)}
        reading = files.reading(**tables)
    assert [slab for _, slab in reading.slabs] == slabs
    assert sum("a control character is left out" in each.kind for each in reading.findings.items) == len(slabs)


@pytest.mark.parametrize(
    ("cell", "words"),
    [("12\x0250", r'cell C2: width_mm is not a number: "12\x0250"'), ("\0" * 512, "line 2 has a long run of zero")],
    ids=["amid a number", "a wiped block"],
)
def test_control_characters_that_spoil_a_value(files, cell, words):
    assert words in files.faults(**as_text(files, [ORDER_HEADER, ["A1", "DD11", cell, 3.5, 47], *[A2] * 200]))
