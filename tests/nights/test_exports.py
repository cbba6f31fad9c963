"""Nights of the kinds that users of other planning systems report, on workbooks that 1.1.0 wrote."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def replan(run, read_json, tmp_path):
    def of(folder, plan="last.xlsx"):
        shutil.copytree(Path(__file__).parent / "exports" / folder, tmp_path, dirs_exist_ok=True)
        run("replan", "orders.csv", "slabs.csv", "--from", plan, "--generations", 5, "--threads", 1, "--json", "a.json")
        document = read_json("a.json")
        return document, {row["slab_id"]: row for row in document["schedule"]}

    return of


@pytest.mark.parametrize("folder", ["balances-lag", "yard-list-lags", "planned-slabs-renamed"])
def test_the_plan_goes_on_from_the_fifteen_coils_on_the_rolls(replan, folder):
    plan, coils = replan(folder)
    assert (len(plan["opening"]), len(coils), len(plan["units"]), plan["figures"]["changed"]) == (15, 25, 1, 0)
    assert (plan["figures"]["orders_short"], plan["schedule"][0]["slab_id"]) == (0, "S10")
    assert not [each for each in plan["attention"] if each["urgent"]]


def test_unit_3_goes_on_with_its_ninth_coil_and_unit_2_follows(replan):
    plan, coils = replan("units-rolled-out-of-turn")
    assert (len(plan["opening"]), coils["S21"]["position"], coils["S21"]["coil_no"]) == (8, 1, 9)
    assert [(unit["unit_id"], unit["slabs"]) for unit in plan["units"]] == [("U3", 8), ("U2", 16)]


def test_the_deleted_slab_stays_out(replan):
    _, coils = replan("deleted-row-returns")
    assert (len(coils), "S25" in coils) == (24, False)


def test_the_roll_change_stays(replan):
    _, coils = replan("roll-change-undone")
    assert [(coils[each]["unit"], coils[each]["position"] == 1) for each in ("S27", "S18")] == [(1, False), (2, True)]


def test_the_typed_start_holds_and_the_furnace_does_not_wait_for_it(replan):
    _, coils = replan("typed-start-ignored")
    assert (coils["S10"]["start"], coils["S30"]["start"] >= "2026-01-05T14:00") == ("2026-01-05T06:25:00", True)


def test_a_sorted_schedule_gives_what_the_unsorted_one_does(replan):
    (plan, coils), (_, unsorted) = (replan("schedule-sorted", name) for name in ("sorted.xlsx", "unsorted.xlsx"))
    assert (coils, plan["figures"]["changed"]) == (unsorted, 0)
