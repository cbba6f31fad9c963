"""A column that changes what a row means is read, or is named."""

import random
from datetime import datetime, timedelta

import pytest

from slabplan import load_problem, solve
from slabplan.inputs.cells.dates import on_mill_clock, parse_date
from slabplan.inputs.reading import Reading
from tests.builders import write_csv
from tests.inputs.test_exports import EXPORTS, paths

START, SEEDS = datetime(2026, 1, 5, 6), range(8)


@pytest.fixture
def read(tmp_path):
    """Six orders and six slabs, with these columns added or replaced."""

    def problem(orders=(), slabs=(), mill=""):
        numbers = range(6)
        alike = {"Grade": ["A"] * 6, "Width": [1250] * 6}
        book = {"Order": [f"O{n}" for n in numbers], "Gauge": [3] * 6, "Order qty": [90] * 6} | alike | dict(orders)
        yard = {"Slab": [f"S{n}" for n in numbers], "Thickness": [230] * 6, "Weight": [24] * 6} | alike | dict(slabs)
        (tmp_path / "mill.toml").write_text(mill, encoding="utf-8")
        files = (
            write_csv(tmp_path / name, [list(table), *zip(*table.values(), strict=True)])
            for name, table in (("orders.csv", book), ("slabs.csv", yard))
        )
        return Reading.of(*files).problem(START)

    return problem


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("closed-status", [("A1", 47, None)]),
        ("delivered-column", [("A1", 47, None)]),
        ("due-time-column", [("A1", 47, datetime(2026, 1, 5, 5)), ("A2", 47, datetime(2026, 1, 5, 14))]),
        ("due-week", [("A1", 47, datetime(2026, 1, 4)), ("A2", 47, datetime(2026, 1, 18))]),
        ("schedule-lines", [("A1-10-1", 47, datetime(2026, 1, 2)), ("A1-10-2", 47, datetime(2026, 1, 19))]),
    ],
)
def test_the_orders_of_an_export(name, orders):
    for file in (EXPORTS / name).glob("orders*.csv"):
        assert [
            (each.order_id, each.quantity_t, each.due) for each in load_problem(file, paths(name)[1]).orders
        ] == orders


def test_the_slabs_of_an_export_arrive_at_their_times():
    slabs = load_problem(*paths("slab-time-column")).slabs
    assert [f"{each.available_at:%d %H:%M}" for each in slabs] == ["05 21:30", "05 22:10", "04 09:00", "04 09:20"]


def test_a_rank_is_queried_and_then_read_as_one():
    files = paths("priority-is-a-rank")
    assert "is read as a factor, so 3 comes first" in load_problem(*files).warnings[0]
    problem = Reading.of(*files, overrides=['input.orders_priority="rank"']).problem()
    assert ([each.priority for each in problem.orders], problem.warnings) == ([3, 2, 1], ())


def test_a_slab_whose_tail_is_too_narrow_is_left():
    plan = solve(load_problem(*paths("tapered-slab")), generations=1, threads=1).plan
    assert {coil.slab_id for coil in plan.coils} == {"S1", "S3", "S4"}


@pytest.mark.parametrize("seed", SEEDS)
def test_statuses_close_and_hold(read, seed):
    rng = random.Random(seed)
    meanings = {
        "Open": "open",
        "": "open",
        "REL TECO": "closed",
        "90 - Storniert": "closed",
        "ON HOLD": "held",
        "Z": "held",
    }
    words = ["open", *rng.choices(list(meanings), k=5)]
    header = rng.choice(["status", "Order Status", "合同状态"])
    yard = {"Status": ["rolled", "blocked", "free", "", "hot", "scrapped"]}
    problem = read({header: words}, yard, '[input]\nstatuses = { z = "held" }')
    left = [
        (f"O{n}", word, meanings.get(word) == "held") for n, word in enumerate(words) if meanings.get(word) != "closed"
    ]
    assert [(each.order_id, each.carried[header], each.hold) for each in problem.orders] == left
    assert [(each.slab_id, each.hold) for each in problem.slabs] == [(f"S{n}", n == 1) for n in range(1, 5)]


def test_unknown_statuses_are_named_unless_a_rule_reads_them(read):
    orders = {"Status": ["trial", "open"] * 3}
    assert 'count as open: "trial"' in read(orders).warnings[0]
    rule = '[[rules]]\nname = "Trials"\nkind = "run"\ncoils = { Status = "trial" }\nmax = 2'
    problem = read(orders, mill=rule)
    assert not problem.warnings
    assert problem.rulebook.cells(problem.orders[0]) == (("status", "trial"),)


@pytest.mark.parametrize("seed", SEEDS)
def test_deliveries_are_taken_off_once(read, seed):
    rng = random.Random(seed)
    done_t, header = [0, *rng.choices([0, 20, 89, 90, 95], k=5)], rng.choice(["Shipped", "Qty delivered", "已轧量"])
    assert [each.quantity_t for each in read({header: done_t}).orders] == [90 - each for each in done_t if each < 90]
    problem = read({header: done_t, "Open qty": [40] * 6})
    assert ([each.quantity_t for each in problem.orders], problem.warnings) == ([40] * 6, ())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_time_beside_a_date_is_added(read, seed):
    rng = random.Random(seed)
    moments = [START + timedelta(days=rng.randrange(3), minutes=rng.randrange(1000)) for _ in range(6)]
    form = ["%H:%M", "%I:%M %p", "%H%M%S", "%H:%M:%S"][seed % 4]
    days, times = [f"{each:%d.%m.%Y}" for each in moments], [each.strftime(form) for each in moments]
    problem = read({"Delivery date": days, "Uhrzeit": times}, {"Arrival time": times, "Arrival date": days})
    assert [each.due for each in problem.orders] == [each.available_at for each in problem.slabs] == moments


@pytest.mark.parametrize("seed", SEEDS)
def test_a_week_ends_on_its_sunday(read, seed):
    sundays = [datetime(2026, 1, 4) + timedelta(weeks=each) for each in random.Random(seed).sample(range(-9, 20), 6)]
    form = ["%G-W%V", "KW %V/%G", "%V.%G", "%G%V", "%V", "CW%V", "%G年第%V周", "Week %V"][seed]
    problem = read({"Lieferwoche": [each.strftime(form) for each in sundays]})
    assert [each.due for each in problem.orders] == sundays


@pytest.mark.parametrize("seed", SEEDS)
def test_ranks_become_factors_in_the_opposite_order(read, seed):
    ranks = random.Random(seed).sample(range(1, 999), 6)
    problem = read({"Prio": ranks}, mill='[input]\norders_priority = "rank"')
    assert [each.priority for each in problem.orders] == [sum(other >= rank for other in ranks) for rank in ranks]


@pytest.mark.parametrize("seed", SEEDS)
def test_each_delivery_is_an_order_and_gets_its_slabs(read, seed):
    lines = random.Random(seed).sample(range(1, 30), 6)
    orders = {"Order": ["A"] * 5 + ["B"], "Item": [10] * 6, "Schedule line": lines}
    mill = '[columns.orders]\norder_line = "Item + Schedule line"' * (seed % 2)
    problem = read(orders, {"Order": ["A"] * 6, "Item": [10] * 6}, mill)
    ids = [f"A-10-{line}" for line in lines[:5]]
    assert list(problem.order_book) == [*ids, f"B-10-{lines[5]}" if mill else "B-10"]
    assert [each.order_id for each in problem.slabs] == [ids[0]] * 4 + [ids[1]] * 2


@pytest.mark.parametrize("seed", SEEDS)
def test_two_hundred_columns_give_one_warning(read, seed):
    rng = random.Random(seed)
    kinds = [("Status", "Q"), ("Qty", 12), ("X", "14:30"), ("Y", "24 t"), ("Width", 7), ("Z", "scrapped")]
    columns = {f"{word} {n}": [cell] * 6 for n, (word, cell) in enumerate(rng.choices(kinds, k=200))}
    (warning,) = read(slabs=columns | {"scarfed": ["yes"] * 6, "Heat": ["H7"] * 6}).warnings
    assert "200 columns that could matter to the plan are not read" in warning
    dismissal = '[input]\ncarried_columns = ["status*", "Qty *", "x*", "y*", "z*", "width*"]'
    assert not read(slabs=columns, mill=dismissal).warnings


def test_the_second_mills_headers(tmp_path):
    slab = {
        "实际板坯号": "S1", "预定板坯号": "P1", "炼钢钢种": "A", "计划坯宽": 1400, "坯宽": 1300, "坯厚": 230,
        "坯长": 10200, "坯重": 24000, "板坯头部宽度": 1310, "板坯尾部宽度": 0,
        "连铸板坯切断时刻": "20260105043000", "板坯切断温度": 800,
    }  # fmt: skip
    order = {"合同号": "O1", "牌号（钢级）": "A", "轧宽": 1250, "轧厚": 3, "轧制欠重": 24}
    order |= {"硬度组": 2, "交货日期": 20260109}
    files = (write_csv(tmp_path / f"{n}.csv", [row, row.values()]) for n, row in enumerate((order, slab)))
    problem = Reading.of(*files).problem(START)
    (slab,), (order,) = problem.slabs, problem.orders
    assert (slab.slab_id, slab.widths_mm, slab.weight_t, slab.temperature_c) == ("S1", (1300, 1310, 1300), 24, 800)
    assert (slab.available_at, order.due) == (datetime(2026, 1, 5, 4, 30), datetime(2026, 1, 9))
    assert (order.width_mm, order.gauge_mm, order.hardness) == (1250, 3, 2)


def test_a_date_for_never_is_not_put_on_the_computers_clock():
    assert on_mill_clock(parse_date("4712-12-31T00:00:00+09:00")["day-first"], None) == datetime(4712, 12, 31)
