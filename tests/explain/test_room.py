"""What `explain` says would make room for an order."""

import pytest

from slabplan import Draft
from slabplan.explain import room
from slabplan.explain.words.reasons import in_short, reason_text
from tests.builders import at, order, plan_of, problem_of, slab

KM = 24.5 * order("any").km_per_t


@pytest.fixture(autouse=True)
def _less_effort(monkeypatch):
    monkeypatch.setattr(room, "MOST_EFFORT", 60_000)


def full_mill(wanted, *spare, **sections):
    """Two units of ten coils that are not due, which take all of the horizon, and the order D."""
    orders, slabs = [order(f"O{n}") for n in range(20)], [slab(f"S{n}") for n in range(20)]
    sections = {"plan": {"horizon_h": 2900 / 3600}} | sections
    units = (" ".join(f"S{n}:O{n}" for n in range(first, first + 10)) for first in (0, 10))
    return Draft(problem_of([*orders, wanted], [*slabs, *spare], **sections), plan_of(*units))


def test_each_unit_has_its_obstacle_and_the_fewest_coils_to_take_out():
    draft = full_mill(order("D", quantity_t=49, due=at(minutes=48)), slab("X1"), slab("X2"))
    told = draft.explain(order="D")
    assert [(place["unit"], len(place["take_out"])) for place in told["places"]] == [(1, 2), (2, 2), (None, 10)]
    assert told["places"][0]["in_the_way"] == [{"rule": "horizon", "text": "4 min", "seconds": 200}]
    assert [len(place["slab_ids"]) for place in told["places"]] == [2, 2, 2]
    assert told["reasons"][0]["kind"] == "could_add"
    assert "no room in the horizon" not in "".join(told["lines"])
    assert "490 t that are not due" in told["reasons"][0]["text"]


def test_a_cost_is_what_the_change_does_to_the_total():
    draft = full_mill(order("D", due=at(minutes=48)), slab("X1"))
    (place,) = draft.explain(order="D", unit="U2")["places"]
    unit = [coil for coil in draft.plan.units[1] if coil.slab_id != place["take_out"][0]["slab_id"]]
    unit.insert(place["position"] - 1, draft.plan.coils[0]._replace(slab_id=place["slab_ids"][0], order_id="D"))
    by_hand = draft.edit([draft.plan.units[0], unit]).evaluation
    assert by_hand.is_allowed
    assert place["cost"] == pytest.approx(by_hand.cost.total - draft.evaluation.cost.total)


def test_wear_is_told_by_its_km():
    thin = order("D", width_mm=1100, gauge_mm=3, due=at(hours=2))  # too narrow to come before the others
    limits = {"thin_max_km": [[3, 10 * KM + 24.5 * thin.km_per_t - 0.9]], "max_units": 2}
    draft = full_mill(thin, slab("X1", width_mm=1150), plan={"horizon_h": 3}, unit=limits, warmup={"max_slabs": 0})
    told = draft.explain(order="D", unit=1)
    assert "  Unit 1, position 9: it would break roll_wear by 0.9 km." in told["lines"]
    assert [each["to_unit"] for each in told["places"][0]["take_out"]] == [2, 2]
    assert told["places"][0]["displaced"] == []


def test_a_late_order_is_tried_in_the_units_that_are_in_time():
    draft = full_mill(order("D", due=at(minutes=10)), slab("X1"), plan={"horizon_h": 3})
    draft = Draft(draft.problem, draft.plan.with_units([*draft.plan.units, plan_of("X1:D").units[0]]))
    first = draft.explain(order="D")["places"][0]
    assert (first["unit"], first["done_by"] <= at(minutes=10).isoformat(), first["cost"] < 0) == (1, True, True)


def test_the_reason_in_a_whole_plan_tells_a_due_order_from_one_that_is_not():
    for due, words in ((at(minutes=48), "490 t of it are not due"), (None, "no room in the horizon")):
        (reason,) = full_mill(order("D", due=due), slab("X1")).report.diagnosis.of_orders["D"]
        assert (reason.kind, words in reason_text(reason), "not due" in in_short(reason)) == (
            "no_room",
            True,
            bool(due),
        )


def test_where_nothing_can_go_the_rule_is_still_named():
    draft = full_mill(order("D", width_mm=700, gauge_mm=16), slab("X1", width_mm=750), unit={"max_units": 2})
    pinned = draft.move([coil.slab_id for coil in draft.plan.units[0]], unit=1)
    (place,) = pinned.explain(order="D", unit=1)["places"]
    assert (place["cost"], place["take_out"]) == (None, [])
    assert "width_jump" in [each["rule"] for each in place["in_the_way"]]


def test_a_unit_that_the_plan_lacks_is_refused():
    with pytest.raises(ValueError, match=r'no unit "U7".*: 1, 2'):
        full_mill(order("D"), slab("X1")).explain(order="D", unit="U7")
