"""The bound, in a program that uses HiGHS itself."""

import math

import highspy
import pytest

from slabplan.search.bounds.method import prove
from slabplan.search.task import Task
from tests.known_cases import load_case


@pytest.fixture
def task():
    highspy.Highs.resetGlobalScheduler(True)
    yield Task(load_case("tiny-1"))
    highspy.Highs.resetGlobalScheduler(True)


def runs_on_two_threads():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


def test_neither_spoils_the_others_runs(task):
    alone = prove(task, None, math.inf)
    assert runs_on_two_threads()
    after = prove(task, None, math.inf)
    assert (after.bound, after.is_finished) == (pytest.approx(alone.bound), True)
    assert alone.bound > alone.misfit_cost
    assert runs_on_two_threads()


def test_a_bound_whose_solver_fails_is_not_called_finished(task, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _self: highspy.HighsStatus.kError)
    assert not prove(task, None, math.inf).is_finished
