"""`hybrid` as users run it: by the clock. Here that is a timer which moves on only as moves are tried."""

import pytest

from slabplan import Plan, evaluate
from slabplan.bench.generator import made_up_case
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid import method
from slabplan.search.hybrid.tuning import BudgetParameters, EvolutionParameters, Tuning
from slabplan.search.task import Task, Watch
from tests.search.small_searches import EVERY_PLAN_LONG

PROBLEM = made_up_case(200, 70, seed=5)
ANY_TWO_AGREE = EvolutionParameters(agreement=10)


@pytest.fixture
def timed(monkeypatch):
    """Runs a search on a computer that makes so many moves a second."""
    moves, anneal = [0], Worker.anneal

    def counted(worker, count, *arguments):
        moves[0] += count
        return anneal(worker, count, *arguments)

    def search(time_limit, speed=1e6, tuning=Tuning(), notice=lambda _line: None):
        shares, moves[0] = [], 0
        watch = Watch(progress=lambda share, _cost: shares.append(share), notice=notice)
        found = method.search(Task(PROBLEM, time_limit=time_limit, watch=watch, timer=lambda: moves[0] / speed), tuning)
        scored = evaluate(PROBLEM, Plan(found.units))
        assert scored.is_allowed
        assert shares == sorted(shares)
        return found, scored.cost

    monkeypatch.setattr(Worker, "anneal", counted)
    return search


@pytest.fixture(scope="module")
def well_searched():
    return evaluate(PROBLEM, Plan(method.search(Task(PROBLEM, generations=60, threads=2)).units)).cost


@pytest.mark.parametrize("tuning", [Tuning(), EVERY_PLAN_LONG], ids=["short plan", "long plan"])
@pytest.mark.parametrize("speed", [2e5, 1e6, 4e6], ids=["slow", "usual", "quick"])
def test_it_keeps_its_time_and_has_cooled_by_then_on_any_computer(timed, well_searched, speed, tuning):
    limit = 1.5e6 / speed
    found, cost = timed(limit, speed, tuning)
    assert found.status == "time limit"
    assert limit <= found.seconds < 1.02 * limit
    assert cost.total - cost.units < 1.1 * (
        well_searched.total - well_searched.units
    )  # one seed in five has a unit more


def test_no_time_at_all_still_gives_a_plan(timed):
    found, cost = timed(0)
    assert (found.status, found.evaluations) == ("time limit", 0)
    assert cost.total < 0.5 * evaluate(PROBLEM, Plan()).cost.total


def test_without_a_limit_it_ends_when_it_has_settled_or_after_a_minute(timed, well_searched):
    found, cost = timed(None, 1e6, Tuning(BudgetParameters(unbounded_moves_per_slab=10_000)))
    assert (found.status, found.seconds < 20, cost.total < 1.02 * well_searched.total) == ("stalled", True, True)
    found, _ = timed(None, 1e4)
    assert (found.status, round(found.seconds)) == ("time limit", 60)


def test_without_a_limit_a_busy_computer_does_as_much_as_an_idle_one(timed):
    little_work = Tuning(budget=BudgetParameters(unbounded_moves_per_slab=2000), evolution=ANY_TWO_AGREE)
    (idle, _), (busy, _) = timed(None, 1e6, little_work), timed(None, 1e5, little_work)
    assert (idle.status, busy.status) == ("stalled", "stalled")
    assert busy.evaluations == pytest.approx(idle.evaluations, rel=0.1)


def test_it_starts_again_while_its_searches_disagree_and_says_so_once(timed):
    little_work, notices = BudgetParameters(unbounded_moves_per_slab=500), []
    agreed, cost = timed(None, 2e4, Tuning(little_work, ANY_TWO_AGREE))
    found, lower = timed(None, 2e4, Tuning(little_work, EvolutionParameters(agreement=-1)), notices.append)
    assert (agreed.status, agreed.seconds < 20) == ("stalled", True)
    assert (found.status, round(found.seconds), lower.total <= cost.total) == ("time limit", 60, True)
    assert ["more are being tried" in each for each in notices] == [True]


def test_the_tuning_that_is_passed_in_is_the_one_that_runs():
    task, usual = Task(PROBLEM, generations=1), Tuning()
    other_odds = usual._replace(odds=usual.odds._replace(cut_anywhere=0.9))
    less_work = usual._replace(budget=usual.budget._replace(generation_moves_per_slab=100))
    found = method.search(task)
    assert method.search(task, other_odds).units != found.units == method.search(task).units
    assert method.search(task, less_work).evaluations < 0.5 * found.evaluations
