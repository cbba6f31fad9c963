"""Waits, frozen coils and the furnaces from one night to the next. A coil takes 100 s."""

import json
from datetime import datetime

import pytest

from tests.builders import at, sheet_rows, write_csv

FILES = "orders.csv", "slabs.csv"


def column(night, name):
    return {row["slab_id"]: row[name] for row in night.json["schedule"]}


def in_two_units(night):
    for row in night.rows[10:]:
        row[0] = 2


@pytest.mark.parametrize("change_cost", [10, 0])
def test_a_wait_that_a_planner_wrote_holds_in_every_later_plan(night, change_cost):
    in_two_units(night)
    night.settings["replan"]["change_cost"] = change_cost
    night.plan()
    night.edit(lambda rows: rows[13].update(wait_until=at(hours=5)))
    printed = night.run("check", *FILES, "plan.xlsx", "-o", "plan.xlsx")
    assert "waits for the time that a planner wrote" in " ".join(printed.split())
    for rolled in (0, 1):
        night.roll(rolled)
        night.replan(100 * (rolled + 1))
        assert column(night, "start")["S13"] >= at(hours=5).isoformat()
        assert (column(night, "wait_until")["S13"], column(night, "pin")["S13"]) == (at(hours=5).isoformat(), True)
        night.run("check", *FILES, "plan.xlsx", "--json", "again.json")
        assert night.read_json("again.json")["schedule"] == night.json["schedule"]
    night.replan(6 * 3600)
    assert not any(column(night, "wait_until").values())


@pytest.mark.parametrize("file", ["plan.xlsx", "plan.json"])
def test_the_search_gives_up_its_own_wait_once_that_no_longer_pays(night, file):
    night.settings["rules"] = [{"name": "dear", "kind": "hours", "never": "06:00-09:00", "cost": 50}]
    night.replan()
    assert list(filter(None, column(night, "wait_until").values())) == [at(hours=3).isoformat()]
    assert 'hours that suit the rule "dear"' in night.json["standstills"][0]["text"]
    del night.settings["rules"]
    night.export()
    night.run("replan", *FILES, "--from", file, "--json", "plan.json", "--generations", 3, "--start", at())
    assert night.read_json("plan.json")["units"][0]["start"] == at().isoformat()


def test_a_wait_in_the_hour_that_the_clocks_repeat_is_read_back(night):
    night.settings["plan"] = {"timezone": "Europe/Berlin"}
    night.export()
    write_csv(
        night.folder / "mine.csv",
        [["unit", "slab_id", "order_id", "Wait until"], [1, "S00", "A", "2026-10-25T02:30+01:00"]],
    )
    night.run("check", *FILES, "mine.csv", "-o", "plan.xlsx", "--json", "a.json", "--start", datetime(2026, 10, 25))
    assert night.read_json("a.json")["cost"]["waiting"] == pytest.approx(0.02 * (3.5 + 19 * 24))
    for file in ("plan.xlsx", "a.json"):
        night.run("check", *FILES, file, "--json", "b.json")
        assert night.read_json("b.json")["cost"] == night.read_json("a.json")["cost"]


def test_a_wait_that_cannot_be_read_is_a_fault(night):
    night.plan()
    night.edit(lambda rows: rows[0].update(wait_until="after lunch"))
    assert "wait_until" in night.run("check", *FILES, "plan.xlsx", code=3)


def test_a_wait_that_does_nothing_is_warned_of(night):
    night.plan()
    night.edit(lambda rows: [rows[0].update(wait_until=at(days=-365)), rows[5].update(wait_until=at(hours=1))])
    printed = " ".join(night.run("check", *FILES, "plan.xlsx").split())
    assert "before the plan's start" in printed
    assert "only the first is used" in printed


def test_the_furnace_stays_full_through_a_stop(night):
    night.plan()
    night.roll(0, 1)
    night.settings["calendar"] = {"stops": "06:05-09:00"}
    night.replan(200)
    assert [slab_id for slab_id, zone in column(night, "zone").items() if zone == "frozen"] == night.slab_ids[:6]


def test_frozen_coils_in_barred_hours_are_a_warning(night):
    night.settings["rules"] = [{"name": "inspector", "kind": "hours", "only": "06:00-07:00"}]
    night.plan()
    night.roll(0, 1)
    night.replan(3600)
    assert night.slab_ids[:6] == [f"S{number:02}" for number in range(2, 8)]
    assert 'Frozen coils break the rule "inspector"' in night.json["attention"][0]["text"]
    assert all(start[11:13] == "06" for start in list(column(night, "start").values())[6:])
    night.run("check", *FILES, "plan.xlsx")
    (night.folder / "thawed.json").write_text(json.dumps(night.json).replace('"frozen"', '"planned"'), "utf-8")
    night.run("check", *FILES, "thawed.json", code=4)


def test_a_slab_in_a_furnace_stays_there_and_is_not_listed_again(night):
    night.settings |= {"furnace": {"count": 3}, "mill": {"cold_reheat_min": 9}}
    night.plan()
    before = {row["slab_id"]: (row["furnace"], row["charge_at"]) for row in sheet_rows("plan.xlsx", "Furnace")}
    night.roll(0)
    night.replan(100)
    charged = [slab_id for slab_id, is_in in column(night, "in_furnace").items() if is_in]
    assert charged == [f"S{number:02}" for number in range(1, 7)]
    assert all(column(night, "furnace")[slab_id] == before[slab_id][0] for slab_id in charged)
    assert sorted(row["slab_id"] for row in sheet_rows("plan.xlsx", "Furnace")) == sorted(night.slab_ids[6:])
