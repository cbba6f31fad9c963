"""The folders under `exports`, and what each must give."""

import shutil
import tomllib
from pathlib import Path

import pytest

from slabplan.api import load_problem
from slabplan.inputs.findings import InputError

EXPORTS = Path(__file__).parent / "exports"
CLEAN_YARDS = [
    "html-checkbox", "html-continued-table", "html-nested-table", "mhtml", "pipe-list", "two-row-group",
    "unlabelled-subtotal", "xls-string-count", "xml-cell-comment", "xml-prefix-cdata", "zip-part-names",
]  # fmt: skip


def paths(name):
    return [next((EXPORTS / name).glob(f"{role}.*")) for role in ("orders", "slabs")]


@pytest.mark.parametrize("name", CLEAN_YARDS)
def test_the_slabs_are_those_of_the_clean_file(name):
    problem = load_problem(*paths(name))
    read = [(each.slab_id, each.weight_t, each.hold) for each in problem.slabs]
    assert read == [("S1", 24, False), ("S2", 24.2, True), ("S3", 23.8, False), ("S4", 24.1, False)]
    assert not problem.warnings


@pytest.mark.parametrize(
    ("name", "quantities_t"),
    [
        ("trailing-minus", [47]),
        ("two-row-unit", [9.5, 8]),
        ("unit-column", [47, 9.5]),
        ("unit-in-format", [47, 9.5]),
        ("xml-typed-number", [7.125, 47]),
        ("zero-date", [47, 47]),
    ],
)
def test_the_quantities(name, quantities_t):
    assert [each.quantity_t for each in load_problem(*paths(name)).orders] == quantities_t


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("error-cell-no-address", "cell F3: hold is a formula error"),
        ("formula-placeholder-zero", 'cell F5: "a formula that was never calculated"'),
        ("one-light-slab-blocks", 'put length_mm = "" under [columns.slabs]'),
        ("order-choice-misleads", 'order_id = "Order No" under [columns.slabs] in mill.toml. Its values match'),
        ("xml-row-address", "cell E8: weight_t is not a number"),
    ],
)
def test_the_refusals(name, words):
    with pytest.raises(InputError) as caught:
        load_problem(*paths(name))
    assert words in str(caught.value)


def test_the_mend_for_a_light_slab_works(tmp_path):
    (tmp_path / "mill.toml").write_text('[columns.slabs]\nlength_mm = ""', encoding="utf-8")
    assert len(load_problem(*paths("one-light-slab-blocks"), mill=tmp_path / "mill.toml").slabs) == 4


def test_a_held_slab_is_named_as_the_obstacle(run):
    plan = EXPORTS / "held-slab-not-named" / "plan.csv"
    assert "Slab S9 would fit, but is on hold" in run("explain", *paths("held-slab-not-named"), plan, "--order", "A2")
    assert "nearest is slab S9: the slab is on hold" in run("validate", *paths("held-slab-not-named"))


def test_init_drafts_the_grades_from_the_column_that_fits(run, tmp_path):
    orders, slabs = paths("order-choice-misleads")
    run("init", "--orders", orders, "--slabs", slabs)
    assert tomllib.loads((tmp_path / "mill.toml").read_text(encoding="utf-8"))["grades"] == {"LC04": {"DD11": 0}}


@pytest.mark.parametrize(
    "own",
    [
        "",
        '[columns.slabs]  # ours\n  slab_id = "slab_id"\n[weights]\nwaiting = 2\n[columns.orders]\nhold = ""',
        "[columns]\nslabs = { slab_id = 'slab_id' }\norders.hold = ''",
        "[transition]\r\ngauge_unit = “mm”",
    ],
)
def test_a_new_draft_keeps_the_settings_and_comments_there_are(run, tmp_path, own):
    shutil.copytree(EXPORTS / "redraft-drops-settings", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "mill.toml").open("a", encoding="utf-8") as stream:
        stream.write(f"# agreed with the roll shop\n{own}")
    run("init", "new", "--orders", "orders.csv", "--slabs", "slabs.csv")
    old, new = (load_problem("orders.csv", "slabs.csv", mill=each).settings for each in ("mill.toml", "new/mill.toml"))
    assert new.model_dump(exclude="columns") == old.model_dump(exclude="columns")
    assert new.columns.slabs["weight_t"] == "weight_t"
    assert new.columns.orders.items() >= old.columns.orders.items()
    assert "# agreed with the roll shop" in (tmp_path / "new" / "mill.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "start"), [("furnace-time-column", "09:00"), ("summer-time-reheat", "05:30")])
def test_no_coil_starts_before_its_slab_is_heated_through(name, start, run, read_json):
    run("solve", *paths(name), "--generations", 1, "--json", "plan.json")
    assert [coil["start"][11:16] for coil in read_json("plan.json")["schedule"]][:1] == [start]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("最小在炉时间", "180"), ("Furnace time (h)", "3"), ("reheat_min", "180 min"), ("Ofenzeit", "180")],
)
def test_an_orders_time_in_the_furnace_is_read_in_minutes(header, cell, tmp_path):
    (tmp_path / "orders.csv").write_text(f"Order,Grade,Width,Gauge,Qty,{header}\nA1,DD11,1250,3.5,94,{cell}", "utf-8")
    assert load_problem(tmp_path / "orders.csv", paths("furnace-time-column")[1]).orders[0].reheat_min == 180
