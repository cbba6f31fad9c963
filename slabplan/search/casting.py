"""Offers a search the slabs that the caster could make for the outlook.

The yard is first shared out, to the orders that are due soonest. Slabs are designed for what the orders then lack,
and the search treats them as any others, but for their price and their time.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from slabplan.explain.caster import Caster
from slabplan.explain.patience import Patience
from slabplan.model.records import Order, SlabToCast
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.model.savings import short_cost_per_t
from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.cache import prepare_kernels
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.allocation import allocate, completed, first_allocation
from slabplan.search.hybrid.scales import Scales
from slabplan.search.hybrid.tuning import AllocationParameters, Tuning
from slabplan.search.task import Task

#: The most pressing orders are offered up to so many times the slabs that the outlook has time for.
OVERBOOKING = 1.5
#: An order cannot wait for the caster if it is due within so long after a new slab could be rolled.
SOON_S = 6 * 3600
#: The yard is shared out with so many moves for each slab.
MOVES_PER_SLAB = 150


def with_slabs_on_offer(task: Task) -> Task:
    """Those that the problem has already, from an earlier plan, stay on offer."""
    problem = task.problem
    if not (problem.plans_casting and problem.slabs and problem.order_book):
        return task
    slabs, slab_ids = [slab for slab in problem.slabs if slab.is_to_cast], _new_ids(task)
    for kind, numbers in Caster(problem, _lacking_t(task), Patience(task.watch.stop)).fewest_kinds():
        slabs += [SlabToCast(slab_id=next(slab_ids), **kind._asdict()) for _ in range(sum(numbers.values()))]
    return replace(task, problem=problem.with_slabs_to_cast(slabs))


def _new_ids(task: Task) -> Iterator[str]:
    """They hold the revision, so that no two plans give one id to different steel."""
    taken = task.problem.slab_by_id.keys() | {slab.planned_id for slab in task.problem.slabs}
    return (slab_id for number in count(1) if (slab_id := f"CAST-{task.revision}-{number:04}") not in taken)


def _lacking_t(task: Task) -> dict[str, float]:
    problem, clock = task.problem, task.problem.clock
    made_t, lacking_t = _made_t(task), {}
    room_s = OVERBOOKING * clock.open_s(clock.cast_ready_s, clock.horizon_s)
    usual_t = sum(map(problem.coil_t, problem.slabs)) / len(problem.slabs)

    def pressure(order: Order) -> tuple[float, float, str]:
        return -short_cost_per_t(problem, order), clock.due_s(order), order.order_id

    for order in sorted(problem.order_book.values(), key=pressure):
        last_s = min(clock.horizon_s, clock.due_s(order)) if are_due_dates_hard(problem) else clock.horizon_s
        short_t = short_and_excess_t(problem, order, made_t.get(order.order_id, 0))[0]
        if short_t and room_s > 0 and max(clock.cast_ready_s, clock.not_before_s(order)) < last_s:
            coil_t, coil_s = order.coil_t or usual_t, max(1, clock.order_roll_time_s(order) or clock.usual_roll_time_s)
            lacking_t[order.order_id] = min(short_t, max(1, room_s / coil_s) * coil_t)
            room_s -= max(1, short_t / coil_t) * coil_s
    return lacking_t


def _made_t(task: Task) -> dict[str, float]:
    """By order id, what the slabs in hand can make. One that is late, and later than a new slab, is no help."""
    slabs, orders = rollable(task)
    if not slabs:
        return {order_id: sum(coils_t) for order_id, coils_t in task.kept_totals.coils_t.items()}
    arrays, tuning = ProblemArrays(task, slabs, orders), Tuning()
    prepare_kernels(task.watch.notice)
    worker, earlier, moves = Worker(arrays), arrays.encode(task.earlier), MOVES_PER_SLAB * len(slabs)
    worker.seed(0)
    if len(earlier):
        order_of = _carried_on(worker, earlier, task.problem.clock.cast_ready_s + SOON_S, moves, tuning.allocating)
    else:
        first_allocation(worker, np.full(len(slabs), NONE), 0, tuning.allocating)
        order_of = allocate(worker, Scales.of(worker, tuning.scales), moves, task.watch.stop.is_set, tuning.allocating)
    wanted_s = np.maximum(arrays.orders["due_s"][order_of], task.problem.clock.cast_ready_s)
    helps = (order_of != NONE) & (arrays.slabs["ready_s"] <= wanted_s)
    made_t = arrays.orders["kept_t"] + np.bincount(order_of[helps], arrays.slabs["coil_t"][helps], len(orders))
    return {order.order_id: tonnes for order, tonnes in zip(orders, made_t.tolist(), strict=True)}


def _carried_on(
    worker: Worker, earlier: EncodedPlan, soon_s: int, moves: float, tuning: AllocationParameters
) -> Wholes:
    """The earlier allocation, in which a short order that is due soon may take a slab from one that can wait."""
    arrays = worker.arrays
    before, is_pressing = np.full(len(arrays.slabs), NONE), arrays.orders["due_s"] < soon_s
    before[earlier["slab"]] = earlier["order"]
    stays = is_pressing[before] | (arrays.slabs["keep_bonus"] > 0) | (arrays.slabs["ready_s"] >= soon_s - SOON_S)
    queue = np.flatnonzero(is_pressing)[np.argsort(arrays.orders["due_s"][is_pressing], kind="stable")]
    worker.fill(np.where(stays, before, NONE), queue, (before != NONE) * 1.0, 1.0)
    first_allocation(worker, worker.extend(before), 0, tuning)
    return completed(worker, moves, tuning)
