"""What a plan with an outlook, and with slabs that are yet to be cast, shows and stores."""

import csv
import json
from dataclasses import replace
from datetime import date

import pytest
from openpyxl import load_workbook

from slabplan import Plan, write_plan
from slabplan.desk.draft import Draft
from slabplan.model.problem import Source
from slabplan.model.records import SlabToCast
from slabplan.model.result import Origin, Result
from slabplan.reports.report import Report
from slabplan.reports.views.changes import changes_view
from tests.builders import at, order, plan_of, problem_of, sheet_rows, slab, write_csv, write_records

#: Each coil takes 6 hours. S1 to S4 are planned, S5 and S6 end their unit in the outlook, and C1 to C6 are to be cast.
SETTINGS = {
    "plan": {"horizon_h": 96, "outlook_after_h": 24},
    "mill": {"roll_time_s": 6 * 3600, "roll_change_min": 60, "cold_reheat_min": 180},
    "caster": {"cost_per_t": 5, "lead_h": 30},
    "replan": {"freeze_min": 0},
}
ORDERS = [order("A", quantity_t=6 * 24.5), order("B", quantity_t=6 * 24.5, due=at(hours=70))]
SLABS = [slab(f"S{n}", pile="P", layer=n) for n in range(1, 7)]
TO_CAST = {
    f"C{n}": SlabToCast(slab_id=f"C{n}", grade="A", width_mm=1300, thickness_mm=230, weight_t=25) for n in range(1, 7)
}
PLAN = replace(plan_of("S1:A S2:A", "S3:A S4:A S5:A S6:A", "C1:B C2:B C3:B C4:B C5:B C6:B"), to_cast=TO_CAST)
OPTIONS = [
    text
    for section, values in (SETTINGS | {"warmup": {"min_slabs": 0}, "unit": {"min_km": 0}}).items()
    for name, value in values.items()
    for text in ("--set", f"{section}.{name}={value}")
]


def problem(orders=ORDERS, slabs=SLABS, **sections):
    return problem_of(orders, slabs, **SETTINGS | {key: SETTINGS.get(key, {}) | new for key, new in sections.items()})


def texts(report):
    return " ".join(each.text for each in report.concerns)


@pytest.fixture
def book(tmp_path):
    for name in ("plan.xlsx", "plan.json", "plan.csv"):
        write_plan(problem(), PLAN, tmp_path / name)
    return tmp_path / "plan.xlsx"


@pytest.fixture
def check(run, read_json, tmp_path):
    def scored(plan, slabs=SLABS, code=0):
        files = write_records(tmp_path / "orders.csv", ORDERS), write_records(tmp_path / "slabs.csv", slabs)
        output = run("check", *files, plan, *OPTIONS, "--start", at(), "--json", "out.json", code=code)
        return " ".join(output.split()) if code == 3 else read_json("out.json") | {"output": " ".join(output.split())}

    return scored


def test_the_crews_get_only_what_is_handed_to_the_mill(book):
    handed = ["S1", "S2", "S3", "S4"]
    with book.with_suffix(".csv").open(encoding="utf-8") as stream:
        assert [row["slab_id"] for row in csv.DictReader(stream)] == handed
    assert [[row["slab_id"] for row in sheet_rows(book, title)] for title in ("Furnace", "Crane")] == [handed] * 2
    rows = sheet_rows(book, "Schedule")
    assert [(row["zone"], row["to_cast"]) for row in rows] == [
        *[("planned", None)] * 4,
        *[("outlook", None)] * 2,
        *[("outlook", "yes")] * 6,
    ]
    assert rows[3]["remark"].startswith("the unit goes on in the outlook")
    assert load_workbook(book)["Schedule"].print_area.endswith("$5")
    schedule = json.loads(book.with_suffix(".json").read_bytes())["schedule"]
    assert [(each["zone"], each["to_cast"]) for each in schedule] == [(r["zone"], bool(r["to_cast"])) for r in rows]


def test_each_sheet_says_in_words_what_is_outlook(book):
    for title in ("Units", "Roll changes"):
        assert [row["zone"] for row in sheet_rows(book, title)] == ["planned", "planned", "outlook"]
    workbook = load_workbook(book)
    for title in ("Summary", "Morning"):
        cells = [row[0] for row in workbook[title].values]
        assert "Outlook, not for the mill: 196 t in 8 coils, 6 of them from slabs yet to be cast." in cells
    bars = [row[0] for row in workbook["Chart data"].values if row[0]]
    assert bars[1:] == ["unit 1", "unit 2, partly outlook", "unit 3, outlook"]
    assert {row["order_id"]: row["to_cast_t"] for row in sheet_rows(book, "Orders")} == {"A": 0, "B": 147}


def test_the_load_shares_out_each_days_open_hours():
    load = Report(problem(plan={"downtime": [(at(hours=12), at(hours=12.5)), (at(hours=80), at(hours=84))]}), PLAN).load
    assert [(day.zone, day.open_h, day.rolling_h, day.roll_change_h, day.spare_h) for day in load] == [
        ("planned", 17.5, 17, 0.5, 0),
        ("both", 24, 23, 1, 0),
        ("outlook", 24, 24, 0, 0),
        ("outlook", 20, 8, 0, 12),
        ("outlook", 6, 0, 0, 6),
    ]
    assert [(day.units, day.yard_t, day.to_cast_t) for day in load[:4]] == [
        (2, 73.5, 0),
        (1, 73.5, 24.5),
        (0, 0, 98),
        (0, 0, 24.5),
    ]


def test_the_caster_is_asked_by_day_and_now_for_what_cannot_wait(tmp_path):
    """C1 starts after 38 h, so it is needed after 35 h, and C5 after 59 h, which is past a day and the lead time."""
    lacking = [order("L", grade="B", due=at(hours=10)), order("M", grade="B")]
    write_plan(problem([*ORDERS, *lacking]), PLAN, tmp_path / "plan.xlsx")
    rows = sheet_rows(tmp_path / "plan.xlsx", "To cast")
    assert [(row["day"] and row["day"].date(), row["ask"], row["in_plan"], row["for_orders"]) for row in rows] == [
        (date(2026, 1, 6), "now", "yes", "B (2)"),
        (date(2026, 1, 6), "now", "no", "L (1)"),
        (date(2026, 1, 7), "now", "yes", "B (2)"),
        (date(2026, 1, 7), "later", "yes", "B (2)"),
        (None, "later", "no", "M (1)"),
    ]
    assert (rows[3]["needed_by"], rows[3]["ask_by"]) == (at(hours=59), at(hours=29))
    assert rows[1]["remark"].startswith("Too late for the due time")
    assert [row["ask"] for row in sheet_rows(tmp_path / "plan.xlsx", "Planned slabs")] == ["now"] * 4 + ["later"] * 2


def test_concerns_spare_the_outlook_and_name_what_rests_on_the_caster():
    said = texts(Report(problem(), PLAN))
    assert "Ask the caster now for 4 slabs (100 t)" in said
    assert "Order B is late" in said
    assert "It rests on 6 slabs yet to be cast" in said
    cold_rolls = problem(warmup={"min_slabs": 1, "max_width_mm": 1000}, plan={"horizon_h": 120})
    assert [unit.missing_warmup for unit in Report(cold_rolls, PLAN).evaluation.units] == [1, 1, 1]
    assert "Supply 1 warm-up slab from stock: 1 for unit 1." in texts(Report(cold_rolls, PLAN))
    idle = Report(problem(caster={"lead_h": 45}), PLAN)
    assert idle.standstills
    assert "The mill stands" not in texts(idle)


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
def test_check_scores_slabs_that_are_to_be_cast_or_have_been(book, check, name):
    plan = book.with_name(name)
    expected = Report(problem(), PLAN).evaluation.cost
    scored = check(plan)
    assert scored["cost"]["total"] == pytest.approx(expected.total)
    assert "from 6 of 6 slabs and 6 yet to be cast" in scored["output"]
    assert (scored["figures"]["unused_slabs"], scored["figures"]["to_cast_slabs"]) == (0, 6)
    at_hand = {each["slab_id"]: each["available_at"] for each in scored["slabs_to_cast"]}
    own = [slab(key, available_at=time) for key, time in at_hand.items()]
    renamed = [slab(f"real-{key}", planned_id=key, available_at=time) for key, time in at_hand.items()]
    for cast in (own, renamed):
        scored = check(plan, [*SLABS, *cast])
        assert scored["slabs_to_cast"] == []
        assert scored["cost"]["allocation"] == pytest.approx(expected.allocation - 6 * 25 * 5)
        assert scored["cost"]["lateness"] == pytest.approx(expected.lateness)


def _drop_sheet(workbook):
    del workbook["Planned slabs"]


def _title_and_total(workbook):
    sheet = workbook["Planned slabs"]
    sheet.insert_rows(1, 2)
    sheet["A1"], sheet["C4"] = "For the caster", "1,300"
    sheet.append(["Total", None, None, None, 150])


def _drop_columns(workbook):
    workbook["Planned slabs"].delete_cols(5)
    workbook["Schedule"].delete_cols(5)  # the zone


def _keep_only_the_schedule(workbook):
    for title in set(workbook.sheetnames) - {"Schedule"}:
        del workbook[title]


@pytest.mark.parametrize("edit", [_drop_sheet, _title_and_total, _drop_columns, _keep_only_the_schedule])
def test_slabs_to_cast_survive_what_is_done_to_a_workbook(book, check, edit):
    workbook, before = load_workbook(book), check(book)
    edit(workbook)
    workbook.save(book)
    after = check(book)
    assert (after["cost"], after["slabs_to_cast"]) == (before["cost"], before["slabs_to_cast"])


@pytest.mark.parametrize(
    ("sheet", "cell", "words"),
    [("Planned slabs", "E2", 'the weight_t of C1 is "C99"'), ("Schedule", "C8", 'not in the slabs file: "C99"')],
)
def test_a_spoilt_slab_to_cast_is_named(book, check, sheet, cell, words):
    workbook = load_workbook(book)
    workbook[sheet][cell] = "C99"
    workbook.save(book)
    assert words in check(book, code=3)


def test_a_slab_to_cast_that_is_moved_forward_says_why_its_unit_waits():
    draft = Draft(problem(plan={"horizon_h": 200}), PLAN).move("C1", unit=1, position=2)
    first = draft.report.concerns[0]
    assert first.urgent
    assert "before unit 1. It waits for slab C1" in first.text
    assert "yet to be cast: caster.lead_h is 30" in first.text


def test_changes_leave_out_the_outlooks_churn():
    orders, slabs = [order("A", quantity_t=12 * 24.5)], [slab(f"S{n}") for n in range(1, 13)]
    earlier = plan_of("S1:A S2:A S3:A", "S4:A S5:A S6:A S7:A S8:A", "S9:A S10:A S11:A")
    earlier = replace(earlier, outlook=frozenset(f"S{n}" for n in range(4, 12))).named()
    plan = replace(plan_of("S2:A S3:A", "S8:A S6:A S5:A", "S12:A S10:A S9:A S1:A S4:A"), names=earlier.names)
    origin = Origin(earlier, Source("plan", "", ""), causes={"S7": "it is on hold"})
    report = Report(problem(orders, slabs), plan, Result(plan, "hybrid", "finished", 0, 1, 0, origin=origin))
    assert [(line.values["slab_id"], line.values["change"]) for line in changes_view(report).lines] == [
        ("S1", "moved, now in the outlook"),
        ("S8", "added, with 1 more coil"),
    ]


def test_a_review_finds_a_slab_to_cast_under_its_real_id(book, run, read_json, tmp_path):
    rolled = json.loads(book.with_suffix(".json").read_bytes())["schedule"][:8]
    rows = [[each["slab_id"].replace("C", "real-"), each["order_id"], each["start"]] for each in rolled]
    run(
        "review",
        book,
        write_csv(tmp_path / "log.csv", [["slab_id", "order_id", "rolled_at"], *rows]),
        "--json",
        "r.json",
    )
    assert (read_json("r.json")["figures"]["in_sequence"], read_json("r.json")["departures"]) == (8, [])


def test_compare_plans_the_methods_without_the_slabs_to_cast_of_your_plan(book, check, run, read_json):
    check(book)
    unpriced = [each.replace("caster.cost_per_t=5", "caster.lead_h=30") for each in OPTIONS]
    effort = "--generations", 1, "--threads", 1
    output = run("compare", "orders.csv", "slabs.csv", "--plan", book, *unpriced, *effort, "--json", "both.json")
    plans = read_json("both.json")["plans"]
    assert [plans[name]["figures"]["to_cast_slabs"] for name in ("your plan", "hybrid")] == [6, 0]
    assert "yet to be cast" in output


def test_a_plan_without_an_outlook_says_nothing_of_one(tmp_path):
    write_plan(problem_of(ORDERS, SLABS), Plan(PLAN.units[:2]), tmp_path / "plan.xlsx")
    workbook = load_workbook(tmp_path / "plan.xlsx")
    assert "Load" not in workbook
    for title in set(workbook.sheetnames) - {"Settings"}:
        assert not any("outlook" in str(cell) or cell == "to_cast" for row in workbook[title].values for cell in row)
