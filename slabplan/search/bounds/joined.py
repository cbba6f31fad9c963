"""Solves the paths in one program with the allocation. On a full mill, the steps decide what is rolled."""

from slabplan.search.bounds.branches import Progress
from slabplan.search.bounds.paths import Paths
from slabplan.search.bounds.relaxation import Relaxation, Routing

#: A full mill's cost is mostly its shortfall, so a try that moves the bound by less than this share of it is the last.
LEAST_RISE = 1e-4


class Joined:
    def __init__(self, relaxation: Relaxation, routing: Routing) -> None:
        self._relaxation, self._last_bound = relaxation, 0.0
        self.paths = Paths(relaxation.program, routing.demand, relaxation, routing)
        self.paths.steps.add_cheapest()

    def work(self, _enough: float) -> Progress:
        solved = self._relaxation.program.solve()
        if solved.values is None:  # with more steps it might have a solution
            return Progress(solved.bound - self.paths.steps.price(solved.prices))
        done = self.paths.extend(solved.values, solved.prices)
        rise, self._last_bound = abs(solved.bound - self._last_bound), solved.bound
        is_settled = done.is_settled or rise + done.saving < LEAST_RISE * solved.bound
        return Progress(solved.bound - done.saving, solved.values[self._relaxation.mill.units][0], is_settled)
