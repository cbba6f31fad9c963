from itertools import count
from unittest.mock import patch

import pytest

from slabplan import evaluate, load_plan
from slabplan.search.bounds import method
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.task import Task
from tests.known_cases import case_folder, load_case
from tests.search.bounds import trials


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_it_is_never_above_the_optimum_by_enumeration_and_mostly_near_it(first):
    shares = sorted(map(trials.against_enumeration, range(first, first + 40)))
    assert shares[20] > 0.9  # it leaves out the rules on the clock


def test_it_holds_where_the_limits_of_a_unit_and_the_clock_all_press():
    assert sorted(map(trials.in_a_crowd, range(16)))[8] > 0.7


def test_it_holds_for_slabs_that_are_yet_to_be_cast():
    assert sorted(map(trials.with_slabs_to_cast, range(40)))[20] > 0.8


def test_it_is_never_above_a_searched_plan():
    assert max(map(trials.against_the_search, range(16))) > 0.95


def with_best_plan(name):
    problem = load_case(name)
    return problem, evaluate(problem, load_plan(problem, case_folder(name) / "best-plan.csv"))


@pytest.mark.parametrize(("name", "gap"), [("day", 0.05), ("small-020x20", 0.01), ("small-045x40", 0.01)])
def test_it_is_close_on_real_cases(name, gap, monkeypatch):
    monkeypatch.setattr(method, "LOADS", method.LOADS[: 3 * (name != "day")])  # they take most of its time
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
