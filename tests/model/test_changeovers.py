import random

import pytest

from slabplan import InputError, evaluate, load_problem, solve
from slabplan.inputs.reading import Reading
from tests.builders import order, plan_of, slab, write_csv, write_records, write_xlsx
from tests.known_cases import case_folder
from tests.optional import needs_ortools

RULE = '[warmup]\nmin_slabs = 0\n[[rules]]\nname = "Families"\nkind = "changeover"\ncolumn = "{}"\ntable = "{}"\n'
TABLE = [["from", "IF", "HSLA", "Si"], ["IF", "", 12.5, "X"], ["hsla", 3, 2, ""], ["Si", "x", 40, "-"]]
FAMILIES = ["IF", "HSLA", "HSLA", "Si", "new", None]


@pytest.fixture
def load(tmp_path):
    orders = [order(f"O{at}", gauge_mm=3 + at / 4, carried={"Family": each}) for at, each in enumerate(FAMILIES)]
    files = (
        write_records(tmp_path / "orders.csv", orders),
        write_records(tmp_path / "slabs.csv", [slab(f"S{at}") for at in range(6)]),
    )

    def problem(table=TABLE, name="table.csv", column="family", more="", **dialect):
        if name.endswith("xlsx"):
            write_xlsx(tmp_path / name, Notes=[["Agreed in March"]], Table=table)
        else:
            write_csv(tmp_path / name, table, **dialect)
        (tmp_path / "mill.toml").write_text(RULE.format(column, name) + more, encoding="utf-8")
        return load_problem(*files)

    return problem


def rolled(problem, *units):
    return evaluate(problem, plan_of(*(" ".join(f"S{at}:O{at}" for at in unit) for unit in units)))


def test_a_number_is_charged_and_a_blank_or_an_unknown_value_is_free(load):
    evaluation = rolled(load(), "012345")
    assert (evaluation.cost.rules, evaluation.violations) == (12.5 + 2, ())
    assert rolled(load(), "31", "20").cost.rules == 40 + 3


def test_an_x_is_a_breach_or_costs_the_rules_price(load):
    (breach,) = rolled(load(), "03").violations
    assert (breach.rule, breach.position, breach.detail) == (
        "Families",
        2,
        "family goes from IF to Si, for which the table has x",
    )
    priced = rolled(load(more="cost = 70\n"), "03")
    assert (priced.cost.rules, priced.violations, rolled(load(), "0", "3").violations) == (70, (), ())


@pytest.mark.parametrize(
    "form",
    [
        {"name": "table.xlsx"},
        {"name": "table.xlsx", "table": [["Changeovers", "2026"], [], ["", "", "to"], *(["", *row] for row in TABLE)]},
        {"table": [["", *TABLE[0][1:]], *reversed(TABLE[1:]), ["x: forbidden"]]},
        {
            "table": [[str(cell).replace(".", ",") for cell in row] for row in TABLE],
            "delimiter": ";",
            "encoding": "utf-16",
        },
    ],
)
def test_the_table_is_read_like_any_export(load, form):
    assert (rolled(load(**form), "012345").cost.rules, len(rolled(load(**form), "03").violations)) == (14.5, 1)


def test_numbers_are_values_however_they_are_written(load):
    problem = load([["", "3,250", "3,5"], ["3.0", 7, ""], ["3.25", "", 9]], column="gauge_mm")
    assert rolled(problem, "012").cost.rules == 16


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([*TABLE[:3], ["Si", "no", 40, ""]], 'cell B4: the cell is neither a cost nor an x: "no"'),
        ([*TABLE[:3], ["Si", -1, 40, ""]], "cell B4: the cell is negative"),
        ([*TABLE, ["if", 1, 2, 3]], "cell A5: a value is listed twice: if, as in cell A2"),
        ([*TABLE, ["", 1, 2, 3]], "cell A5: the row does not say which value"),
        ([*TABLE[:3], ["Si", 1, 2, 3, 4]], "cell E4: the cell has no value in the header row"),
        ([TABLE[0], ["IF", "1.250", "", ""]], "cell B2: the cell could have a decimal mark or"),
        ([["from", "to", "cost"], ["IF", "Si", 3], ["Si", "IF", 4]], "is neither a cost nor an x"),
        ([["IF"], ["Si"]], "holds no from-to table"),
    ],
)
def test_a_fault_in_the_table_names_its_cell(load, table, words):
    with pytest.raises(InputError, match=words):
        load(table)


def test_validate_and_explain_tell_of_the_table(load, run, tmp_path, read_json):
    load([*TABLE[:3], ["Si", "x", 40, "x"]])
    printed = run("validate", "orders.csv", "slabs.csv", "--json", "found.json")
    assert read_json("found.json")["rules"][0]["table"] == {
        "rows": 3,
        "columns": 3,
        "forbidden": 3,
        "known": 3,
        "lacking": ["new"],
    }
    assert "of family, so those steps are free: new" in printed
    assert "an x from a value to itself" in printed
    write_csv(tmp_path / "plan.csv", [["unit", "slab_id", "order_id"], [1, "S0", "O0"], [1, "S3", "O3"]])
    assert "goes from IF to Si" in run("explain", "orders.csv", "slabs.csv", "plan.csv", "--slab", "S3")
    assert "free: IF, new. Is IF its IFF?" in "".join(load([TABLE[0], ["IFF", 1, 2, 3], *TABLE[2:]]).warnings)
    (tmp_path / "table.csv").unlink()
    assert "table.csv: there is no such file" in run("validate", "orders.csv", "slabs.csv", code=3)


@pytest.mark.parametrize("method", ["hybrid", "ide", "cde", "manual", pytest.param("exact", marks=needs_ortools)])
def test_every_method_keeps_to_the_table(load, method):
    names = ["IF", "HSLA", "Si", "new"]
    problem = load([["", *names], *([one, *("" if one == other else "x" for other in names)] for one in names)])
    plan = solve(problem, method=method, generations=3, threads=1).plan
    assert (len(plan.coils) > 1, evaluate(problem, plan).violations) == (True, ())


def test_a_table_may_be_500_values_square(tmp_path):
    rng, names = random.Random(0), [f"F{number}" for number in range(500)]
    cells = [[rng.choice(["", "x", rng.randrange(2000)]) for _ in names] for _ in names]
    write_csv(tmp_path / "table.csv", [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))])
    (tmp_path / "mill.toml").write_text(RULE.format("family", "table.csv"), encoding="utf-8")
    steps = Reading.of_settings(tmp_path / "mill.toml", beside=None).settings.rules[0].steps
    assert steps.forbidden == sum(row.count("x") for row in cells)
    assert [steps.step("F499", name).cost for name in names] == [0 if each in ("", "x") else each for each in cells[-1]]


@pytest.mark.parametrize("name", ["line-60", "line-88", "line-114"])
def test_a_lines_table_scores_as_the_jump_rule_that_packs_it(name):
    folder = case_folder(name)
    by_table, by_jump = (
        load_problem(folder / "orders.xlsx", folder / "slabs.xlsx", mill=folder / mill)
        for mill in ("changeover.toml", "mill.toml")
    )
    for problem in (by_table, by_jump):
        plan = solve(problem, generations=3, threads=1).plan
        one, other = evaluate(by_table, plan), evaluate(by_jump, plan)
        assert (one.violations, other.violations, one.cost.rules > 0) == ((), (), True)
        assert one.cost.total == pytest.approx(other.cost.total)
