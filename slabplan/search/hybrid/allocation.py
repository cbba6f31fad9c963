"""Allocates the slabs of the whole horizon before any is given a place, so that no order is left without.

Orders first take slabs in turn. That allocation is annealed, and what is then short or late is mended by passing slabs
along chains of any length.
"""

from collections.abc import Callable

import numpy as np

from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.scales import Scales
from slabplan.search.hybrid.tuning import AllocationParameters, Tuning


def first_scales(worker: Worker, tuning: Tuning) -> Scales:
    """For a search that has no plan to take them from yet."""
    first_allocation(worker, np.full(len(worker.arrays.slabs), NONE), 0, tuning.allocating)
    return Scales.of(worker, tuning.scales)


def first_allocation(
    worker: Worker, order_of: Wholes, start_temperature: float, tuning: AllocationParameters
) -> Wholes:
    """The orders that are due first get the slabs that are ready first, unless others cost much less."""
    lateness = worker.arrays.slabs["ready_s"] / 3600 * tuning.first_come_rate * start_temperature
    return worker.fill(order_of, _by_due(worker.arrays), lateness, 1.0)


def allocate(
    worker: Worker, scales: Scales, moves: float, is_over: Callable[[], object], tuning: AllocationParameters
) -> Wholes:
    """Each slab's order, or NONE."""
    arrays, start = worker.arrays, scales.start_temperature
    order_of = first_allocation(worker, np.full(len(arrays.slabs), NONE), start, tuning)
    needed_s, delay_rate = _needed_s(arrays, order_of), tuning.delay_rate * start / 3600
    temperatures = np.geomspace(tuning.start_factor * start, scales.end_temperature, tuning.steps)
    for step, temperature in enumerate(temperatures, start=1):
        if is_over():
            break
        order_of = worker.trade(needed_s, delay_rate, int(moves / tuning.steps), temperature)
        if step in tuning.mending_steps:
            is_late = arrays.slabs["ready_s"] > arrays.orders["due_s"][order_of]
            worker.fill(np.where(is_late, NONE, order_of), order_of[:0], np.zeros(0))
            order_of = first_allocation(worker, completed(worker, moves, tuning), start, tuning)
    return order_of


def completed(worker: Worker, moves: float, tuning: AllocationParameters) -> Wholes:
    """The allocation that the worker holds, with chains of exchanges for the orders that are short."""
    return worker.complete(_by_due(worker.arrays), int(tuning.looks_per_move * moves))


def _by_due(arrays: ProblemArrays) -> Wholes:
    worths = arrays.orders["short_rate"] * arrays.is_overbooked
    queue = np.lexsort((arrays.orders["candidates"], arrays.orders["due_s"], -worths))
    return queue[arrays.orders["candidates"][queue] > 0]


def _needed_s(arrays: ProblemArrays, order_of: Wholes) -> Reals:
    """When each order has all its slabs."""
    slabs = np.flatnonzero(order_of != NONE)
    needed_s = np.where(np.bincount(order_of[slabs], minlength=len(arrays.orders)), 0, NEVER)
    np.maximum.at(needed_s, order_of[slabs], arrays.slabs["ready_s"][slabs])
    return np.minimum(needed_s, arrays.orders["due_s"])
