"""How a re-plan treats the earlier plan's outlook, and its slabs that were yet to be cast."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby

import pytest

from slabplan import evaluate
from slabplan.bench.generator import made_up_case
from slabplan.bench.simulated_mill import Mishaps, SimulatedMill
from slabplan.desk import searching
from slabplan.model.sequences import changed_coils
from slabplan.search.hybrid import cooling, method
from tests.builders import at, order, sheet_rows, slab
from tests.search.small_searches import EVERY_PLAN_LONG

HOUR = 3600


def test_only_the_planned_coils_are_held_and_counted(night):
    """The orders take turns, which costs less to keep than to change."""
    night.settings["replan"]["change_cost"] = 1000
    night.settings["plan"] = {"outlook_after_h": 1000 / HOUR}
    night.orders["B"] = order("B", quantity_t=245)
    night.rows = [[1, slab_id, "AB"[number % 2]] for number, slab_id in enumerate(night.slabs)]
    night.plan()
    night.replan()
    planned = [tuple(row[1:]) for row in night.rows[:10]]
    assert [coil for coil in night.coils if coil in planned] == planned
    assert len(list(groupby(order_id for _, order_id in night.coils))) == 10
    assert [row["zone"] for row in night.json["schedule"]] == ["frozen"] * 6 + ["planned"] * 4 + ["outlook"] * 10
    assert night.json["figures"]["changed"] == 0


def test_a_rush_order_among_the_planned_coils_is_given_as_their_cause(night):
    night.settings["plan"] = {"outlook_after_h": 1500 / HOUR}
    night.plan()
    night.orders["R"], night.slabs["R1"] = order("R", grade="R", due=at(seconds=800)), slab("R1", grade="R")
    night.change("R", priority=50)
    night.replan()
    assert [row["cause"] for row in sheet_rows("plan.xlsx", "Changes") if row["slab_id"] == "R1"] == [
        "its order is new"
    ]


def test_an_order_that_loses_a_slab_of_the_outlook_is_not_said_to_have_been_short(night):
    night.settings["plan"] = {"outlook_after_h": 1000 / HOUR}
    night.plan()
    night.change("S19", hold=True)
    night.change("B", priority=50)
    night.replan()
    causes = [row["cause"] for row in sheet_rows("plan.xlsx", "Changes") if row["change"].startswith("other order")]
    assert [cause.partition(",")[0] for cause in causes] == ["it makes up for slab S19"]


def test_a_pin_holds_in_the_outlook(night):
    night.settings["plan"] = {"outlook_after_h": 1000 / HOUR}
    night.orders["B"] = order("B", quantity_t=245)
    night.rows = [[1, slab_id, "AB"[number % 2]] for number, slab_id in enumerate(night.slabs)]
    night.plan()
    night.edit(lambda rows: [row.update(pin="yes") for row in rows[14:18]])
    night.replan()
    pinned = [tuple(row[1:]) for row in night.rows[14:18]]
    assert [coil for coil in night.coils if coil in pinned] == pinned


@pytest.fixture
def casting(night):
    """The yard makes A. B must be cast, and rolls from 51 hours on."""
    night.slabs = {slab_id: each for slab_id, each in night.slabs.items() if slab_id < "S10"}
    night.orders = {"A": order("A", quantity_t=245, due=at(hours=2)), "B": order("B", quantity_t=73.5)}
    night.settings |= {"plan": {"horizon_h": 168, "outlook_after_h": 36}, "caster": {"cost_per_t": 5}}
    night.replan()
    night.asked = night.json["slabs_to_cast"]
    assert [each["available_at"] for each in night.asked] == [
        at(hours=48, seconds=100 * n).isoformat() for n in range(3)
    ]
    night.rows = [[row["unit"], row["slab_id"], row["order_id"]] for row in night.json["schedule"]]
    night.roll(*range(10))
    return night


def deliver(night, *, keeps_ids):
    for number, each in enumerate(night.asked):
        sizes = {name: each[name] for name in ("grade", "width_mm", "thickness_mm", "weight_t")}
        ids = (each["slab_id"], None) if keeps_ids else (f"C{number}", each["slab_id"])
        at_hand = datetime.fromisoformat(each["available_at"])
        night.slabs[ids[0]] = slab(ids[0], **sizes, planned_id=ids[1], available_at=at_hand)


@pytest.mark.parametrize("keeps_ids", [True, False])
def test_a_slab_that_has_been_cast_takes_its_place(casting, keeps_ids):
    deliver(casting, keeps_ids=keeps_ids)
    unit_id = casting.names[casting.asked[0]["slab_id"]][0]
    casting.replan(24 * HOUR)
    assert casting.names == {slab_id: (unit_id, number) for number, slab_id in enumerate(casting.slabs, start=1)}
    assert casting.json["schedule"][0]["start"] == at(hours=51).isoformat()
    assert (casting.json["slabs_to_cast"], casting.json["warnings"]) == ([], [])
    assert casting.json["cost"]["allocation"] < 5


def test_a_slab_that_nobody_asked_for_is_no_cut_export_and_is_asked_for_again_later(casting):
    casting.slabs["X"] = slab("X", grade="other")
    casting.replan(24 * HOUR)
    assert "lacks 3 slabs that the earlier plan asked the caster for" in casting.printed
    assert {each["slab_id"] for each in casting.json["slabs_to_cast"]} == {each["slab_id"] for each in casting.asked}
    assert casting.json["slabs_to_cast"][0]["available_at"] == at(hours=72).isoformat()


def test_without_a_price_the_slabs_to_cast_are_dropped(casting):
    casting.slabs["X"] = slab("X")
    del casting.settings["caster"]
    casting.replan(24 * HOUR)
    assert casting.coils == [("X", "B")]


@pytest.mark.parametrize("has_log", [True, False])
def test_slabs_that_were_cast_and_rolled_over_a_weekend_count_on_the_rolls(night, has_log):
    """The one unit begins with two slabs to cast, as the yard's come late."""
    night.settings["warmup"]["max_slabs"] = 0
    night.slabs = {f"S{n}": slab(f"S{n}", available_at=at(hours=48, minutes=3)) for n in range(6)}
    night.orders = {"A": order("A", quantity_t=49, grade="B"), "B": order("B", width_mm=1200, quantity_t=147)}
    night.settings |= {"plan": {"horizon_h": 168, "outlook_after_h": 36}, "caster": {"cost_per_t": 5}}
    night.replan()
    assert [order_id for _, order_id in night.coils] == list("AABBBBBB")
    night.asked, planned = night.json["slabs_to_cast"], night.slab_ids
    deliver(night, keeps_ids=False)
    night.rows = [[1, *coil] for coil in [("C0", "A"), ("C1", "A"), *night.coils[2:]]]
    night.roll(0, 1, 2, 3)
    for row in night.log:
        row["rolled_at"] += timedelta(hours=51)
    columns = "slab_id rolled_at order_id grade width_mm gauge_mm weight_t"
    night.replan(51 * HOUR + 400, *(night.logged(columns) if has_log else ()))
    assert (len(night.opening), night.slab_ids) == (4, planned[4:])


def test_a_due_order_that_loses_its_slab_takes_one_from_an_order_that_can_wait(night):
    night.slabs = {name: slab(name, width_mm=width) for name, width in (("S0", 1300), ("S1", 1300), ("S2", 1400))}
    night.orders = {
        "soon": order("soon", quantity_t=49, due=at(hours=20), not_before=at(hours=10)),
        "later": order("later", width_mm=1390, not_before=at(hours=60)),
    }
    night.settings |= {"plan": {"horizon_h": 168, "outlook_after_h": 36}, "caster": {"cost_per_t": 5}}
    night.replan()
    assert dict(night.coils) == {"S0": "soon", "S1": "soon", "S2": "later"}
    night.change("S1", hold=True)
    night.replan(HOUR)
    assert dict(night.coils) == {"S0": "soon", "S2": "soon", "CAST-2-0001": "later"}


def test_the_outlook_of_a_long_replan_gets_windows_and_bundles_and_the_planned_coils_stay(monkeypatch):
    problem = made_up_case(700, 200, seed=1)
    settings = problem.settings.changed("unit.max_km", 50).changed("plan.horizon_h", 100)
    problem = replace(problem, settings=settings.changed("plan.outlook_after_h", 7))
    monkeypatch.setattr(method.search, "__defaults__", (EVERY_PLAN_LONG._replace(bundling=method.Tuning().bundling),))
    first = searching.replan(problem, searching.Search(searching.Effort(None, 1, 0, 2)), None)
    bundled, bundles = [], cooling.Bundles
    monkeypatch.setattr(cooling, "Bundles", lambda *given: bundled.append(1) or bundles(*given))
    second = searching.replan(problem, searching.Search(searching.Effort(None, 10, 0, 2)), first.as_stored())
    earlier = second.result.origin.plan
    planned = len(earlier.coils) - len(earlier.outlook)
    assert bundled
    assert second.evaluation.cost.total < 0.97 * first.evaluation.cost.total
    assert second.report.figures.changed <= 0.1 * planned
    assert changed_coils(problem, replace(earlier, outlook=()), second.plan) > 0.5 * len(earlier.outlook)


def test_a_caster_that_delivers_what_each_night_asks_for_completes_the_book():
    world = made_up_case(240, 70, seed=2)
    settings = world.settings.changed("plan.horizon_h", 30).changed("plan.outlook_after_h", 3)
    settings = settings.changed("caster.cost_per_t", 5).changed("caster.lead_h", 2).changed("replan.freeze_min", 30)
    yard = tuple(each.model_copy(update={"available_at": None}) for each in world.slabs[::2])
    world = replace(world, slabs=yard, settings=settings)
    mill, draft, seen = SimulatedMill(world, settings, {}, 1000, seed=0), None, {}
    while mill.slabs and mill.now < world.clock.end:
        orders = tuple(each for each in mill.orders.values() if each.quantity_t > 0)
        problem = replace(world, orders=orders, slabs=tuple(mill.slabs.values()), start=mill.now)
        draft = searching.replan(
            problem, searching.Search(searching.Effort(None, 3, 0, 1)), draft and draft.as_stored()
        )
        seen |= mill.slabs
        mill.roll(draft.problem, draft.plan, 2, Mishaps())
    rolled = evaluate(replace(world, slabs=tuple((seen | mill.slabs).values())), mill.rolled_plan())
    assert rolled.is_allowed
    assert sum(coil.slab.planned_id is not None for coil in rolled.coils) > 60
    assert all(outcome.is_complete for outcome in rolled.orders)
    assert not [each for each in rolled.unrolled if each.planned_id]
