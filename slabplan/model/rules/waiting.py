"""The cost of the time from a slab's being ready until it is rolled. A hot slab loses its heat meanwhile."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.records import Slab
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class WaitingWeight(SettingsPart):
    section = "weights"
    waiting: Amount = setting(1, "A factor on the waiting cost.")


class WaitingPrices(SettingsPart):
    section = "slabs"
    hot_wait_cost_per_h: Amount = setting(2, "For each hour that a hot slab waits.")
    cold_wait_cost_per_h: Amount = setting(0.02, "For each hour that a cold slab waits.")


def wait_cost_per_s(problem: BaseProblem, slab: Slab) -> float:
    if slab.is_to_cast:  # it is cast when it is needed
        return 0.0
    prices = WaitingPrices.of(problem)
    per_h = prices.hot_wait_cost_per_h if problem.is_hot(slab) else prices.cold_wait_cost_per_h
    return WaitingWeight.of(problem).waiting * per_h / 3600


def waiting_cost(problem: BaseProblem, slab: Slab, until_s: float) -> float:
    return wait_cost_per_s(problem, slab) * (until_s - problem.clock.ready_s(slab))


def left_waiting_cost(problem: BaseProblem, slab: Slab) -> float:
    """A slab that is left waits until the plan ends."""
    return waiting_cost(problem, slab, problem.clock.horizon_s)


def price(problem: BaseProblem, plan: RolledPlan) -> float:
    last_coils = {coil.slab.slab_id: coil for coil in plan.coils}  # a slab that is listed twice waits once
    rolled = [waiting_cost(problem, coil.slab, coil.start_s) for coil in last_coils.values()]
    return fsum(rolled + [left_waiting_cost(problem, slab) for slab in plan.left])


DEFINITION = Term(
    name="waiting",
    meaning="slabs waiting to be rolled",
    settings=(WaitingWeight, WaitingPrices),
    formula="Each slab pays for the hours from when it is ready until it is rolled, at the hot or the cold rate. "
    "A slab that is left waits until the horizon ends, and one that is yet to be cast pays nothing.",
    price=price,
)
