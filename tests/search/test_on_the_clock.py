"""The methods under pauses and rules on the clock."""

from dataclasses import replace

import pytest

from slabplan import Settings, evaluate, solve
from slabplan.bench.generator import made_up_case
from slabplan.model.plan import Unit
from slabplan.search.task import MethodUnavailableError
from tests.builders import at, order, problem_of, slab
from tests.drawn import drawn_problem, with_clock
from tests.enumeration import enumerated_optimum
from tests.known_cases import best_cost, load_case
from tests.optional import needs_ortools
from tests.search.bounds.trials import fitting_pairs


def solved(problem, generations=30, **options):
    plan = solve(problem, generations=generations, threads=1, **options).plan
    return plan, evaluate(problem, plan)


def borders(problem):
    clock = problem.clock
    periods = [getattr(rule, "periods", ["early", "late", "night"]) for rule in problem.settings.rules]
    spans = [span for each in periods for text in each for span in clock.spans([text], 0, clock.horizon_s)]
    return [
        clock.moment(at_s) for at_s in sorted({at_s for span in spans for at_s in span}) if 0 < at_s < clock.horizon_s
    ]


def test_hybrid_is_no_worse_than_enumeration_with_waits_and_each_of_its_waits_pays():
    waits = 0
    for seed in range(40):
        problem = with_clock(drawn_problem(seed, slabs=4, orders=3), seed)
        while len(fitting_pairs(problem)) > 5:
            problem = replace(problem, slabs=problem.slabs[1:])
        plan, scored = solved(problem, 20)
        assert scored.cost.total <= enumerated_optimum(problem, waits=borders(problem)[:2]) + 1e-6, seed
        for index in (index for index, unit in enumerate(plan.units) if unit.wait_until):
            sooner = evaluate(
                problem, plan.with_units(Unit(each) if at == index else each for at, each in enumerate(plan.units))
            )
            assert sooner.violations or sooner.cost.total > scored.cost.total, seed
            waits += 1
    assert waits >= 5


def small_mill(rule, **sections):
    slabs = [slab(f"S{number}") for number in range(4)]
    return problem_of([order("O", quantity_t=98)], slabs, rules=[{"name": "r", "kind": "hours"} | rule], **sections)


@pytest.mark.parametrize("method", ["hybrid", "ide", "cde", "manual"])
def test_every_method_waits_for_the_only_hours_that_are_allowed(method):
    plan, scored = solved(small_mill({"only": "08:00-16:00"}), 5, method=method)
    assert [unit.wait_until for unit in plan.units] == [at(hours=2)]
    assert scored.orders[0].is_complete


@pytest.mark.parametrize(("price", "wait_until"), [(12, at(hours=3)), (0.001, None)])
def test_the_mill_waits_for_cheap_electricity_only_if_that_pays(price, wait_until):
    plan, _ = solved(small_mill({"never": "05:00-09:00", "measure": "t", "cost": price}))
    assert [unit.wait_until for unit in plan.units] == [wait_until]


def test_a_long_plan_stands_through_each_evening_and_fills_its_orders():
    problem = made_up_case(slabs=1500, orders=300, seed=2)
    values = problem.settings.values() | {"rules": [{"name": "r", "kind": "hours", "never": "17:00-20:00"}]}
    values["plan"]["horizon_h"] *= 1.3
    blind = solved(problem, 1)[1]
    plan, scored = solved(replace(problem, settings=Settings.model_validate(values)), 20)
    assert any(unit.wait_until for unit in plan.units)
    assert len(scored.coils) > 0.97 * len(blind.coils)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (small_mill({"only": "08:00-16:00"}), 'the rule "r"'),
        (
            problem_of([order("O")], [slab("S")], mill={"max_pause_min": 5}, calendar={"stops": "Mon 07:00-07:05"}),
            "mill.max_pause_min",
        ),
    ],
)
@needs_ortools
def test_the_exact_method_refuses_by_name(problem, words):
    with pytest.raises(MethodUnavailableError, match=words):
        solve(problem, method="exact", generations=5)


@needs_ortools
def test_the_exact_method_states_stops_delays_paces_and_times_in_the_furnace():
    for seed in range(5):
        problem = with_clock(drawn_problem(seed, slabs=4, orders=3), seed)
        problem = replace(problem, settings=problem.settings.changed("mill.max_pause_min", 0).with_rules([]))
        result = solve(problem, method="exact", generations=20, threads=1)
        assert (result.status, result.bound) == ("optimal", pytest.approx(enumerated_optimum(problem), rel=1e-5)), seed


def test_a_real_day_is_far_cheaper_than_a_plan_made_with_no_thought_of_the_clock():
    _, scored = solved(load_case("day-clock"), 25)
    assert scored.cost.total < 0.97 * best_cost("day-clock")
    assert all(outcome.is_complete for outcome in scored.orders)
