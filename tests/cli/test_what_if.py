import pytest
import tomlkit

from slabplan import compare
from slabplan.bench.generator import made_up_case, made_up_settings
from tests.builders import write_records


def test_set_overrides_a_setting_and_a_rule(run, tiny, tmp_path, read_json):
    with (tmp_path / "mill.toml").open("a", encoding="utf-8") as stream:
        stream.write('\n[[rules]]\nname = "Max. one"\nkind = "run"\nmax = 1\n')
    options = "--set", "unit.max_km=90", "--set", "plan.due_dates=soft", "--set", "rules.Max. one.cost=2"
    run("solve", *tiny, *options, "--generations", "1", "--json", "plan.json")
    settings = read_json("plan.json")["settings"]
    assert (settings["unit"]["max_km"], settings["plan"]["due_dates"]) == (90, "soft")
    assert [(rule["max"], rule["cost"]) for rule in settings["rules"]] == [(1, 2)]


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("unit.max_kn=9", "--set unit.max_kn=9: there is no setting unit.max_kn. Did you mean max_km?"),
        ("unit.max_km=far", '--set unit.max_km=far: unit.max_km cannot be so: "far"'),
        ("unit.max_km", "--set unit.max_km: this cannot be read"),
        ("rules.Nobody.cost=1", '--set rules.Nobody.cost=1: the rule "Nobody" has no kind'),
    ],
)
def test_a_faulty_override_is_named(run, tiny, option, words):
    assert words in run("validate", *tiny, "--set", option, code=3)


@pytest.fixture
def small(tmp_path):
    problem = made_up_case(40, 12, seed=1)
    (tmp_path / "mill.toml").write_text(tomlkit.dumps(made_up_settings(40)), encoding="utf-8")
    return write_records(tmp_path / "orders.csv", problem.orders), write_records(tmp_path / "slabs.csv", problem.slabs)


def test_scenarios_show_who_loses_and_what_is_chance(run, small, tmp_path, read_json):
    (tmp_path / "short.toml").write_text("[plan]\nhorizon_h = 0.5", encoding="utf-8")
    (tmp_path / "b.toml").write_text("[replan]\nchange_cost = 3", encoding="utf-8")
    printed = run(
        "compare",
        *small,
        "--scenario",
        "short.toml",
        "--scenario",
        "same=b.toml",
        "--generations",
        "4",
        "--json",
        "c.json",
    )
    _, short, same = read_json("c.json")["scenarios"].values()
    assert short["figures"]["planned_t"]["change"] < -300
    assert not short["figures"]["total"]["is_within_spread"]
    assert min(short["orders"].values()) < -20
    assert not same["orders"]
    assert "same: the total changes by +0, which is within the spread between seeds" in printed


def test_scenarios_from_python(small):
    comparison = compare(*small, {"dear rolls": {"unit.cost": 5000, "grades": {"X": {"Y": 1}}}}, generations=2, runs=2)
    assert comparison.difference("dear rolls", "units").change <= 0 < comparison.difference("dear rolls").change
    assert comparison.mean("as it is") < comparison.mean("dear rolls")
