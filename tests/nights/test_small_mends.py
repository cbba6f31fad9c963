"""A re-plan mends an edit with few changes, keeps it, and makes room for what is due."""

import pytest

from slabplan import Draft, load_plan
from slabplan.desk import searching
from tests.builders import at, order, plan_of, problem_of, slab
from tests.known_cases import case_folder, load_case


def replanned(draft, generations=10):
    return searching.replan(
        draft.problem, searching.Search(searching.Effort(None, generations, 0, 2)), draft.as_stored()
    )


def unit_ids(draft):
    return [unit.unit_id for unit in draft.evaluation.units]


def three_units(fields=None, **sections):
    """Each has ten coils of its own order."""
    orders = [order(name, quantity_t=245) for name in "ABC"]
    slabs = [slab(f"{name}{n}", **(fields or {}).get(f"{name}{n}", {})) for name in "ABC" for n in range(11)]
    problem = problem_of(orders, slabs, replan={"freeze_min": 0}, **sections)
    return Draft(problem, plan_of(*(" ".join(f"{name}{n}:{name}" for n in range(10)) for name in "ABC")))


def test_coils_that_are_moved_into_a_full_unit_push_as_many_out_even_into_the_margin():
    full_km = 10 * 24.5 * order("A").km_per_t + 0.01
    edited = three_units(unit={"max_km": full_km}).move(["B0", "B1", "B2"], unit=3, position=4)
    mended = replanned(edited)
    assert unit_ids(mended) == ["U1", "U2", "U3"]
    assert (len(mended.plan.coils), len(mended.plan.pins), mended.result.origin.alerts) == (30, 3, ())
    assert [change.what for change in mended.report.changes] == ["moved"] * 3


def swapped(draft):
    first, second, third = draft.plan.units
    return draft.edit([first, third, second])


def test_swapped_units_stay_swapped_although_it_would_pay_to_undo_that():
    hot = {f"B{n}": {"temperature_c": 800} for n in range(10)}
    draft = three_units(hot, unit={"max_slabs": 10}, slabs={"hot_wait_cost_per_h": 100})
    edited = swapped(draft)
    assert edited.evaluation.cost.total > draft.evaluation.cost.total + 400
    mended = replanned(edited)
    assert unit_ids(mended) == ["U1", "U3", "U2"]


def test_a_swap_that_cannot_stay_is_said():
    late = {f"C{n}": {"available_at": at(minutes=62), "firm": True, "order_id": "C"} for n in range(11)}
    firm = {f"{name}{n}": {"firm": True, "order_id": name} for name in "AB" for n in range(11)}
    hot = {key: each | {"temperature_c": 800} for key, each in firm.items() if "A" in key}  # or U2 may as well lead
    sections = {"unit": {"max_slabs": 10}, "plan": {"horizon_h": 1.4}, "mill": {"cold_reheat_min": 0}}
    mended = replanned(swapped(three_units(late | firm | hot, **sections)))
    assert unit_ids(mended) == ["U1", "U2", "U3"]
    assert "The plan could not leave U3 before U2, as it was pinned: U2 now comes first." in mended.result.origin.alerts


def test_on_a_real_yard_a_swap_costs_only_the_slabs_that_are_not_ready():
    problem = load_case("yard")
    draft = Draft(problem, load_plan(problem, case_folder("yard") / "best-plan.csv"))
    first, second, *later = draft.plan.units
    mended = replanned(draft.edit([second, first, *later]))
    assert unit_ids(mended) == ["U2", "U1", "U3", "U4", "U5", "U6"]
    assert mended.report.figures.changed < 100


@pytest.mark.parametrize(("urgency", "is_rolled"), [(3, False), (20, True)])
def test_a_due_order_that_needs_a_unit_of_its_own_gets_it_on_a_full_mill_if_the_prices_say_so(urgency, is_rolled):
    orders = [order("due", gauge_mm=40, due=at(hours=1)), order("later", quantity_t=2450)]
    sections = {"plan": {"horizon_h": 1}, "orders": {"urgency": [[0, urgency]]}, "replan": {"freeze_min": 5}}
    problem = problem_of(
        orders, [slab(f"S{n:02}") for n in range(60)], allocation={"min_reduction_ratio": 1}, **sections
    )
    draft = replanned(Draft(problem, plan_of(" ".join(f"S{n:02}:later" for n in range(36)))), generations=3)
    assert draft.evaluation.orders[0].is_complete == is_rolled
