"""The kind that stands for every slab that the caster could make, so that a bound holds for any design."""

import math

import numpy as np

from slabplan.explain.caster import coil_ranges_t
from slabplan.model.problem import Problem
from slabplan.model.records import Order, SlabToCast
from slabplan.model.rules.allocation import AllocationWeight, deformation_cost
from slabplan.search.bounds.kinds import PAIR, Kinds, in_time


def with_slabs_to_cast(kinds: Kinds, problem: Problem, orders: list[Order], first_start_s: int) -> Kinds:
    """It is the last kind, and suits every order perfectly. Its price by the tonne is not in its pairs."""
    clock, thinnest = problem.clock, min(problem.slabs, key=lambda slab: slab.thickness_mm)
    rows, weight = [], AllocationWeight.of(problem).allocation
    for number, (order, (lightest_t, heaviest_t)) in enumerate(
        zip(orders, coil_ranges_t(problem, orders), strict=True)
    ):
        roll_s = clock.usual_roll_time_s if (own_s := clock.order_roll_time_s(order)) is None else own_s
        cost, most = weight * deformation_cost(problem, thinnest, order), order.quantity_t // lightest_t + 2
        if lightest_t <= heaviest_t:
            rows.append((number, len(kinds.slabs), most, cost, lightest_t, heaviest_t, roll_s, clock.cast_ready_s, 0))
    pairs = in_time(problem, np.array(rows, PAIR), orders, first_start_s)[0]
    if not len(pairs):
        return kinds
    in_hours = (clock.horizon_s - clock.cast_ready_s) / pairs["roll_s"].min() if pairs["roll_s"].min() else math.inf
    slabs = int(min(pairs["slabs"].sum(), in_hours + 1))
    pairs["slabs"] = np.minimum(pairs["slabs"], slabs)
    sample = SlabToCast(slab_id="to cast", grade="any", width_mm=1, thickness_mm=1, weight_t=1)
    pairs = np.concatenate([kinds.pairs, pairs])
    return Kinds(
        [*kinds.slabs, [sample] * slabs],
        pairs[np.argsort(pairs["order"], kind="stable")],
        kinds.is_out_of_time,
        len(kinds.slabs),
    )
