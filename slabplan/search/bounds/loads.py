"""What a unit gathers along its path, and may have only so much of: its warm-up slabs and its km.

One column of a step carries the least that it can, and another the most. A mix of the two carries anything between,
so a load takes one row for each node and none for a step.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.model.problem import Problem
from slabplan.search.bounds.gates import Gates
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.program import Indices, Program, Reals, Sum
from slabplan.search.bounds.visits import Visits


class Load(NamedTuple):
    """A node's row says that what leaves it is what came to it and what was rolled there."""

    counts: NDArray[np.bool_]  # by node
    limits: Callable[[Indices, Indices], tuple[Reals, Reals]]  # the least and the most, from tails to heads
    sums: list[Sum]  # of the rows, but for the steps


LoadMaker = Callable[[Program, Problem, Visits, Gates, Kept], Load]


def warmup_load(program: Program, problem: Problem, visits: Visits, gates: Gates, kept: Kept) -> Load:
    """Slabs from stock count, so that every warm-up ends with min_slabs at least."""
    warmup, is_warm = problem.settings.warmup, visits.nodes.is_warm
    fewest, most, warm = warmup.min_slabs, max(warmup.min_slabs, warmup.max_slabs), np.flatnonzero(is_warm)

    def limits(tails: Indices, heads: Indices) -> tuple[Reals, Reals]:
        least = np.where(is_warm[heads], 1.0, max(1, fewest))
        return np.where(is_warm[tails], least, 0), np.where(is_warm[tails], float(most) - is_warm[heads], 0)

    from_stock, spare = (program.add(visits.most[warm] * most) for _ in range(2))
    starts, onward, ends = (each[warm] for each in gates)
    program.at_most(0 * warm, Sum(from_stock), Sum(starts, -fewest), Sum(onward, -fewest))
    program.at_most(0 * warm, Sum(spare), Sum(ends, fewest - most))
    # What the rolls in the mill lack is not charged here.
    missing = Sum(from_stock, -1), Sum(gates.starts[~is_warm], -fewest), Sum(onward, fewest)
    program.at_least(0, Sum(visits.demand.missing), *missing)
    coming = Sum(from_stock, -1, warm), Sum(onward, -len(kept.on_rolls), warm)
    rolled = visits.by_node(-visits.coils * visits.is_warm)
    return Load(is_warm, limits, [Sum(ends, fewest, warm), Sum(spare, 1, warm), *coming, rolled])


def km_load(program: Program, _problem: Problem, visits: Visits, gates: Gates, kept: Kept) -> Load:
    """So that each coil is rolled within its limits of km."""
    first_km, last_km = visits.nodes.first_km, visits.nodes.last_km

    def limits(tails: Indices, heads: Indices) -> tuple[Reals, Reals]:
        least_km = np.maximum(first_km[tails] + visits.shortest_km[tails], first_km[heads])
        return least_km, np.minimum(last_km[tails], last_km[heads] - visits.shortest_km[heads])

    spare_km = program.add(visits.most * last_km)
    sums = [Sum(gates.ends, last_km), Sum(spare_km, -1), Sum(gates.onward, -kept.km), visits.by_node(-visits.km)]
    return Load(np.ones(len(last_km), bool), limits, sums)


def min_km_load(program: Program, problem: Problem, visits: Visits, gates: Gates, kept: Kept) -> Load:
    """The km up to min_km, so that a long unit cannot make up for a short one."""
    min_km, nodes = problem.settings.unit.min_km, len(visits.most)

    def limits(tails: Indices, _heads: Indices) -> tuple[Reals, Reals]:
        return np.zeros(len(tails)), np.full(len(tails), float(min_km))

    short_km, beyond_km = (
        program.add(visits.most * min_km),
        program.add(visits.most * (min_km + visits.km.max(initial=0))),
    )
    program.at_most(np.zeros(nodes), Sum(short_km), Sum(gates.ends, -min_km))
    open_short_km = bool(kept.busy_s) * max(0, min_km - kept.km)  # unless that unit goes on
    program.at_least(open_short_km, Sum(visits.demand.short_km), Sum(gates.onward, open_short_km), Sum(short_km, -1))
    sums = [Sum(gates.ends, min_km), Sum(short_km, -1), Sum(beyond_km), Sum(gates.onward, -min(min_km, kept.km))]
    return Load(np.ones(nodes, bool), limits, [*sums, visits.by_node(-visits.km)])
