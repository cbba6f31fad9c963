from dataclasses import replace

import pytest

from slabplan import Draft, Plan, evaluate
from slabplan.explain.changes import changes
from slabplan.explain.diagnosis import Diagnosis
from slabplan.explain.stories import order_story, slab_story
from slabplan.explain.words.reasons import reason_text
from slabplan.explain.words.stories import story_lines
from slabplan.model.fit import fits
from slabplan.model.result import Origin
from slabplan.reports.board_views.lists import standing_view
from slabplan.reports.report import Report
from tests.builders import at, order, plan_of, problem_of, slab
from tests.drawn import drawn_problem

TWO = [slab("S1"), slab("S2")]
RIVALS = [order("O1"), order("O2")]


@pytest.mark.parametrize(
    ("problem", "units", "kind", "words"),
    [
        (problem_of([order("O2", width_mm=1330)], TWO), [], "no_fit", "max_width_spread_mm is 10 (width_fit, by 20)"),
        (problem_of([order("O2", grade="B")], TWO), [], "no_fit", "grade A is not listed under [grades] for B"),
        (problem_of([order("O2", quantity_t=70)], TWO), ["S1:O2 S2:O2"], "no_fit", "2 slabs, and no other"),
        (problem_of(RIVALS, TWO[:1]), ["S1:O1"], "slabs_taken", "went to other orders: O1"),
        (problem_of(RIVALS[1:], [slab("S1", available_at=at(hours=22))]), [], "not_ready", "2026-01-06 07:00"),
        (problem_of([order("O2", not_before=at(days=2))], TWO), [], "not_ready", "not_before holds it"),
        (problem_of([order("O2", due=at(hours=-1))], TWO, plan={"due_dates": "hard"}), [], "overdue", "is hard"),
        (problem_of([order("O2", due=at(seconds=50))], TWO, plan={"due_dates": "hard"}), [], "not_ready", "hard due"),
        (problem_of(RIVALS, TWO, plan={"horizon_h": 0.05}), ["S1:O1"], "no_room", "no room in the horizon"),
        (problem_of(RIVALS, TWO, plan={"horizon_h": 0.2}, unit={"max_slabs": 1}), ["S1:O1"], "no_room", "is full"),
        (problem_of(RIVALS, TWO, unit={"max_slabs": 1, "max_units": 1}), ["S1:O1"], "no_place", "unit_slabs"),
        # A unit of 500 and 1 for the width, against 24.5 t x 1 + 50 short, 25 t unused and 24 h x 0.02 of waiting.
        (problem_of(RIVALS[1:], TWO, orders={"short_cost_per_t": 1}), [], "too_costly", "401.02 more than it saves"),
        (problem_of(RIVALS, TWO), ["S1:O1"], "could_add", "in unit 1 at position 1 would save"),
        (problem_of([order("O2", due=at(hours=-1))], TWO), ["S1:O2"], "overdue", "due before"),
        (problem_of([order("O2", due=at(hours=1))], [slab("S1", available_at=at())]), ["S1:O2"], "not_ready", "2.0 h"),
        (problem_of([order("O1"), order("O2", due=at(minutes=5))], TWO), ["S1:O1", "S2:O2"], "mill_busy", "unit 2"),
    ],
)
def test_why_an_order_is_short_or_late(problem, units, kind, words):
    (reason,) = Report(problem, plan_of(*units)).diagnosis.of_orders["O2"]
    assert reason.kind == kind
    assert words in reason_text(reason)


@pytest.mark.parametrize(
    ("second", "orders", "sections", "kind", "words"),
    [
        (slab("S2", hold=True), RIVALS, {}, "on_hold", "on hold"),
        (slab("S2", available_at=at(days=1)), RIVALS, {}, "not_ready", "the plan ends 2026-01-06 06:00"),
        (slab("S2", width_mm=1520), RIVALS, {}, "no_fit", "270 mm wider"),
        (slab("S2", firm=True), RIVALS, {}, "no_fit", "firm"),
        (slab("S2"), RIVALS[:1], {}, "orders_complete", "complete: O1"),
        (slab("S2"), RIVALS, {"plan": {"horizon_h": 0.05}}, "no_room", "fits order O2"),
    ],
)
def test_why_a_slab_is_not_rolled(second, orders, sections, kind, words):
    reason = Report(problem_of(orders, [slab("S1"), second], **sections), plan_of("S1:O1")).diagnosis.of_slabs["S2"]
    assert reason.kind == kind
    assert words in reason_text(reason)


def test_a_unit_of_its_own_is_tried_where_the_mill_idles():
    slabs = [slab("S1", available_at=at(hours=20, minutes=58)), slab("S2")]
    (reason,) = Report(problem_of(RIVALS, slabs, unit={"max_slabs": 1}), plan_of("S1:O1")).diagnosis.of_orders["O2"]
    assert (reason.kind, "in a unit of its own" in reason_text(reason)) == ("could_add", True)


def test_once_the_trials_are_spent_no_reason_is_made_up():
    problem, plan = problem_of(RIVALS, TWO), plan_of("S1:O1")
    assert Diagnosis(problem, plan, evaluate(problem, plan), effort=0).of_slab(TWO[1]).kind == "not_tried"


def test_the_costliest_concern_comes_first_but_after_broken_rules():
    orders = [order("O1"), order("small", grade="B", quantity_t=1), order("large", width_mm=2000, quantity_t=500)]
    problem = problem_of(orders, [slab("S1", hold=True)], warmup={"min_slabs": 3})
    found = Report(problem, plan_of("S1:O1")).concerns
    assert [concern.cost for concern in found] == [None, 501 * 40 + 100, 200, 0]
    assert "To cast" in found[3].text
    assert found[1].text.endswith("no further slab, fits: large, small.")


def applied(problem, story):
    slab, order, settings = story.miss.slab, story.miss.order, problem.settings
    for target, name, value, _ in story.remedies:
        if target == "setting":
            settings = settings.changed(name, value)
        elif target == "grades":
            settings = settings.changed(f"grades.{name}", settings.grades.get(name, {}) | {value: 0})
        elif target == "order":
            order = order.model_copy(update={name: value})
        else:
            slab = slab.model_copy(update={name: value})
    return replace(problem, settings=settings), slab, order


def test_the_suggested_change_lets_the_slab_fit():
    remedied = set()
    for seed in range(150):
        problem = drawn_problem(seed, slabs=1 + seed % 6, orders=1 + seed % 4)
        diagnosis = Diagnosis(problem, Plan(), evaluate(problem, Plan()))
        stories = [order_story(diagnosis, each) for each in problem.orders]
        for story in [*stories, *(slab_story(diagnosis, each) for each in problem.slabs)]:
            if story.miss:
                assert not fits(problem, story.miss.slab, story.miss.order)
                assert fits(*applied(problem, story)), (seed, story)
                remedied |= {misfit.limit for misfit in story.miss.misfits}
    assert len(remedied) == 9


def test_changes_leave_out_slabs_that_only_slid_along():
    problem = problem_of(RIVALS, [slab(f"S{n}") for n in range(1, 9)])
    earlier = plan_of("S0:O1 S1:O1 S2:O1 S3:O1 S4:O1", "S5:O2 S6:O2 S8:O9")
    origin, plan = Origin(earlier.named(), None), plan_of("S7:O1 S4:O1 S1:O1 S2:O1 S3:O2", "S5:O2")
    found = changes(problem, origin, replace(plan, names=origin.plan.names).named())
    assert {each.slab_id: each.what for each in found} == {
        "S0": "dropped: slab gone", "S3": "other order", "S4": "moved", "S6": "taken out", "S7": "added",
        "S8": "dropped: order gone",
    }  # fmt: skip


def test_a_hold_is_named_as_the_obstacle_and_its_release_as_the_remedy():
    problem = problem_of([order("A2", grade="B")], [slab("S1"), slab("S9", grade="B", hold=True)])
    story = order_story(Diagnosis(problem, Plan(), evaluate(problem, Plan())), problem.orders[0])
    assert (story.reasons[0].kind, reason_text(story.reasons[0])) == (
        "on_hold",
        "Slab S9 would fit, but is on hold. No free slab fits.",
    )
    assert [remedy.text for remedy in story.remedies] == ["set hold to no for slab S9"]


def test_no_slab_is_suggested_where_there_is_no_time_for_one():
    problem = problem_of(
        [order("O")], [slab("S1"), slab("S2", grade="B")], plan={"horizon_h": 0.04}, warmup={"min_slabs": 3}
    )
    assert not order_story(Diagnosis(problem, Plan(), evaluate(problem, Plan())), problem.orders[0]).remedies


def test_an_order_that_is_due_and_short_comes_first_and_is_not_on_time():
    orders = [order("big", grade="B", quantity_t=900), order("due", grade="B", due=at(hours=3)), order("O")]
    report = Report(problem_of(orders, [slab("S")]), plan_of("S:O"))
    assert report.concerns[0].text.startswith("Order due is due 2026-01-05 09:00 and is short by 24.5 t.")
    assert report.figures.on_time_share == 0.5


def test_a_breach_shows_enough_digits():
    wanted = order("O")
    problem = problem_of([wanted], [slab("S")], unit={"max_km": round(24.5 * wanted.km_per_t - 0.0001, 4)})
    assert evaluate(problem, plan_of("S:O")).violations[0].detail == "it rolls 0.6242 km, and unit.max_km is 0.6241"


def test_a_held_slab_gets_no_advice_to_bend_a_limit_as_well():
    problem = problem_of([order("O1"), order("wide", width_mm=1700)], [slab("S1"), slab("held", hold=True)])
    plan = plan_of("S1:O1")
    story = slab_story(Diagnosis(problem, plan, evaluate(problem, plan)), problem.slab_by_id["held"])
    assert "Once released, it would fit 1 order: O1." in story_lines(problem, story)
    assert not story.remedies


def test_a_small_lateness_is_not_given_as_none():
    problem = problem_of([order("P"), order("O", due=at(seconds=190))], [slab("R"), slab("S")])
    assert reason_text(Report(problem, plan_of("R:P S:O")).diagnosis.of_orders["O"][0]).startswith("Late by 1 min:")


def test_an_overdue_order_is_late_from_its_due_time_and_not_from_the_start():
    draft = Draft(problem_of([order("O", due=at(hours=-5))], [slab("S")]), plan_of("S:O"))
    assert any(line.endswith("5.0 h late") for line in draft.explain(order="O")["lines"])
    assert standing_view(draft.report)["late"]["items"][0]["text"] == "24.5 t late, by up to 5.0 h"


def stopped_for(minutes, **plan):
    return {"plan": {"horizon_h": 4, "downtime": [[at(), at(minutes=minutes)]], **plan}}


def test_a_breakdown_is_no_spare_time():
    problem, plan = problem_of(RIVALS, TWO, **stopped_for(180)), plan_of("S1:O1")
    (reason,) = Diagnosis(problem, plan, evaluate(problem, plan), effort=0).of_orders["O2"]
    assert "with 58 minutes of the mill to spare" in reason_text(reason)
    (reason,) = Report(problem_of(RIVALS, TWO, **stopped_for(237)), plan).diagnosis.of_orders["O2"]
    assert (reason.kind, "busy until it ends" in reason_text(reason)) == ("no_room", True)


def test_a_stop_is_named_where_it_is_the_obstacle():
    due = [order("O", due=at(hours=2))]
    hard = Report(problem_of(due, TWO[:1], **stopped_for(180, due_dates="hard")), Plan()).diagnosis
    for reason in (*hard.of_orders["O"], hard.of_slabs["S1"]):
        assert (reason.kind, "The mill is stopped until 2026-01-05 09:00" in reason_text(reason)) == ("no_room", True)
    (late,) = Report(problem_of(due, TWO, **stopped_for(180)), plan_of("S1:O")).diagnosis.of_orders["O"]
    assert (late.kind, reason_text(late).endswith("can roll none until 2026-01-05 09:00.")) == ("overdue", True)


def test_a_slab_is_asked_for_in_time_to_be_rolled_before_a_stop():
    stop = {"downtime": [[at(hours=8), at(hours=12)]]}
    problem = problem_of([order("O", due=at(hours=10), quantity_t=49)], TWO[:1], plan=stop)
    assert Report(problem, plan_of("S1:O")).casting_requests[0].needed_by == at(hours=5, seconds=-100)


def test_no_answer_depends_on_what_was_asked_before():
    kinds = set()
    for seed in range(25):
        problem, plan = drawn_problem(seed, slabs=30, orders=12), Plan()
        scored = evaluate(problem, plan)
        # The effort runs out on the way, which is when the order could tell.
        one, other = (Diagnosis(problem, plan, scored, effort=150) for _ in range(2))
        first = one.of_orders, one.of_slabs, [*map(one.of_order, scored.orders)], [*map(one.of_slab, scored.unrolled)]
        slabs, orders = [*map(other.of_slab, scored.unrolled[::-1])], [*map(other.of_order, scored.orders[::-1])]
        assert (slabs[::-1], orders[::-1], other.of_slabs, other.of_orders) == first[::-1], seed
        kinds |= {reason.kind for reason in one.of_slabs.values()}
    assert kinds >= {"not_tried", "could_add", "too_costly"}


def test_no_place_is_advised_among_the_frozen_coils():
    orders = [order("narrow", width_mm=1100, quantity_t=49), order("wide")]
    problem = problem_of(orders, [slab("S1"), slab("S2"), slab("S3")], unit={"max_units": 1}, warmup={"max_slabs": 0})
    plan = plan_of("S1:narrow S2:narrow")
    kinds = [
        Draft(problem, replace(plan, frozen=frozen)).explain(order="wide", with_room=False)["reasons"][0]["kind"]
        for frozen in ((), ["S1"])
    ]
    assert kinds == ["could_add", "no_place"]
