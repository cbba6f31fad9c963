"""Periods, shifts and the wall clock. The plan starts on Monday at 06:00."""

from dataclasses import replace
from datetime import datetime

import pytest

from slabplan import evaluate
from slabplan.inputs.findings import InputError
from slabplan.inputs.reading import Reading
from tests.builders import order, plan_of, problem_of, slab

SHIFTS = {"early": "06:00", "night": "22:00", "late shift": "14:00"}
WEEK_S = 7 * 24 * 3600


def hours(spans):
    return [(start_s / 3600, end_s / 3600) for start_s, end_s in spans]


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ("Tue", [(18, 42)]),
        ("tuesday 6:00 \u2013 14.00", [(24, 32)]),
        ("2026-01-06 18:00-24:00", [(36, 42)]),
        ("Sat, Sun", [(114, 162)]),
        ("weekends", [(114, 162)]),
        ("Fri-Mon 05:00-07:00", [(-1, 1), (95, 97), (119, 121), (143, 145), (167, 169)]),
        ("Sat NIGHT", [(136, 144)]),
        ("Wed,Fri Late Shift", [(56, 64), (104, 112)]),
        ("Thu 06:00-06:00", [(72, 96)]),
    ],
)
def test_a_period(period, expected):
    assert hours(problem_of([], [], calendar={"shifts": SHIFTS}).clock.spans([period], 0, WEEK_S)) == expected


def test_a_stop_counts_if_it_begins_before_the_horizon_ends():
    problem = problem_of([], [], calendar={"stops": "05:00-06:30"}, plan={"horizon_h": 23.5})
    assert hours(problem.clock.stops_between(0, WEEK_S)) == [(0, 0.5), (23, 24.5)]


def test_a_day_begins_with_the_first_shift_that_is_listed():
    clock = problem_of([], [], calendar={"shifts": {"night": "22:00", "day": "10:00"}}).clock
    assert hours(clock.days(0, 20 * 3600)) == [(-8, 16), (16, 40)]
    assert [clock.shift_at(at_s) for at_s in (0, 4 * 3600 - 1, 4 * 3600)] == ["night", "night", "day"]


@pytest.mark.parametrize(("eve", "night_h"), [(datetime(2026, 3, 28, 22), 7), (datetime(2026, 10, 24, 22), 9)])
def test_durations_are_real_when_the_clocks_change(eve, night_h):
    problem = problem_of([], [], calendar={"shifts": SHIFTS}, plan={"timezone": "Europe/Berlin"})
    clock = replace(problem, start=eve).clock
    assert clock.shifts(0, 1) == [((0, night_h * 3600), "night")]
    assert all(clock.seconds(clock.moment(at_s)) == at_s for at_s in range(0, 10 * 3600, 600))
    assert clock.due_s(order("O", due=eve.replace(day=eve.day + 1, hour=0))) == (18 + night_h) * 3600
    assert clock.due_s(order("O", due=datetime(9999, 12, 31))) > 1e11


def test_a_shift_is_held_to_its_share_and_a_stop_lowers_its_min():
    rule = {"name": "feed", "kind": "quota", "per": "shift", "min": 8, "cost": 1}
    settings = {"calendar": {"shifts": SHIFTS, "stops": "08:00-10:00"}, "plan": {"horizon_h": 12}, "rules": [rule]}
    problem = problem_of([order("O")], [slab("S")], **settings)
    assert evaluate(problem, plan_of("S:O")).cost.rules == pytest.approx((6 - 1) + 4)


@pytest.mark.parametrize("rule", [{"kind": "hours", "never": "early"}, {"kind": "quota", "per": "shift", "max": 0.5}])
def test_only_frozen_coils_are_excused(rule):
    problem = problem_of(
        [order("O", quantity_t=49)], [slab("S1"), slab("S2")], calendar={"shifts": SHIFTS}, rules=[rule | {"name": "r"}]
    )
    plans = (replace(plan_of("S1:O S2:O"), frozen=frozen) for frozen in (["S1"], ["S1", "S2"]))
    assert [len(evaluate(problem, plan).violations) for plan in plans] == [1, 0]


@pytest.mark.parametrize(
    ("override", "shifts"),
    [
        ("calendar.shifts.b=15:00", {"a": "06:00", "b": "15:00"}),
        ('calendar.shifts={ day = "06:00", night = "18:00" }', {"day": "06:00", "night": "18:00"}),
    ],
)
def test_an_override_moves_a_shift_or_replaces_the_pattern(tmp_path, override, shifts):
    (tmp_path / "mill.toml").write_text('[calendar]\nshifts = { a = "06:00", b = "14:00" }', encoding="utf-8")
    assert (
        Reading.of_settings(tmp_path / "mill.toml", beside=None, overrides=[override]).settings.calendar.shifts
        == shifts
    )


RULE = '[[rules]]\nname = "r"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[calendar]\nstops = ["Teu 06:00-14:00"]', ["line 2", '"teu"', "Mon to Sun"]),
        ('[calendar]\nstops = "Tue early"', ["line 2", "calendar.shifts names no shift"]),
        ('[calendar]\nstops = ["25:00-26:00"]', ["25:00 is no time of day"]),
        ("[calendar]\nstops = [Tue 06:00-14:00]", ["line 2", "in quotes"]),
        ('[calendar]\nshifts = { a = "6", b = "14:00" }\nstops = "a"', ["line 2", '"6" is no time of day']),
        ('[calendar]\nshifts = { a = "06:00", b = "6:00" }', ["shifts begin at 06:00"]),
        ('[calendar]\nshifts = ["06:00"]', ["with its name"]),
        (f'{RULE}kind = "quota"\nper = "shift"\nmax = 2', ["line 4", "needs calendar.shifts"]),
        (f'{RULE}kind = "quota"\nper = "day"\nmin = 2', ["needs a cost"]),
        (f'{RULE}kind = "quota"\nper = "unit"\nmax = 2\nwhen = "Mon"', ["can have when"]),
        (f'{RULE}kind = "hours"', ["needs only or never"]),
        (f'{RULE}kind = "hours"\nonly = "8-16"', ["line 4", '"8-16"', "08:00-16:00"]),
        (f'{RULE}kind = "window"\ncoils = {{}}\nfrom_time = 8', ['the kind "hours"']),
        ("[[paces]]\ncoils = {}\nseconds = 1\n[[paces]]\ncoils = {}", ["line 4", "lacks seconds"]),
        ("[[paces]]\ncoils = { slab.weight_t = 3 }\nseconds = 1", ["line 2", "only the order's columns"]),
        ("[[paces]]\ncoils = { hardnes = 3 }\nseconds = 1", ["line 2", "names hardnes"]),
    ],
)
def test_a_fault_on_the_clock_has_its_line_and_its_mend(files, text, words):
    with pytest.raises(InputError) as caught:
        files.problem(mill=text)
    assert all(each in str(caught.value) for each in words), caught.value
