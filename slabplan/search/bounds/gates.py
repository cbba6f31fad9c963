"""The columns and rows for where units begin and end."""

from typing import NamedTuple

import numpy as np

from slabplan.model.problem import Problem
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.program import Indices, Program, Reals, Sum
from slabplan.search.bounds.visits import Visits


class Gates(NamedTuple):
    """By node, the units that begin there, that go on to it from the rolls in the mill, and that end there."""

    starts: Indices
    onward: Indices
    ends: Indices


def add_gates(program: Program, problem: Problem, visits: Visits, onward_costs: Reals, kept: Kept) -> Gates:
    nodes, demand, can_follow = visits.nodes, visits.demand, np.isfinite(onward_costs)
    starts = program.add(visits.most * (nodes.first_km == 0), whole=True)
    onward, ends = program.add(can_follow, np.where(can_follow, onward_costs, 0), whole=True), program.add(visits.most)
    program.equal(0, Sum(starts), Sum(demand.units, -1))
    program.at_most(1, Sum(onward))
    # Units that end on wide or thin strip are short, so the others must be long.
    program.at_least(0, Sum(ends, nodes.last_km), Sum(demand.km, -1), Sum(onward, -kept.km))

    warmup, is_warm = problem.settings.warmup, nodes.is_warm
    warm_coils, room = Sum(visits.columns, visits.coils * visits.is_warm), warmup.max_slabs - len(kept.on_rolls)
    program.at_most(0, warm_coils, Sum(starts[is_warm], -warmup.max_slabs), Sum(onward[is_warm], -max(0, room)))
    program.at_least(0, Sum(demand.missing), warm_coils, Sum(demand.units, -warmup.min_slabs))
    program.at_least(0, Sum(demand.missing), Sum(starts[~is_warm], -warmup.min_slabs))
    return Gates(starts, onward, ends)
