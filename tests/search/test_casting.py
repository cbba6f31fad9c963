"""The slabs that a search is offered for its outlook."""

from dataclasses import replace

import pytest

from slabplan import Plan, evaluate, solve
from slabplan.model.records import CAST_COLUMNS, Slab
from slabplan.search.casting import with_slabs_on_offer
from slabplan.search.task import Task
from tests.builders import at, order, problem_of, slab
from tests.drawn import drawn_problem, with_anything, with_caster
from tests.optional import needs_ortools

AHEAD = {"plan": {"horizon_h": 100, "outlook_after_h": 36}, "caster": {"cost_per_t": 5}}


def planned(problem, **options):
    plan = solve(problem, generations=4, threads=1, **options).plan
    return plan, evaluate(problem, plan)


def test_the_yard_goes_to_the_order_that_cannot_wait():
    orders = [order("A-later", due=at(hours=90), priority=3), order("B-soon", due=at(hours=5))]
    plan, scored = planned(problem_of(orders, [slab("S1")], **AHEAD))
    assert plan.coils == [("S1", "B-soon"), ("CAST-1-0001", "A-later")]
    assert [coil.start_s / 3600 for coil in scored.coils] == [0, 48 + 3]
    (cast,) = plan.slabs_to_cast
    assert scored.cost.allocation == pytest.approx(2 * 50 * 0.02 + 5 * cast.weight_t)
    assert (scored.cost.waiting, scored.cost.unused, scored.unrolled) == (0, 0, ())


@pytest.mark.parametrize("without", ["plan", "caster"])
def test_it_takes_both_an_outlook_and_a_price(without):
    sections = AHEAD | {without: {"plan": {"horizon_h": 100}, "caster": {}}[without]}
    assert planned(problem_of([order("A", quantity_t=49)], [slab("S1")], **sections))[0].coils == [("S1", "A")]


def test_a_slab_to_cast_is_cold_and_never_before_the_outlook():
    sections = AHEAD | {"caster": {"cost_per_t": 5, "lead_h": 2}, "furnace": {"cut_c": 900}}
    _, scored = planned(problem_of([order("A", quantity_t=49, due=at(hours=1))], [slab("S1")], **sections))
    assert [(coil.start_s / 3600, coil.strip.hot) for coil in scored.coils if coil.slab.is_to_cast] == [(36, False)]


def test_an_order_that_no_size_in_the_yard_fits_gets_its_own_unless_it_is_far_wider():
    orders = [order("wider", width_mm=1512), order("absurd", width_mm=2600)]
    plan, _ = planned(problem_of(orders, [slab("S1")], **AHEAD))
    assert [(plan.to_cast[slab_id].width_mm, order_id) for slab_id, order_id in plan.coils] == [(1520, "wider")]


def test_a_need_on_a_slabs_own_column_is_left_to_the_caster():
    rule = {"name": "scarfed", "kind": "match", "need": {"slab.scarfed": "yes"}}
    problem = problem_of([order("A")], [slab("S1", carried={"scarfed": "no"})], rules=[rule], **AHEAD)
    assert planned(problem)[0].coils == [("CAST-1-0001", "A")]


def test_no_more_is_offered_than_the_mill_could_nearly_roll_and_the_pressing_orders_get_it():
    orders = [order("later", quantity_t=1e6), order("pressing", quantity_t=245, due=at(hours=52))]
    problem = problem_of(orders, [slab("S1", grade="B")], **AHEAD | {"plan": {"horizon_h": 52, "outlook_after_h": 36}})
    assert 36 < len(with_slabs_on_offer(Task(problem)).problem.slabs) < 2 * 36
    assert [outcome.is_complete for outcome in planned(problem)[1].orders] == [False, True]


@needs_ortools
def test_the_exact_method_claims_no_optimum_over_designs_that_it_was_not_offered():
    problem = problem_of([order("A", quantity_t=49)], [slab("S1")], **AHEAD)
    result = solve(problem, method="exact", threads=1, bound=False)
    assert (len(result.plan.coils), result.status, result.bound) == (2, "finished", None)


def test_drawn_plans_cost_what_the_kernels_say_and_their_slabs_once_cast_keep_their_times():
    with_cast = 0
    for seed in range(48):
        problem = with_caster(with_anything(drawn_problem(seed, 6 + seed % 9, 5), seed), seed)
        result = solve(problem, generations=2, seed=seed, threads=1)
        scored = evaluate(problem, result.plan)
        assert scored.is_allowed, seed
        assert not result.history or result.history[-1][1] == pytest.approx(scored.cost.total, abs=1e-4), seed
        coils = [coil for coil in scored.coils if coil.slab.is_to_cast]
        assert all(coil.start_s >= problem.clock.outlook_s for coil in coils), seed
        cast = [
            Slab(
                **{name: getattr(coil.slab, name) for name in CAST_COLUMNS},
                available_at=problem.clock.needed_by(coil.start_s, coil.order),
                temperature_c=20,
            )
            for coil in coils
        ]
        later = evaluate(replace(problem, slabs=(*problem.slabs, *cast)), Plan(result.plan.units))
        assert [coil.end_s for coil in later.coils if coil.slab in cast] == [coil.end_s for coil in coils], seed
        with_cast += bool(coils)
    assert with_cast >= 20
