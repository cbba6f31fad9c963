from dataclasses import replace

import pytest
from openpyxl import load_workbook

from slabplan import evaluate, solve
from slabplan.model.proof import Proof, Shortfall
from slabplan.reports.report import Report
from slabplan.search.bounds import method
from slabplan.search.hybrid import method as hybrid
from slabplan.search.task import Found
from tests.builders import at, order, problem_of, slab
from tests.optional import needs_ortools


def solved(problem):
    return Report(problem, (result := solve(problem, generations=5, threads=1, bound=True)).plan, result)


def said(report):
    return " ".join(report.headroom.sentences())


def slabs(number, **fields):
    return [slab(f"S{each}", **fields) for each in range(number)]


def test_slabs_and_mill_time_are_told_apart_as_the_reason_for_a_shortfall():
    # 20 coils of 24.5 t are ordered, there are slabs for 15, and the mill rolls 10 in its two hours.
    short_day = {"plan": {"horizon_h": 2}, "mill": {"roll_time_s": 720}}
    report = solved(problem_of([order("O", quantity_t=490)], slabs(15), **short_day))
    assert report.result.proof.shortfall == pytest.approx((245, 122.5))
    assert "at least 245 t short, and this one leaves 245 t. Even a mill" in said(report)
    assert "would leave 122 t short, as too few slabs" in said(report)
    # Another hour rolls 5 coils, each of which saves 24.5 x 40 as a shortfall and 25 as an unused slab, and costs 1.
    assert report.result.proof.hour_worth == pytest.approx(5 * 1004, rel=0.05)
    assert "one more hour of rolling in this horizon would save about 5,000." in said(report)


def test_another_slab_is_worth_what_the_order_that_goes_without_would_save():
    report = solved(problem_of([order("first", priority=2), order("second")], slabs(1)))
    assert "The reason is that too few slabs" in said(report)
    # 24.5 x 40 + 50 for the second order, less 1 for the slab's width.
    assert [each.worth for each in report.result.proof.slab_worths] == pytest.approx([1029], rel=0.01)
    assert "one more slab of A, 1300 x 230 mm and 25.0 t, would save about 1,000." in said(report)
    assert "hour" not in said(report)


def test_only_slabs_that_fit_no_order_make_the_floor_on_unused():
    yard = [*slabs(3), slab("other", grade="Z", priority=2), slab("held", grade="Z", hold=True)]
    report = solved(problem_of([order("O")], yard))
    assert report.evaluation.cost.unused == 100
    assert "Every plan pays 50 under unused, for 1 slab that no order can use." in said(report)


def test_the_fewest_roll_changes_follow_from_roll_wear_too():
    # Each coil is 0.62 km long, so two end within 1.3 km.
    problem = problem_of([order("O", quantity_t=122.5)], slabs(5), unit={"wide_max_km": [[1200, 1.3]]})
    report = solved(problem)
    assert (report.headroom.fewest_units, len(report.plan.units)) == (3, 3)
    assert report.run["gap"] < 0.001
    apart = problem_of([order("thick", gauge_mm=12), order("thin", gauge_mm=3)], slabs(2))
    assert "need 1 unit, and so 0 roll changes. Jumps, times or prices led to 2 units." in said(solved(apart))


def test_downtime_and_hard_due_dates_take_mill_time():
    wanted, mill = order("O", quantity_t=245, due=at(hours=1)), {"roll_time_s": 720, "roll_change_min": 0}
    stopped = {"horizon_h": 2, "downtime": [[at(minutes=24), at(minutes=60)], [at(minutes=48), at(minutes=72)]]}
    for plan, coils in ((stopped, 6), ({"due_dates": "hard"}, 5)):
        report = solved(problem_of([wanted], slabs(10), plan=plan, mill=mill))
        assert report.result.proof.shortfall == pytest.approx((245 - 24.5 * coils, 0), abs=1e-4)


@pytest.mark.parametrize(
    ("options", "has_bound"),
    [
        ({}, True),
        ({"bound": False}, False),
        ({"generations": 2}, False),
        ({"generations": 2, "bound": True}, True),
        ({"generations": 2, "bound_time_limit": 0}, True),
    ],
)
def test_there_is_one_unless_the_search_is_limited(options, has_bound):
    assert (solve(problem_of([order("O")], slabs(1)), method="manual", **options).bound is not None) == has_bound


def test_the_commands_give_it_in_every_output(run, tiny, read_json):
    for command in ("solve", "replan"):
        printed = run(command, *tiny, "--generations", 5, "--bound", "--json", "plan.json")
        document = read_json("plan.json")
        bound, total = document["run"]["bound"], document["cost"]["total"]
        assert 0.9 * total < bound <= total
        assert document["run"]["gap"] == pytest.approx(1 - bound / total)
        assert bool(document["floors"]["kept_coils"]) == ("begins with the same" in printed) == (command == "replan")
        summary = [row[0] for row in load_workbook("plan.xlsx")["Summary"].values]
        assert summary[summary.index("How much better a plan could be") + 1] in printed


@pytest.mark.parametrize("proof", [Proof(1e9), Proof(0, shortfall=Shortfall(1e9, 0))])
def test_a_floor_above_the_plan_is_reported_as_a_bug_and_the_plan_is_written(proof, run, tiny, read_json, monkeypatch):
    monkeypatch.setattr(method, "prove", lambda *_: proof)
    assert "slabplan has a bug" in run("solve", *tiny, "--generations", 2, "--bound", "--quiet", "--json", "plan.json")
    document = read_json("plan.json")
    assert document["schedule"]
    assert not {"bound", "gap", "floors"} & {*document, *document["run"]}
    assert "slabplan has a bug" in document["attention"][0]["text"]


@needs_ortools
def test_the_exact_method_stops_at_an_optimum_that_the_bound_proves(monkeypatch):
    from slabplan.search.exact import formulation

    monkeypatch.delattr(formulation.Formulation, "require_cost_below")
    problem = problem_of([order("O", quantity_t=49)], slabs(2))
    result = solve(problem, method="exact", generations=5, threads=1)
    assert (result.status, result.bound) == ("optimal", evaluate(problem, result.plan).cost.total)


@needs_ortools
@pytest.mark.parametrize("share_of_first_plan", [1.5, 0.99])
def test_the_exact_method_reports_a_bound_above_its_first_plan_or_its_last(share_of_first_plan, monkeypatch):
    monkeypatch.setattr(hybrid, "search", lambda _task: Found((), "finished", 0.0))
    monkeypatch.setattr(method, "prove", lambda _task, plan, _seconds: Proof(share_of_first_plan * plan.cost.total))
    result = solve(problem_of([order("O", quantity_t=98)], slabs(4)), method="exact", generations=5, threads=1)
    assert (result.status, result.bound) == ("finished", None)
    assert "slabplan has a bug" in result.warnings[0]


def test_an_order_that_is_past_its_hard_date_or_not_yet_released_does_not_lack_slabs():
    orders = [order("past", due=at(hours=-1)), order("future", not_before=at(hours=30)), order("odd", grade="Z")]
    report = solved(problem_of([*orders, order("O")], slabs(3), plan={"due_dates": "hard"}))
    assert report.result.proof.shortfall == pytest.approx((73.5, 24.5))
    assert report.diagnosis.of_orders["past"][0].kind == "overdue"


def test_a_wide_gap_names_the_terms_that_the_bound_hardly_sees():
    yard = [slab("early", temperature_c=800), slab("late", available_at=at(hours=1))]
    report = solved(problem_of([order("O", quantity_t=49)], yard, slabs={"hot_wait_cost_per_h": 100}))
    assert report.run["gap"] > 0.1
    assert "sees only a part of this plan's waiting (397)." in said(report)


def test_no_time_gives_no_sentence_on_the_gap_and_nan_is_refused():
    problem = problem_of([order("O")], slabs(1))
    result = solve(problem, method="manual", bound_time_limit=0)
    assert said(Report(problem, result.plan, result)).startswith("No bound was reached")
    with pytest.raises(ValueError, match="NaN"):
        solve(problem, bound_time_limit=float("nan"))


def test_a_gap_that_is_of_no_use_comes_last_and_is_not_put_as_a_saving():
    yard = [slab("early", temperature_c=800), slab("late", available_at=at(hours=1))]
    report = solved(problem_of([order("O", quantity_t=73.5)], yard, slabs={"hot_wait_cost_per_h": 100}))
    wide, narrow = (replace(report.headroom, bound=share * report.evaluation.cost.total) for share in (0.79, 0.81))
    assert narrow.sentences()[0].endswith("% at most.")
    assert wide.sentences()[0].startswith("Every plan leaves at least 24 t short")
    assert wide.sentences()[-2].startswith("The bound is too far below this plan")
    assert "could save" not in " ".join(wide.sentences())
