"""Changing a plan: --from and --keep-units."""

from dataclasses import replace

import pytest

from slabplan.bench.generator import START, made_up_case
from tests.builders import at, order, sheet_rows, slab, write_csv, write_records

FILES = "orders.csv", "slabs.csv"
NIGHTLY = "solve", *FILES, "--from", "plan.xlsx", "-o", "plan.xlsx", "--json", "plan.json", "--generations", "8"
SETTINGS = """
[warmup]
min_slabs = 2
[unit]
min_km = 5
max_km = 15
[grades]
LC04 = { DD11 = 0, DD13 = 0 }
MC12 = { S235JR = 0 }
MC16 = { S275JR = 0 }
HS08 = { S355MC = 0 }
HS10 = { S420MC = 0 }
"""


def export(folder, orders, slabs):
    write_records(folder / FILES[0], orders)
    write_records(folder / FILES[1], slabs)


def coils(rows, unit):
    return [(row["slab_id"], row["order_id"]) for row in rows if row["unit"] == unit]


def arrivals(night):
    problem = made_up_case(70, 20, seed=night)
    orders = [each.model_copy(update={"order_id": f"{night}/{each.order_id}"}) for each in problem.orders]
    slabs = [each.model_copy(update={"slab_id": f"{night}/{each.slab_id}", "order_id": None}) for each in problem.slabs]
    return replace(problem, orders=tuple(orders), slabs=tuple(slabs))


def test_three_nights_in_a_row(run, tmp_path, read_json):
    (tmp_path / "mill.toml").write_text(SETTINGS, encoding="utf-8")
    orders, slabs, start, on_rolls, kept = [], [], START.isoformat(), [], None
    for night in range(3):
        orders, slabs = [*orders, *arrivals(night).orders], [*slabs, *arrivals(night).slabs]
        export(tmp_path, orders, slabs)
        printed = run(*NIGHTLY, "--keep-units", "1", "--start", start)
        plan = read_json("plan.json")
        assert ("no such plan" in printed) == (night == 0)
        assert [each["slab_id"] for each in plan["opening"]] == [row["slab_id"] for row in on_rolls]
        if night:
            assert "its slab counts as rolled" in printed
            assert coils(plan["schedule"], 1) == kept
            assert plan["units"][0]["missing_warmup"] == 0
            first_unit = [*on_rolls, *(row for row in plan["schedule"] if row["unit"] == 1)]
            assert plan["units"][0]["unit_km"] == pytest.approx(sum(row["strip_km"] for row in first_unit))
            changes = {row["change"] for row in sheet_rows("plan.xlsx", "Changes")}
            assert ("added" in changes, "dropped: slab gone" in changes) == (True, False)
        for written in ("plan.xlsx", "plan.json"):
            run("check", *FILES, written, "--json", "checked.json")
            assert read_json("checked.json")["cost"] == pytest.approx(plan["cost"])

        # On the first day one unit and a little of the next are rolled; on the second, a little more of that one.
        done = len(coils(plan["schedule"], 1)) + 3 if night == 0 else 2
        rolled, rest = plan["schedule"][:done], plan["schedule"][done:]
        on_rolls += [row for row in rolled if row["unit"] == rest[0]["unit"]]
        kept, start = coils(rest, rest[0]["unit"]), rest[0]["start"]
        slabs = [each for each in slabs if each.slab_id not in {row["slab_id"] for row in rolled}]
        left_t = {each.order_id: each.quantity_t for each in orders}
        for row in rolled:
            left_t[row["order_id"]] -= row["coil_t"]
        orders = [
            each.model_copy(update={"quantity_t": left_t[each.order_id]})
            for each in orders
            if left_t[each.order_id] > 2
        ]


@pytest.fixture
def edited(tmp_path):
    """A hand-made plan whose first unit climbs too far."""
    orders = [order("narrow", width_mm=1100, gauge_mm=2.8), order("wide", gauge_mm=2.8), order("other")]
    export(tmp_path, orders, [slab("S1"), slab("S2"), slab("S3")])
    rows = [[1, "S0", "wide"], [2, "S1", "narrow"], [2, "S2", "wide"], [3, "S3", "closed"]]
    write_csv(tmp_path / "mine.csv", [["unit", "slab_id", "order_id"], *rows])
    return "solve", *FILES, "--from", "mine.csv", "--generations", "8", "--start", at()


def test_a_plan_that_breaks_rules_is_mended_and_dropped_rows_are_named(run, edited):
    printed = run(*edited)
    assert "will be mended: width_jump" in printed
    assert "cell B2: the row is dropped, as its slab counts as rolled" in printed
    assert "cell C5: the row is dropped, as its order is gone" in printed
    assert "breaks no rule" in run("check", *FILES, "plan.xlsx")


def test_kept_units_that_break_a_rule_end_the_run(run, edited, tmp_path):
    assert "width_jump: unit 1, position 2, slab S2" in run(*edited, "--keep-units", "1", code=4)
    assert not (tmp_path / "plan.xlsx").exists()


def test_a_slab_that_the_mill_skipped_does_not_hide_the_km_rolled_after_it(run, tmp_path, read_json):
    slabs = [slab(f"S{number}") for number in range(8)]
    export(tmp_path, [order("O", quantity_t=8 * 24.5)], slabs)
    write_csv(tmp_path / "mine.csv", [["unit", "slab_id", "order_id"], *([1, each.slab_id, "O"] for each in slabs)])
    run("check", *FILES, "mine.csv", "-o", "plan.xlsx")
    export(tmp_path, [order("O", quantity_t=4 * 24.5)], [slabs[1], slabs[4], slabs[5], slabs[6]])
    assert "the slab is free again" in run(*NIGHTLY, "--keep-units", "1")
    assert [slab_id for slab_id, _ in coils(read_json("plan.json")["schedule"], 1)] == ["S4", "S5", "S6"]
    assert [each["slab_id"] for each in read_json("plan.json")["opening"]] == ["S0", "S2", "S3"]
