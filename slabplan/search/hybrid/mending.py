"""Makes an earlier plan allowed again with few changes, where a repair would only cut off what breaks a rule."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from slabplan.model.result import Status
from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.penalties import CLOCK_RULES, SLOT_COUNT
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.allocation import first_scales
from slabplan.search.hybrid.budget import Budget, Pace
from slabplan.search.hybrid.carrying import with_slabs_exchanged
from slabplan.search.hybrid.cooling import Cooler, Cooling
from slabplan.search.hybrid.differences import join_units, split_units
from slabplan.search.hybrid.tuning import Tuning

#: Each thread tries so many mends. Only the very first may add a unit.
TRIES = 3


def mend_only(context: SearchContext, tuning: Tuning) -> Status:
    """It counts moves and not seconds, so that an edit gets the same mend on a quick computer and a busy one."""
    if context.earlier:
        moves, scales = Budget(context, tuning.budget).for_mending(), first_scales(context.workers[0], tuning)
        in_all = moves * len(context.workers)
        cooler = Cooler(
            context, scales, tuning, Pace(), lambda cost: context.report(context.evaluations / in_all, cost)
        )
        mended(cooler, moves)
    return "interrupted" if context.task.watch.stop.is_set() else "finished"


def mended(cooler: Cooler, moves: float) -> ScoredPlan:
    """`moves` are for each thread."""
    context, arrays, worker = cooler.context, cooler.context.arrays, cooler.context.workers[0]
    assert context.earlier
    units = split_units(worker.admit(arrays.encode(context.task.earlier)))[: arrays.most_units - 1]
    broken = join_units([unit[: arrays.row_length - arrays.fixed_coils] for unit in units])
    if arrays.is_held(broken).sum() <= arrays.is_held(context.earlier.encoded).sum():
        return context.earlier
    starts = [_mending(cooler, broken, moves / TRIES)]
    if worker.counters["broken"] & CLOCK_RULES:
        starts.append(_mending(cooler, _without_waiting(worker, broken), moves / TRIES))
    tries = range(TRIES * len(context.workers))
    found = context.each(cooler.cool, [replace(starts[each % len(starts)], keeps_units=each > 0) for each in tries])
    best = min([context.earlier, *(each.plan for each in found)], key=lambda plan: plan.cost)
    context.offer(best)
    return best


def _mending(cooler: Cooler, encoded: EncodedPlan, moves: float) -> Cooling:
    """The penalties of the rules that the plan breaks rise from low, so the cheapest mend is the first to pay."""
    worker, low = cooler.context.workers[0], cooler.first_penalties()
    worker.load_unpenalised(encoded)
    if worker.arrays.is_overbooked:  # or it would pay to break the rule further, for more coils
        low *= cooler.tuning.scales.overbooked_worth_divisor
    is_broken = worker.counters["broken"] >> np.arange(SLOT_COUNT) & 1
    return replace(
        cooler.polishing(encoded, moves),
        penalties=np.where(is_broken, low, cooler.strict_penalties()),
        holds_units=True,
    )


def _without_waiting(worker: Worker, encoded: EncodedPlan) -> EncodedPlan:
    """Slabs that a unit waits for give way to free ones that are ready, or are left out. To move one gains nothing."""
    arrays, order_of = worker.arrays, np.full(len(worker.arrays.slabs), NONE)
    is_awaited = _is_awaited(worker, encoded)
    order_of[encoded["slab"][~is_awaited]] = encoded["order"][~is_awaited]
    queue = np.unique(encoded["order"][is_awaited]).astype(np.int64)
    order_of = worker.fill(order_of, queue, arrays.slabs["ready_s"].copy())
    encoded = with_slabs_exchanged(arrays, encoded, order_of)
    return worker.admit(encoded[~_is_awaited(worker, encoded)])


def _is_awaited(worker: Worker, encoded: EncodedPlan) -> NDArray[np.bool_]:
    """Of each coil but a pinned one, whether it would not be ready on a mill that never stood for a slab."""
    arrays = worker.arrays
    worker.load_unpenalised(encoded)
    units, ranks = worker.units(), np.maximum(0, worker.current()["unit"])
    ends_s = arrays.mill["free_at_s"] + np.cumsum(units["duration_s"] + arrays.mill["roll_change_s"])
    rolled_s = np.r_[0, np.cumsum(arrays.roll_s(encoded))]
    to_go_s = rolled_s[np.searchsorted(ranks, ranks, "right")] - rolled_s[:-1]
    starts_s = ends_s[ranks] - arrays.mill["roll_change_s"] - to_go_s
    is_awaited: NDArray[np.bool_] = arrays.earliest_s(encoded) > starts_s + arrays.mill["max_pause_s"]
    return is_awaited & (arrays.slabs["pinned"][encoded["slab"]] == 0)
