"""Puts the parts of the allocation's program together."""

from math import fsum
from typing import NamedTuple

import numpy as np

from slabplan.model.savings import left_cost
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.casting import with_slabs_to_cast
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.demand import Demand, Sizes, add_demand, sizes_of
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.kinds import kinds_of
from slabplan.search.bounds.mill import Mill
from slabplan.search.bounds.network import Network, network_of
from slabplan.search.bounds.program import Indices, Program, Solution
from slabplan.search.bounds.quotas import add_quotas
from slabplan.search.bounds.strips import strips_of
from slabplan.search.bounds.timetable import add_timetable
from slabplan.search.bounds.whole_coils import add_whole_coils
from slabplan.search.task import Task

#: Orders are rounded to whole coils for so many rounds at a time, while a round raises the bound by this share of it.
COIL_ROUNDS, LEAST_COIL_GAIN = 6, 0.0005


class Routing(NamedTuple):
    """What the units' paths are built from."""

    demand: Demand
    sizes: Sizes
    network: Network
    steps_cost: Indices  # one column, which stands for the steps while they are in another program


class Relaxation:
    """At first it knows nothing of the steps within a unit, and is then quick to solve."""

    def __init__(self, task: Task, kept: Kept, deadline: Deadline) -> None:
        self.problem, self.kept, self.deadline = task.problem, kept, deadline
        problem, totals, orders = task.problem, task.kept_totals, list(task.problem.order_book.values())
        free = [slab for slab in problem.slabs if slab.slab_id not in totals.slab_ids]
        in_time = [slab for slab in free if not slab.hold and problem.clock.ready_s(slab) <= problem.clock.horizon_s]
        in_time = [slab for slab in in_time if not (slab.is_to_cast and problem.plans_casting)]
        kinds = kinds_of(problem, in_time, orders, kept.first_start_s, deadline)
        if problem.plans_casting and problem.slabs:
            kinds = with_slabs_to_cast(kinds, problem, orders, kept.first_start_s)
        kept_t = np.array([fsum(totals.coils_t.get(order.order_id, ())) for order in orders])

        self.program = program = Program(deadline)
        program.constant = kept.cost + fsum(left_cost(problem, slab) for slab in free)
        self.allocation = allocation = Allocation(program, problem, kinds, kept_t, kept.first_start_s)
        self.mill = mill = Mill(program, problem, allocation, kept)
        self.quota_rows = add_quotas(program, problem, allocation, mill, totals.strips, is_open=bool(kept.on_rolls))

    def add_timetable(self) -> None:
        add_timetable(self.program, self.problem, self.allocation, self.mill, self.kept)

    def add_routing(self, most_strips: int) -> Routing | None:
        problem, allocation, program = self.problem, self.allocation, self.program
        strips = strips_of(problem, allocation.orders, np.flatnonzero(allocation.reach.most_coils), most_strips)
        if strips is None:
            return None
        sizes = sizes_of(allocation, self.mill, strips)
        network = network_of(problem, strips, sizes, self.kept, self.deadline)
        costs = np.append(network.costs, network.onward_costs)
        steps_cost = program.add(costs.max(where=np.isfinite(costs), initial=0) * sizes.most_coils.sum(), 1)
        return Routing(add_demand(program, allocation, self.mill, strips, sizes), sizes, network, steps_cost)

    def solve(self) -> Solution:
        """With its orders rounded to whole coils."""
        solved = self.program.solve()
        for _ in range(COIL_ROUNDS):
            if solved.values is None or not add_whole_coils(self.program, self.allocation, solved.values):
                break
            before, solved = solved.bound, self.program.solve()
            solved = solved._replace(bound=max(before, solved.bound))
            if solved.bound - before <= LEAST_COIL_GAIN * abs(before):
                break
        return solved
