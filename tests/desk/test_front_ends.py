"""Each job by the command line and from Python, on a re-planned workbook whose balances bear on its cost."""

import json
import pickle
import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

import slabplan
from slabplan.desk.saving import Outputs
from tests.builders import sheet_rows

ROOT = Path(__file__).parents[2]
FILES = "orders.xlsx", "slabs.xlsx"
EFFORT = {"generations": 2, "seed": 3, "threads": 1}
OPTIONS = [word for name, value in EFFORT.items() for word in (f"--{name}", value)]


@pytest.fixture(autouse=True)
def night(tmp_path, run):  # noqa: ARG001
    shutil.copytree(ROOT / "tests/releases/1.1.0", tmp_path, dirs_exist_ok=True)


def document(path):
    """Without what tells one run from another."""
    found = json.loads(Path(path).read_bytes())
    found["run"].pop("seconds", None)
    return found


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_open_score_and_save(plan, run):
    run("check", *FILES, plan, "--json", "command.json", "-o", "command.xlsx")
    draft = slabplan.open_plan(*FILES, plan)
    draft.save("python.json")
    draft.save("python.xlsx")
    assert document("python.json") == document("command.json")
    for sheet in set(load_workbook("command.xlsx").sheetnames) - {"Charts"}:
        assert [*load_workbook("python.xlsx")[sheet].values] == [*load_workbook("command.xlsx")[sheet].values], sheet

    problem = slabplan.load_problem(*FILES, start=slabplan.read_plan(plan).start)
    loaded, total = slabplan.load_plan(problem, plan), document("command.json")["cost"]["total"]
    assert slabplan.evaluate(problem, loaded).cost.total == total
    assert slabplan.evaluate(problem, replace(loaded, ordered_t={})).cost.total > total + 50
    slabplan.write_plan(problem, loaded, "written.json")
    assert document("written.json")["cost"]["total"] == total


def test_edit(run):
    draft = slabplan.open_plan(*FILES, "plan.xlsx")
    block = [coil.slab_id for coil in draft.plan.units[1][1:3]]
    workbook = load_workbook("plan.xlsx")
    header, *rows = map(list, workbook["Schedule"].values)
    moved = [[len(draft.plan.units), *row[1:]] for row in rows if row[2] in block]
    workbook["Schedule"].delete_rows(2, len(rows))
    for row in [row for row in rows if row[2] not in block] + moved:
        workbook["Schedule"].append(row)
    workbook.save("edited.xlsx")
    assert header[:3] == ["unit", "position", "slab_id"]

    edited = draft.move(block, unit=len(draft.plan.units))
    run("check", *FILES, "edited.xlsx", "--json", "command.json", code=0 if edited.evaluation.is_allowed else 4)
    for each in (edited, draft.edit(edited.plan.units)):
        each.save("python.json")
        assert document("python.json") | {"inputs": 0} == document("command.json") | {"inputs": 0}
    assert {coil.slab_id for coil in edited.plan.pins} == {*block, *(coil.slab_id for coil in draft.plan.pins)}


def test_explain(run, read_json):
    draft = slabplan.open_plan(*FILES, "plan.xlsx")
    questions = [("order", each.order_id) for each in draft.problem.orders]
    questions += [("slab", each.slab_id) for each in draft.problem.slabs[::6]]
    for what, name in questions:
        run("explain", *FILES, "plan.xlsx", f"--{what}", name, "--json", "command.json")
        assert {"format": 1} | draft.explain(**{what: name}) == read_json("command.json")
    with pytest.raises(slabplan.InputError, match="no open row has the id") as error:
        draft.explain(order="nothing")
    assert str(error.value) in run("explain", *FILES, "plan.xlsx", "--order", "nothing", code=3)


def test_an_error_can_be_sent_back_from_a_worker_process():
    problem = slabplan.load_problem(*FILES)
    twice = slabplan.Plan((slabplan.load_plan(problem, "plan.xlsx").units[0],) * 2)
    with pytest.raises(slabplan.InputError) as unread:
        slabplan.load_problem("none.xlsx", "slabs.xlsx")
    with pytest.raises(ValueError, match="kept break rules") as unkept:
        slabplan.solve(problem, earlier=twice, keep_units=2, **EFFORT)
    for error in (unread.value, unkept.value):
        assert repr(pickle.loads(pickle.dumps(error))) == repr(error)


@pytest.mark.parametrize("earlier", [None, "plan.xlsx"])
def test_solve(earlier, run):
    start = slabplan.read_plan("plan.xlsx").start
    run(
        "solve",
        *FILES,
        *OPTIONS,
        "--start",
        start,
        "-o",
        "new.xlsx",
        "--json",
        "command.json",
        *["--from", earlier] * bool(earlier),
    )
    problem = slabplan.load_problem(*FILES, start=start)
    result = slabplan.solve(problem, earlier=earlier and slabplan.read_plan(earlier), **EFFORT)
    slabplan.write_plan(problem, result, "python.json")
    assert document("python.json") == document("command.json")
    assert slabplan.evaluate(problem, result.plan).cost.total == document("command.json")["cost"]["total"]


def test_replan(run):
    start = slabplan.read_plan("plan.xlsx").start + timedelta(minutes=5)
    problem, result = slabplan.replan(*FILES, "plan.xlsx", start=start, **EFFORT)
    slabplan.write_plan(problem, result, "python.json")
    run("replan", *FILES, *OPTIONS, "--start", start, "--json", "command.json")
    assert document("python.json") == document("command.json")


def test_compare(run, read_json):
    Path("long.toml").write_text("[unit]\nmax_slabs = 40", encoding="utf-8")
    run("compare", *FILES, *OPTIONS, "--scenario", "long.toml", "--runs", 2, "--json", "command.json")
    comparison = slabplan.compare(*FILES, {"long": "long.toml"}, runs=2, **EFFORT)
    for name, scenario in read_json("command.json")["scenarios"].items():
        assert scenario["figures"]["total"]["mean"] == comparison.mean(name)


def test_learn_and_backtest(run, read_json):
    log = ROOT / "examples/log.xlsx"
    run("learn", log, "-o", "learnt.toml")
    assert slabplan.learn(log).toml == Path("learnt.toml").read_text(encoding="utf-8")
    run("backtest", log, "--mill", "learnt.toml", "--generations", 1, "--json", "command.json")
    found = slabplan.backtest(log, mill="learnt.toml", generations=1, output="python.xlsx")
    assert found.totals == read_json("command.json")["totals"]
    assert sheet_rows("python.xlsx", "Coils") == sheet_rows("backtest.xlsx", "Coils")


def test_neither_writes_a_file_that_another_run_holds(run):
    draft, before = slabplan.open_plan(*FILES, "plan.xlsx"), Path("plan.xlsx").read_bytes()
    with Outputs(Path("plan.xlsx")).claimed(()):
        run("check", *FILES, "plan.json", "-o", "plan.xlsx", code=5)
        with pytest.raises(OSError, match="another run is writing"):
            draft.save("plan.xlsx")
        with pytest.raises(OSError, match="another run is writing"):
            slabplan.write_plan(draft.problem, draft.plan, "plan.xlsx")
    assert Path("plan.xlsx").read_bytes() == before
    with pytest.raises(ValueError, match="is the orders file"):
        draft.save("orders.xlsx")
