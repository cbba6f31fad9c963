from datetime import datetime
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from rich.console import Console

from slabplan import Coil, Plan, evaluate, load_plan, solve, write_plan
from slabplan.model.plan import Strip
from slabplan.reports.report import Report
from slabplan.reports.terminal import attention
from tests.builders import at, order, plan_of, problem_of, sheet_rows, slab
from tests.drawn import drawn_problem

AWKWARD = ["007", "=1+2", "[/red]", "#N/A-1", "1e5", "a\x1b[2Jb", "_x0041_", "板坯 1", "TRUE", "-3", "Total", "a\nb"]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
def test_a_written_plan_reads_back_the_same(name, tmp_path):
    for seed in range(20):
        problem = drawn_problem(seed, slabs=20, orders=6)
        plan = solve(problem, method=["hybrid", "ide"][seed % 2], generations=2, threads=1).plan
        if seed % 3 == 0 and plan.units:
            plan = Plan(plan.units, (Strip("007", "=A1", "A", 1250, 3.5, 2, 0.25 * seed, seed % 2 == 0),))
        write_plan(problem, plan, tmp_path / name)
        assert load_plan(problem, tmp_path / name) == plan


def test_ids_stay_text_in_the_workbook_and_on_the_terminal(tmp_path):
    problem = problem_of([order(name, due=at()) for name in AWKWARD], [slab(name) for name in AWKWARD])
    plan = Plan((tuple(Coil(name, name) for name in AWKWARD),))
    write_plan(problem, plan, tmp_path / "plan.xlsx")
    assert load_plan(problem, tmp_path / "plan.xlsx") == plan
    workbook = load_workbook(tmp_path / "plan.xlsx")
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type in "fe"]

    console = Console(record=True, width=200)
    unfit = [order("O"), order("[/red]", grade="B"), order("a\x1b[2Jb", grade="B")]
    console.print(*attention(Report(problem_of(unfit, [slab("S")]), plan_of("S:O")).concerns))
    assert "fits: [/red], a\\x1b[2Jb." in console.export_text()


@pytest.fixture
def written(tmp_path):
    orders = [order("O1", carried={"Customer": "Acme"}), order("O2", gauge_mm=2.8), order("O3", hold=True)]
    slabs = [slab(f"S{n}", carried={"Bay": f"B{n}", "Unit": "PC"}, temperature_c=500 * (n == 2)) for n in (1, 2, 3)]
    problem = problem_of(orders, slabs, warmup={"min_slabs": 3}, plan={"downtime": [[at(hours=2), at(hours=3)]]})
    write_plan(problem, plan_of("S1:O1 S2:O2"), tmp_path / "plan.xlsx")
    assert load_plan(problem, tmp_path / "plan.xlsx") == plan_of("S1:O1 S2:O2")
    return tmp_path / "plan.xlsx", problem


def test_the_schedule_calls_for_warmup_slabs_and_gives_furnace_times(written):
    call, first, second = sheet_rows(written[0], "Schedule")
    assert (call["slab_id"], call["start"]) == (None, at())
    assert call["remark"] == "supply 2 warm-up slabs from stock: A, 1240 to 1500 mm wide, to roll as A 1250 x 4 mm"
    assert (first["remark"], first["start"], first["furnace_by"]) == (
        "warm-up",
        at(seconds=200),
        at(hours=-3, seconds=200),
    )
    assert (second["remark"], second["hot"], second["furnace_by"]) == (None, "yes", at(hours=-2, seconds=300))


def test_the_planners_own_columns_are_carried(written):
    path, _ = written
    assert [row["Bay"] for row in sheet_rows(path, "Schedule")] == [None, "B1", "B2"]
    assert sheet_rows(path, "Schedule")[1]["Unit (slabs file)"] == "PC"
    assert sheet_rows(path, "Unused slabs")[0]["Bay"] == "B3"
    assert sheet_rows(path, "Orders")[0]["Customer"] == sheet_rows(path, "Allocation")[0]["Customer"] == "Acme"


def test_the_sheets_are_ready_to_print(written):
    path, problem = written
    workbook = load_workbook(path)
    tables = ["Schedule", "Allocation", "Units", "Orders", "Unused slabs", "Settings", "Furnace", "Roll changes"]
    assert workbook.sheetnames == ["Summary", tables[0], "Morning", *tables[1:], "Charts", "Chart data"]
    assert all(workbook[name].freeze_panes and workbook[name].auto_filter.ref for name in tables)
    total = evaluate(problem, plan_of("S1:O1 S2:O2")).cost.total
    assert dict(workbook["Summary"].values)["total"] == pytest.approx(total)
    settings = {row["setting"]: row["value"] for row in sheet_rows(path, "Settings")}
    assert (settings["plan.start"], settings["warmup.min_slabs"]) == (datetime(2026, 1, 5, 6), 3)
    charts = [ZipFile(path).read(name) for name in ZipFile(path).namelist() if name.startswith("xl/charts/chart")]
    assert len(charts) == 3
    for chart in charts:
        assert b'varyColors val="0"' in chart
        assert chart.count(b"<numCache>") == chart.count(b"<numRef>") > 0
    assert [row[0] for row in workbook["Chart data"].values][1:3] == ["unit 1", "stop"]
