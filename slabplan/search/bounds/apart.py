"""Solves the paths apart from the allocation, which is quicker where the mill has time for all that it is asked.

The paths are solved for what the allocation rolls. Their prices then give a floor under the cost of the steps for any
other allocation too, which becomes a row of the allocation's program: a Benders cut.
"""

from itertools import count

import numpy as np

from slabplan.search.bounds.branches import Progress
from slabplan.search.bounds.demand import Demand
from slabplan.search.bounds.paths import Paths
from slabplan.search.bounds.program import Program, Reals, Sum
from slabplan.search.bounds.relaxation import Relaxation, Routing

#: The paths may leave out what is dearer to roll than this share of what a coil's shortfall usually costs.
SHORTFALL_SHARE = 0.5
#: Many prices suit one allocation. Its demand is moved inward by this share, to get those that suit others too.
NUDGE = 0.002
#: A floor waits for so many rounds at most, until more steps could take no more than this share off it.
MOST_ROUNDS, MOST_SAVING = 12, 0.01
#: The allocation's bound has caught up with the paths when it is within this share of their cost.
LEAST_LAG = 0.002


class Apart:
    def __init__(self, relaxation: Relaxation, routing: Routing) -> None:
        self._relaxation, self._routing, whole = relaxation, routing, relaxation.program
        self._program = program = Program(relaxation.deadline)
        self._demand = Demand(*(program.add(whole.upper[each], whole.costs[each]) for each in routing.demand))
        self._steer()
        self.paths = Paths(program, self._demand, relaxation, routing)
        self.paths.steps.add_cheapest()

    def _steer(self) -> None:
        """The costs and limits of the demand only steer the prices, and are in no floor."""
        costs, demand, change_cost = self._program.costs, self._demand, self._relaxation.mill.change_cost
        costs[demand.of_strips] = -1 - SHORTFALL_SHARE * self._relaxation.allocation.usual_shortfall_cost
        costs[demand.km] /= self._routing.sizes.longest_km
        costs[demand.repeats], costs[demand.orders] = change_cost, -change_cost

    def work(self, enough: float) -> Progress:
        """Within the allocation's limits on the number of units. The paths are spared if its bound is `enough`."""
        before = self._relaxation.solve()
        if before.values is None or before.bound > enough:
            return Progress(before.bound, is_settled=before.values is None)
        self._ask_for(before.values)
        for rounds in count(1):
            solved = self._program.solve()
            if solved.values is None:
                return Progress(before.bound)
            constant, factors = self._program.floor_by(np.concatenate(self._demand), solved.prices)
            done, values = self.paths.extend(solved.values, solved.prices), solved.values
            if done.saving <= MOST_SAVING * done.cost + 1e-6 or rounds == MOST_ROUNDS:
                break
        ours, theirs, steps_cost = self._demand, self._routing.demand, self._routing.steps_cost
        self._relaxation.program.at_least(
            constant - done.saving, Sum(steps_cost), Sum(np.concatenate(theirs), -factors)
        )
        bound = self._relaxation.solve().bound
        # What the same allocation costs with these paths. The bound is lower if the floor let it slip away to another.
        floor = constant - done.saving + factors @ np.append(before.values[theirs.of_strips], values[ours.of_mill])
        for_mill = self._program.costs[ours.of_mill] @ (values[ours.of_mill] - before.values[theirs.of_mill])
        lag = before.bound - before.values[steps_cost][0] + floor + for_mill - bound
        return Progress(bound, values[ours.units][0], done.is_settled and lag <= LEAST_LAG * done.cost + 1e-6)

    def _ask_for(self, allocated: Reals) -> None:
        program, whole, ours, theirs = self._program, self._relaxation.program, self._demand, self._routing.demand
        sizes = self._routing.sizes
        coils, is_rolled = 0.8 * np.maximum(1, sizes.complete_coils), np.full(len(ours.coils), 0.7)
        km, is_complete = coils * (sizes.shortest_km + sizes.longest_km) / 2, 0.4 * (sizes.complete_coils > 0)
        inside = np.concatenate([coils, km, 0.9 * is_rolled, is_rolled, is_complete])  # it presses on no limit
        program.upper[ours.of_strips] = (1 - NUDGE) * allocated[theirs.of_strips].clip(0) + NUDGE * inside
        program.lower[ours.units], program.upper[ours.units] = whole.lower[theirs.units], whole.upper[theirs.units]
