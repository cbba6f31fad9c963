import random
import re
from dataclasses import replace
from datetime import timedelta
from itertools import groupby

import pytest

from slabplan import backtest, learn, solve
from slabplan.bench.generator import START, made_up_case
from slabplan.bench.made_up_log import made_up_log
from slabplan.calibrate.profiles import Profile, profile_limits
from slabplan.calibrate.units import History
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from slabplan.model.evaluator import evaluate
from tests.builders import sheet_rows
from tests.calibrate.logs import write_log
from tests.known_cases import case_folder


@pytest.fixture(scope="module")
def week():
    return made_up_log(50, seed=1)


def allowed_share(rows, settings, tmp_path):
    log = read_log(write_log(tmp_path / "other.csv", rows), Reading())
    units = History.of(log).units
    return sum(not Profile(log, unit, settings).breaches(profile_limits(settings)) for unit in units) / len(units)


def test_one_weeks_limits_allow_the_next_and_not_a_spoilt_one(tmp_path, week):
    settings, following, rng = (
        learn(write_log(tmp_path / "log.csv", week)).settings,
        made_up_log(50, seed=2),
        random.Random(0),
    )
    spoilt = []
    for _, unit in groupby(following, lambda row: row["unit"]):
        runs = [list(run) for _, run in groupby(unit, lambda row: row["order_id"])]
        for _ in range(3):
            runs.insert(rng.randrange(len(runs)), runs.pop(rng.randrange(len(runs))))
        spoilt += [row for run in runs for row in run]
    spoilt = [row | {"rolled_at": was["rolled_at"]} for row, was in zip(spoilt, following, strict=True)]
    assert allowed_share(following, settings, tmp_path) >= 0.85
    assert allowed_share(spoilt, settings, tmp_path) <= 0.35
    assert (settings.mill.roll_time_s, settings.mill.roll_change_min) == (105, 15)
    assert settings.grades["LC04"] == {"DD11": 0, "DD13": 0}


@pytest.mark.parametrize("seed", range(2))
def test_it_recovers_the_limits_that_bound_a_planned_log(tmp_path, seed):
    rng, problem = random.Random(seed), made_up_case(1100, 300, seed)
    drawn = {"unit.max_km": rng.randint(22, 30), "unit.same_width_max_km": rng.randint(8, 11), "unit.min_km": 5}
    for key, value in (drawn | {"plan.horizon_h": 60, "mill.roll_time_s": 90, "mill.roll_change_min": 20}).items():
        problem = replace(problem, settings=problem.settings.changed(key, value))
    rows = [
        {"rolled_at": problem.clock.moment(coil.start_s), "unit": coil.unit, "weight_t": coil.slab.weight_t}
        | {name: getattr(coil.order, name) for name in ("order_id", "width_mm", "gauge_mm", "hardness")}
        for coil in evaluate(problem, solve(problem, generations=12, threads=1).plan).coils
    ]
    learning = learn(write_log(tmp_path / "log.csv", rows))
    assert learning.allowed_share == 1
    assert learning.settings.mill.roll_time_s == 90
    for key in ("unit.max_km", "unit.same_width_max_km"):
        assert drawn[key] - 0.2 <= learning.settings.by_key()[key] <= drawn[key] + 2, key


def test_a_slip_does_not_become_the_limit(tmp_path, week):
    slipped = [row | {"gauge_mm": 25} if index == 1000 else row for index, row in enumerate(week)]
    learning = learn(write_log(tmp_path / "log.csv", slipped))
    assert learning.settings.transition.gauge_thicker[-1][0] < 400
    assert any(name.startswith(f"unit {week[1000]['unit']} ") for name in learning.refusals)


def test_roll_changes_are_found_under_a_mills_own_headers(tmp_path, week):
    rows = [{"Datum": row["rolled_at"].date(), "Uhrzeit": row["rolled_at"].time()} | row for row in week]
    headers = {"width_mm": "Breite", "gauge_mm": "Dicke", "thickness_mm": "Brammendicke", "weight_t": "Gewicht"}
    learning = learn(write_log(tmp_path / "log.csv", rows[::-1], ("unit", "rolled_at"), headers))
    assert learning.history.starts == [
        at for at, row in enumerate(week) if not at or row["unit"] != week[at - 1]["unit"]
    ]
    assert "found from the pauses" in learning.warnings[0]


def test_it_favours_recent_weeks_and_says_that_habits_have_drifted(tmp_path):
    old = [
        row | {"rolled_at": row["rolled_at"] - timedelta(days=90), "weight_t": 1.4 * row["weight_t"]}
        for row in made_up_log(60, 3)
    ]
    recent = made_up_log(100, 4)
    alone, both = (learn(write_log(tmp_path / "log.csv", rows)) for rows in (recent, old + recent))
    assert both.settings.unit.max_km == alone.settings.unit.max_km
    assert not alone.warnings
    assert "drifted" in both.warnings[0]


def test_a_short_log_is_unsure(tmp_path):
    assert "too short, with 1 unit" in learn(write_log(tmp_path / "log.csv", made_up_log(1, 0))).warnings[0]


def test_learning_again_keeps_what_is_the_users(run, tmp_path, week):
    mill = tmp_path / "mill.toml"
    own = "# agreed in March\n[unit]\nmax_slabs = 200  # the coiler\n\n"
    own += '[[rules]]\nname = "Mine"\nkind = "run"\nmax = 500\n'
    mill.write_text(own, encoding="utf-8")
    assert "yours is kept" in run("learn", write_log(tmp_path / "a.csv", week))
    mill.write_text(re.sub(r"roll_change_min = \d+", "roll_change_min = 33", mill.read_text("utf-8")), encoding="utf-8")
    slower = write_log(
        tmp_path / "b.csv", [row | {"rolled_at": START + 2 * (row["rolled_at"] - START)} for row in week]
    )
    for options, wanted in (((), (210, 33, True)), (("--overwrite",), (210, 30, False))):
        run("learn", slower, *options)
        text, settings = mill.read_text("utf-8"), Reading.of_settings(mill, beside=None).settings
        assert (settings.mill.roll_time_s, settings.mill.roll_change_min, settings.unit.max_slabs == 200) == wanted
        assert (text.count("# agreed in March"), text.count("A log cannot tell"), settings.rules[0].name) == (
            1,
            1,
            "Mine",
        )


def test_the_real_week_is_judged_as_the_evaluator_judges_it():
    log = case_folder("log") / "week.xlsx"
    learning, tested = learn(log), backtest(log, generations=1)
    refused = {(day.day, each.unit) for day in tested.days for each in day.mill.violations}
    # The evaluator also refuses a unit for a step at a standstill, which learn does not count.
    assert (len(learning.refusals), len(refused)) == (1, 2)


def test_the_backtest_sets_both_plans_side_by_side(run, tmp_path, read_json):
    rows = made_up_log(12, seed=5)
    printed = run("backtest", write_log(tmp_path / "log.csv", rows), "--generations", "6", "--json", "test.json")
    mill, ours = read_json("test.json")["totals"].values()
    assert (mill["coils"], mill["units"], ours["coils"], ours["breaches"]) == (len(rows), 12, len(rows), 0)
    assert mill["order_switches"] == len({row["order_id"] for row in rows}) - 12
    assert ours["units"] <= 12
    assert "A log hides much" in printed
    assert 0 < mill["no_precedent_percent"] < 50  # by its own day, it would be 0
    assert ours["no_precedent_percent"] > 0
    assert len(sheet_rows(tmp_path / "backtest.xlsx", "Coils")) == 2 * len(rows)


def test_a_backtest_of_one_day_has_no_other_day_to_judge_by(run, tmp_path):
    printed = run("backtest", write_log(tmp_path / "log.csv", made_up_log(1, seed=5)), "--generations", "1")
    assert ("% of coils" in printed, "km a unit" in printed) == (False, True)
