"""Sets out from an earlier plan. Its held coils are only mended, and the units after them get the whole search."""

from collections import defaultdict

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import ANY_UNIT, CONTINUED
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
    is_held = arrays.is_held(encoded) & (arrays.slabs["pinned"][encoded["slab"]] == 0)
    is_first = np.diff(encoded["unit"], prepend=CONTINUED if arrays.fixed_coils else CONTINUED - 1) != 0
    ranks = (np.cumsum(is_first) - (not arrays.fixed_coils))[is_held]
    return int(ranks[int(HELD_SHARE * len(ranks))]) + 1 if len(ranks) else 0


def extended(worker: Worker, earlier: EncodedPlan, scales: Scales, moves: float, tuning: Tuning) -> EncodedPlan:
    """With the coils that the short orders can still get, in an outline of new units if they fill one."""
    arrays, order_of = worker.arrays, np.full(len(worker.arrays.slabs), NONE)
    order_of[earlier["slab"]] = earlier["order"]
    order_of = first_allocation(worker, order_of, scales.start_temperature, tuning.allocating)
    if not arrays.is_overbooked:
        order_of = completed(worker, moves, tuning.allocating)
    carried = _with_slabs_exchanged(arrays, earlier, order_of)
    order_of[carried["slab"]] = NONE
    worker.load_unpenalised(carried)
    mill = arrays.tables["mill"].copy()
    mill["free_at_s"] = max(arrays.mill["free_at_s"], worker.counters["end_s"] + arrays.mill["roll_change_s"])
    mill["max_units"] -= worker.counters["units"]
    rest = arrays.derived(mill=mill, fixed=arrays.tables["fixed"][:0])
    new = in_time_order(rest, order_of, tuning.outline)
    if not len(new):
        return carried
    if (units := fewest_units(rest, new)) < 1 or rest.most_units < 1:
        new["unit"] = ANY_UNIT
        return worker.place(new)
    return join_units([*split_units(carried), *split_units(dealt(rest, new, tuning.long_plan.roominess * units))])


def _with_slabs_exchanged(arrays: ProblemArrays, earlier: EncodedPlan, order_of: Wholes) -> EncodedPlan:
    """Where an order has passed a slab on, another that it has got takes that place."""
    coils, is_new = earlier.copy(), order_of != NONE
    is_new[coils["slab"][order_of[coils["slab"]] == coils["order"]]] = False
    gained = defaultdict(list)
    for slab in sorted(np.flatnonzero(is_new).tolist(), key=lambda slab: -arrays.slabs["ready_s"][slab]):
        gained[order_of[slab]].append(slab)
    for at in np.flatnonzero(order_of[coils["slab"]] != coils["order"]).tolist():
        coils["slab"][at] = others.pop() if (others := gained[coils["order"][at]]) else NONE
    return coils[coils["slab"] != NONE]
