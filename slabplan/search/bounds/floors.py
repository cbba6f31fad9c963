"""What the program says besides its bound: the tonnes that no plan delivers, and what more time or steel is worth."""

import math

import numpy as np

from slabplan.model.proof import Shortfall, SlabWorth
from slabplan.model.records import grade_key
from slabplan.search.bounds.program import Indices, Solution
from slabplan.search.bounds.relaxation import Relaxation

#: The worth of another slab is worked out for so many grades, each by its kind with the highest price.
GRADES_TRIED = 5


def least_shortfall(relaxation: Relaxation) -> Shortfall:
    """The tonnes short are minimised alone, so that the floor is true of them whatever else a plan costs."""
    program, allocation = relaxation.program, relaxation.allocation
    priced = program.constant, program.costs
    program.constant, program.costs = 0.0, np.zeros(len(program.costs))
    program.costs[allocation.short_t] = 1
    try:
        with program.eased(relaxation.quota_rows, math.inf):
            in_all = program.solve().bound
            program.costs[allocation.short_t[allocation.kinds.is_out_of_time]] = 0
            with program.eased(relaxation.mill.capacity_rows, math.inf):
                for_slabs = program.solve().bound
    finally:
        program.constant, program.costs = priced
    return Shortfall(max(0.0, in_all, for_slabs), max(0.0, for_slabs))


def hour_worth(relaxation: Relaxation, solved: Solution) -> float:
    return _saving(relaxation, solved, relaxation.mill.hour_rows)


def slab_worths(relaxation: Relaxation, solved: Solution) -> tuple[SlabWorth, ...]:
    """The most valuable first."""
    kinds, rows = relaxation.allocation.kinds.slabs, relaxation.allocation.kind_rows
    samples: dict[str, int] = {}
    for kind in np.argsort(-solved.prices[rows], kind="stable"):
        if not ((slab := kinds[kind][0]).firm or slab.is_to_cast):
            samples.setdefault(grade_key(slab.grade), kind)
    tried = list(samples.values())[:GRADES_TRIED]
    worths = (SlabWorth(kinds[kind][0], _saving(relaxation, solved, rows[[kind]])) for kind in tried)
    return tuple(sorted((each for each in worths if each.worth), key=lambda each: -each.worth))


def _saving(relaxation: Relaxation, solved: Solution, rows: Indices) -> float:
    """Of one more in these rows. Their prices alone may tell only what one less would cost."""
    if not solved.prices[rows].clip(0).any():
        return 0.0
    with relaxation.program.eased(rows, 1):
        eased = relaxation.program.solve()
    return 0.0 if eased.values is None else max(0.0, round(solved.bound - eased.bound, 2))
