from collections import Counter
from datetime import datetime

import pytest

from slabplan import evaluate
from slabplan.explain.figures import Figures
from slabplan.model.plan import Plan, Strip
from tests.builders import at, order, plan_of, problem_of, slab
from tests.known_cases import case_folder, expected_scores


@pytest.mark.parametrize("key", expected_scores())
def test_check_gives_the_expected_score(key, run, read_json):
    name, plan = key.split("/")
    folder, expected = case_folder(name), expected_scores()[key]
    files = folder / "orders.xlsx", folder / "slabs.xlsx", folder / plan
    printed = run("check", *files, "--json", "out.json", code=4 if expected["violations"] else 0)
    scored = read_json("out.json")
    assert scored["cost"] == pytest.approx(dict.fromkeys(scored["cost"], 0) | expected["cost"], abs=0.01)
    assert Counter(each["rule"] for each in scored["violations"]) == expected["violations"]
    start = datetime.fromisoformat(scored["start"])
    starts = [(datetime.fromisoformat(unit["start"]) - start).total_seconds() for unit in scored["units"]]
    assert starts == expected["unit_starts_s"]
    if "slab_starts_s" in expected:
        starts = [(datetime.fromisoformat(coil["start"]) - start).total_seconds() for coil in scored["schedule"]]
        assert starts == expected["slab_starts_s"]
    assert all(each["message"] in printed for each in scored["violations"])


def test_an_orders_own_tolerance_replaces_both_settings():
    # 8 coils of 24.5 t leave 54 t of 250 t: past the mill's 10 t, and within the order's own 25%.
    slabs, plan = [slab(f"S{n}") for n in range(8)], plan_of(" ".join(f"S{n}:O" for n in range(8)))
    for percent, short_t in ((None, 54), (25, 0), (20, 54)):
        problem = problem_of([order("O", quantity_t=250, tolerance_percent=percent)], slabs)
        assert evaluate(problem, plan).orders[0].short_t == pytest.approx(short_t)


def test_a_unit_waits_for_not_before_as_for_a_slab():
    problem = problem_of([order("O1"), order("O2", not_before=at(hours=1))], [slab("S1"), slab("S2")])
    scored = evaluate(problem, plan_of("S1:O1 S2:O2"))
    assert [coil.start_s for coil in scored.coils] == [3500, 3600]
    assert scored.cost.waiting == pytest.approx(0.02 * 7100 / 3600)


def rolled(km, width_mm=1250, gauge_mm=2):
    return Strip("gone", "closed", "A", width_mm, gauge_mm, 1, km, False)


def test_an_opening_state_needs_no_new_warmup_and_takes_no_time():
    problem = problem_of([order("O", gauge_mm=2)], [slab("S")], warmup={"min_slabs": 6})
    fresh, opened = (evaluate(problem, plan_of("S:O", opening=opening)) for opening in ((), [rolled(5)]))
    assert (fresh.cost.units, fresh.coils[0].start_s) == (1100, 600)
    assert (opened.cost.units, opened.coils[0].start_s, opened.cost.order_switch) == (500, 0, 3)


@pytest.mark.parametrize(
    ("opening", "rules"),
    [
        ([rolled(47, width_mm=1300)], ["roll_wear"]),
        ([rolled(44.5)], ["same_width_km"]),
        ([rolled(1, width_mm=1100)], ["width_jump", "width_climb"]),
        ([rolled(1, width_mm=1000), rolled(1, width_mm=1250)], ["width_climb"]),  # its own jump is not the plan's
    ],
)
def test_an_opening_state_gives_no_fresh_rolls(opening, rules):
    problem = problem_of([order("O", gauge_mm=2)], [slab("S")])
    assert [each.rule for each in evaluate(problem, plan_of("S:O", opening=opening)).violations] == rules


def test_an_overdue_order_is_shown_with_its_own_due_date():
    problem = problem_of([order("O1", due=at(days=-2))], [slab("S1")], plan={"due_dates": "hard"})
    (violation,) = evaluate(problem, plan_of("S1:O1")).violations
    assert violation.message.endswith("the order is due at 2026-01-03 06:00:00")


def test_a_slab_that_has_not_arrived_is_not_left_in_the_yard():
    problem = problem_of([order("O1")], [slab("S1"), slab("S2", available_at=at(days=30)), slab("S3", hold=True)])
    figures = Figures.of(problem, evaluate(problem, Plan()))
    assert (figures.unused_slabs, figures.unused_t) == (2, 50)
