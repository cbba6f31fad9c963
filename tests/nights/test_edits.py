"""A planner's edits of the sheet Schedule."""

import random
from datetime import time

import pytest

from slabplan import read_plan, solve, write_plan
from slabplan.bench.generator import made_up_case
from tests.builders import at, ids, sheet_rows, slab, write_csv

FILES = "orders.csv", "slabs.csv"


@pytest.mark.parametrize(
    ("numbers", "units", "said"),
    [
        ("1 1 2 1 1 2 2 2", "1 1 1 1 1 2 2 2", "taken to be in theirs"),
        ("2 1 1 1 2 2 2", "1 1 1 1 2 2 2", "taken to be in theirs"),
        ("1 1 1 2 2 2 1", "1 1 1 2 2 2 2", "taken to be in theirs"),
        ("1 1 - 1 2 -", "1 1 1 1 2 2", "unit is blank"),
        ("2 2 2 1 1 3", "1 1 1 2 2 3", "in the order of the rows"),
    ],
)
def test_the_order_of_the_rows_is_the_intent(night, tmp_path, numbers, units, said):
    night.export()
    rows = [[number.strip("-"), f"S{at:02}", "A"] for at, number in enumerate(numbers.split())]
    write_csv(tmp_path / "mine.csv", [["unit", "slab_id", "order_id"], *rows])
    assert said in night.run("check", *FILES, "mine.csv", "--json", "out.json")
    assert [str(row["unit"]) for row in night.read_json("out.json")["schedule"]] == units.split()


def marks(path="plan.xlsx"):
    return {
        row["slab_id"]: (row["pin"], row["note"]) for row in sheet_rows(path, "Schedule") if row["pin"] or row["note"]
    }


@pytest.mark.parametrize("change_cost", [10, 0])
def test_a_moved_row_stays_moved_and_a_note_stays_with_its_slab(night, change_cost):
    def edit(rows):
        rows.insert(12, rows.pop(8))  # a costly place: an A among the Bs
        rows[15]["note"] = "late truck, call"

    night.settings["replan"]["change_cost"] = change_cost
    night.plan()
    night.edit(edit)
    night.run("check", *FILES, "plan.xlsx", "-o", "plan.xlsx")
    expected = {"S08": ("yes", None), "S15": (None, "late truck, call")}
    assert marks() == expected
    night.replan()
    assert marks() == expected
    assert ("S08", "A") in night.coils
    if change_cost:
        assert night.slab_ids[11:14] == ["S12", "S08", "S13"]


def test_an_added_row_and_another_order_are_pinned_and_an_impossible_pin_is_named(night):
    def edit(rows):
        rows.append({"unit": 1, "slab_id": "extra", "order_id": "B"})
        rows[9]["order_id"] = "B"
        rows[14]["pin"] = "x"

    night.slabs["extra"] = slab("extra", priority=0)
    night.plan()
    night.edit(edit)
    night.change("S14", hold=True)
    night.replan()
    assert marks() == {"S09": ("yes", None), "extra": ("yes", None)}
    assert {("S09", "B"), ("extra", "B")} <= set(night.coils)
    assert "The pin on slab S14, for order B, is dropped: it is on hold." in night.printed


@pytest.mark.parametrize("is_checked", [False, True])
def test_a_deleted_row_stays_out_of_one_plan_and_its_return_is_said(night, is_checked):
    night.plan()
    night.edit(lambda rows: rows.pop(15))
    if is_checked:
        night.run("check", *FILES, "plan.xlsx", "-o", "plan.xlsx")
    night.replan()
    assert "S15" not in night.slab_ids
    assert night.json["unused_slabs"][0]["reasons"][0]["text"] == "A planner deleted its row."
    night.replan()
    assert "This plan rolls 1 slab whose row was deleted: S15" in night.printed


def test_rows_that_were_deleted_as_they_were_rolled_still_count_for_the_rolls(night):
    night.in_units_of(5)
    night.plan()
    night.roll(*range(7))
    night.edit(lambda rows: [rows.pop(0) for _ in range(7)])
    night.replan(1600)
    assert (night.opening, night.names["S07"]) == (ids(5, 6), ("U2", 3))
    assert night.json["opening"][0]["strip_km"] == pytest.approx(night.json["schedule"][0]["strip_km"])
    assert "Warning" not in night.printed


@pytest.mark.parametrize("change_cost", [10, 0])
@pytest.mark.parametrize("first", [4, 14])
def test_a_roll_change_that_a_planner_made_stays(night, first, change_cost):
    night.settings["replan"]["change_cost"] = change_cost
    night.plan()
    night.edit(lambda rows: [row.update(unit=2) for row in rows[first:]])
    for rolled in (0, 1):
        night.roll(rolled)
        night.replan(100 * rolled + 100)
        (row,) = (row for row in night.json["schedule"] if row["roll_change"])
        assert (row["slab_id"], row["unit"], row["position"]) == (*ids(first), 2, 1)
        assert rolled or night.frozen[:6] == ids(*range(1, 7))
    assert marks() == {row["slab_id"]: ("roll change", None)}


@pytest.mark.parametrize("most_slabs", [20, 10])
def test_a_roll_change_that_a_planner_took_out_stays_out_or_is_named(night, most_slabs):
    night.in_units_of(10)
    night.settings["unit"]["max_slabs"] = most_slabs
    night.plan()
    night.edit(lambda rows: [row.update(unit=1) for row in rows])
    night.replan()
    assert ("could not leave 10 pinned slabs" in night.printed) == (len(night.json["units"]) == 2) == (most_slabs == 10)
    assert night.slab_ids == ids(*range(20))


def test_a_roll_change_that_cannot_stay_is_named(night):
    night.plan()
    night.edit(lambda rows: [row.update(unit=2) for row in rows[14:]])
    night.settings["unit"]["max_units"] = 1
    night.replan()
    assert "The roll change that was made before slab S14 could not be kept." in night.printed


@pytest.mark.parametrize("typed", [at(hours=8), time(14), "14:00", "2026-01-05 14:00"])
def test_a_typed_start_is_a_wait_that_does_not_stop_the_unit_on_the_rolls(night, typed):
    night.plan()
    night.edit(lambda rows: rows[15].update(start=typed))
    night.roll(0)
    night.replan(100)
    starts = {row["slab_id"]: row["start"] for row in night.json["schedule"]}
    assert starts["S01"] == at(seconds=100).isoformat()
    assert starts["S15"] >= at(hours=8).isoformat()


@pytest.mark.parametrize(("typed", "said"), [(at(minutes=5), "move its row up"), ("after lunch", "is not used")])
def test_a_typed_start_that_cannot_be_kept_is_named(night, typed, said):
    night.plan()
    night.edit(lambda rows: rows[15].update(start=typed))
    night.replan()
    assert said in night.printed


def test_a_unit_may_be_given_the_start_of_the_next(night):
    night.in_units_of(7)
    night.plan()
    night.edit(lambda rows: rows[7].update(start=rows[14]["start"]))
    night.replan()
    assert (
        next(row["start"] for row in night.json["schedule"] if row["slab_id"] == "S07") >= at(seconds=3200).isoformat()
    )


def test_a_charged_slab_that_is_made_to_wait_leaves_the_furnace_and_the_others_roll(night):
    night.plan()
    night.edit(lambda rows: rows[4].update(start="14:00"))
    night.roll(0)
    night.replan(100)
    starts = {row["slab_id"]: row["start"] for row in night.json["schedule"]}
    assert (night.frozen[:5], starts["S01"]) == (ids(1, 2, 3, 5, 6), at(seconds=100).isoformat())
    assert starts["S04"] >= at(hours=8).isoformat()
    assert "Take slab S04 out of the furnace: a planner made it wait until 2026-01-05 14:00." in night.printed


def test_a_move_and_a_roll_change_with_a_free_number_are_no_sort(night):
    night.in_units_of(7)
    night.plan()
    night.edit(lambda rows: [rows.insert(2, rows.pop(4)), *(row.update(unit=9) for row in rows[10:14])])
    assert "sorted" not in night.run("check", *FILES, "plan.xlsx", "--json", "out.json")
    assert [unit["slabs"] for unit in night.read_json("out.json")["units"]] == [7, 3, 4, 6]


def test_the_rest_of_a_unit_after_a_planners_roll_change_has_a_new_id(night):
    night.plan()
    night.edit(lambda rows: [row.update(unit=2) for row in rows[3:]])
    night.roll(0, 1, 2)
    night.replan(300)
    assert (night.opening, night.names["S03"]) == ([], ("U2", 4))


def test_a_slab_in_two_rows_is_named(night):
    night.plan()
    night.edit(lambda rows: rows.append(dict(rows[12])))
    night.replan()
    assert "Slab S12 stood in 2 rows" in night.printed


def test_a_start_that_came_with_a_row_is_no_wait(night):
    def edit(rows):
        rows[3]["slab_id"], rows[8]["slab_id"] = rows[8]["slab_id"], rows[3]["slab_id"]
        rows[12]["slab_id"] = "extra"
        rows[15]["start"] = rows[15]["start"].replace(second=0)

    night.slabs["extra"] = slab("extra")
    night.plan()
    night.edit(edit)
    assert "typed" not in night.run("check", *FILES, "plan.xlsx", "--json", "out.json")
    assert not any(row["wait_until"] for row in night.read_json("out.json")["schedule"])


def test_any_sort_is_undone_and_no_edit_is_taken_for_one(tmp_path):
    problem = made_up_case(90, 30, seed=3)
    write_plan(problem, solve(problem, generations=1, threads=1), tmp_path / "plan.xlsx")
    rows, rng = [row for row in sheet_rows(tmp_path / "plan.xlsx", "Schedule") if row["slab_id"]], random.Random(0)

    def read(rows):
        write_csv(tmp_path / "rows.csv", [list(rows[0]), *(row.values() for row in rows)])
        return [line.coil.slab_id for line in read_plan(tmp_path / "rows.csv").lines]

    for header in ("order_id", "slab_id", "grade", "width_mm", "gauge_mm", "weight_t", "position", "due", "coil_t"):
        for reverse in (False, True):
            assert read(sorted(rows, key=lambda row: row[header], reverse=reverse)) == read(rows), (header, reverse)
    for _ in range(60):
        edited = list(rows)
        for _ in range(rng.randint(1, 5)):
            first = rng.randrange(len(edited) - 5)
            block = [edited.pop(first) for _ in range(rng.randint(1, 4))]
            to = rng.randrange(1, len(edited))
            edited[to:to] = [row | {"unit": edited[to - 1]["unit"]} for row in block]
        assert read(edited) == [row["slab_id"] for row in edited]
