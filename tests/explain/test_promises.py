"""Each answer is held against the evaluator from its JSON alone, by `check_promise`."""

from dataclasses import replace

import pytest

import slabplan
from slabplan import Draft, Plan
from slabplan.explain import promises
from slabplan.fitting.rows import Rows
from slabplan.fitting.search import Attempt
from slabplan.model.plan import Annotation
from tests.builders import at, order, plan_of, problem_of, slab
from tests.known_cases import case_folder
from tests.promised import against_enumeration, check_promise

NOTHING_FROZEN = {"replan": {"freeze_min": 0}}
WIDE_CUTS = {"max_width_reduction_mm": 250}


@pytest.fixture(autouse=True)
def _less_effort(monkeypatch):
    monkeypatch.setattr(promises, "USUAL_EFFORT", 120_000)


def mill(*sizes, spare=(), due=None, slabs_of=None, **sections):
    """Units of so many coils, each of an order of its own. `due` and `slabs_of` are by the coil's number."""
    numbers, due, slabs_of = iter(range(1, 1 + sum(sizes))), due or {}, slabs_of or {}
    units = [[next(numbers) for _ in range(size)] for size in sizes]
    orders = [order(f"O{number}", due=due.get(number)) for unit in units for number in unit]
    slabs = [slab(f"S{number}", **slabs_of.get(number, {})) for unit in units for number in unit]
    problem = problem_of(orders, [*slabs, *spare], **NOTHING_FROZEN | sections)
    return Draft(problem, plan_of(*(" ".join(f"S{number}:O{number}" for number in unit) for unit in units)))


def free(number, **fields):
    return [slab(f"X{each}", **fields) for each in range(1, number + 1)]


def asked(draft, *, coils=2, displace=False, unit=None, **fields):
    (promise,) = draft.promise([order("Q", quantity_t=24.5 * coils, **fields)], displace=displace, unit=unit)
    if promise.done_by:
        check_promise(draft, promise)
    return promise


def units_with(promise, order_id="Q"):
    return [number for number, unit in enumerate(promise.plan.units, 1) for coil in unit if coil.order_id == order_id]


def test_an_order_that_fits_changes_nothing_and_costs_only_its_own():
    promise = asked(mill(10, 10, spare=free(2)), due=at(hours=3))
    assert (promise.is_met, promise.changed, len(promise.plan.units)) == (True, 0, 2)
    assert promise.extra_cost == pytest.approx(2 * 50 * 0.02 + 3)  # its slabs' extra width, and one change of order
    assert [coil.order_id for coil in promise.plan.pins] == ["Q", "Q"]


def test_a_full_unit_pushes_a_few_coils_to_another_and_opens_none():
    promise = asked(mill(16, 10, spare=free(2), unit={"max_slabs": 16}), due=at(minutes=20))
    assert (promise.is_met, units_with(promise), list(map(len, promise.plan.units))) == (True, [1, 1], [16, 12])
    assert promise.changed <= 2


def test_a_slab_is_taken_from_an_order_that_gets_a_substitute():
    wide = {"width_mm": 1450}
    draft = mill(10, 10, spare=free(1), slabs_of={15: wide}, allocation=WIDE_CUTS)
    promise = asked(draft, coils=1, width_mm=1400, due=at(hours=3))
    assert {("S15", "Q"), ("X1", "O15")} <= set(promise.plan.coils)
    assert (promise.is_met, promise.changed) == (True, 1)


def test_the_substitute_may_come_from_the_caster():
    draft = mill(10, 10, plan={"horizon_h": 72}, due=dict.fromkeys(range(1, 20), at(hours=9)))
    promise = asked(draft, coils=1, due=at(hours=3))
    assert promise.is_met
    assert ("S20", "Q") in promise.plan.coils
    assert [each["order_id"] for each in promise.document()["slabs_to_cast"]] == ["O20"]


def test_stock_is_preferred_and_a_large_order_takes_several_units_from_the_caster():
    draft = mill(14, spare=free(2), plan={"horizon_h": 72}, unit={"max_slabs": 16}, furnace={"cut_c": 800})
    assert not asked(draft, due=at(hours=70)).plan.slabs_to_cast
    large = asked(draft, coils=40, due=at(hours=70))
    assert large.is_met
    assert len(large.plan.slabs_to_cast) >= 36
    assert len(large.plan.units) == 4


def test_a_lead_time_beyond_the_horizon_is_told_with_the_option_that_mends_it():
    promise = asked(mill(14), coils=20)
    assert promise.done_by is promise.plan is None
    assert "beyond plan.horizon_h" in promise.reason
    assert "--set plan.horizon_h=72" in promise.reason
    longer = promise.document()["with_longer_horizon"]
    assert asked(mill(14, plan={"horizon_h": longer["horizon_h"]}), coils=20).done_by == longer["done_by"]


def test_a_large_order_whose_slabs_are_all_spoken_for_is_sent_to_the_caster(monkeypatch):
    monkeypatch.setattr(promises._Inquiry, "forced", Attempt(None))  # as on a real day, where the work runs out first
    answer = asked(mill(30, 30, spare=free(2)), coils=40).document()
    assert (answer["in_the_way"], answer["with_longer_horizon"]["horizon_h"]) == (["slabs"], 72)


def test_what_replan_would_freeze_stays_and_the_soonest_time_follows_it():
    draft = mill(20, spare=free(2), replan={"freeze_min": 10})
    promise = asked(draft, due=at(minutes=5))
    assert (promise.is_met, promise.done_by) == (False, at(seconds=800))
    assert promise.document()["in_the_way"] == ["mill_time"]
    whole = mill(20, spare=free(2), replan={"freeze_min": 10, "whole_units": True})
    assert units_with(asked(whole)) == [2, 2]


def test_nobody_pays_unless_that_is_allowed_and_then_an_order_that_is_not_due():
    due = {number: at(minutes=30) for number in range(1, 19) if number != 7}
    draft = mill(18, spare=free(1), due=due, plan={"horizon_h": 0.5})
    refused = asked(draft, coils=1, due=at(minutes=30)).document()
    assert (refused["done_by"], refused["in_the_way"]) == (None, ["mill_time"])
    assert refused["would_give_way"] == [{"order_id": "O7", "short_t": 24.5, "late_t": 0}]
    forced = asked(draft, coils=1, due=at(minutes=30), displace=True)
    assert (forced.is_met, forced.document()["displaced"]) == (True, refused["would_give_way"])
    assert any("paid for by order O7" in line for line in forced.lines)


def test_no_other_order_is_made_late():
    draft = mill(18, spare=free(2), due={number: at(seconds=100 * number) for number in range(1, 19)})
    promise = asked(draft, due=at(minutes=10))
    assert (promise.is_met, promise.done_by) == (False, at(seconds=2000))
    assert promise.document()["would_give_way"]


def test_an_order_that_is_late_already_is_named_if_it_gets_later():
    promise = asked(mill(10, spare=free(2), due={10: at(minutes=5)}), due=at(minutes=8))
    assert promise.is_met
    assert "  These are late already, and get later: O10 by 4 min." in promise.lines


def test_a_late_order_is_not_put_off_for_hours_where_a_change_more_would_spare_it():
    wide, spare = {"width_mm": 1450}, free(1, width_mm=1260, available_at=at(hours=9))
    draft = mill(10, 10, spare=spare, due={10: at(minutes=1)}, slabs_of={10: wide, 20: wide}, allocation=WIDE_CUTS)
    orders = (*draft.problem.orders[:-1], order("O20", width_mm=1280))  # so its substitute takes a second exchange
    promise = asked(Draft(replace(draft.problem, orders=orders), draft.plan), coils=1, width_mm=1400, due=at(hours=3))
    assert {("S20", "Q"), ("S10", "O10")} <= set(promise.plan.coils)


def test_the_habits_that_an_answer_pays_for_are_named():
    rule = {"name": "Thin late", "kind": "window", "coils": {"gauge_mm": {"max": 3}}, "from_position": 50, "cost": 7}
    promise = asked(mill(10, spare=free(2), rules=[rule]), gauge_mm=3, due=at(hours=3))
    assert any(
        line.startswith("  Your habits and rules charge more:") and "Thin late" in line for line in promise.lines
    )


def test_a_date_after_the_casters_is_met_where_only_an_answer_before_it_is_found(monkeypatch):
    draft, attempt = mill(10, 10, spare=free(2), plan={"horizon_h": 72}), promises._Inquiry._attempt
    ready_s = draft.problem.clock.cast_ready_s

    def blind_after_it(inquiry, goal, share=1):
        return attempt(inquiry, goal, share) if goal.by_s <= ready_s else Attempt(None)

    monkeypatch.setattr(promises._Inquiry, "_attempt", blind_after_it)
    assert asked(draft, due=at(hours=70)).is_met
    assert asked(draft).is_met


def test_a_rule_in_the_way_is_named_with_its_figure():
    draft = mill(16, spare=free(1), unit={"max_slabs": 16, "max_units": 1})
    promise = asked(draft, coils=1, due=at(hours=1))
    assert (promise.document()["in_the_way"], "unit_slabs by 1 slab" in promise.reason) == (["rule"], True)


def test_pinned_coils_do_not_give_way():
    draft = mill(16, 10, spare=free(2), unit={"max_slabs": 16})
    pins = {f"S{number}": Annotation(pin=True) for number in range(1, 17) if number not in (5, 6)}
    promise = asked(Draft(draft.problem, replace(draft.plan, annotations=pins)), unit=1, due=at(hours=1))
    assert {"S5", "S6"} <= {coil.slab_id for coil in promise.plan.units[1]}


def test_a_late_order_of_the_book_is_moved_up_and_one_in_time_is_left():
    draft = mill(10, 10, due={18: at(minutes=10), 3: at(hours=1)})
    (late,), (in_time,) = (draft.promise(order=order_id) for order_id in ("O18", "O3"))
    check_promise(draft, late)
    assert (late.is_met, late.changed, late.extra_cost < 0) == (True, 1, True)
    assert (in_time.plan, in_time.done_by) == (draft.plan, at(seconds=300))


def test_together_the_second_does_not_get_what_the_first_was_promised():
    draft, inquiries = mill(14, spare=free(1)), [order(name, due=at(hours=2)) for name in ("Q1", "Q2")]
    assert [each.is_met for each in draft.promise(inquiries)] == [True, True]
    assert [each.is_met for each in draft.promise(inquiries, together=True)] == [True, False]
    first, second = draft.promise(inquiries, together=True, displace=True)
    assert second.is_met
    assert set(first.plan.pins) < set(second.plan.pins)


def test_with_hard_due_dates_a_later_date_is_offered_and_booked():
    late = mill(14, spare=free(1, grade="B", available_at=at(hours=1)), plan={"due_dates": "hard"})
    promise = asked(late, coils=1, grade="B", due=at(hours=2))
    assert (promise.is_met, promise.problem.orders[-1].due) == (False, at(hours=4, minutes=2))


def test_a_rule_that_only_the_evaluator_knows_still_holds(monkeypatch):
    monkeypatch.setattr(Rows, "_of_its_length", lambda _rows, _row: ())
    promise = asked(mill(14, 4, spare=free(1), unit={"max_slabs": 14}), coils=1, due=at(hours=2))
    assert units_with(promise) == [2]


def test_an_absurd_order_is_sent_to_replan_at_once():
    assert "takes a new plan" in asked(mill(14, plan={"horizon_h": 72}), coils=10**9).reason


def test_an_empty_plan_takes_an_order():
    assert asked(Draft(problem_of([order("O1")], free(2)), Plan())).done_by == at(seconds=200)


def test_tiny_cases_against_enumeration():
    met = [each for each in map(against_enumeration, (2, 6, 8, 12, 13, 17, 22)) if each is not None]
    assert len(met) >= 5
    assert all(met)


def test_on_a_real_day_an_exchange_is_small_and_repeats():
    folder = case_folder("day")
    draft = slabplan.open_plan(folder / "orders.xlsx", folder / "slabs.xlsx", folder / "best-plan.csv")
    like = draft.problem.order_book["O0001"].model_copy(
        update={"order_id": "Q", "due": draft.problem.clock.moment(40_000)}
    )
    first, again = draft.promise([like]) + draft.promise([like])
    check_promise(draft, first)
    assert (first.is_met, first.changed <= 15, first == again) == (True, True, True)
