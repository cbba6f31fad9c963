"""What rolling saves against the empty plan, over all the cost terms. Every search method prices with these."""

from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.fuel import fuel_cost, heat_worth
from slabplan.model.rules.fulfilment import FulfilmentPrices, urgency
from slabplan.model.rules.lateness import late_cost_per_t_s, short_late_s
from slabplan.model.rules.unused import unused_cost
from slabplan.model.rules.waiting import left_waiting_cost, waiting_cost


def left_cost(problem: Problem, slab: Slab) -> float:
    """What it costs not to roll this slab."""
    if not problem.counts_as_left(slab):
        return 0.0
    fuel = fuel_cost(problem, slab, problem.clock.horizon_s) if heat_worth(problem, slab) else 0.0
    return unused_cost(problem, slab) + left_waiting_cost(problem, slab) + fuel


def rolling_saving(problem: Problem, slab: Slab) -> float:
    """What rolling the slab at second 0 would save, were it cold by then.

    Its waiting then adds its rate for each second that it is later, and what is left of its heat is saved as well.
    """
    return left_cost(problem, slab) - waiting_cost(problem, slab, until_s=0) - heat_worth(problem, slab)


def short_cost_per_t(problem: Problem, order: Order) -> float:
    """What each tonne costs that the order is short, with its lateness."""
    shortfall = order.priority * FulfilmentPrices.of(problem).short_cost_per_t * urgency(problem, order)
    return shortfall + late_cost_per_t_s(problem, order) * short_late_s(problem, order)


def incomplete_cost(problem: Problem, order: Order) -> float:
    """What it costs on top that the order is short at all."""
    return order.priority * FulfilmentPrices.of(problem).incomplete_cost
