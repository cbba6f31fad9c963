"""Ids of units, numbers of coils and revisions, from night to night."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from slabplan.model.names import CoilName, Names
from tests.builders import ids, sheet_rows

FILES = "orders.csv", "slabs.csv"


def names_of(*units, **more):
    coils = {slab: CoilName(f"U{at}", no) for at, unit in enumerate(units, 1) for no, slab in enumerate(unit, 1)}
    return Names(coils=coils, units_named=len(units), **more)


@pytest.mark.parametrize(
    ("units", "frozen", "more", "unit_ids"),
    [
        (["efg", "abcd"], "", {}, "U2 U1"),
        (["a", "bcd", "efg"], "", {}, "U3 U1 U2"),
        (["abcdef", "g"], "", {}, "U1 U3"),
        (["a", "bcd", "efg"], "a", {}, "U1 U3 U2"),
        (["defg", "abc"], "", {"on_rolls": "U1"}, "U1 U3"),
        (["cd", "efg"], "cd", {"spent": frozenset({"U1"})}, "U3 U2"),
    ],
)
def test_which_unit_an_id_passes_to(units, frozen, more, unit_ids):
    rolled = 5 * ("on_rolls" in more)
    names = names_of("abcd", "efg", **more).passed_to(units, set(frozen), rolled)
    assert [names.coils[unit[0]].unit_id for unit in units] == unit_ids.split()
    assert names.passed_to(units, set(frozen), rolled) == names


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_names_last_and_no_id_is_used_twice(night, plan):
    night.in_units_of(5)
    night.settings["unit"]["max_slabs"], night.settings["replan"]["change_cost"] = 5, 1000
    night.plan()
    night.replan()
    night.roll(*range(6))
    night.change("S07", hold=True)
    for slab_id in ids(*range(15, 20)):
        night.change(slab_id, hold=True)
    night.replan(1500, "--from", plan)
    assert [night.names[each] for each in ids(6, 8, 9, 10)] == [("U2", 2), ("U2", 4), ("U2", 5), ("U3", 1)]
    assert (night.json["revision"], [unit["unit_id"] for unit in night.json["units"]]) == (3, ["U2", "U3"])

    for slab_id in ids(*range(15, 20)):
        night.change(slab_id, hold=False)
    night.replan(1500, "--from", plan)
    assert (night.json["revision"], [unit["unit_id"] for unit in night.json["units"]]) == (4, ["U2", "U3", "U5"])
    for title in ("Schedule", "Allocation", "Furnace"):
        assert all(
            night.names[row["slab_id"]] == (row["unit_id"], row["coil_no"]) for row in sheet_rows("plan.xlsx", title)
        )
    assert all(sheet.oddFooter.left.text.startswith("Revision 4, issued 20") for sheet in load_workbook("plan.xlsx"))


@pytest.mark.parametrize(("change_cost", "units"), [(10, 1), (1, 2)])
def test_a_unit_is_parted_only_if_that_gains_more_than_its_coils_new_id_costs(night, change_cost, units):
    night.settings["unit"]["cost"], night.settings["replan"]["change_cost"] = 0, change_cost
    night.settings["order_switch"] = {"order_cost": 50}
    night.plan()
    night.replan()
    assert len(night.json["units"]) == units


def test_only_an_edit_makes_check_write_a_new_revision(night):
    night.plan()
    for edit, revision in (
        (lambda _rows: None, 1),
        (lambda rows: rows.insert(3, rows.pop(5)), 2),
        (lambda _rows: None, 2),
    ):
        night.edit(edit)
        night.run("check", *FILES, "plan.xlsx", "-o", "plan.xlsx", "--json", "plan.json")
        assert night.read_json("plan.json")["revision"] == revision


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_a_released_plan_gets_ids_from_its_own_numbers(release, plan, run, read_json):
    folder = Path(__file__).parents[1] / "releases" / release
    files = folder / "orders.xlsx", folder / "slabs.xlsx"
    run("check", *files, folder / plan, "--json", "then.json")
    then = read_json("then.json")
    run("replan", *files, "--from", folder / plan, "--start", then["start"], "--generations", 1, "--json", "now.json")
    first = read_json("now.json")["schedule"][0]
    assert (read_json("now.json")["revision"], first["unit_id"], first["coil_no"]) == (
        2,
        "U1",
        len(then["opening"]) + 1,
    )
    assert all(row["unit_id"] == f"U{row['unit']}" for row in then["schedule"])
