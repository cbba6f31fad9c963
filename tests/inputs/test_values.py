"""Units, numbers, dates, ids, flags and nonsense."""

import math
import random
from contextlib import suppress
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from slabplan.inputs.cells.dates import parse_date
from slabplan.inputs.cells.measures import WEIGHT
from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.findings import UnreadableError
from tests.builders import write_csv, write_xlsx
from tests.inputs.sample import ORDER_ROWS, SLAB_ROWS, SLABS, with_column


def slab_values(files, name, cells, header=None, **others):
    return [getattr(each, name) for each in files.slabs(with_column(SLAB_ROWS, name, cells, header), **others)]


@pytest.mark.parametrize(
    ("name", "header", "cell", "value"),
    [
        ("weight_t", "Gewicht [kg]", 24058, 24.058),
        ("weight_t", "Weight (lb)", 50_000, 22.6796185),
        ("weight_t", "Weight, short tons", 25, 22.6796185),
        ("weight_t", "Weight (st)", 25, 22.6796185),
        ("width_mm", "Width (m)", 1.25, 1250),
        ("width_mm", "Width (in)", 50, 1270),
        ("temperature_c", "Temperature °F", 1382, 750),
        ("temperature_c", "温度(℃)", 750, 750),
        ("weight_t", None, "24,5", 24.5),
        ("weight_t", None, "24.5 t", 24.5),
        ("weight_t", None, "24500 kg", 24.5),
        ("weight_t", None, "２４．５", 24.5),
        ("weight_t", None, "2.45E+01", 24.5),
        ("weight_t", None, "24,058", 24.058),
        ("weight_t", "Weight (kg)", "24.058", 24.058),
        ("width_mm", None, "1.250,5", 1250.5),
        ("width_mm", None, "1,250.5", 1250.5),
        ("width_mm", None, "1 250", 1250),
        ("width_mm", None, "1\u202f250,5", 1250.5),
        ("width_mm", None, "1.250", 1250),
    ],
)
def test_numbers_and_units(files, name, header, cell, value):
    assert slab_values(files, name, [cell] * 3, header) == pytest.approx([value] * 3)


def test_a_units_row(files):
    header, *body = with_column(SLAB_ROWS, "weight_t", [24500, 24058, 26000], "Weight")
    assert files.slabs([header, [None, None, "mm", "mm", "kg"], *body]) == SLABS
    assert 'cell E2: the unit under "Weight" is unknown' in files.faults(
        slabs=[header, [None, None, "mm", "mm", "oz"], *body]
    )


@pytest.mark.parametrize(
    ("name", "header", "cell", "words"),
    [
        ("weight_t", "Weight", 24058, "probably in kg"),
        ("weight_t", None, 24058, "probably in kg"),
        ("width_mm", "Width", 1.25, "probably in m"),
        ("width_mm", "Width", 50, "probably in in"),
        ("weight_t", None, 0, "is zero"),
        ("weight_t", None, -24, "is negative"),
        ("weight_t", None, "NaN", "is not a number"),
        ("weight_t", None, "24-26", "is not a number"),
        ("weight_t", None, "24 mm", "is not a number"),
        ("weight_t", None, True, "is not a number"),
        ("weight_t", None, "#REF!", "formula error"),
        ("length_mm", None, 5000, "more than 10% off"),
        ("hold", None, "maybe", "neither yes nor no"),
        ("hold", None, 2, "neither yes nor no"),
        ("slab_id", None, "S1", '"S1" is also in row 2'),
        ("slab_id", None, 1.2345678901234567e17, "last digits are lost"),
        ("slab_id", None, date(2026, 3, 1), "turned into a date"),
        ("available_at", None, "31.02.2026", "is not a date"),
        ("available_at", None, 12, "is not a date"),
        ("available_at", None, "05/01/2026", "could have its day or its month first"),
    ],
)
def test_faulty_values(files, name, header, cell, words):
    assert words in files.faults(slabs=with_column(SLAB_ROWS, name, [cell] * 3, header))


def test_a_mark_that_could_be_either_is_settled_by_its_column_or_a_setting(files):
    def quantities(*cells, **others):
        return [each.quantity_t for each in files.orders(with_column(ORDER_ROWS, "quantity_t", cells), **others)]

    assert quantities("1.250", "24,5") == [1250, 24.5]
    assert quantities("1.250", "24.5") == [1.25, 24.5]
    assert "cell E2: quantity_t could have a decimal mark or a thousands mark" in files.faults(
        orders=with_column(ORDER_ROWS, "quantity_t", ["1.250", "49"])
    )
    assert quantities("1.250", "49", mill='input.decimal_mark = ","') == [1250, 49]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-01-05T14:30:00", "2026-01-05 14:30", "05.01.2026 14:30", "5.1.26 14:30 Uhr", "2026/1/5 2:30 PM",
        "20260105143000", 20260105143000, "5 Jan 2026 14:30", "Jan 5, 2026, 2:30 pm", "05-JAN-26 14:30",
        "2026年1月5日 14:30", 46027.6041666667, "2026-01-05 14:29:59.999",
    ],
)  # fmt: skip
def test_dates(files, cell):
    assert slab_values(files, "available_at", [cell] * 3) == [datetime(2026, 1, 5, 14, 30)] * 3


@pytest.mark.parametrize("cell", [date(2026, 1, 5), 20260105, "20260105", "5 Jan 2026", "2026-01-05 24:00"])
def test_a_due_date_alone_is_the_end_of_its_day(files, cell):
    problem = files.problem(orders=with_column(ORDER_ROWS, "due", [cell, None]))
    assert problem.clock.due_s(problem.orders[0]) == 18 * 3600


def test_a_due_time_just_before_midnight_does_not_gain_a_day(files):
    problem = files.problem(orders=with_column(ORDER_ROWS, "due", ["2026-01-05 23:59:59.997", None]))
    assert problem.clock.due_s(problem.orders[0]) == 18 * 3600 - 1


def test_a_column_that_excel_has_half_turned_into_dates_is_queried(files):
    rows = with_column(SLAB_ROWS, "available_at", [datetime(2026, 5, 1), "13/01/2026", None])
    assert "may have been swapped: this one is 01 May 2026" in files.said(slabs=rows)


def test_a_tolerance_must_say_that_it_is_in_percent(files):
    def tolerances(header):
        return [each.tolerance_percent for each in files.orders(with_column(ORDER_ROWS, header, [5, "7.5 %"]))]

    assert (tolerances("Tolerance (%)"), tolerances("Tolerance")) == ([5, 7.5], [None, None])
    assert "is below 1" in files.said(orders=with_column(ORDER_ROWS, "tolerance_percent", [0.1, 0.05]))


def test_naming_a_header_in_the_settings_keeps_its_unit(files):
    mill = '[columns.slabs]\nweight_t = "WeightKg"'
    assert slab_values(files, "weight_t", [24500] * 3, "WeightKg", mill=mill) == [24.5] * 3


def test_the_other_excel_epoch(files, tmp_path):
    workbook = load_workbook(write_xlsx(tmp_path / "mac.xlsx", Yard=SLAB_ROWS))
    workbook.epoch = CALENDAR_MAC_1904
    workbook.save(tmp_path / "mac.xlsx")
    assert files.slabs(tmp_path / "mac.xlsx") == SLABS


def test_day_and_month_are_settled_by_the_column_or_a_setting(files):
    assert slab_values(files, "available_at", ["05/01/2026", "13/01/2026", None])[0] == datetime(2026, 1, 5)
    assert slab_values(files, "available_at", ["05/01/2026", "01/13/2026", None])[0] == datetime(2026, 5, 1)
    mixed = with_column(SLAB_ROWS, "available_at", ["05/01/2026", "01/13/2026", "13/01/2026"])
    assert "(3 times)" in files.faults(slabs=mixed)
    by_setting = slab_values(files, "available_at", ["05/01/2026"] * 3, mill='input.date_order = "Day-First"')
    assert by_setting[0] == datetime(2026, 1, 5)


def test_an_offset_is_converted_to_the_mills_zone_and_that_is_said(files):
    cells, mill = ["2026-01-05T13:30:00Z", "2026-07-05T14:30:00+08:00", None], 'plan.timezone = "Europe/Berlin"'
    assert slab_values(files, "available_at", cells, mill=mill)[:2] == [
        datetime(2026, 1, 5, 14, 30),
        datetime(2026, 7, 5, 8, 30),
    ]
    assert "converted to plan.timezone, Europe/Berlin" in files.said(
        slabs=with_column(SLAB_ROWS, "available_at", cells)
    )


def test_ids_are_text(files):
    assert slab_values(files, "slab_id", [123.0, "\u00a0007 ", "124.0"]) == ["123", "007", "124"]


def test_grades_match_whatever_their_case(files):
    assert "no slab fits" not in files.said(orders=with_column(ORDER_ROWS, "grade", ["GÜTE1", "q235b"]))


@pytest.mark.parametrize(
    ("yes", "no"),
    [("yes", "No"), ("Y", "n"), ("x", None), (1, 0), (True, False), ("TRUE", "FALSE"), ("ja", "nein"), ("是", "否")],
)
def test_yes_and_no(files, yes, no):
    assert slab_values(files, "hold", [yes, no, None]) == [True, False, False]


def test_the_faults_of_all_three_files_come_in_one_run(files):
    orders = with_column(with_column(ORDER_ROWS, "min_coil_t", [30, None]), "max_coil_t", [20, None])
    message = files.faults(
        orders=orders, slabs=with_column(SLAB_ROWS, "weight_t", [0, "x", 25]), mill="[unit]\nmax_kn = 3"
    )
    expected = "Did you mean max_km?", "min_coil_t is above max_coil_t", "weight_t is zero", "is not a number"
    assert [words in message for words in expected] == [True] * 4


def test_an_order_with_nothing_left_is_skipped_and_said(files):
    rows = with_column(ORDER_ROWS, "quantity_t", [-0.08, 49])
    assert [each.order_id for each in files.orders(rows)] == ["O2"]
    assert "an order with 0 t or less left is closed, and is skipped: 123" in files.said(orders=rows)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"slabs": with_column(SLAB_ROWS, "order_id", ["closed", None, None])}, "not in the order book"),
        ({"slabs": with_column(SLAB_ROWS, "order_id", ["0123", None, None])}, '"0123" against "123"'),
        ({"slabs": with_column(SLAB_ROWS, "firm", [None, "yes", None])}, "firm for no open order"),
        ({"slabs": with_column(SLAB_ROWS, "temperature_c", [None, None, 700])}, "mill.hot_from_c"),
        ({"slabs": with_column(SLAB_ROWS, "grade", ["Güte1", "Q235B", "X"])}, "a slab grade fits no order: X (1 slab)"),
        ({"orders": with_column(ORDER_ROWS, "due", [date(2020, 1, 1), None])}, "overdue"),
        ({"orders": with_column(ORDER_ROWS, "width_mm", [1350, 1300])}, "allocation.max_width_spread_mm"),
        ({"orders": with_column(ORDER_ROWS, "hold", ["x", None])}, "on hold is left out"),
        ({"orders": with_column(ORDER_ROWS, "hardness", [10, 1])}, ""),
        ({"mill": "[unit]\ncost = 0\nmax_km = 20\n[grades]\nNONE = { Q235B = 1 }"}, ""),
    ],
)
def test_what_is_only_odd_is_no_fault(files, tables, words):
    reading = files.reading(**tables)
    assert not reading.findings.of("fault")
    assert words in files.said(**tables)


@pytest.mark.parametrize("seed", range(60))
def test_one_table_in_many_forms_gives_the_same_records(files, tmp_path, seed):
    pick = random.Random(seed).choice
    comma, grouping, date_form = (
        pick([True, False]),
        pick(["", ",", " "]),
        pick(["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M%S"]),
    )
    weight_header, factor = pick([("weight_t", 1), ("Gewicht [kg]", 1000), ("板坯重量", 1)])

    def spelt(cell):
        if isinstance(cell, int | float):
            digits = f"{cell:,.10g}".replace(",", grouping)
            return digits.translate(str.maketrans(",.", ".,")) if comma else digits
        return cell.strftime(date_form) if isinstance(cell, datetime) else cell and pick(["", " "]) + cell

    header, *body = with_column(SLAB_ROWS, "weight_t", [row[4] * factor for row in SLAB_ROWS[1:]], weight_header)
    rows = [[pick([str.upper, str.title, str])(name.replace("_", pick("_ -"))) for name in header]]
    rows += [[spelt(cell) for cell in row] for row in body] + pick([[], [["Total", *[None] * 7]]])
    columns = random.Random(seed).sample(range(8), 8)
    rows = pick([[], [["Yard list"], []]]) + [[row[column] for column in columns] for row in rows]
    encoding, separator = pick(["utf-8", "utf-8-sig", "utf-16", "gb18030"]), pick(",;\t")
    assert files.slabs(pick([rows, write_csv(tmp_path / "s.txt", rows, encoding, delimiter=separator)])) == SLABS


NEARLY = st.text("0123456789.,:/-+ eETtZkgapm年月日", max_size=26)


@given(st.one_of(st.text(), NEARLY, st.floats(), st.integers(-(10**18), 10**18), st.datetimes().map(str)))
def test_the_parsers_give_a_value_or_a_clear_error(cell):
    with suppress(UnreadableError):
        assert all(map(math.isfinite, parse_number(cell, WEIGHT).values.values()))
    with suppress(UnreadableError):
        assert all(moment.year >= 1980 for moment in parse_date(cell).values())


@given(st.integers(0, 10**9), st.sampled_from([".,", ",.", ". ", ", "]))
def test_a_written_number_is_among_its_readings(hundredths, marks):
    written = f"{hundredths / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert parse_number(written, WEIGHT).values[marks[0]] == hundredths / 100


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("2026-01-05T23:00Z", datetime(2026, 1, 6)),
        ("2026-01-05T00:00+01:00", datetime(2026, 1, 6)),
        ("2026-01-05T24:00Z", datetime(2026, 1, 6, 0, 59, 59)),
    ],
)
def test_a_due_time_gains_no_day_by_its_conversion(files, cell, due):
    problem = files.problem(
        orders=with_column(ORDER_ROWS, "due", [cell, None]), mill='[plan]\ntimezone = "Europe/Berlin"'
    )
    assert problem.clock.moment(problem.clock.due_s(problem.orders[0])) == due


def test_an_overdue_order_is_warned_of_unless_what_is_left_of_it_is_within_its_tolerance(files):
    header = ["order_id", "grade", "width_mm", "gauge_mm", "quantity_t", "ordered_t", "due"]
    rows = [[name, "A", 1250, 4, left_t, 100, "2026-01-02"] for name, left_t in (("leftover", 4), ("wanted", 50))]
    (warning,) = [each for each in files.problem(orders=[header, *rows]).warnings if "is overdue" in each]
    assert "wanted" in warning
    assert "leftover" not in warning
