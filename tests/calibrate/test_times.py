"""The times that learn finds, in made-up logs into which they were planted."""

import random
import runpy
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from slabplan.bench.made_up_log import made_up_log
from slabplan.calibrate.learning import learn_from
from slabplan.calibrate.units import History
from slabplan.desk.learning import learn
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from slabplan.model.calendar import Calendar
from slabplan.model.settings import Settings
from tests.calibrate.logs import write_log
from tests.known_cases import case_folder


def retimed(units, *, stops=(), extra_s=lambda _row: 0):
    rows = made_up_log(units, seed=3)
    calendar = Calendar(rows[0]["rolled_at"], Settings(plan={"horizon_h": 2000}, calendar={"stops": stops}))
    now_s, found = 0, [rows[0]]
    for before, row in pairwise(rows):
        gap_s = (row["rolled_at"] - before["rolled_at"]).total_seconds() + extra_s(row)
        now_s = calendar.clear_of_stops(now_s + round(gap_s), 100)
        found.append(row | {"rolled_at": calendar.moment(now_s)})
    return found


@pytest.fixture
def learnt(tmp_path):
    def from_rows(rows, text="", overwrite=False):
        (tmp_path / "mill.toml").write_text(text, encoding="utf-8")
        return learn(write_log(tmp_path / "log.csv", rows), tmp_path / "mill.toml", (), overwrite=overwrite)

    return from_rows


def slow_when_hard(row):
    return 45 * (row["hardness"] >= 3)


def test_an_even_mill_has_no_paces_next_to_no_delays_and_no_stops(learnt):
    learning = learnt(retimed(70))
    assert (learning.settings.paces, learning.stops) == ((), [])
    assert learning.settings.delays.percent <= 2


@pytest.mark.parametrize("to_the_minute", [False, True])
def test_a_slow_product_gets_its_pace(learnt, to_the_minute):
    rows = retimed(40, extra_s=slow_when_hard)
    if to_the_minute:
        rows = [row | {"rolled_at": row["rolled_at"] - timedelta(seconds=row["rolled_at"].second)} for row in rows]
    settings = learnt(rows).settings
    assert [(pace.coils, pace.seconds) for pace in settings.paces] == [
        ({"hardness": {"min": 3}}, pytest.approx(150, abs=2))
    ]
    assert settings.mill.roll_time_s == pytest.approx(105, abs=1)
    assert settings.delays.percent <= 2


def test_a_pace_is_replaced_unless_a_planner_has_changed_it(learnt):
    first = learnt(retimed(20, extra_s=slow_when_hard))
    slower, own = (
        retimed(20, extra_s=lambda row: 2 * slow_when_hard(row)),
        f"seconds = {first.settings.paces[0].seconds:g}",
    )
    changed = first.toml.replace(own, "seconds = 133")
    seconds = [
        [pace.seconds for pace in each.settings.paces]
        for each in (learnt(slower, first.toml), learnt(slower, changed), learnt(slower, changed, True))
    ]
    assert seconds == [[pytest.approx(195, abs=2)], [133], [pytest.approx(195, abs=2)]]
    assert learnt(retimed(20), first.toml).settings.paces == ()


def test_stops_that_recur_are_proposed_and_count_as_delays_until_the_calendar_has_them(learnt):
    stops = ["13:50-14:10", "Tue 02:00-10:00"]
    rows = retimed(200, stops=stops)
    blind = learnt(rows)
    assert [period for stop in blind.stops for period in stop.periods] == stops
    assert (blind.settings.calendar.stops, "13:50-14:10" in blind.toml) == ((), True)
    told = learnt(rows, f"[calendar]\nstops = {stops}")
    assert (told.stops, told.settings.delays.percent <= 2, blind.settings.delays.percent >= 6) == ([], True, True)


def test_breakdowns_at_random_are_delays_and_no_stops(learnt):
    rng = random.Random(1)
    learning = learnt(retimed(120, extra_s=lambda _row: (rng.random() < 0.01) * rng.expovariate(1 / 2400)))
    assert (learning.settings.delays.percent, learning.stops) == (pytest.approx(21, abs=5), [])


@pytest.mark.parametrize("half", [0, 1])
def test_half_of_the_real_log_times_the_other(half):
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "times.py"))
    log = read_log(case_folder("log") / "week.xlsx", Reading())
    middle = History.of(log).starts[25]
    halves = [benchmark["part_of"](log, coils) for coils in (slice(middle), slice(middle, None))]
    ratio, safe_share, _ = benchmark["timed"](
        halves[1 - half], learn_from(halves[half], Reading(), None, overwrite=False).settings
    )
    assert (ratio, safe_share >= 0.85) == (pytest.approx(1, abs=0.1), True)
