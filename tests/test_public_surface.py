"""What programs and stored files rely on. Add to these lists; never change or remove an entry."""

import inspect
import json
from pathlib import Path

import pytest
from typer.main import get_command

import slabplan
from slabplan.cli.app import app
from slabplan.cli.exits import Exit
from slabplan.search.solver import METHODS
from tests.builders import sheet_rows
from tests.releases.surface import spelt, surface

RELEASES = sorted((Path(__file__).parent / "releases").glob("[0-9]*"))
COMMANDS = {
    "init": "folder --orders --slabs",
    "validate": "orders slabs --mill --json",
    "solve": "orders slabs --output -o --mill --start --time-limit --generations --seed --threads --method --from "
    "--keep-units --max-age-h --json --quiet --bound --bound-time-limit",
    "replan": "orders slabs --output -o --mill --start --time-limit --generations --seed --threads --method --from "
    "--max-age-h --json --quiet --bound --bound-time-limit --log --new-rolls --keep-units --csv",
    "review": "plan production_log --output -o --mill --set --start --json",
    "check": "orders slabs plan --output -o --mill --start --json --csv",
    "explain": "orders slabs plan --order --slab --mill --start --json --unit",
    "promise": "orders slabs plan inquiries --order --grade --width-mm --gauge-mm --quantity-t --due --id --column "
    "--together --displace --unit --output -o --mill --set --start --json",
    "compare": "orders slabs --plan --mill --start --time-limit --generations --seed --threads --json "
    "--scenario --runs --set",
    "bench": "folders --output -o --quick --runs --generations --time-limit",
    "learn": "production_log --output -o --overwrite --set --json",
    "backtest": "production_log --output -o --mill --set --time-limit --generations --seed --threads --json",
}
FUNCTIONS = {
    "load_problem": "orders slabs * mill=None start=None overrides=None",
    "load_plan": "problem path",
    "open_plan": "orders slabs plan * mill=None start=None overrides=None",
    "solve": "problem * method='hybrid' time_limit=None generations=None seed=0 threads=None earlier=None keep_units=0 "
    "bound=None bound_time_limit=None",
    "evaluate": "problem plan",
    "write_plan": "problem plan path",
    "replan": "orders slabs earlier * mill=None start=None method='hybrid' time_limit=None generations=None seed=0 "
    "threads=None overrides=None bound=None bound_time_limit=None log=None new_rolls=False keep_units=0",
    "review": "plan log * output=None mill=None start=None overrides=None",
    "promise": "orders slabs plan inquiries=() * order=None together=False displace=False unit=None mill=None "
    "start=None overrides=None",
    "read_plan": "path * mill=None",
    "learn": "log * mill=None overwrite=False overrides=None",
    "backtest": "log * output=None mill=None time_limit=None generations=None seed=0 threads=None overrides=None",
    "compare": "orders slabs scenarios * mill=None start=None time_limit=None generations=None seed=0 threads=None "
    "runs=3",
}
#: The arguments of each class, in order, and then its other attributes.
CLASSES = {
    "Coil": ("slab_id order_id", ""),
    "Plan": ("units opening", ""),
    "Problem": ("orders slabs settings start", "warnings"),
    "Result": ("plan method status seed threads seconds generations evaluations bound", "warnings"),
    "Evaluation": ("cost violations", "is_allowed"),
    "Draft": ("problem plan", "evaluation move edit explain promise save"),
    "Promise": ("order_id is_met reason lines done_by safe_by extra_cost changed problem plan", "document"),
    "StoredPlan": ("", "start plan"),
    "Learning": ("settings toml warnings", "allowed_share"),
    "Backtest": ("days warnings", "totals"),
    "Comparison": ("", "mean difference orders"),
    "Review": ("revision start end is_followed figures shifts time stops departures hints", "warnings"),
    "InputError": ("", ""),
    "Order": ("", ""),
    "Settings": ("", ""),
    "Slab": ("", ""),
}


def test_commands_options_methods_and_exit_codes(run):
    commands = get_command(app).commands
    for name, released in COMMANDS.items():
        arguments = [word for word in released.split() if not word.startswith("-")]
        words = [flag for each in commands[name].params for flag in each.opts]
        assert set(released.split()) <= set(words), name
        assert [word for word in words if not word.startswith("-")] == arguments, name
        assert not any(each.required for each in commands[name].params if each.opts[0] not in arguments), name
    assert list(METHODS) == ["hybrid", "ide", "cde", "manual", "exact"]
    names = ["DONE", "FAILED", "USAGE", "BAD_INPUT", "BROKEN_RULES", "BUSY", "EMPTY_PLAN"]
    assert {code.value: code.name for code in Exit} == dict(enumerate(names))
    assert run("--version") == f"slabplan {slabplan.__version__}\n"


def test_python_names():
    assert sorted(slabplan.__all__) == sorted([*FUNCTIONS, *CLASSES])
    assert {name: " ".join(spelt(getattr(slabplan, name))) for name in FUNCTIONS} == FUNCTIONS
    for name, (arguments, attributes) in CLASSES.items():
        public = getattr(slabplan, name)
        assert all(hasattr(public, attribute) for attribute in attributes.split()), name
        if arguments:
            assert list(inspect.signature(public).parameters)[: len(arguments.split())] == arguments.split()


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_each_releases_surface_is_still_there(release):
    then, now = json.loads((release / "surface.json").read_bytes()), surface()
    assert holds(now["commands"], then["commands"])
    assert holds(now["settings"], then["settings"])
    assert set(now["classes"]) >= set(then["classes"])
    assert all(set(now["columns"][name]) >= set(columns) for name, columns in then["columns"].items())
    for name, signature in then["functions"].items():
        (arguments, _, keywords), (now_arguments, _, now_keywords) = (
            each.partition(" * ") for each in (signature, now["functions"][name])
        )
        assert now_arguments == arguments, name
        assert set(now_keywords.split()) >= set(keywords.split()), name


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_the_library_starts_from_a_stored_plan_as_the_command_does(plan, run, read_json):
    orders, slabs, stored = RELEASES[0] / "orders.xlsx", RELEASES[0] / "slabs.xlsx", RELEASES[0] / plan
    earlier = slabplan.read_plan(stored)
    problem = slabplan.load_problem(orders, slabs, start=earlier.start)
    result = slabplan.solve(problem, earlier=earlier, keep_units=1, generations=2, threads=1)
    slabplan.write_plan(problem, result, "library.json")
    slabplan.write_plan(problem, result, "library.xlsx")
    options = f"--keep-units 1 --generations 2 --threads 1 --json command.json --start {earlier.start.isoformat()}"
    run("solve", orders, slabs, "--from", stored, *options.split())
    library, command = read_json("library.json"), read_json("command.json")
    assert library | {"run": None} == command | {"run": None}
    assert library["opening"]
    assert sheet_rows("library.xlsx", "Changes") == sheet_rows("plan.xlsx", "Changes")


def holds(new, old):
    """Whether all of the old JSON is in the new. Text for people may be reworded."""
    if isinstance(old, dict):
        return all(key in new and (key in ("text", "message", "warnings") or holds(new[key], old[key])) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def correct_wrong_results(released):
    """What 1.0.0 got wrong is held by other tests."""
    del released["figures"]["on_time_share"]  # left out the tonnes that were due and short
    del released["figures"]["hot_share"]  # counted slabs that had cooled by their turn, and so did furnace_by
    for coil in released["schedule"]:
        if coil["hot"]:
            del coil["furnace_by"]
    for reason in (reason for order in released["orders"] for reason in order["reasons"]):
        if reason["kind"] == "slabs_taken":  # also where a hold was the obstacle
            del reason["kind"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_each_releases_files_open_whole(release, plan, run, read_json):
    files = release / "orders.xlsx", release / "slabs.xlsx"
    run("check", *files, release / plan, "--json", "now.json", "-o", "now.xlsx")
    then, now = json.loads((release / "plan.json").read_bytes()), read_json("now.json")
    assert then["opening"]
    if release.name == "1.0.0":
        correct_wrong_results(then)
    of_the_run = {"run", "inputs", "floors", "review"}
    then["figures"].pop("changed", None)
    if release.name in ("1.0.0", "1.1.0"):  # these said less
        now["attention"] = [
            each
            for each in now["attention"]
            if not each["text"].startswith("The mill stands") and "before being at hand" not in each["text"]
        ]
    for key in then.keys() - of_the_run:
        assert holds({key: now[key]}, {key: then[key]}), key
    for sheet in ("Schedule", "Allocation", "Units", "On the rolls"):
        rows = sheet_rows(release / "plan.xlsx", sheet)
        if sheet == "Schedule" and release.name == "1.0.0":  # the column note is now the planner's
            rows = [row | {"note": None, "remark": row["note"]} for row in rows]
            rows = [{key: cell for key, cell in row.items() if key != "furnace_by" or not row["hot"]} for row in rows]
        assert holds(sheet_rows("now.xlsx", sheet), rows), sheet

    run(
        "solve",
        *files,
        "--from",
        release / plan,
        "--keep-units",
        "1",
        "--start",
        then["start"],
        "--generations",
        "2",
        "--json",
        "next.json",
    )
    following = read_json("next.json")
    assert following["cost"]["total"] <= then["cost"]["total"] + 1e-6
    assert following["run"].keys() >= then["run"].keys() - {"bound", "gap"}
    assert holds(following["opening"], then["opening"])
