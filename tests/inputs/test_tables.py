"""Layouts and headers."""

import pytest

from tests.builders import write_xlsx
from tests.inputs.sample import ORDER_ROWS, ORDERS, SLAB_ROWS, SLABS, with_column

HEADER, *BODY = SLAB_ROWS


@pytest.mark.parametrize(
    "rows",
    [
        [["Slab yard, 5 January"], [], ["Printed by", "MES"], *SLAB_ROWS],
        [HEADER, BODY[0], [], [" "], *BODY[1:]],
        [[None, *row[:3], None, *row[3:]] for row in [[None], *SLAB_ROWS]],
        [["Identity", None, "Sizes"], *SLAB_ROWS],
        [HEADER, [None, "-", "mm", "[mm]", "t"], *BODY],
        [HEADER, BODY[0], HEADER, *BODY[1:]],
        [list(reversed(row)) for row in SLAB_ROWS],
    ],
)
def test_layouts(files, rows):
    assert files.slabs(rows) == SLABS


def test_cell_addresses_stay_true(files):
    rows = [[], ["Title"], *([None, None, *row] for row in with_column(SLAB_ROWS, "grade", ["A", None, "A"]))]
    assert "sheet Sheet, cell D5: grade is blank" in files.faults(slabs=rows)


@pytest.mark.parametrize("total", [["Total"], ["Summe"], ["合计"], [None, "Q235B Total"], ["Grand total:", 3]])
def test_totals_are_skipped_and_said(files, total):
    rows = [*SLAB_ROWS, [*total, *[None] * (4 - len(total)), 74.558]]
    assert files.slabs(rows) == SLABS
    assert "row 5: a row of totals is skipped" in files.said(slabs=rows)


def test_a_faulty_row_is_not_taken_for_a_total(files):
    rows = with_column(with_column(SLAB_ROWS, "weight_t", [24, None, 25]), "remark", [None, "total loss", None])
    assert "cell E3: weight_t is blank" in files.faults(slabs=rows)


def test_both_tables_on_later_sheets_of_one_workbook(files, tmp_path):
    slabs = [["Slab", "Grade", "Width", "Thickness", "Weight", "Available", "Order", "Hold"], *BODY]
    both = write_xlsx(tmp_path / "both.xlsx", Notes=[["Read me"]], One=slabs, Two=ORDER_ROWS)
    assert (files.orders(both, slabs=both), files.slabs(both, orders=both)) == (ORDERS, SLABS)


def test_two_sheets_that_could_be_the_table_need_a_choice(files, tmp_path):
    two = write_xlsx(tmp_path / "two.xlsx", Monday=SLAB_ROWS[:2], Tuesday=SLAB_ROWS)
    assert "several sheets could be the slabs: Monday, Tuesday" in files.faults(slabs=two)
    assert files.slabs(two, mill='input.slabs_sheet = "tuesday"') == SLABS


def test_swapped_files(files):
    message = files.faults(orders=SLAB_ROWS, slabs=ORDER_ROWS)
    assert "this holds slabs, but was given as the orders" in message
    assert "this holds orders, but was given as the slabs" in message


@pytest.mark.parametrize(
    "header",
    [
        "Slab No.|GRADE|Width (mm)|thickness [mm]| Weight(in Tons) |Available At|Order No|On hold (Y/N)",
        "板坯号|出钢记号|板坯宽度|板坯厚度|板坯重量|切断时间|合同号|封锁",
        "材料号|冶炼钢种|原料宽度（mm）|原料厚度|原料重量|切断时间|销售订单号|封锁",
        "Brammennummer|Güte|Breite|Dicke|Gewicht [t]|verfügbar ab|Auftrag|gesperrt",
        "MAT_NO|ST_NO|SLAB_WIDTH|SLAB_THICK|SLAB_WT|FIN_CUT_TIME|ORDER_NO|HOLD",
        "Batch No|钢种|WidthMM|Thickness|Weight|Arrival|订单号|Blocked",
    ],
)
def test_slab_headers(files, header):
    assert files.slabs([header.split("|"), *BODY]) == SLABS


@pytest.mark.parametrize(
    "header",
    [
        "合同号|牌号|额定轧制宽度|额定轧制厚度|轧制欠重|交货期",
        "订单号|轧机出口钢种|公称宽度|目标厚度|订货重量|合同交货期",
        "Auftrag|Guete|Breite|Dicke|Restmenge|Wunschlieferdatum",
        "ORDER_NO|SG_SIGN|NOM_ROLL_WIDTH|NOM_ROLL_THICK|Qty|DELIVY_DATE",
    ],
)
def test_order_headers(files, header):
    assert files.orders([header.split("|"), *ORDER_ROWS[1:]]) == ORDERS


def test_what_is_still_to_roll_wins_over_what_was_ordered(files):
    rows = with_column(with_column(ORDER_ROWS, "quantity_t", [2000, 98], "订货重量"), "轧制欠重", [1250.5, 49])
    read = [(each.quantity_t, each.ordered_t) for each in files.orders(rows)]
    assert read == [(1250.5, 2000), (49, 98)]


def test_two_candidates_are_a_fault_until_one_is_chosen(files):
    rows = with_column(SLAB_ROWS, "Breite", [1, 2, 3])
    assert 'more than one column could be width_mm: "width_mm" in C1 and "Breite" in I1' in files.faults(slabs=rows)
    assert files.slabs(rows, mill='[columns.slabs]\nwidth_mm = "width_mm"') == SLABS


def test_a_mills_own_names(files):
    rows = with_column(SLAB_ROWS, "weight_t", [24500, 24058, 26000], "GEW_IST")
    assert 'there is no column for weight_t: the headers not in use are "GEW_IST"' in files.faults(slabs=rows)
    assert files.slabs(rows, mill='[columns.slabs]\nweight_t = "gew ist (kg)"') == SLABS
    assert 'Did you mean "GEW_IST"?' in files.faults(slabs=rows, mill='[columns.slabs]\nweight_t = "GEW_IS"')


@pytest.mark.parametrize("header", ["hodl", "QA hold", "availabel_at"])
def test_a_column_that_may_have_been_meant_as_ours_is_not_dropped_in_silence(files, header):
    rows = with_column([row[:5] for row in SLAB_ROWS], header, ["yes", None, None])
    assert f'the column "{header}" is not used' in files.said(slabs=rows)


@pytest.mark.parametrize("header", ["Line Item", "行项目号", "Pos"])
def test_an_orders_number_and_line_are_joined(files, header):
    orders = with_column(with_column(ORDER_ROWS, "order_id", [4711, 4711]), header, [10, 20])
    slabs = with_column(with_column(SLAB_ROWS, "order_id", [4711, None, None]), header, [20, None, None])
    problem = files.problem(orders=orders, slabs=slabs)
    assert (list(problem.order_book), problem.slabs[0].order_id) == (["4711-10", "4711-20"], "4711-20")


def test_an_unused_column_that_could_be_the_holds_or_the_due_dates_is_queried(files):
    slabs = with_column(SLAB_ROWS, "hold", ["Y", "N", None], "QA Block")
    said = files.said(orders=with_column(ORDER_ROWS, "due", ["15.01.2026", None], "Promise Dt"), slabs=slabs)
    assert 'no column is read as hold, but "QA Block" could be it' in said
    assert 'no column is read as due, but "Promise Dt" could be it' in said
    assert "QA Block" not in files.said(slabs=slabs, mill='[columns.slabs]\nhold = ""')


def test_several_missing_columns_are_one_fault(files):
    (line,) = files.faults(slabs=[["slab_id", "grade", "B", "D", "G"], ["S1", "A", 1300, 230, 24]]).splitlines()
    assert 'no column for width_mm, thickness_mm or weight_t: the headers found are "slab_id", "grade", "B"' in line
