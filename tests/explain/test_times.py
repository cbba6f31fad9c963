"""What the outputs say of a plan's times: the charging lists, long waits and orders at risk."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from slabplan import Plan
from slabplan.reports.json_file import plan_document
from slabplan.reports.report import Report
from slabplan.reports.views.schedule import schedule_rows, schedule_view
from tests.builders import at, order, plan_of, problem_of, slab


def attention(report):
    return " ".join(concern.text for concern in report.concerns)


def mixed(heats, count):
    """Rolled from 09:00 on. The hot slabs, marked h, come at the last minute."""
    slabs = [
        slab(
            f"S{number}",
            **{"available_at": at(seconds=3600 + 100 * number), "temperature_c": 800}
            if heat == "h"
            else {"available_at": at()},
        )
        for number, heat in enumerate(heats)
    ]
    problem = problem_of([order("O", quantity_t=1e5)], slabs, furnace={"count": count})
    return Report(problem, plan_of(" ".join(f"{each.slab_id}:O" for each in slabs)))


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("run_length", [1, 10, 70])
def test_no_charging_list_runs_backwards_and_the_load_is_shared(count, run_length):
    rng = random.Random(run_length)
    report = mixed("".join(rng.choice("hc") * run_length for _ in range(700 // run_length)), count)
    rows = plan_document(report)["schedule"]
    for furnace in range(1, count + 1):
        assert all(
            one <= other for one, other in pairwise(row["charge_at"] for row in rows if row["furnace"] == furnace)
        )
    assert all(row["charge_at"] <= row["furnace_by"] for row in rows)
    assert min(Counter(row["furnace"] for row in rows).values()) > 0.6 * len(rows) / count
    assert ("before being at hand" in attention(report)) == (count == 1)


def test_slabs_of_one_heat_go_to_the_furnaces_in_turn():
    assert [row["furnace"] for row in plan_document(mixed("c" * 7, 3))["schedule"]] == [1, 2, 3, 1, 2, 3, 1]


def two_units(second=None, second_order=None, **sections):
    orders = [order("A"), order("B", quantity_t=49, **second_order or {})]
    problem = problem_of(orders, [slab("S1"), slab("S2"), slab("S3", **second or {})], **sections)
    return Report(problem, plan_of("S1:A", "S2:B S3:B"))


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (
            two_units({"available_at": at(hours=2)}),
            "4.7 h from 2026-01-05 06:16, after the roll change and before unit 2. It waits for slab S3",
        ),
        (
            two_units({"available_at": at(hours=2)}, mill={"max_pause_min": 600}),
            "in unit 2, before position 2. It waits for slab S3",
        ),
        (two_units(None, {"not_before": at(hours=2)}), "It waits for order B"),
        (two_units(calendar={"stops": "Mon 06:18-14:00"}), 'It waits for the stop "Mon 06:18-14:00".'),
        (two_units(None, {"roll_time_s": 3600}, calendar={"stops": "08:00-08:10"}), "mill.max_pause_min, which is 0"),
    ],
)
def test_a_long_wait_is_named_with_its_cause(report, words):
    assert words in attention(report)


def test_a_short_stop_is_only_shown_on_the_schedule():
    calendar = {"stops": "06:19-06:30", "shifts": {"early": "06:25", "night": "22:00"}}
    report = two_units(calendar=calendar, mill={"max_pause_min": 20})
    assert report.standstills == Report(report.problem, Plan()).standstills == []
    rows = [line.values for line in schedule_view(report, schedule_rows(report)).lines]
    assert [(row["shift"], row.get("pause_min")) for row in rows] == [
        ("night", None),
        ("night", None),
        ("early", 700 / 60),
    ]


@pytest.mark.parametrize(("due_s", "is_at_risk"), [(1199, False), (1200, True), (4593, True), (4594, False)])
def test_an_order_is_at_risk_if_it_is_due_between_its_end_and_its_safe_time(due_s, is_at_risk):
    report = two_units(None, {"due": at(seconds=due_s)}, delays={"spread_h": 8})
    entry = plan_document(report)["orders"][1]
    assert (entry["done_by"], entry["safe_by"], entry["at_risk"]) == (at(seconds=1200), at(seconds=4594), is_at_risk)
    assert ("At risk: 1 order" in attention(report)) == is_at_risk
