import math

import pytest

from tests.optional import NO_ORTOOLS

pytest.importorskip("ortools", reason=NO_ORTOOLS)

from slabplan import Plan, evaluate, solve
from slabplan.bench.generator import made_up_case
from slabplan.search.exact import method, rules
from slabplan.search.exact.formulation import Formulation
from slabplan.search.exact.network import slots_of
from slabplan.search.task import Task
from tests.builders import order, problem_of, slab
from tests.drawn import drawn_problem, with_heat, with_own_rules, with_piles
from tests.enumeration import drawn_with_optimum
from tests.known_cases import TINY, best_cost, load_case


def proven(problem, kept=None):
    """From no first plan, so that the model alone must find the optimum."""
    task = Task(problem, kept or Plan())
    found = method.prove(task, slots_of(task), (), math.inf)
    scored = evaluate(problem, task.whole_plan(found.units))
    assert found.status == "optimal"
    assert scored.is_allowed
    return scored.cost.total


@pytest.fixture
def rejected(monkeypatch):
    """The solutions that the solver was told not to give again."""
    calls, forbid = [], Formulation.forbid
    monkeypatch.setattr(Formulation, "forbid", lambda self, solution: calls.append(forbid(self, solution)))
    return calls


@pytest.mark.parametrize("name", TINY)
def test_it_proves_the_optimum_of_the_tiny_cases(name):
    assert proven(load_case(name)) == pytest.approx(best_cost(name), abs=0.01)


def test_it_agrees_with_enumeration_without_leaning_on_the_evaluator(rejected):
    for seed in range(16):
        problem, optimum = drawn_with_optimum(seed)
        rejected.clear()
        assert proven(problem) == pytest.approx(optimum, rel=2e-6), seed
        assert len(rejected) <= 2, seed


def test_it_agrees_with_enumeration_under_own_rules_and_piles(rejected):
    for seed in range(24):
        problem, optimum = drawn_with_optimum(seed, with_own_rules, *[with_piles] * (seed % 2))
        rejected.clear()
        assert proven(problem) == pytest.approx(optimum, rel=2e-6), seed
        assert len(rejected) <= 2, seed


def test_it_agrees_with_enumeration_where_heat_has_a_price():
    for seed in range(8):
        problem, optimum = drawn_with_optimum(seed, with_heat)
        assert proven(problem) == pytest.approx(optimum, rel=2e-6), seed


def test_it_agrees_with_hybrid_after_kept_units():
    for seed in range(8):
        problem = drawn_problem(seed, slabs=9, orders=4)
        earlier = solve(problem, method="manual").plan
        searched = solve(problem, generations=60, threads=1, earlier=earlier, keep_units=1).plan
        assert proven(problem, Plan(earlier.units[:1])) == pytest.approx(evaluate(problem, searched).cost.total), seed


def test_a_plan_that_only_rounding_allows_is_not_returned(rejected):
    wanted = order("O", quantity_t=49)
    two_coils_km = 49 * wanted.km_per_t
    limits = {"max_km": two_coils_km - 1.001e-6, "max_units": 1}
    problem = problem_of([wanted], [slab("S1"), slab("S2")], unit=limits)
    assert proven(problem) == pytest.approx(evaluate(problem, solve(problem, generations=5).plan).cost.total)
    assert len(rejected) > 1


def test_the_models_own_optimum_is_the_enumerated_one():
    """`prove` caps its bound at the best plan's cost, so only the bare model can show one that is too high."""
    from ortools.sat.python import cp_model

    for seed in range(24):
        problem, optimum = drawn_with_optimum(seed)
        task, solver = Task(problem), cp_model.CpSolver()
        if any((slots := slots_of(task)).values()):
            formulation = Formulation(task, slots)
            solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
            assert solver.solve(formulation.model) == cp_model.OPTIMAL
            assert optimum - 0.01 < formulation.cost_of(solver.objective_value) <= optimum + 1e-6, seed


def test_short_of_a_proof_it_gives_a_bound_near_the_best_plan_and_under_it():
    problem = made_up_case(20, 20, seed=0)
    best = evaluate(problem, solve(problem, generations=60, threads=1).plan).cost.total
    task = Task(problem, generations=2)
    found = method.prove(task, slots_of(task), (), math.inf)
    assert found.status == "generations"
    assert 0.5 * best < found.bound < best


def test_it_declines_a_rule_that_it_does_not_state(monkeypatch):
    monkeypatch.delitem(rules._STATEMENTS, "width_climb")
    with pytest.raises(ValueError, match="does not know the rule width_climb"):
        proven(load_case("tiny-1"))


def test_it_declines_a_large_case():
    with pytest.raises(ValueError, match="too large"):
        solve(made_up_case(600, 170, seed=1), method="exact")


def test_without_its_extra_one_line_says_how_to_install_it(run, tiny, monkeypatch):
    monkeypatch.setattr(method, "find_spec", lambda _: None)
    assert 'pip install ".[exact]"' in run("solve", *tiny, "--method", "exact", code=2).splitlines()[-1]
