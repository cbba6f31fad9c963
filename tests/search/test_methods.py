import random
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest

from slabplan import Plan, Settings, evaluate, load_plan, solve
from slabplan.bench.generator import made_up_case
from slabplan.search.context import run_compiled
from slabplan.search.engine.plan_records import ENCODED_COIL
from slabplan.search.hybrid.differences import add_difference, graft, join_units, split_units
from slabplan.search.solver import method_named
from slabplan.search.task import Task
from tests.builders import order, plan_of, problem_of, slab
from tests.drawn import drawn_problem, with_anything, with_heat, with_own_rules, with_piles
from tests.enumeration import drawn_with_optimum
from tests.known_cases import MADE_UP, TINY, best_cost, case_folder, expected_scores, load_case

METHODS = ["hybrid", "ide", "cde", "manual"]


def cost_of(problem, **options):
    scored = evaluate(problem, solve(problem, **options).plan)
    assert scored.is_allowed
    return scored.cost.total


@pytest.mark.parametrize("method", METHODS)
def test_every_plan_is_allowed_and_costs_what_the_kernels_say(method):
    for seed in range(60):
        problem = with_anything(drawn_problem(seed, slabs=5 + seed, orders=2 + seed // 5), seed)
        result = solve(problem, method=method, generations=3, seed=seed, threads=1 + seed % 2)
        scored = evaluate(problem, result.plan)
        assert scored.is_allowed, seed
        assert result.history[-1][1] == pytest.approx(scored.cost.total, abs=1e-4), seed


@pytest.mark.parametrize("name", TINY)
def test_hybrid_finds_the_optimum_of_the_tiny_cases(name):
    assert cost_of(load_case(name), generations=40, threads=1) == pytest.approx(best_cost(name), abs=0.01)


def test_hybrid_finds_the_enumerated_optimum_of_drawn_cases():
    for seed in range(18):
        problem, optimum = drawn_with_optimum(seed)
        assert cost_of(problem, generations=30, threads=1) == pytest.approx(optimum), seed


def test_hybrid_finds_a_unit_that_pays_only_when_it_is_full():
    # By enumeration, one unit of five coils costs 1,162.32, and the empty plan 1,205.18.
    problem = with_piles(drawn_problem(4, slabs=7, orders=4), 4)
    assert cost_of(problem, generations=40, threads=1) == pytest.approx(1162.32)


@pytest.mark.parametrize("extensions", [[with_heat], [with_piles], [with_heat, with_piles, with_own_rules]])
def test_hybrid_finds_the_enumerated_optimum_with_fuel_piles_and_own_rules(extensions):
    for seed in range(8):
        problem, optimum = drawn_with_optimum(seed, *extensions)
        assert cost_of(problem, generations=40, threads=1) == pytest.approx(optimum), seed


@pytest.mark.parametrize("name", sorted({key.split("/")[0] for key in expected_scores()}))
def test_every_known_case_gets_an_allowed_plan(name):
    problem = load_case(name)
    is_empty_best = name == "own-rules-1"  # as the exact method proves
    assert (cost_of(problem, generations=2, threads=2) < evaluate(problem, Plan()).cost.total) != is_empty_best


def usually_costs_less(problem, limit):
    """In three seeds of five, as a run now and then ends with a unit too many. Which one depends on the processor."""
    return 3 in accumulate(cost_of(problem, generations=30, seed=seed, threads=2) < limit for seed in range(5))


@pytest.mark.parametrize(("name", "most"), [("day", 1.015), ("day-c", 1.03)])
def test_a_real_day_comes_close_to_its_reference(name, most):
    assert usually_costs_less(load_case(name), most * best_cost(name))


def test_a_made_up_day_comes_close_to_its_reference():
    """This one needs none of the mill's cases. Its reference is the best of three runs of 25 s."""
    problem = made_up_case(600, 170, seed=11)
    reference = evaluate(problem, load_plan(problem, MADE_UP / "made-up-day.csv"))
    assert reference.is_allowed
    assert usually_costs_less(problem, 1.05 * reference.cost.total)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("threads", [1, 3])
def test_one_seed_gives_one_plan_whatever_the_order_of_the_rows(method, threads):
    problem, rng = made_up_case(90, 40, seed=2), random.Random(0)
    shuffled = replace(
        problem, slabs=tuple(rng.sample(problem.slabs, 90)), orders=tuple(rng.sample(problem.orders, 40))
    )
    plans = [solve(each, method=method, generations=6, seed=7, threads=threads).plan for each in (problem, shuffled)]
    assert plans[0] == plans[1]


def repriced(problem, factor):
    values = problem.settings.model_dump()
    for section in (each for each in values.values() if isinstance(each, dict)):
        section.update({key: value * factor for key, value in section.items() if "cost" in key and value})
    tables = ["width_drop_mm", "width_rise_mm", "gauge_thinner", "gauge_thicker", "hardness"]
    for section, key in [("warmup", "width_rise_mm"), *(("transition", key) for key in tables)]:
        values[section][key] = [(up_to, cost * factor) for up_to, cost in values[section][key]]
    values["grades"] = {a: {b: cost * factor for b, cost in row.items()} for a, row in values["grades"].items()}
    return replace(problem, settings=Settings.model_validate(values))


@pytest.mark.parametrize("factor", [1024, 1 / 1024])
def test_the_currency_does_not_matter(factor):
    problem = made_up_case(60, 30, seed=3)
    usual = cost_of(problem, generations=60, threads=2)
    assert cost_of(repriced(problem, factor), generations=60, threads=2) / factor == pytest.approx(usual, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_starts_from_the_earlier_plan(method):
    """The method is called directly, as `solve` would fall back on the earlier plan whatever it found."""
    worse_alone = 0
    for seed in range(20):
        problem = drawn_problem(seed, slabs=30, orders=8)
        earlier = solve(problem, generations=20, threads=1).plan
        task = Task(problem, Plan(earlier.units[: seed % 3]), earlier.units[seed % 3 :], generations=0, seed=1)
        before = evaluate(problem, earlier).cost.total + 1e-6
        with_it, without = (
            evaluate(problem, task.whole_plan(method_named(method)(each).units))
            for each in (task, replace(task, earlier=()))
        )
        assert with_it.is_allowed
        assert with_it.cost.total <= before, seed
        worse_alone += without.cost.total > before
    assert worse_alone >= 5


def test_kept_units_stay_though_the_search_could_better_them():
    problem = problem_of([order("O", quantity_t=49), order("P")], [slab("S1"), slab("S2"), slab("S3")])
    earlier = plan_of("S1:O")
    assert len(solve(problem, generations=3, earlier=earlier).plan.units) == 1
    kept, rest = solve(problem, generations=3, earlier=earlier, keep_units=1).plan.units
    assert (kept, len(rest)) == (earlier.units[0], 2)


@pytest.mark.parametrize("name", ["rules-soft", "rules-hard", "rules-edge"])
def test_a_plan_that_breaks_every_rule_is_repaired_from_its_own_coils(name):
    problem = load_case(name)
    broken = load_plan(problem, case_folder(name) / "broken-plan.csv")
    # A method that does nothing returns the repaired plan.
    repaired = Plan(run_compiled(Task(problem, earlier=broken.units), lambda _context: "finished").units)
    assert evaluate(problem, repaired).is_allowed
    assert set() < set(repaired.coils) < set(broken.coils)


def test_every_setting_may_be_zero():
    problem = made_up_case(20, 8, seed=1)
    without_a_plan = set()
    zeroable = [key for key, value in problem.settings.by_key().items() if type(value) in (int, float)]
    for key in {*zeroable, "unit.max_units"} - {
        "mill.coil_yield", "allocation.easy_reduction_ratio", "allocation.max_reduction_ratio", "furnace.cooling_h",
        "furnace.count",
    }:  # fmt: skip
        changed = replace(problem, settings=problem.settings.changed(key, 0))
        work = dict.fromkeys(METHODS, 2) | {"hybrid": 10}  # it needs that much where the rules force many small units
        results = {method: solve(changed, method=method, generations=work[method], threads=1) for method in METHODS}
        costs = {method: evaluate(changed, result.plan).cost.total for method, result in results.items()}
        for method, result in results.items():
            assert not result.history or result.history[-1][1] == pytest.approx(costs[method]), (key, method)
        assert costs["hybrid"] <= 1.05 * min(costs.values()), key
        if not results["hybrid"].plan.units:
            without_a_plan.add(key)
    assert without_a_plan == {
        "allocation.max_width_reduction_mm",
        "plan.horizon_h",
        "unit.max_km",
        "unit.max_slabs",
        "unit.max_units",
    }


def encoded(*units):
    return join_units([np.array([(0, *coil, 0) for coil in unit], ENCODED_COIL) for unit in units])


def coils(plan):
    return [[coil[1:3] for coil in unit.tolist()] for unit in split_units(plan)]


def test_a_graft_brings_its_orders_and_uses_the_bases_slabs():
    base = encoded([(0, 10), (1, 11), (4, 14)], [(2, 12), (3, 13)])
    grafted, rank = graft(base, encoded([(7, 11), (8, 10), (9, 12), (5, 15)]))
    assert (coils(grafted), rank) == ([[(1, 11), (0, 10), (2, 12), (5, 15)], [(3, 13)]], 0)


def test_two_gains_on_different_units_add_up():
    first, second, better_first, better_second = [(0, 0), (1, 1)], [(2, 2), (3, 3)], [(1, 1), (0, 0)], [(3, 3), (2, 2)]
    parent, one, other = encoded(first, second), encoded(better_first, second), encoded(first, better_second)
    assert coils(add_difference(one, other, parent)) == [better_first, better_second]
    assert add_difference(one, one, parent) is None


def test_kept_units_that_break_a_rule_are_refused():
    problem = problem_of([order("O")], [slab("S", hold=True)])
    with pytest.raises(ValueError, match="hold: unit 1, position 1, slab S"):
        solve(problem, earlier=plan_of("S:O"), keep_units=1)


def test_repair_takes_out_only_the_coil_that_breaks_a_rule():
    problem = made_up_case(60, 20, seed=4)
    earlier = solve(problem, generations=3, threads=1).plan
    last = earlier.coils[-1]
    held = [each.model_copy(update={"hold": each.slab_id == last.slab_id}) for each in problem.slabs]
    task = Task(replace(problem, slabs=tuple(held)), earlier=earlier.units)
    assert Plan(run_compiled(task, lambda _context: "finished").units).coils == earlier.coils[:-1]
