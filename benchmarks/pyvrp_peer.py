"""A case with a fixed allocation, no clock and no profile rules, as a vehicle routing problem for PyVRP."""

import math

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from slabplan import Coil, Plan, Problem
from slabplan.model.matching import OrderIndex
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.transition import transition_cost
from slabplan.model.steps import jumps
from slabplan.model.strips import strip_of

#: Dearer than a unit, so that a split pays, but not so dear that PyVRP cannot pass through such plans.
FORBIDDEN = 2000
#: PyVRP does badly with a large fleet, so it gets only this many units more than the km need.
SPARE_UNITS = 2


def solve_with_pyvrp(problem: Problem, seconds: float, seed: int) -> Plan:
    settings, book = problem.settings, OrderIndex(problem, problem.order_book.values())
    strips = [strip_of(problem, slab, next(book.fitting(slab))) for slab in problem.slabs]
    orders = list(problem.order_book.values())

    def step(before: int, after: int) -> int:
        made = jumps(problem, orders[before], orders[after], warming=False)
        cost = transition_cost(problem, made, changes_heat=False)
        cost += order_switch_cost(problem, orders[before], orders[after])
        return FORBIDDEN if any(jump.is_forbidden for jump in made) else round(cost)

    steps = np.array([[step(before, after) for after in range(len(orders))] for before in range(len(orders))])
    of_slab = [list(problem.order_book).index(strip.order_id) for strip in strips]
    distances = np.pad(steps[np.ix_(of_slab, of_slab)], ((1, 0), (1, 0)))
    fleet = math.ceil(sum(strip.km for strip in strips) / settings.unit.max_km) + SPARE_UNITS
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0), *(pyvrp.Location(strip.width_mm, 100 * strip.gauge_mm) for strip in strips)],
        [pyvrp.Client(number, [math.ceil(1000 * strip.km)]) for number, strip in enumerate(strips, start=1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(fleet, [int(1000 * settings.unit.max_km)], fixed_cost=round(settings.unit.cost))],
        [distances],
        [np.zeros_like(distances)],
    )
    routes = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best.routes()
    visits = ([strips[stop.idx] for stop in route if stop.is_client()] for route in routes)
    return Plan(tuple(tuple(Coil(strip.slab_id, strip.order_id) for strip in unit) for unit in visits))
