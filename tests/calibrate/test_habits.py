import random
import re
import tomllib
from dataclasses import replace

import pytest

from slabplan import Settings, evaluate, learn, load_problem, solve
from slabplan.bench.generator import made_up_case
from slabplan.bench.made_up_log import made_up_log
from slabplan.calibrate.habits.names import edge_of, name_code, renumbered
from slabplan.calibrate.units import History
from slabplan.explain.novelties import counted, flags_in
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from slabplan.model.precedent.record import Precedents
from tests.builders import order, slab, write_records
from tests.calibrate.logs import in_any_order, units_of, with_standstill, write_log
from tests.known_cases import case_folder

GRADE = "Units open on the usual grade"
LENGTH = "The usual length of a unit, in km"


@pytest.fixture(scope="module")
def week():
    return made_up_log(50, seed=1)


def habits_of(rows, tmp_path):
    return {rule.name: rule for rule in learn(write_log(tmp_path / "log.csv", rows)).settings.rules}


def without_precedent(problem, plan, log):
    history = History.of(read_log(log, Reading()))
    evaluation = evaluate(problem, plan)
    flags = flags_in(evaluation, Precedents.of(history.rolled(problem.settings), history.log.rolled_at))
    novelties = [flag.novelty for flag in flags]
    return counted(novelties, "coil", "step") / len(plan.coils), counted(novelties, "opening") / len(plan.units)


def test_habits_are_few_priced_rules_with_their_evidence(tmp_path, week):
    habits = habits_of(week, tmp_path)
    assert 10 < len(habits) <= 40
    assert all(rule.cost and re.search(r"\d", rule.evidence) for rule in habits.values())
    assert (set(habits[GRADE].coils["grade"]["not"]), habits[GRADE].from_position) == ({"S235JR", "DD11"}, 2)
    assert habits["Wide strip: not too late (1)"].to_km < habits[LENGTH].max


def test_the_price_follows_the_evidence_and_the_price_of_a_roll_change(tmp_path, week):
    whole, part = habits_of(week, tmp_path), habits_of([row for row in week if row["unit"] <= 20], tmp_path)
    assert part[GRADE].cost < whole[GRADE].cost
    dearer = learn(write_log(tmp_path / "log.csv", week), overrides={"unit.cost": 5000}).settings.rules[0]
    assert (dearer.name, dearer.cost) == (GRADE, 10 * whole[GRADE].cost)
    assert habits_of([row for row in week if row["unit"] <= 5], tmp_path) == {}


@pytest.mark.parametrize("seed", range(3))
def test_a_mill_that_rolls_in_any_order_has_next_to_no_habits_of_place(tmp_path, week, seed):
    windows = [rule for rule in habits_of(in_any_order(week, seed), tmp_path).values() if rule.kind == "window"]
    assert not any("usual" in rule.name for rule in windows)
    planted = [rule for rule in habits_of(week, tmp_path).values() if rule.kind == "window"]
    assert sum(rule.cost for rule in windows) < 0.15 * sum(rule.cost for rule in planted)


def test_a_step_at_a_standstill_sets_no_limit_and_a_class_gets_a_whole_one(tmp_path, week):
    ends = [at for at, row in enumerate(week) if row["unit"] % 10 == 0 and week[at - 20]["unit"] < row["unit"]][19::20]
    rows = [row | {"gauge_mm": 30} if at + 1 in ends else row for at, row in enumerate(week)]
    at_pace = learn(write_log(tmp_path / "log.csv", rows)).settings.transition
    for at in ends:
        rows = with_standstill(rows, before=at)
    stood = learn(write_log(tmp_path / "log.csv", rows)).settings.transition
    assert stood.gauge_thinner[-1][0] < 400 < at_pace.gauge_thinner[-1][0]
    assert all(size.is_integer() for size, _ in stood.hardness)


def with_own_columns(rows):
    """Exposed panels come from the tenth run on, and never after silicon steel. The temperature moves by 10 at most."""
    rng, own = random.Random(0), []
    for unit in units_of(rows):
        before, finish_c = "plain", rng.randrange(800, 900, 10)
        for number, run in enumerate(unit):
            before = rng.choice(["plain", "silicon", *["exposed"] * (number >= 10 and before != "silicon")])
            finish_c += rng.choice([-10, 0, 10])
            for row in run:
                crew = "ABC"[row["rolled_at"].hour // 8]
                own.append(row | {"Surface type": before, "finish_c": finish_c, "crew": crew, "coil": len(own)})
    return own


def test_habits_over_the_logs_own_columns(tmp_path, week):
    habits = habits_of(with_own_columns(week), tmp_path)
    assert habits["Surface type exposed: not too early (1)"].coils == {"Surface type": "exposed"}
    assert habits["Surface type: no exposed straight after silicon"].slabs == 1
    assert habits["Any strip: gentle rises in finish_c (1)"].rise == ((10, 0),)
    assert not {name for rule in habits.values() for _, name, _ in rule.columns()} & {"crew", "coil"}


def test_a_habit_over_a_column_that_the_orders_lack_is_left_out_aloud(run, tmp_path, week):
    run("learn", write_log(tmp_path / "log.csv", with_own_columns(week)))
    orders = write_records(tmp_path / "orders.csv", [order("O1", carried={"finish_c": 850})])
    problem = load_problem(orders, write_records(tmp_path / "slabs.csv", [slab("S1")]))
    names = {name for rule in problem.settings.rules for _, name, _ in rule.columns()}
    assert ("finish_c" in names, "Surface type" in names) == (True, False)
    assert (
        [each for each in problem.warnings if "rule" in each]
        == [each for each in problem.warnings if "the orders file has no column Surface type" in each]
        != []
    )


def rules_in(mill):
    return {rule["name"]: rule for rule in tomllib.loads(mill.read_text("utf-8"))["rules"]}


def test_learning_again_replaces_its_own_and_keeps_what_was_changed_or_deleted(run, tmp_path, week, read_json):
    mill, other = tmp_path / "mill.toml", write_log(tmp_path / "other.csv", made_up_log(30, seed=2))
    run("learn", log := write_log(tmp_path / "log.csv", week))
    text, first = mill.read_text("utf-8"), rules_in(mill)
    run("learn", log)
    assert mill.read_text("utf-8") == text

    text = re.sub(rf'\[\[rules\]\]\nname = "{GRADE}".*\n(?:.+\n)+', "", text)
    text = re.sub(rf'(name = "{LENGTH}".*\n(?:.+\n)+?)cost = \d+\n', r"\1", text)
    text = text.replace('[[rules]]\nname = "Wide', '# ask the roll shop\n[[rules]]\nname = "Wide', 1)
    mill.write_text(text + '\n[[rules]]\nname = "Mine"\nkind = "run"\nmax = 500\n', encoding="utf-8")
    for _ in range(2):
        assert "stays deleted" in run("learn", other, "--json", "learnt.json")
        now, fates = rules_in(mill), {each["name"]: each["fate"] for each in read_json("learnt.json")["habits"]}
        assert (fates[GRADE], fates[LENGTH]) == ("stays deleted", "yours is kept")
        assert (GRADE in now, "cost" in now[LENGTH], now["Mine"]["max"]) == (False, False, 500)
        assert [name for name, rule in now.items() if "50 units" in rule.get("evidence", "")] == [LENGTH]
        assert now["Units open on the usual width"] != first["Units open on the usual width"]
        assert now.keys() == {
            "Mine",
            *(name for name, fate in fates.items() if fate not in ("dropped", "stays deleted")),
        }
        assert mill.read_text("utf-8").count("# ask the roll shop") == 1

    run("learn", log, "--overwrite")
    assert rules_in(mill) == first | {"Mine": now["Mine"]}
    run("learn", write_log(tmp_path / "short.csv", made_up_log(3, seed=3)))
    assert rules_in(mill) == first | {"Mine": now["Mine"]}


def test_a_habit_that_is_dropped_or_added_leaves_the_comments_in_place(run, tmp_path, week):
    mill = tmp_path / "mill.toml"
    run("learn", log := write_log(tmp_path / "log.csv", week))
    text = re.sub(rf'(name = "{GRADE}".*)\n(.*)', r"\1 # agreed\n\2  # by the roll shop", mill.read_text("utf-8"))
    mill.write_text(text + "\n# gas is dear\n[furnace]\nfuel_cost_per_gj = 9\n", encoding="utf-8")
    run("learn", write_log(tmp_path / "other.csv", in_any_order(week, 0)))
    assert GRADE not in rules_in(mill)
    run("learn", log)
    text = mill.read_text("utf-8")
    assert GRADE in rules_in(mill)
    assert [text.count(each) for each in ("# agreed", "# by the roll shop", "# gas is dear\n[furnace]")] == [1, 1, 1]


def test_a_renamed_habit_is_not_written_twice(run, tmp_path, week):
    mill = tmp_path / "mill.toml"
    run("learn", log := write_log(tmp_path / "log.csv", week))
    mill.write_text(mill.read_text("utf-8").replace(GRADE, "Starters"), encoding="utf-8")
    run("learn", log, "--overwrite")
    assert (GRADE in rules_in(mill), "Starters" in rules_in(mill)) == (False, True)


def test_a_rule_keeps_its_number_when_others_come_before_it():
    def wide(*widths_mm):
        return [{"name": f"Wide ({at + 1})", "coils": {"width_mm": {"min": each}}} for at, each in enumerate(widths_mm)]

    offered = {name_code(rule["name"]): edge_of(rule) for rule in wide(1500, 1250)}
    assert [rule["name"] for rule in renumbered(wide(1750, 1510, 1260), offered)] == [
        "Wide (3)",
        "Wide (1)",
        "Wide (2)",
    ]


@pytest.mark.parametrize("text", ["rules = []\n", 'rules = [{ name = "Mine", kind = "run", max = 500 }]\n'])
def test_rules_may_stand_in_one_line(tmp_path, week, text):
    (mill := tmp_path / "mill.toml").write_text(text, encoding="utf-8")
    names = [rule.name for rule in learn(write_log(tmp_path / "log.csv", week), mill=mill).settings.rules]
    assert names[: 1 + ("Mine" in text)] == [*["Mine"] * ("Mine" in text), GRADE]


def test_habits_bring_a_plan_within_precedent(tmp_path, week):
    log, problem = write_log(tmp_path / "log.csv", week), made_up_case(600, 170, seed=2)
    learnt = Settings.model_validate(learn(log).settings.values() | {"grades": problem.settings.grades})
    shares = []
    for settings in (learnt.with_rules(()), learnt):
        problem = replace(problem, settings=settings)
        shares.append(without_precedent(problem, solve(problem, generations=10, threads=1).plan, log))
    assert shares[0][0] > 0.1 > 0.04 > shares[1][0]
    assert shares[0][1] > shares[1][1] == 0


def test_the_real_week_is_planned_within_its_precedents(tmp_path):
    log, case = case_folder("log") / "week.xlsx", case_folder("week")
    (mill := tmp_path / "mill.toml").write_text("[plan]\nstart = 2022-02-01T10:00:00\nhorizon_h = 168\n", "utf-8")
    mill.write_text(learn(log, mill=mill).toml, encoding="utf-8")
    problem = load_problem(case / "orders.xlsx", case / "slabs.xlsx", mill=mill)
    plan = solve(problem, generations=60, threads=2).plan
    coils, openings = without_precedent(problem, plan, log)
    assert (coils <= 0.02, openings <= 0.1, len(plan.units) <= 50) == (True, True, True), (coils, openings)
    assert len(plan.coils) > 0.99 * len(problem.slabs)
