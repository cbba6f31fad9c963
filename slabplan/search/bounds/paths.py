"""The units' paths through the network, as a part of a program. Steps and cuts are added to it as they are needed."""

import math
from typing import NamedTuple

from slabplan.search.bounds.cuts import add_cuts
from slabplan.search.bounds.demand import Demand
from slabplan.search.bounds.gates import add_gates
from slabplan.search.bounds.loads import LoadMaker
from slabplan.search.bounds.program import Program, Reals
from slabplan.search.bounds.relaxation import Relaxation, Routing
from slabplan.search.bounds.steps import Steps
from slabplan.search.bounds.visits import Visits

#: Steps and cuts are added while they could move the cost of the paths by this share of it.
LEAST_GAIN = 0.001


class Round(NamedTuple):
    cost: float  # of the steps, and of the units with what they lack
    saving: float  # the most that steps which were no columns could take off the solution's bound
    is_settled: bool


class Paths:
    def __init__(self, program: Program, demand: Demand, relaxation: Relaxation, routing: Routing) -> None:
        self._program, self._relaxation, problem, network = program, relaxation, relaxation.problem, routing.network
        self._visits = Visits(program, problem, demand, routing.sizes, network.nodes)
        self._gates = add_gates(program, problem, self._visits, network.onward_costs, relaxation.kept)
        self.steps, self._cost_before = Steps(program, self._visits, self._gates, network), math.inf

    def carry(self, load: LoadMaker) -> None:
        relaxation = self._relaxation
        self.steps.carry(load(self._program, relaxation.problem, self._visits, self._gates, relaxation.kept))

    def extend(self, values: Reals, prices: Reals) -> Round:
        """By the steps that a solution lacks, and by the cuts that it breaks as long as those gain something."""
        paid = [*self.steps.arcs, *self._visits.demand.of_mill]
        cost = float(self._program.costs[paid] @ values[paid])
        saving, least = self.steps.price(prices), LEAST_GAIN * cost + 1e-6
        is_cut = abs(cost - self._cost_before) > least and self.cut(values)
        self._cost_before = cost if is_cut else self._cost_before
        return Round(cost, saving, saving <= least and not is_cut)

    def cut(self, values: Reals) -> bool:
        """Whether the solution breaks any."""
        return bool(add_cuts(self.steps, values, self._relaxation.mill.max_slabs, self._relaxation.deadline))
