"""The command promise, from files to files."""

from pathlib import Path

import pytest

import slabplan
from tests.builders import START, at, order, plan_of, sheet_rows, slab, write_csv, write_records

FILES = "orders.csv", "slabs.csv", "plan.xlsx"
ONE = "--grade", "A", "--width-mm", 1250, "--gauge-mm", 4, "--quantity-t", 49
ORDERS = [order(f"O{number}") for number in range(30)]
SLABS = [slab(f"S{number}") for number in range(33)]
HEADER = ["order_id", "grade", "width_mm", "gauge_mm", "quantity_t", "due"]


@pytest.fixture(autouse=True)
def _a_plan(run):  # noqa: ARG001
    Path("mill.toml").write_text(f"[plan]\nstart = {START.isoformat()}\n[replan]\nfreeze_min = 10\n", encoding="utf-8")
    problem = slabplan.load_problem(write_records(Path(FILES[0]), ORDERS), write_records(Path(FILES[1]), SLABS))
    slabplan.write_plan(problem, plan_of(" ".join(f"S{number}:O{number}" for number in range(30))), FILES[2])


def test_a_promise_is_kept_by_the_next_replan_once_the_order_is_booked(run, read_json):
    before = [Path(name).read_bytes() for name in FILES]
    said = run("promise", *FILES, *ONE, "--id", "Q", "--due", "2026-01-05 06:30", "-o", "new.xlsx", "--json", "a.json")
    assert [Path(name).read_bytes() for name in FILES] == before
    assert "Add Q to the order book" in said
    (promise,) = read_json("a.json")["promises"]
    assert promise["done_by"] <= "2026-01-05T06:30:00"
    rows = sheet_rows("new.xlsx", "Schedule")
    assert [row["slab_id"] for row in rows if row["slab_id"]] == [row["slab_id"] for row in promise["schedule"]]
    assert [row["order_id"] for row in rows if row["pin"]] == ["Q", "Q"]

    write_records(Path(FILES[0]), [*ORDERS, order("Q", quantity_t=49, priority=0)])
    run("replan", *FILES[:2], "--from", "new.xlsx", "-o", "next.xlsx", "--generations", 1, "--threads", 1)
    assert [row["order_id"] for row in sheet_rows("next.xlsx", "Schedule") if row["pin"]] == ["Q", "Q"]


def test_later_in_the_day_the_plan_goes_on_from_the_refreshed_files(run, read_json):
    write_records(Path(FILES[0]), ORDERS[12:])
    write_records(Path(FILES[1]), [*SLABS[12:25], slab("S25", hold=True), *SLABS[26:]])
    said = run("promise", *FILES, *ONE, "--start", "2026-01-05T06:20", "--json", "a.json")
    assert "without 1 coil that the rules no longer allow: S25" in said
    (promise,) = read_json("a.json")["promises"]
    assert [row["order_id"] for row in promise["schedule"][:8]] == [f"O{n}" for n in range(12, 18)] + ["INQUIRY"] * 2
    assert promise["done_by"] == at(seconds=2000).isoformat()


def test_the_plan_that_is_written_remembers_what_was_first_ordered(run):
    write_records(Path(FILES[0]), [order("O11", quantity_t=1), *ORDERS[12:]])
    write_records(Path(FILES[1]), SLABS[12:])
    run("promise", *FILES, *ONE, "--start", "2026-01-05T06:20", "-o", "new.xlsx")
    assert slabplan.read_plan("new.xlsx").ordered_t["O11"] == 24.5


def test_a_file_is_read_as_orders_are_and_python_gives_the_same(run, read_json):
    header = ["Order no", "Steel grade", "Width (mm)", "Thickness", "Quantity", "Due date"]
    rows = [[name, "A", 1250, "4,0", 49, "2026-01-05"] for name in ("Q1", "Q2")]
    write_csv(Path("asked.csv"), [["From the sales desk"], header, *rows], delimiter=";")
    run("promise", *FILES, "asked.csv", "--json", "a.json")
    entries, promises = read_json("a.json")["promises"], slabplan.promise(*FILES, "asked.csv")
    assert [(each["order_id"], each["done_by"]) for each in entries] == [
        (each.order_id, each.done_by.isoformat()) for each in promises
    ]
    assert [each.is_met for each in promises] == [True, True]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Q1", "A", "wide", 4, 49, ""]], "cell C2"),
        ([["O1", "A", 1250, 4, 49, ""]], "use --order"),
        ([["Q1", "A", 1250, 4, 49, ""]] * 2, "order_id is repeated"),
        ([], "no open inquiry"),
    ],
)
def test_faulty_inquiries_are_refused(run, rows, words):
    assert words in run("promise", *FILES, write_csv(Path("asked.csv"), [HEADER, *rows]), code=3)


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ((), 2, "give just one of these"),
        (("--order", "O1", *ONE), 2, "give just one of these"),
        (ONE[:4], 2, "needs --gauge-mm and --quantity-t"),
        ((*ONE, "--column", "hardness"), 2, "NAME=VALUE"),
        ((*ONE, "--due", "soon"), 3, '"soon"'),
        ((*ONE, "--unit", 4), 2, 'no unit "4"'),
        ((*ONE, "-o", "plan.xlsx"), 2, "would be overwritten"),
        ((*ONE, "-o", "a.json", "--json", "a.json"), 2, "would be overwritten"),
        (("--order", "O1O"), 3, "Did you mean O1"),
        (("two.csv", "-o", "new.xlsx"), 2, "Add --together"),
    ],
)
def test_a_wrong_question_gets_its_mend(run, options, code, words):
    write_csv(Path("two.csv"), [HEADER, *([name, "A", 1250, 4, 49, ""] for name in ("Q1", "Q2"))])
    assert words in run("promise", *FILES, *options, code=code)
