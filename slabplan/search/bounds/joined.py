"""Solves the paths in one program with the allocation. On a full mill, the steps decide what is rolled."""

from slabplan.search.bounds.branches import Progress
from slabplan.search.bounds.paths import Paths
from slabplan.search.bounds.relaxation import Relaxation, Routing


class Joined:
    def __init__(self, relaxation: Relaxation, routing: Routing) -> None:
        self._relaxation = relaxation
        self.paths = Paths(relaxation.program, routing.demand, relaxation, routing)
        self.paths.steps.add_cheapest()

    def work(self, _enough: float) -> Progress:
        solved = self._relaxation.program.solve()
        if solved.values is None:  # with more steps it might have a solution
            return Progress(solved.bound - self.paths.steps.price(solved.prices))
        done = self.paths.extend(solved.values, solved.prices)
        return Progress(solved.bound - done.saving, solved.values[self._relaxation.mill.units][0], done.is_settled)
