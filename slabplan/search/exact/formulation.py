"""The whole model for CP-SAT, and the way from its solutions to plans.

It is a relaxation: km, tonnes, heat and costs are rounded in the plan's favour, so its bound is never too high. A unit
may also start later than it has to, which never pays. The caller checks each solution with the plain evaluator.
"""

import math
from itertools import pairwise
from typing import Any

from slabplan.model.plan import Coil, Coils
from slabplan.search.exact.costs import state_costs
from slabplan.search.exact.network import Slot
from slabplan.search.exact.own_rules import state_own_rules
from slabplan.search.exact.rules import state_rules
from slabplan.search.exact.structure import state_structure
from slabplan.search.exact.variables import Variables
from slabplan.search.task import Task

#: The objective is scaled to whole numbers that add up to at most this.
_OBJECTIVE_RANGE = 2**57


class Formulation:
    def __init__(self, task: Task, slots: dict[str, list[Slot]]) -> None:
        self._plan = plan = Variables(task, slots)
        self.model = plan.model
        state_structure(plan)
        state_rules(plan)
        state_own_rules(plan)
        state_costs(plan)
        self._scale = _OBJECTIVE_RANGE / max(1e-9, sum(abs(price) * most for price, _, most in plan.charges))
        self.model.minimize(sum(math.floor(price * self._scale) * variable for price, variable, _ in plan.charges))

    def cost_of(self, objective: float) -> float:
        return self._plan.fixed_cost + objective / self._scale

    def objective_gap(self, cost_gap: float) -> float:
        return cost_gap * self._scale

    def require_cost_below(self, cost: float) -> None:
        """As the objective's range, which is kinder to the solver than a constraint over all its terms."""
        allowed = self.model.proto.objective.domain
        allowed.clear()
        allowed.extend([-(2**60), math.ceil((cost - self._plan.fixed_cost) * self._scale)])

    def units(self, solution: Any) -> tuple[Coils, ...]:
        following = {before: after for before, after, made in self._plan.links if solution.value(made)}
        units = []
        for first in self._first_slots(solution):
            slots = [first]
            while slots[-1] in following:
                slots.append(following[slots[-1]])
            units.append(tuple(Coil(self._slab_in(slot, solution), slot.order.order_id) for slot in slots))
        return tuple(units)

    def forbid(self, solution: Any) -> None:
        """Rules out this solution's plan: its slabs, its steps and the order of its units."""
        plan = self._plan
        takes = (taken for each in plan.takes.values() for taken in each.values())
        choices = [*takes, *(made for _, made in plan.steps)]
        differences = [~choice if solution.value(choice) else choice for choice in choices]
        for earlier, later in pairwise(self._first_slots(solution)):
            differences.append(plan.flag())
            self.model.add(plan.start[later] < plan.start[earlier]).only_enforce_if(differences[-1])
        self.model.add_bool_or(differences)

    def _first_slots(self, solution: Any) -> list[Slot]:
        """In the order in which their units roll."""
        plan = self._plan
        firsts = (slot for slot in plan.slots if solution.value(plan.first[slot]))
        return sorted(firsts, key=lambda slot: (solution.value(plan.start[slot]), solution.value(plan.unit_end[slot])))

    def _slab_in(self, slot: Slot, solution: Any) -> str:
        return next(slab_id for slab_id, taken in self._plan.takes[slot].items() if solution.value(taken))
