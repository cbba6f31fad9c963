"""Advice that is true, and explanations that cannot keep a plan from being saved."""

import random
from itertools import count
from threading import Event

import pytest

from slabplan import Draft, Plan, evaluate
from slabplan.explain import caster
from slabplan.explain.casting import casting_requests
from slabplan.explain.patience import Patience
from slabplan.model.fit import fits
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.reports.excel.workbook import plan_workbook
from slabplan.reports.json_file import plan_document
from slabplan.reports.report import Report
from tests.builders import at, order, plan_of, problem_of, sheet_rows, slab, write_csv, write_records

SCARFED = {"name": "Scarfed only", "kind": "match", "need": {"slab.Scarfed": "yes"}}


@pytest.mark.parametrize("other", [{"width_mm": 1900}, {"grade": "B"}])
@pytest.mark.parametrize("coil", ["S1:A", "S1:rival"])
def test_an_order_whose_slabs_are_used_up_is_not_told_to_loosen_a_limit(other, coil):
    problem = problem_of([order("A", quantity_t=49), order("rival")], [slab("S1"), slab("S2", **other)])
    story = Draft(problem, plan_of(coil)).explain(order="A")
    assert (story["remedies"], story["nearest_miss"]) == ([], None)
    assert any("used up. Ask the caster" in line for line in story["lines"])
    assert not [word for word in ("max_width", "[grades]") if word in " ".join(story["lines"])]


@pytest.mark.parametrize("units", [(), ("S1:A",)])
def test_a_shortage_that_a_hard_match_causes_is_blamed_on_it(units):
    slabs = [slab("S1", carried={"Scarfed": "yes"})] * len(units) + [slab("S2", carried={"Scarfed": "no"})]
    slabs.append(slab("near", width_mm=1239, carried={"Scarfed": "yes"}))
    orders = [order(name, quantity_t=49) for name in "AB"]
    draft = Draft(problem_of(orders, slabs, rules=[SCARFED]), plan_of(*units))
    story = draft.explain(order="B")
    assert story["reasons"][0]["text"].startswith('Slab S2 would fit, but the rule "Scarfed only" bars it')
    assert [remedy["name"] for remedy in story["remedies"]] == ["Scarfed only"]
    assert any('because the rule "Scarfed only" bars' in each.text for each in draft.report.concerns)


def test_no_plan_claims_to_be_on_time_without_a_due_date(run, read_json, tmp_path):
    files = write_records(tmp_path / "orders.csv", [order("A")]), write_records(tmp_path / "slabs.csv", [slab("S1")])
    options = "--generations", 1, "--set", "warmup.min_slabs=0", "--set", "unit.min_km=0", "--json", "out.json"
    printed = run("solve", *files, *options)
    assert ("on time" in printed, "none has a due date" in printed) == (False, True)
    assert read_json("out.json")["figures"]["on_time_share"] is None
    assert "on time" not in str(sheet_rows("plan.xlsx", "Summary")).lower()
    (tmp_path / "other.toml").write_text("[unit]\nmax_km = 50", encoding="utf-8")
    assert "On time" not in run("compare", *files, *options, "--scenario", "other.toml", "--runs", 2)
    assert read_json("out.json")["scenarios"]["other"]["figures"]["on_time_share"]["mean"] is None


def test_compare_sets_every_plan_that_is_given_beside_the_methods(run, read_json, tmp_path):
    files = (
        write_records(tmp_path / "orders.csv", [order("A")]),
        write_records(tmp_path / "slabs.csv", [slab("S1"), slab("S2", width_mm=1400)]),
    )
    for name, slab_id in (("a.csv", "S1"), ("b.csv", "S2")):
        write_csv(tmp_path / name, [["unit", "slab_id", "order_id"], [1, slab_id, "A"]])
    run("compare", *files, "--plan", "a.csv", "--plan", "b.csv", "--generations", 1, "--json", "out.json")
    plans = read_json("out.json")["plans"]
    assert plans["your a.csv"]["cost"]["allocation"] < plans["your b.csv"]["cost"]["allocation"]


def large_book(orders, seed=0):
    rng = random.Random(seed)
    slabs = [
        slab(f"S{mm}", width_mm=mm, weight_t=round(rng.uniform(18, 28), 3)) for mm in rng.sample(range(1000, 1700), 60)
    ]
    limits = {"min_coil_t": 16, "max_coil_t": 26, "due": at(days=9)}
    book = [
        order(f"O{n}", width_mm=rng.randrange(1000, 1600), quantity_t=rng.uniform(20, 150), **limits)
        for n in range(orders)
    ]
    return problem_of(book, [each.model_copy(update={"firm": True, "order_id": "other"}) for each in slabs])


@pytest.mark.parametrize("seed", range(3))
def test_every_kind_that_is_asked_for_fits_and_completes_its_orders(seed):
    problem = large_book(200, seed)
    requests = casting_requests(problem, evaluate(problem, Plan()), Patience())
    assert sorted(key for each in requests for key in each.slabs) == sorted(problem.order_book)
    assert len(requests) < 40
    for kind, slabs, _ in requests:
        for order_id, number in slabs.items():
            assert fits(problem, kind.slab(), problem.order_book[order_id])
            assert not short_and_excess_t(problem, problem.order_book[order_id], number * problem.coil_t(kind.slab()))[
                0
            ]


def test_the_work_on_the_casters_list_grows_no_faster_than_the_order_book(monkeypatch):
    calls, checks, check = [], count(), caster.Caster._fits
    monkeypatch.setattr(caster.Caster, "_fits", lambda *arguments: (next(checks), check(*arguments))[1])
    for problem in (large_book(100), large_book(1000)):
        casting_requests(problem, evaluate(problem, Plan()), Patience())
        calls.append(next(checks) - sum(calls))
    assert calls[1] < 12 * calls[0]


@pytest.mark.parametrize("tick_s", [0.5, 0.01, 0.004])
def test_a_signal_cuts_the_explanations_short_and_the_plan_is_still_written(tick_s):
    problem, stop, ticks = large_book(150), Event(), count()
    stop.set()
    report = Report(problem, Plan(), patience=Patience(stop, lambda: tick_s * next(ticks)))
    assert plan_workbook(report)
    assert "cut short" in plan_document(report)["attention"][0]["text"]
    assert all(request.kind for request in report.casting_requests)  # none is called impossible for lack of time
    assert not any("cut short" in each.text for each in Report(problem, Plan()).concerns)


def test_the_clock_cuts_them_short_too():
    ticks = count()
    report = Report(large_book(150), Plan(), patience=Patience(timer=lambda: next(ticks)))
    assert ("cut short" in report.concerns[0].text, report.casting_requests) == (True, [])


def test_an_option_that_is_given_twice_is_not_dropped_in_silence(run, tiny):
    assert "--order is given 2 times" in run("explain", *tiny, "best-plan.csv", "--order", "none", "--order=O1")
    assert "given 2 times" not in run("validate", *tiny, "--set", "unit.max_km=90", "--set", "unit.min_km=1")
