"""A mill's own rules: what selectors choose, how they are read, and what is said of them."""

import re
import tomllib
from dataclasses import replace
from itertools import islice, permutations
from pathlib import Path

import pytest
import tomlkit

from slabplan import solve
from slabplan.api import load_problem
from slabplan.bench.generator import made_up_case
from slabplan.explain.rule_costs import rule_outcomes
from slabplan.model.evaluator import evaluate
from slabplan.model.own_rules.selectors import meets
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.settings import Settings
from slabplan.reports.report import Report
from slabplan.reports.views.casting import casting_view
from tests.builders import order, problem_of, sheet_rows, slab, write_csv
from tests.inputs.sample import ORDER_ROWS, SLAB_ROWS, with_column

ROOT = Path(__file__).parents[2]
RECIPES = re.findall(r"(?ms)^```toml\n(.*?)^```", (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("criterion", "met", "unmet"),
    [
        (" Exposed", ["exposed", "EXPOSED"], ["exposed 2", None]),
        ("50W*", ["50w", "50W470"], ["350W", None]),
        ("*", ["a", 1.0], [None]),
        ("", [None], ["a"]),
        ("a.c", ["a.c"], ["abc"]),
        (3.5, [3.5, 3.5000001, "3,5"], [3.51, None, "x"]),
        ("3", [3.0], [3.5]),
        ([1, "x"], [1.0, "X"], [2.0, None]),
        ({"min": 2, "max": 3}, [2.0, 3.0], [1.9, 3.1, None]),
        ({"not": {"min": 2}}, [1.0, None], [2.0]),
        ({"max": "limit"}, [5.0], [5.1, None]),
        ({"max": "unset"}, [99.0, None], []),
        ({"min": 1, "max": "unset"}, [99.0], [0.0, None]),
        ({"same_as": "site"}, ["NORTH"], ["south", None]),
        (True, ["yes"], ["no", None]),
    ],
)
def test_what_meets_a_criterion(criterion, met, unmet):
    order_cells = {"limit": 5.0, "unset": None, "site": "North"}
    assert [value for value in met + unmet if meets(criterion, value, order_cells)] == met


def rule_text(**keys):
    return tomlkit.dumps({"rules": [{"name": "Mine"} | keys]})


SURFACES = with_column(ORDER_ROWS, "Surface Class", ["exposed", None])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('kind = "windw"', 'line 8: the rule "Mine" is of an unknown kind: "windw". Did you mean "window"?'),
        ('kind = "run"\nmaxx = 3', 'line 9: the rule "Mine" has no key maxx. Did you mean max?'),
        ('kind = "run"', 'line 6: the rule "Mine" cannot be so. A rule of the kind run needs min or max.'),
        ('kind = "window"\nto_km = 3', 'line 6: the rule "Mine" lacks coils. Add a line like coils = {'),
        ('kind = "quota"\nper = "plan"\nmin = 3', "needs a cost"),
        ('kind = "run"\nmax = 1\ncoils = { due = { min = 3 } }', 'line 10: the rule "Mine" compares due with numbers'),
        ('kind = "run"\nmax = 1\ncoils = { width_mm = { below = 3 } }', "line 10: the rule"),
        ('kind = "run"\nmax = 1\ncoils = { width_mm = { max = "gauge_mm" } }', "Only the need of a match"),
        ('kind = "run"\nmax = 1\nsame = "surface_clas"', "no such column. Did you mean Surface Class?"),
        ('kind = "match"\nneed = { slab.surface_class = "a" }', "If it is the order's, write surface_class alone"),
        ('kind = "jump"\ncolumn = "surface_class"\nrise = []', 'cell G2: Surface Class is not a number: "exposed"'),
        ('kind = "jump"\ncolumn = "width_mm"\nrise = 20', "like [[20, 0], [40, 15]]"),
    ],
)
def test_a_fault_has_its_line_and_its_mend(files, lines, words):
    first = '[[rules]]\nname = "Sound"\nkind = "run"\nmax = 3\n\n'
    (line,) = files.faults(orders=SURFACES, mill=f'{first}[[rules]]\nname = "Mine"\n{lines}').splitlines()
    assert words in line


@pytest.mark.parametrize("name", ["Mine", "unit_km"])
def test_a_name_is_the_rules_own(files, name):
    mill = rule_text(kind="run", max=1) + rule_text(kind="run", max=2, name=name)
    assert "cannot be so named" in files.faults(mill=mill)


@pytest.mark.parametrize(
    ("mill", "words"),
    [
        ('[[rule]]\nname = "A"', "Did you mean [[rules]]?"),
        ('[[rules]]\nname = "A"\nkind = "run"\nmax = 3\nname = "B"', "Head each rule [[rules]]"),
        ('[[rules]]\nname = "A"\nkind = "run"\nmax = 3,5', "Write a decimal with a point"),
        ('[[rules]]\nname = "A"\nkind = "run"\nmax = 3\nfrom_time = "08:00"', "use the kind"),
    ],
)
def test_a_slip_in_writing_a_rule_gets_the_mend_that_works(files, mill, words):
    assert words in files.faults(mill=mill)


def test_a_blank_that_fails_a_need_is_warned_of(files):
    mill = rule_text(kind="match", need={"slab.copper": {"max": 0.2}})
    slabs = with_column(SLAB_ROWS, "Copper", [0.1, 0.1, None])
    assert "slab.copper is blank for 1 slab" in files.said(slabs=slabs, mill=mill)


def test_the_caster_is_told_each_orders_own_limit():
    orders = [order(name, carried={"cu_max": limit}) for name, limit in (("O1", 0.15), ("O2", 0.25))]
    rule = {"name": "Copper", "kind": "match", "need": {"slab.copper": {"max": "cu_max"}}}
    problem = problem_of(orders, [slab("S1", carried={"copper": 0.5})], rules=[rule])
    (line,) = casting_view(Report(problem, Plan())).lines
    assert re.search(r"For O1, .* cu_max is 0.15\. For O2, .* cu_max is 0.25\.", line.values["remark"])


def test_a_column_of_numbers_is_read_with_care(files):
    mill = rule_text(kind="jump", column="finish_c", rise=[[20, 0]])
    problem = files.problem(orders=with_column(ORDER_ROWS, "Finish (C)", ["870,5", "-"]), mill=mill)
    assert [problem.rulebook.cells(each) for each in problem.orders] == [(("finishc", 870.5),), (("finishc", None),)]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"coils": {"surface class": "exposd"}, "to_km": 9},
            'matches nothing: surface class is "exposd". Did you mean "exposed"?',
        ),
        ({"coils": {"surface class": ["", "exposd"]}, "to_km": 9}, '"exposd". Did you mean "exposed"?'),
        ({"coils": {"surface class": {"not": "exposd"}}, "to_km": 9}, '"exposd". Did you mean "exposed"?'),
        ({"coils": {"gauge_mm": ">4"}, "to_km": 9}, "write gauge_mm = { min = 4 }"),
        ({"coils": {"gauge_mm": {"max": 2}}, "to_km": 9}, "The nearest gauge_mm in the file is 3.5."),
        (
            {"coils": {"order_id": "O2"}, "from_km": 79.9},
            'impossible: O2: by "Mine", a coil of 0.62 km must lie between',
        ),
    ],
)
def test_a_rule_that_does_nothing_or_bars_an_order_is_named(files, keys, words):
    assert words in files.said(orders=SURFACES, mill=rule_text(kind="window", **keys))


@pytest.fixture(scope="module")
def crowded():
    """The example without its rules, on a mill that cannot roll it all, and a rule of thumb's plan for it."""
    example = load_problem(ROOT / "examples" / "orders.xlsx", ROOT / "examples" / "slabs.xlsx")
    settings = Settings(grades=example.settings.grades, plan={"horizon_h": 10})
    slabs = tuple(each.model_copy(update={"available_at": None}) for each in example.slabs)
    problem = Problem(example.orders, slabs, settings, example.start)
    return problem, solve(problem, method="manual").plan


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.partition("name =")[2].split('"')[1])
def test_each_recipe_changes_the_plan_as_it_says(crowded, recipe):
    problem, blind = crowded
    problem = replace(problem, settings=Settings.model_validate(problem.settings.model_dump() | tomllib.loads(recipe)))
    if 'kind = "hours"' in recipe:  # so that the plan runs into the evening
        problem = replace(problem, start=problem.start.replace(hour=13))
    plan = solve(problem, generations=4, threads=1).plan
    if 'per = "plan"' in recipe or 'per = "shift"' in recipe:  # its minimum is met by chance in a full plan
        blind = Plan((blind.units[0][:20],))
    (before,), (after,) = (rule_outcomes(problem, evaluate(problem, each)) for each in (blind, plan))
    assert before.breaches
    assert not after.breaches if after.rule.is_hard else after.cost < before.cost
    assert len(plan.coils) > 0.8 * len(blind.coils)


def test_two_hundred_rules_are_read_and_planned(files):
    problem = made_up_case(60, 20, seed=1)
    rules = [
        {
            "name": f"R{number}",
            "kind": "apart",
            "first": {"order_id": one.order_id},
            "then": {"order_id": other.order_id},
            "slabs": 1,
        }
        for number, (one, other) in enumerate(islice(permutations(problem.orders, 2), 200))
    ]
    settings = files.problem(mill=tomlkit.dumps({"rules": rules, "grades": problem.settings.grades})).settings
    assert len(settings.rules) == 200
    assert len(solve(replace(problem, settings=settings), generations=3, threads=1).plan.coils) > 40


def test_the_outputs_name_a_priced_rule_and_its_coils(run, read_json, tmp_path):
    write_csv(tmp_path / "orders.csv", with_column(SURFACES, "grade", ["Q235B"] * 2))
    write_csv(tmp_path / "slabs.csv", SLAB_ROWS)
    write_csv(tmp_path / "plan.csv", [["unit", "slab_id", "order_id"], [1, "S3", "123"]])
    mill = rule_text(kind="window", coils={"surface_class": "exposed"}, from_km=8, cost=7)
    (tmp_path / "mill.toml").write_text(f"[plan]\nstart = 2026-01-05\n{mill}", encoding="utf-8")
    files = "orders.csv", "slabs.csv", "plan.csv"
    assert 'surface_class is "exposed" must start at 8 km or later' in run("validate", *files[:2])
    assert 'The rule "Mine" is broken at its price: unit 1, position 1, slab S3' in run(
        "check", *files, "-o", "a.xlsx", "--json", "a.json"
    )
    assert [(rule["cost"], rule["breaches"][0]["slab_id"]) for rule in read_json("a.json")["rules"]] == [(7, "S3")]
    row = sheet_rows(tmp_path / "a.xlsx", "Schedule")[-1]
    assert (row["surface_class"], row["remark"]) == ("exposed", "warm-up, pays for Mine")
    assert [(each["rule"], each["slab_id"]) for each in sheet_rows(tmp_path / "a.xlsx", "Rules")] == [
        ("Mine", None),
        ("Mine", "S3"),
    ]
    assert "It pays 7.00 for the rule Mine" in run("explain", *files, "--slab", "S3")
