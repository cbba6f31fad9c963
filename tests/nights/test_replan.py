"""One thing happens at a time. A coil takes 100 s, so the ten frozen minutes are six coils."""

import csv

import pytest

from tests.builders import at, ids, order, sheet_rows, write_csv

FILES = "orders.csv", "slabs.csv"


def test_with_nothing_amiss_the_plan_goes_on_as_it_was(night):
    night.plan()
    night.roll(0, 1, 2)
    night.replan(300)
    assert (night.opening, night.slab_ids) == (ids(0, 1, 2), ids(*range(3, 20)))
    assert night.json["figures"]["changed"] == 0
    assert night.printed.splitlines()[-1].endswith("2 of 2 complete, 0 short; none has a due date.")


def test_a_skipped_last_slab_does_not_hide_the_roll_change(night):
    night.in_units_of(5)
    night.plan()
    night.roll(0, 1, 2, 3, 5)
    night.replan(1500)
    assert night.opening == ids(5)
    assert "skipped the slab" in night.printed
    assert night.slab_ids[:4] == ids(6, 7, 8, 9)


def test_a_slab_that_vanishes_just_ahead_is_told_from_a_skip_by_the_clock(night):
    night.plan()
    night.roll(0, 1, 3)
    night.replan(200)
    assert (night.opening, night.slab_ids[0]) == (ids(0, 1), "S02")
    assert "vanished" in night.printed


def test_a_held_slab_in_the_furnace_leads_the_summary(night):
    night.plan()
    night.roll(0)
    night.change("S03", hold=True)
    night.replan(100)
    assert night.slab_ids[:6] == ids(1, 2, 4, 5, 6, 7)
    assert night.json["attention"][0]["text"] == "Take slab S03 out of the furnace: it is on hold."
    assert {row["slab_id"]: row["cause"] for row in sheet_rows("plan.xlsx", "Changes")}["S03"] == "it is on hold"


def test_a_cancelled_orders_frozen_slabs_go_to_another_order(night):
    night.plan()
    night.roll(0)
    night.orders["C"] = order("C", quantity_t=220.5)
    del night.orders["A"]
    night.replan(100)
    assert night.coils[:6] == [(slab_id, "C") for slab_id in ids(*range(1, 7))]
    assert "now makes order C" in night.json["attention"][0]["text"]


def test_the_fewest_coils_are_taken_out_where_a_bridge_is_lost(night):
    widths = {"A": 1250, "bridge": 1200, "B": 1150}
    night.orders = {name: order(name, width_mm=width, quantity_t=490) for name, width in widths.items()}
    night.slabs = {name: each.model_copy(update={"width_mm": 1250}) for name, each in night.slabs.items()}
    night.settings |= {"transition": {"width_drop_mm": [[50, 1]]}, "allocation": {"max_width_reduction_mm": 0}}
    night.rows = [
        [1, "S00", "A"],
        [1, "S01", "A"],
        [1, "S02", "A"],
        [1, "S03", "A"],
        [1, "S04", "bridge"],
        [1, "S05", "B"],
    ]
    night.change("S04", width_mm=1200)
    night.change("S05", width_mm=1150)
    night.plan()
    night.roll(0)
    night.change("S04", hold=True)
    night.replan(100)
    assert night.slab_ids[:3] == ids(1, 2, 3)
    taken_out = [each["text"].split()[2] for each in night.json["attention"] if "out of the furnace" in each["text"]]
    assert taken_out == ids(4, 5)


def test_the_margin_is_kept_for_a_reweighing(night):
    coil_km = 24.5 * night.orders["A"].km_per_t
    night.orders = {"A": order("A", quantity_t=490)}
    night.settings["unit"]["max_km"] = 10 * coil_km + 0.1
    night.replan()
    assert "starts afresh" in night.printed
    assert max(unit["slabs"] for unit in night.json["units"]) == 9
    before = night.coils
    night.change(night.slab_ids[2], weight_t=25.4)
    night.replan()
    assert night.coils == before


def test_the_running_unit_pauses_for_a_stop_and_check_agrees(night):
    night.plan()
    night.roll(0)
    night.settings["plan"] = {"downtime": [[at(seconds=450), at(seconds=2250)]]}
    night.replan(100)
    starts = [row["start"] for row in night.json["schedule"][:5]]
    assert starts == [at(seconds=each).isoformat() for each in (100, 200, 300, 2250, 2350)]
    for written in ("plan.xlsx", "plan.json"):
        night.run("check", *FILES, written, "--json", "checked.json")
        assert night.read_json("checked.json")["schedule"] == night.json["schedule"]


@pytest.mark.parametrize(("minutes", "max_pause_min", "is_told"), [(300, 0, True), (300, 320, False), (30, 0, False)])
def test_rolls_that_stand_for_hours_in_mid_unit_are_pointed_out(night, minutes, max_pause_min, is_told):
    night.plan()
    night.roll(0)
    night.settings["plan"] = {"downtime": [[at(seconds=100), at(seconds=100, minutes=minutes)]]}
    night.settings["mill"] = {"max_pause_min": max_pause_min}
    night.replan(100)
    assert ("no new warm-up after 5.0 h of stop" in night.printed) == ("--new-rolls" in night.printed) == is_told


def test_a_skipped_slab_is_one_change_and_no_unit_has_moved_for_it(night):
    night.in_units_of(5)
    night.change("S03", width_mm=1700)
    night.orders["W"] = order("W", width_mm=1650)
    night.rows[3][2] = "A"
    night.settings["allocation"] = {"max_width_reduction_mm": 500}
    night.settings["weights"] = {"allocation": 0}
    night.plan()
    night.roll(0, 1, 2, 4, 5)
    night.replan(1500)
    rows = [(row["change"], row["cause"]) for row in sheet_rows("plan.xlsx", "Changes") if row["slab_id"] == "S03"]
    assert rows == [("other order, moved", "the mill skipped it")]


def test_a_leftover_of_an_overdue_order_gets_no_warning(night):
    night.change("A", quantity_t=249, due=at(seconds=1050))
    night.change("B", due=at(seconds=1050))
    night.plan()
    night.roll(*range(10))
    for printed in (night.replan(1100) or night.printed, night.run("check", *FILES, "plan.xlsx")):
        assert "overdue at the start" in printed
        assert ("A, due" in printed, "B, due" in printed) == (False, True)


def test_the_running_unit_waits_only_for_a_late_slab_that_is_frozen(night):
    night.plan()
    night.roll(0)
    night.change("S02", available_at=at(hours=1))
    night.change("S12", available_at=at(hours=9))
    night.replan(100)
    assert [row["start"] for row in night.json["schedule"][:2]] == [
        at(seconds=100).isoformat(),
        at(hours=4).isoformat(),
    ]
    assert night.slab_ids[:6] == ids(1, 2, 3, 4, 5, 6)
    assert "S12" not in [row["slab_id"] for row in night.json["schedule"] if row["unit"] == 1]


def test_a_frozen_slab_that_comes_after_the_horizon_is_the_one_taken_out(night):
    night.plan()
    night.roll(0)
    night.change("S02", available_at=at(days=2))
    night.replan(100)
    assert night.slab_ids[:5] == ids(1, 3, 4, 5, 6)


def test_slabs_that_are_gone_once_charged_keep_the_mill_busy(night):
    night.settings["replan"]["gone_when"] = "Charged"
    night.plan()
    night.roll(*range(5))
    night.replan(100)
    assert night.json["schedule"][0]["start"] == at(seconds=500).isoformat()
    night.run("check", *FILES, "plan.xlsx", "--json", "checked.json")
    assert night.read_json("checked.json")["cost"] == night.json["cost"]


def test_a_leftover_within_the_first_tolerance_stays_complete_night_after_night(night):
    night.change("A", quantity_t=249)
    night.plan()
    for rolled in (range(10), [10]):
        night.roll(*rolled)
        night.replan(1100)
        assert {each["order_id"]: each["short_t"] for each in night.json["orders"]} == {"A": 0, "B": 0}
    night.run("check", *FILES, "plan.xlsx", "--json", "checked.json")
    assert night.read_json("checked.json")["cost"] == night.json["cost"]


def test_an_over_rolled_order_is_closed(night):
    night.change("A", quantity_t=244.92)
    night.plan()
    night.roll(*range(10))
    night.replan(1000)
    assert "is closed" in night.printed


def blank(path, row_id, column):
    with path.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    next(row for row in rows if row[0] == row_id)[header.index(column)] = ""
    write_csv(path, [header, *rows])


def test_a_faulty_slab_counts_as_held_and_a_faulty_order_keeps_its_frozen_coils(night, tmp_path):
    night.plan()
    night.roll(0)
    night.export()
    blank(tmp_path / "slabs.csv", "S01", "weight_t")
    blank(tmp_path / "orders.csv", "A", "gauge_mm")
    night.replan(100, export=False)
    assert night.opening == ids(0)
    assert [slab_id for slab_id, order_id in night.coils if order_id == "A"] == ids(*range(2, 8))
    assert night.printed.count("the row is set aside") == 2

    blank(tmp_path / "slabs.csv", "S09", "weight_t")
    night.replan(100, export=False, code=3)
    assert "2 of 19 rows are faulty" in night.printed


@pytest.mark.parametrize("kept", [range(10), range(0, 20, 2), range(8), range(10, 20)])
def test_half_an_export_touches_nothing(night, tmp_path, kept):
    night.plan()
    before = (tmp_path / "plan.xlsx").read_bytes()
    night.slabs = {slab_id: night.slabs[slab_id] for slab_id in ids(*kept)}
    if kept[0] == 10:  # this is what ten rolled coils look like
        night.replan(1000)
        return
    night.replan(100, code=3)
    assert "cut short" in night.printed
    assert (tmp_path / "plan.xlsx").read_bytes() == before
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("options", "whole_units", "frozen"), [((), False, 6), ((), True, 7), (("--keep-units", 2), False, 15)]
)
def test_whole_units_are_frozen_if_that_is_asked_for(night, options, whole_units, frozen):
    night.in_units_of(8)
    night.settings["replan"] |= {"whole_units": whole_units, "change_cost": 0}
    night.plan()
    night.roll(0)
    night.replan(100, *options)
    assert night.frozen == ids(*range(1, frozen + 1))
    assert (len(night.json["units"]) == 1) == (frozen == 6)  # only an open unit takes the others in


def test_a_damaged_plan_points_to_the_one_before(night, tmp_path):
    night.plan()
    night.replan()
    (tmp_path / "plan.xlsx").write_bytes((tmp_path / "plan.xlsx").read_bytes()[:900])
    night.replan(code=3)
    assert "plan.previous.xlsx" in night.printed


def test_a_dated_output_carries_on_from_the_last_day(night):
    night.export()
    for days in (0, 2):
        printed = night.run("replan", *FILES, "-o", "plan-{date}.xlsx", "--generations", "1", "--start", at(days=days))
        assert ("starts afresh" in printed) == (days == 0)


def test_solve_warns_when_it_changes_what_is_in_the_furnace(night):
    night.in_units_of(1)
    night.settings["replan"]["freeze_min"] = 60
    night.plan()
    night.roll(0)
    night.change("S01", priority=0)
    night.change("A", quantity_t=24.5)
    night.export()
    printed = night.run("solve", *FILES, "--from", "plan.xlsx", "--generations", "4", "--start", at(seconds=1000))
    assert "in the furnace" in printed


def test_explain_works_after_the_exports_are_refreshed(night):
    night.plan()
    night.roll(0, 1)
    night.export()
    assert "S00 for order A: unit 1" in night.run("explain", *FILES, "plan.xlsx", "--slab", "S00")
    printed = night.run("explain", *FILES, "plan.xlsx", "--order", "A")
    assert "8 coils, so it is complete" in printed
    assert "unit 1, position 1, 2026-01-05 06:03" in printed
