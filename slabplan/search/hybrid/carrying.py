"""Sets out from an earlier plan. Its held coils are only mended, and the units after them get the whole search."""

from collections import defaultdict

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.allocation import completed, first_allocation
from slabplan.search.hybrid.differences import join_units, split_units
from slabplan.search.hybrid.outline import dealt, fewest_units, in_time_order
from slabplan.search.hybrid.scales import Scales
from slabplan.search.hybrid.tuning import Tuning

#: The held units end with this share of the held coils, so that a few stragglers do not hold the whole plan.
HELD_SHARE = 0.98


def held_units(arrays: ProblemArrays, encoded: EncodedPlan) -> int:
    """How many units at the front heat would spoil. A pin is too dear for heat to move it, so it holds none."""
    is_held = arrays.is_held(encoded) & (arrays.slabs["steady_weight"][encoded["slab"]] == 1)
    is_first = np.diff(encoded["unit"], prepend=CONTINUED if arrays.fixed_coils else CONTINUED - 1) != 0
    ranks = (np.cumsum(is_first) - (not arrays.fixed_coils))[is_held]
    return int(ranks[int(HELD_SHARE * len(ranks))]) + 1 if len(ranks) else 0


def extended(worker: Worker, earlier: EncodedPlan, scales: Scales, moves: float, tuning: Tuning) -> EncodedPlan:
    """With the coils that the short orders can still get: among its units, or in an outline of new ones after them."""
    arrays, order_of = worker.arrays, np.full(len(worker.arrays.slabs), NONE)
    order_of[earlier["slab"]] = earlier["order"]
    if not arrays.is_overbooked:
        worker.fill(order_of, order_of[:0], np.zeros(0))
        order_of = completed(worker, moves, tuning.allocating)
    order_of = first_allocation(worker, order_of, scales.start_temperature, tuning.allocating)
    carried = with_slabs_exchanged(arrays, earlier, order_of)
    order_of[carried["slab"]] = NONE
    rest = _after(worker, carried)
    new = in_time_order(rest, order_of, tuning.outline)
    is_few = fewest_units(rest, new) < 1
    if len(pressing := new[is_few | (arrays.orders["due_s"][new["order"]] < rest.mill["free_at_s"])]):
        carried = worker.place(_with_likely_units(worker, pressing))
        rest, new = _after(worker, carried), new[~np.isin(new["slab"], carried["slab"])]
    if is_few or rest.most_units < 1:
        return carried
    outline = dealt(rest, new, tuning.long_plan.roominess * fewest_units(rest, new))
    return join_units([*split_units(carried), *split_units(outline)])


def _after(worker: Worker, encoded: EncodedPlan) -> ProblemArrays:
    """The problem with only the time and the units that this plan leaves. The worker then holds the plan."""
    arrays, mill = worker.arrays, worker.arrays.tables["mill"].copy()
    worker.load_unpenalised(encoded)
    mill["free_at_s"] = max(arrays.mill["free_at_s"], worker.counters["end_s"] + arrays.mill["roll_change_s"])
    mill["max_units"] = arrays.most_units - worker.counters["units"]
    return arrays.derived(mill=mill, fixed=arrays.tables["fixed"][:0])


def _with_likely_units(worker: Worker, coils: EncodedPlan) -> EncodedPlan:
    """That of its order's first coil, or the last before it is due; but none that would have to wait for its slab."""
    arrays, units, plan = worker.arrays, worker.units(), worker.current()
    ranks = np.searchsorted(units["start_s"] + units["duration_s"], arrays.orders["due_s"]) - 1
    ranks[plan["order"][::-1]] = plan["unit"][::-1]
    coils["unit"] = np.maximum(ranks[coils["order"]], np.searchsorted(units["start_s"], arrays.earliest_s(coils)))
    return coils[np.lexsort((coils["order"], coils["unit"]))]


def with_slabs_exchanged(arrays: ProblemArrays, earlier: EncodedPlan, order_of: Wholes) -> EncodedPlan:
    """Where an order has passed a slab on, another that it has got takes that place."""
    coils, is_new = earlier.copy(), order_of != NONE
    is_new[coils["slab"][order_of[coils["slab"]] == coils["order"]]] = False
    gained = defaultdict(list)
    for slab in sorted(np.flatnonzero(is_new).tolist(), key=lambda slab: -arrays.slabs["ready_s"][slab]):
        gained[order_of[slab]].append(slab)
    for at in np.flatnonzero(order_of[coils["slab"]] != coils["order"]).tolist():
        coils["slab"][at] = others.pop() if (others := gained[coils["order"][at]]) else NONE
    return coils[coils["slab"] != NONE]
