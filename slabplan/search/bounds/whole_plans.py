"""For a small case: all steps join the allocation in one program, which HiGHS solves in whole numbers."""

from collections.abc import Iterator

from slabplan.search.bounds.paths import Paths
from slabplan.search.bounds.program import Sum
from slabplan.search.bounds.relaxation import Relaxation, Routing

#: Cuts are first added for so many rounds at most.
CUT_ROUNDS = 12
#: It is then solved so many times at most, with so many nodes, to this share of its bound.
WHOLE_ROUNDS, MOST_NODES, WHOLE_GAP = 10, 100, 0.001


def whole_bounds(relaxation: Relaxation, routing: Routing) -> Iterator[float]:
    """One for each time that it is solved. The relaxation must have no paths of its own yet."""
    program = relaxation.program
    paths = Paths(program, routing.demand, relaxation, routing)
    paths.steps.add_all()
    # The steps now pay for themselves, and the floors that were found apart still hold for them.
    program.costs[routing.steps_cost] = 0
    program.at_least(0, Sum(paths.steps.arcs, program.costs[paths.steps.arcs]), Sum(routing.steps_cost, -1))
    for _ in range(CUT_ROUNDS):
        solved = program.solve()
        if solved.values is None or not paths.cut(solved.values):
            break
    for _ in range(WHOLE_ROUNDS):
        solved = program.solve_whole(MOST_NODES, WHOLE_GAP * max(0, solved.bound))
        yield solved.bound
        if solved.values is None or not paths.cut(solved.values):
            return
