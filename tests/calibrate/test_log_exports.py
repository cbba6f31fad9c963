"""Logs as production systems write them, each beside the same coils plainly written."""

from functools import cache
from pathlib import Path

import pytest

from slabplan import Coil, Plan, backtest, learn, review, write_plan
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from tests.builders import at, order, problem_of, slab, write_csv

EXPORTS = Path(__file__).parents[1] / "inputs" / "exports"


@cache
def learnt(name):
    return learn(EXPORTS / name, mill=(EXPORTS / name).with_name("mill.toml"))


@pytest.mark.parametrize(
    ("name", "coils", "units", "said"),
    [
        ("log-12-hour-clock/log.csv", 319, 10, "01:04 is read as 2026-01-12 13:04"),
        ("log-clock-change/log.csv", 319, 10, "18 coils in the second 02:00"),
        ("log-clock-change/log-utc.csv", 319, 10, "18 coils in the second 02:00"),
        ("log-date-time-headers/log.csv", 319, 10, 'the time of day from "Production time"'),
        ("log-newest-first-ties/log.csv", 319, 10, "newest first"),
        ("log-overlapping-exports/log.csv", 319, 10, "the same as row 142"),
        ("log-shift-date/log.csv", 319, 10, "00:05 is read as 2026-01-13 00:05"),
        ("log-time-column-form/log.csv", 319, 10, 'the time of day from "Time"'),
        ("log-time-column-form/log-digits.csv", 319, 10, 'the time of day from "Time"'),
        ("log-two-rows-a-coil/log.csv", 187, 6, "374 rows are 187 coils"),
    ],
)
def test_it_teaches_what_the_clean_log_does(name, coils, units, said):
    learning = learnt(name)
    assert learning.settings == learnt(Path(name).with_name("clean.csv")).settings
    assert (len(learning.history.log.rolled_at), len(learning.history.units)) == (coils, units)
    reading = Reading.of_settings(None, beside=EXPORTS / name)
    read_log(EXPORTS / name, reading)
    assert any(said in f"{each.kind}: {each.detail}" for each in reading.findings.items)


def test_a_row_with_no_time_is_skipped_and_named():
    learning = learnt("log-time-column-form/log-one-blank.csv")
    assert (len(learning.history.log.rolled_at), len(learning.history.units)) == (318, 10)
    assert "cell B52: the row is skipped, as the time of day is blank" in learning.warnings[0]


def test_the_backtest_goes_through_the_hour_that_repeats():
    mill = backtest(EXPORTS / "log-clock-change/log.csv", generations=1, threads=1).totals["mill"]
    assert (mill["coils"], mill["units"]) == (319, 10)


def test_a_review_counts_each_slab_once_and_at_its_true_time(tmp_path):
    coils = [Coil(f"S{n}", "O") for n in range(20)]
    problem = problem_of([order("O", quantity_t=490)], [slab(coil.slab_id) for coil in coils])
    write_plan(problem, Plan([coils]), tmp_path / "plan.xlsx")
    events = [
        (f"S{n}", event, at(minutes=25 * n + after)) for n in range(20) for event, after in (("start", 0), ("end", 2))
    ]
    plain = [(slab_id, moment) for slab_id, event, moment in events if event == "start"]
    messy = [(slab_id, event, moment.date(), f"{moment:%I:%M}") for slab_id, event, moment in events]
    clean, read = (
        review(tmp_path / "plan.xlsx", write_csv(tmp_path / "log.csv", rows))
        for rows in (
            [("Slab", "Rolled at"), *plain],
            [("Slab", "Event", "Production date", "Production time"), *(messy[:30] + messy[20:])[::-1]],
        )
    )
    assert (read.figures, read.figures.in_sequence) == (clean.figures, 20)
