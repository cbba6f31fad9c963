"""Puts the parts of the program together."""

from math import fsum

import numpy as np

from slabplan.model.alike import strip_key
from slabplan.model.savings import left_cost
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.casting import with_slabs_to_cast
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.kinds import kinds_of
from slabplan.search.bounds.mill import Mill
from slabplan.search.bounds.program import Program
from slabplan.search.bounds.quotas import add_quotas
from slabplan.search.bounds.steps import Steps, add_order_changes
from slabplan.search.task import Task


class Relaxation:
    """At first it knows nothing of the steps within a unit, and is then quick to solve."""

    def __init__(self, task: Task, kept: Kept, deadline: Deadline) -> None:
        self._task, self._kept, self._deadline = task, kept, deadline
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
        self._runs = add_order_changes(program, problem, allocation, mill, kept)

    def add_steps(self, most_strips: int) -> Steps | None:
        problem, orders = self._task.problem, np.flatnonzero(self.allocation.reach.most_coils)
        if not 0 < len(set(map(strip_key(), (self.allocation.orders[at] for at in orders)))) <= most_strips:
            return None
        return Steps(self.program, problem, self.allocation, self.mill, self._kept, self._runs, self._deadline)
