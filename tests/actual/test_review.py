"""Plan against actual. A coil takes 100 s, and a roll change 15 minutes."""

import csv
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from openpyxl import load_workbook

import slabplan
from slabplan import Coil, Plan, write_plan
from tests.builders import at, order, problem_of, sheet_rows, slab, write_csv
from tests.known_cases import MILL, case_folder, load_case

SHIFTS = '[calendar]\nshifts = { early = "06:00", late = "07:00" }'


@pytest.fixture
def day(tmp_path):
    """Three units of 30, in orders of five coils. In each unit the fourth order is thin."""
    orders = [
        order(f"O{n}", quantity_t=122.5, width_mm=1250 - 10 * (n % 6), gauge_mm=4 - (n % 6 == 3)) for n in range(18)
    ]
    coils = [Coil(f"S{n}", f"O{n // 5}") for n in range(90)]
    problem = problem_of(orders, [slab(coil.slab_id) for coil in coils])
    write_plan(problem, Plan([coils[:30], coils[30:60], coils[60:]]), tmp_path / "plan.xlsx")
    (tmp_path / "mill.toml").write_text(f"{SHIFTS}\n[warmup]\nmin_slabs = 0", encoding="utf-8")

    def review(units, coil_s=100, change_s=900, stops=(), other_orders=()):
        rows, seconds = [], 0
        for number, unit in enumerate(units):
            for n in unit:
                seconds += 1200 * (n in stops)
                rows.append([at(seconds=seconds), number, f"S{n}", "other" if n in other_orders else f"O{n // 5}"])
                seconds += coil_s
            seconds += change_s
        write_csv(
            tmp_path / "log.csv", [["rolled_at", "unit", "slab_id", "order_id"], [at(hours=-1), 9, "old", "Z"], *rows]
        )
        return slabplan.review(tmp_path / "plan.xlsx", tmp_path / "log.csv")

    return review


AS_PLANNED = range(30), range(30, 60), range(60, 90)


def test_a_day_as_planned_has_nothing_to_report(day):
    review = day(AS_PLANNED)
    assert (review.figures.rolled, review.figures.in_sequence, review.figures.behind_h) == (90, 90, 0)
    assert (review.departures, review.hints, {each.lost_h for each in review.time}) == ((), (), {0})
    assert [(each.name, each.rolled_coils, each.planned_orders) for each in review.shifts] == [
        ("early", 30, 6),
        ("late", 60, 12),
    ]
    assert [each.rolled_t for each in review.shifts] == pytest.approx([735, 1470])


def test_each_departure_is_named_once(day):
    review = day([[0, 1, 3, 4, 7, 5, 6, *range(8, 30)], [*range(60, 70), 100], range(70, 80)], other_orders=[9])
    assert sorted((each.kind, each.slab_id) for each in review.departures) == [
        ("extra_roll_change", "S70"),
        ("other_order", "S9"),
        ("out_of_sequence", "S7"),
        ("skipped", "S2"),
        ("unit_out_of_turn", "S60"),
        ("unplanned", "S100"),
    ]
    figures = review.figures
    assert (figures.rolled, figures.unplanned, figures.other_order, figures.in_sequence) == (50, 1, 1, 47)


def test_the_time_lost_adds_up_to_how_far_the_mill_is_behind(day):
    review = day(AS_PLANNED, coil_s=120, change_s=1500, stops=[0, 10, 40, 41])
    lost_s = {each.cause: 3600 * each.lost_h for each in review.time}
    assert lost_s == pytest.approx({"start": 1200, "roll_changes": 1200, "stops": 3600, "rolling": 89 * 20})
    assert sum(lost_s.values()) == pytest.approx(3600 * review.figures.behind_h)
    assert [hint.setting for hint in review.hints] == ["mill.roll_change_min", "mill.roll_time_s", "delays.percent"]


@pytest.mark.parametrize(
    ("units", "setting", "words"),
    [
        (
            [[n for n in unit if n % 30 // 5 != 3] for unit in AS_PLANNED],
            "rules",
            "15 of the 15 coils of 3 mm or thinner",
        ),
        ([unit[:20] for unit in AS_PLANNED], "unit.max_km", "changed the rolls early 2 times"),
        (
            [[100 + unit[0], 101 + unit[0], *unit] for unit in AS_PLANNED],
            "warmup.min_slabs",
            "3 units with up to 2 slabs",
        ),
    ],
)
def test_the_same_departure_again_and_again_names_a_setting(day, units, setting, words):
    assert words in {hint.setting: hint.text for hint in day(units).hints}[setting]


def test_departures_at_random_name_no_setting(day):
    for seed in range(10):
        skipped = random.Random(seed).sample(range(90), 5)
        assert day([[n for n in unit if n not in skipped] for unit in AS_PLANNED]).hints == (), seed


def test_in_sequence_is_a_longest_common_subsequence(day):
    for seed in range(5):
        rng = random.Random(seed)
        rolled, others = rng.sample(range(100), 40), rng.sample(range(90), 10)
        lengths = [0] * 91
        for n in (n for n in rolled if n < 90 and n not in others):
            lengths[n + 1 :] = [max(each, lengths[n] + 1) for each in lengths[n + 1 :]]
        review = day([rolled], other_orders=others)
        assert (review.figures.in_sequence, review.is_followed) == (lengths[-1], False)


def test_the_command_writes_what_python_returns(day, run, read_json):
    review = day([[0, 2, 3]])
    assert "skipped" in run("review", "plan.xlsx", "log.csv", "--json", "review.json")
    assert read_json("review.json")["figures"] == vars(review.figures)
    assert [(row["slab_id"], row["unit_id"], row["coil_no"]) for row in sheet_rows("review.xlsx", "Departures")] == [
        ("S1", "U1", 2)
    ]
    assert load_workbook("review.xlsx").sheetnames == ["Review", "Shifts", "Stops", "Departures"]
    assert "would be overwritten" in run("review", "plan.xlsx", "log.csv", "-o", "plan.xlsx", code=2)
    assert "has no coil since" in run("review", "plan.xlsx", "log.csv", "--start", at(days=1))


def test_a_mill_that_is_on_time_through_the_hour_that_repeats_is_not_behind(tmp_path):
    coils, zone = [Coil(f"S{n}", "O") for n in range(60)], {"plan.timezone": "Europe/Berlin"}
    problem = problem_of(
        [order("O", quantity_t=1470)], [slab(coil.slab_id) for coil in coils], plan={"timezone": "Europe/Berlin"}
    )
    write_plan(replace(problem, start=datetime(2026, 10, 25, 2)), Plan([coils]), tmp_path / "plan.xlsx")
    times = (datetime(2026, 10, 25, tzinfo=UTC) + timedelta(seconds=100 * n) for n in range(60))
    log = write_csv(
        tmp_path / "log.csv",
        [["rolled_at", "slab_id"], *([at.isoformat(), coil.slab_id] for at, coil in zip(times, coils, strict=True))],
    )
    review = slabplan.review(tmp_path / "plan.xlsx", log, overrides=zone)
    assert (review.figures.behind_h, review.figures.planned, {each.lost_h for each in review.time}) == (0, 60, {0})


def test_a_trial_run_on_the_real_weeks_first_day(tmp_path):
    folder, problem = case_folder("week"), load_case("week")
    header, *rows = map(list, load_workbook(MILL / "log" / "week.xlsx", read_only=True).active.values)
    with (folder / "plant-plan.csv").open(encoding="utf-8") as stream:
        for row, coil in zip(rows, csv.DictReader(stream), strict=True):
            row[header.index("slab_id")], row[header.index("order_id")] = coil["slab_id"], coil["order_id"]
    start = problem.start + timedelta(days=1)
    rows = [row for row in rows if row[0] < start]
    log = write_csv(tmp_path / "log.csv", [header, *rows])
    plan = slabplan.solve(problem, method="manual").plan
    write_plan(problem, plan, tmp_path / "plan.json")

    figures, planned = slabplan.review(tmp_path / "plan.json", log).figures, dict(plan.coils)
    assert (figures.rolled, figures.unplanned) == (len(rows), sum(row[2] not in planned for row in rows))
    assert figures.other_order == sum(planned.get(row[2], row[7]) != row[7] for row in rows)
    files = folder / "orders.xlsx", folder / "slabs.xlsx", tmp_path / "plan.json"
    today, result = slabplan.replan(*files, log=log, start=start, method="manual")
    assert [strip.slab_id for strip in result.plan.opening] == [row[2] for row in rows if row[1] == rows[-1][1]]
    assert (len(today.slabs), result.plan.frozen) == (len(problem.slabs) - len(rows), frozenset())
    fallen_t = sum(each.quantity_t for each in problem.orders) - sum(each.quantity_t for each in today.orders)
    assert fallen_t == pytest.approx(figures.rolled_t, rel=0.001)
