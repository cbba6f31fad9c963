"""A planner's edits of the sheet Schedule."""

import pytest

from tests.builders import sheet_rows, slab, write_csv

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
