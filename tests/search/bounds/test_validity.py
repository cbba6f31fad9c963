from itertools import count
from unittest.mock import patch

import pytest

from slabplan import evaluate, load_plan
from slabplan.search.bounds import method, network
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.task import Task
from tests.builders import order, problem_of
from tests.known_cases import case_folder, load_case
from tests.search.bounds import trials


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_it_is_never_above_the_optimum_by_enumeration_and_mostly_near_it(first):
    shares = sorted(map(trials.against_enumeration, range(first, first + 40)))
    assert shares[20] > 0.9  # it leaves out the rules on the clock


def test_it_holds_for_slabs_that_are_yet_to_be_cast():
    assert sorted(map(trials.with_slabs_to_cast, range(40)))[20] > 0.8


def test_it_is_never_above_a_searched_plan():
    assert max(map(trials.against_the_search, range(16))) > 0.95


def with_best_plan(name):
    problem = load_case(name)
    return problem, evaluate(problem, load_plan(problem, case_folder(name) / "best-plan.csv"))


@pytest.mark.parametrize(("name", "gap"), [("day", 0.06), ("small-020x20", 0.01), ("small-045x40", 0.01)])
def test_it_is_close_on_real_cases(name, gap):
    problem, plan = with_best_plan(name)
    assert 1 - gap < method.prove(Task(problem), plan, trials.NO_HURRY).bound / plan.cost.total < 1


def test_whenever_its_time_ends_it_has_a_valid_bound():
    """The clock here moves on by one each time that it is read, also from within the solver."""
    problem, plan = with_best_plan("tiny-1")
    proofs = []
    for seconds in (0, *(round(1.5**power) for power in range(3, 19))):
        with patch.object(Deadline, "spent", property(lambda _, ticks=count(): next(ticks))):  # noqa: B008
            proofs.append(method.prove(Task(problem), plan, seconds))
    assert not any(proof.fault(plan) for proof in proofs)
    assert (proofs[0].bound, proofs[0].is_finished, proofs[-1].is_finished) == (0, False, True)
    assert any(0 < proof.bound < proofs[-1].bound for proof in proofs)


def test_a_thinned_network_prices_no_step_too_high_and_keeps_those_within_a_strip(monkeypatch):
    """The hub counts as a change of order, which the step from a strip's warm-up to its body need not be."""
    problem = problem_of([order(f"O{each}", width_mm=1200 + 9 * each) for each in range(12)], [])
    arguments = problem, list(problem.orders), (), Deadline(trials.NO_HURRY)
    whole = network.network_of(*arguments, is_warming=True)
    monkeypatch.setattr(network, "MOST_STEPS", 0)
    thin = network.network_of(*arguments, is_warming=True)
    costs, hub = dict(zip(zip(thin.tails, thin.heads, strict=True), thin.costs, strict=True)), len(thin.strip_of)
    assert len(costs) < len(whole.costs) / 2
    for tail, head, cost in zip(whole.tails, whole.heads, whole.costs, strict=True):
        if (tail, head) not in costs:
            assert thin.strip_of[tail] != thin.strip_of[head]
            assert costs[tail, hub] + costs[hub, head] <= cost
