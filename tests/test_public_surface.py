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

RELEASES = sorted((Path(__file__).parent / "releases").glob("[0-9]*"))
COMMANDS = {
    "init": "folder --orders --slabs",
    "validate": "orders slabs --mill --json",
    "solve": "orders slabs --output -o --mill --start --time-limit --generations --seed --threads --method --from "
    "--keep-units --max-age-h --json --quiet",
    "check": "orders slabs plan --output -o --mill --start --json",
    "explain": "orders slabs plan --order --slab --mill --start --json",
    "compare": "orders slabs --plan --mill --start --time-limit --generations --seed --threads --json",
    "bench": "folders --output -o --quick --runs --generations --time-limit",
}
FUNCTIONS = {
    "load_problem": "orders slabs mill start",
    "load_plan": "problem path",
    "solve": "problem method time_limit generations seed threads earlier keep_units",
    "evaluate": "problem plan",
    "write_plan": "problem plan path",
}
CLASSES = "Coil Evaluation InputError Order Plan Problem Result Settings Slab"


def test_commands_options_methods_and_exit_codes(run):
    commands = get_command(app).commands
    assert {
        name: " ".join(flag for each in command.params for flag in each.opts) for name, command in commands.items()
    } == COMMANDS
    assert list(METHODS) == ["hybrid", "ide", "cde", "manual", "exact"]
    names = ["DONE", "FAILED", "USAGE", "BAD_INPUT", "BROKEN_RULES", "BUSY", "EMPTY_PLAN"]
    assert {code.value: code.name for code in Exit} == dict(enumerate(names))
    assert run("--version") == f"slabplan {slabplan.__version__}\n"


def test_python_names():
    assert sorted(slabplan.__all__) == sorted([*FUNCTIONS, *CLASSES.split()])
    assert {name: " ".join(inspect.signature(getattr(slabplan, name)).parameters) for name in FUNCTIONS} == FUNCTIONS
    assert all(inspect.isclass(getattr(slabplan, name)) for name in CLASSES.split())


def holds(new, old):
    """Whether all of the old JSON is in the new. Text for people may be reworded."""
    if isinstance(old, dict):
        return all(key in new and (key in ("text", "message", "warnings") or holds(new[key], old[key])) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.json"])
def test_each_releases_files_open_whole(release, plan, run, read_json):
    files = release / "orders.xlsx", release / "slabs.xlsx"
    run("check", *files, release / plan, "--json", "now.json", "-o", "now.xlsx")
    then, now = json.loads((release / "plan.json").read_bytes()), read_json("now.json")
    assert then["opening"]
    for key in then.keys() - {"run", "inputs"}:
        assert holds({key: now[key]}, {key: then[key]}), key
    for sheet in ("Schedule", "Allocation", "Units", "On the rolls"):
        assert holds(sheet_rows("now.xlsx", sheet), sheet_rows(release / "plan.xlsx", sheet)), sheet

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
    assert following["run"].keys() >= then["run"].keys()
    assert holds(following["opening"], then["opening"])
