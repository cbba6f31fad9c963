"""Rules of thumb for a first plan. Each says which slabs make which orders in which unit, but not in what order."""

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import ENCODED_COIL
from slabplan.search.engine.worker import Worker

#: A seed takes more slabs than there is time for, by this factor and this number, as some will find no place.
OVERBOOKING, SPARE_SLABS = 1.2, 10


def by_demand(worker: Worker) -> EncodedPlan:
    """The paper's first: orders fill the units from the largest demand down, with slabs by arrival and rolling time."""
    arrays = worker.arrays
    arrivals = np.lexsort((arrays.slabs["roll_s"], arrays.slabs["ready_s"]))
    queue = largest_first(arrays)
    order_of = worker.fill(_no_orders(arrays), queue, _ranks(arrivals))
    return _fill_units(arrays, order_of, arrivals[np.argsort(_ranks(queue)[order_of[arrivals]], kind="stable")])


def by_width(worker: Worker) -> EncodedPlan:
    """The paper's second: units are filled from one group of slab widths at a time."""
    return _by_group(worker, "width_mm")


def by_thickness(worker: Worker) -> EncodedPlan:
    """The paper's third: the same by slab thickness."""
    return _by_group(worker, "thickness_mm")


def by_arrival(worker: Worker) -> EncodedPlan:
    """The planner's rule of thumb. Unlike the others, its plan is in the order in which it is meant to be rolled.

    The largest shortfall is filled first, and the slabs are dealt by arrival to as many units as their weight needs.
    """
    arrays = worker.arrays
    order_of = worker.fill(_no_orders(arrays), largest_first(arrays), arrays.slabs["ready_s"].copy())
    encoded = as_encoded(order_of, np.zeros_like(order_of))
    encoded = encoded[np.argsort(arrays.slabs["ready_s"][encoded["slab"]], kind="stable")]
    kms = arrays.km(encoded)
    encoded["unit"] = (np.cumsum(kms) - kms) / kms.sum() * arrays.units_needed(kms.sum(), len(kms))
    return encoded


def by_urgency(worker: Worker) -> EncodedPlan:
    """The most pressing orders get their cheapest slabs, and units are filled in time order."""
    return after(worker, np.zeros(0, ENCODED_COIL))


def after(worker: Worker, planned: EncodedPlan) -> EncodedPlan:
    """Units by urgency from the slabs and orders that the `planned` coils leave."""
    arrays, order_of = worker.arrays, _no_orders(worker.arrays)
    order_of[planned["slab"]] = planned["order"]
    queue = np.lexsort((arrays.orders["due_s"], arrays.orders["candidates"], -arrays.orders["short_rate"]))
    order_of = worker.fill(order_of, queue, np.zeros(len(arrays.slabs)), 1.0)
    order_of[planned["slab"]] = NONE
    orders = arrays.orders[order_of]
    in_time = np.lexsort((order_of, orders["due_s"], -orders["short_rate"], arrays.slabs["ready_s"]))
    return _fill_units(arrays, order_of, in_time)


PAPERS_HEURISTICS = by_demand, by_width, by_thickness


def largest_first(arrays: ProblemArrays, made_t: Reals | float = 0.0) -> Wholes:
    """The orders by what they still lack."""
    return np.argsort(arrays.orders["kept_t"] + made_t - arrays.orders["quantity_t"], kind="stable")


def as_encoded(order_of: Wholes, unit_of: Wholes) -> EncodedPlan:
    """The allocated slabs by unit, and within it widest strip first, as the decoder wants them."""
    slabs = np.flatnonzero(order_of != NONE)
    slabs = slabs[np.lexsort((order_of[slabs], unit_of[slabs]))]
    encoded = np.zeros(len(slabs), ENCODED_COIL)
    encoded["unit"], encoded["slab"], encoded["order"] = unit_of[slabs], slabs, order_of[slabs]
    return encoded


def _by_group(worker: Worker, size: str) -> EncodedPlan:
    arrays = worker.arrays
    grouped = np.lexsort((-arrays.slabs["weight_t"], -arrays.slabs[size]))
    order_of = worker.fill(_no_orders(arrays), largest_first(arrays), _ranks(grouped))
    return _fill_units(arrays, order_of, np.lexsort((order_of, arrays.slabs["ready_s"], -arrays.slabs[size])))


def _no_orders(arrays: ProblemArrays) -> Wholes:
    return np.full(len(arrays.slabs), NONE)


def _ranks(sequence: Wholes) -> Reals:
    return np.argsort(sequence).astype(float)


def _fill_units(arrays: ProblemArrays, order_of: Wholes, sequence: Wholes) -> EncodedPlan:
    """Each unit takes the next allocated slabs in `sequence` up to its capacity, until the horizon is well filled."""
    kms = (arrays.slabs["coil_t"] * arrays.orders["km_per_t"][order_of]).tolist()
    max_km, max_slabs = float(arrays.mill["full_km"]), int(arrays.mill["full_slabs"])
    allocated = sequence[order_of[sequence] != NONE]
    in_time = int(OVERBOOKING * arrays.open_s / arrays.mill["typical_s"]) + SPARE_SLABS
    order_of[allocated[max(0, in_time) :]] = NONE
    unit_of = np.zeros(len(order_of), int)
    unit, km, count = 0, 0.0, 0
    for slab in allocated.tolist():
        if count and (km + kms[slab] > max_km or count >= max_slabs):
            unit, km, count = unit + 1, 0.0, 0
        unit_of[slab], km, count = unit, km + kms[slab], count + 1
    return as_encoded(order_of, unit_of)
