"""What goes to the morning meeting, the pulpit, the roll shop and the mill's own systems."""

import csv
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from slabplan import Plan, write_plan
from slabplan.model.plan import Annotation
from tests.builders import at, order, plan_of, problem_of, sheet_rows, slab, write_csv, write_records

ORDERS = [
    order("A", quantity_t=49, due=at(days=9), carried={"Customer": "Müller"}),
    order("B", gauge_mm=3, due=at(hours=5), carried={"Customer": "Acme"}),
    order("C", due=at(hours=5), grade="none", carried={"Customer": "Acme"}),
    order("D", due=at(days=30), grade="none", carried={"Customer": "Acme"}),
]
SLABS = [slab(f"S{n}", carried={"Heat": 7000 + n}) for n in (1, 2, 3)]
PLAN = plan_of("S1:A S3:B", "S2:A")


@pytest.fixture
def write(tmp_path):
    def to(name, plan=PLAN, **output):
        shifts = {"early": "06:00", "late": "06:10"}
        write_plan(problem_of(ORDERS, SLABS, output=output, calendar={"shifts": shifts}), plan, tmp_path / name)
        return tmp_path / name

    return to


def test_the_schedule_prints_the_chosen_columns_and_keeps_the_others(write):
    path = write("plan.xlsx", schedule_columns=["customer", "due", "slab.Heat", "nothing"])
    rows = sheet_rows(path, "Schedule")
    assert list(rows[0])[:7] == ["unit", "position", "slab_id", "order_id", "Customer", "due", "slab.Heat"]
    assert load_workbook(path)["Schedule"].print_area.endswith("$C$1:$G$4")
    assert [(row["Customer"], row["slab.Heat"], row["coil_t"]) for row in rows[:2]] == [
        ("Müller", 7001, 24.5),
        ("Acme", 7003, 24.5),
    ]
    assert [row["large_step"] for row in rows] == [None, "gauge -1", None]


def test_the_morning_page_is_one_page_with_tonnes_by_shift_and_by_any_column(write):
    sheet = load_workbook(write("plan.xlsx", tonnes_by="Customer"))["Morning"]
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    assert (sheet.page_setup.fitToHeight, sheet.sheet_properties.pageSetUpPr.fitToPage) == (1, True)
    assert rows[3][0].startswith("Order C is due")
    assert rows[-3:] == [
        ["early, Mon 06:00", 2, 49, "Müller", 2, 49],
        ["late, Mon 06:10", 1, 24.5, "Acme", 1, 24.5],
        ["in all", 3, 73.5, "in all", 3, 73.5],
    ]


def test_only_an_order_that_is_a_concern_is_tinted(write):
    path = write("plan.xlsx")
    tinted = [row[0].value for row in load_workbook(path)["Orders"].iter_rows(min_row=2) if row[0].fill.fill_type]
    assert (tinted, sheet_rows(path, "Orders")[0]["concern"]) == (["C"], "due and short")


def test_the_roll_shop_gets_each_set_of_rolls(write):
    rows = sheet_rows(write("plan.xlsx"), "Roll changes")
    assert [(row["unit_id"], row["change_at"], row["start"], row["thinnest_mm"]) for row in rows] == [
        ("U1", at(), at(), 3),
        ("U2", at(seconds=200), at(seconds=1100), 4),
    ]


def test_the_flat_file_has_the_chosen_form(write):
    columns = {"slab_id": "MAT", "Customer": "Kunde", "coil_t": "t", "start": "Beginn", "note": "Text"}
    noted = replace(PLAN, annotations={"S1": Annotation(note='=1+1; "x"')})
    path = write("a.csv", noted, csv_columns=columns, csv_separator=";", csv_decimal_mark=",", csv_encoding="cp1252")
    header, first, *others = path.read_bytes().split(b"\r\n")
    assert (header, len(others)) == (b"MAT;Kunde;t;Beginn;Text", 3)
    assert first == 'S1;Müller;24,5;2026-01-05 06:00:00;"\'=1+1; ""x"""'.encode("cp1252")


@pytest.mark.parametrize(
    ("plan", "output", "words"),
    [
        (PLAN, {"csv_columns": ["Customer"], "csv_encoding": "ascii"}, "ascii has no 'ü', which its line 2 needs"),
        (Plan([[*PLAN.coils, PLAN.coils[0]]]), {}, "the plan breaks rules"),
    ],
)
def test_the_flat_file_is_written_whole_or_not_at_all(write, plan, output, words):
    before = write("a.csv").read_bytes()
    with pytest.raises(OSError, match=words):
        write("a.csv", plan, **output)
    assert write("b.csv").with_name("a.csv").read_bytes() == before


def test_the_commands_write_a_flat_file_that_reads_back(run, read_json, tmp_path):
    files = write_records(tmp_path / "orders.csv", ORDERS), write_records(tmp_path / "slabs.csv", SLABS)
    options = "--start", at(), "--set", "unit.min_km=0", "--set", "warmup.min_slabs=0"
    run("solve", *files, *options, "--generations", 1, "--csv", "plan-{date}.csv", "--json", "plan.json")
    run("check", *files, "plan-2026-01-05.csv", *options, "--json", "again.json", "--csv", "again.csv")
    assert read_json("again.json")["schedule"] == read_json("plan.json")["schedule"]
    with (tmp_path / "again.csv").open(encoding="utf-8") as stream:
        assert [row["coil_no"] for row in csv.DictReader(stream)] == ["1", "2", "3"]

    assert "Did you mean slab_id?" in run(
        "solve", *files, "--csv", "a.csv", "--set", 'output.csv_columns=["slabid2"]', code=3
    )
    assert "would be overwritten" in run("solve", *files, "--csv", "slabs.csv", code=2)
    write_csv(tmp_path / "bad.csv", [["unit", "slab_id", "order_id"], [1, "S1", "C"]])
    assert "must not reach the mill" in run("check", *files, "bad.csv", "--csv", "a.csv", code=4)
    assert not (tmp_path / "a.csv").exists()
