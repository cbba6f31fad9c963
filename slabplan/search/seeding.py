"""Rules of thumb for a first plan. Each says which slabs make which orders in which unit, but not in what order."""

import numpy as np

from slabplan.search.case import Case, Sheet
from slabplan.search.kernels.board import LINE, NONE
from slabplan.search.kernels.jit import Reals, Wholes
from slabplan.search.workbench import Workbench


def by_demand(bench: Workbench) -> Sheet:
    """The paper's first: orders fill the units from the largest demand down, with slabs by arrival and rolling time."""
    case = bench.case
    arrivals = np.lexsort((case.slabs["roll_s"], case.slabs["ready_s"]))
    queue = largest_first(case)
    order_of = bench.fill(_no_orders(case), queue, _ranks(arrivals))
    return _fill_units(case, order_of, arrivals[np.argsort(_ranks(queue)[order_of[arrivals]], kind="stable")])


def by_width(bench: Workbench) -> Sheet:
    """The paper's second: units are filled from one group of slab widths at a time."""
    return _by_group(bench, "width_mm")


def by_thickness(bench: Workbench) -> Sheet:
    """The paper's third: the same by slab thickness."""
    return _by_group(bench, "thickness_mm")


def by_arrival(bench: Workbench) -> Sheet:
    """The planner's rule of thumb. Unlike the others, its sheet is in the order in which it is meant to be rolled.

    The largest shortfall is filled first, and the slabs are dealt by arrival to as many units as their weight needs.
    """
    case = bench.case
    order_of = bench.fill(_no_orders(case), largest_first(case), case.slabs["ready_s"].copy())
    sheet = as_sheet(order_of, np.zeros_like(order_of))
    sheet = sheet[np.argsort(case.slabs["ready_s"][sheet["slab"]], kind="stable")]
    kms = case.slabs["coil_t"][sheet["slab"]] * case.orders["km_per_t"][sheet["order"]]
    sheet["unit"] = (np.cumsum(kms) - kms) / kms.sum() * case.units_needed(kms.sum(), len(kms))
    return sheet


def by_urgency(bench: Workbench) -> Sheet:
    """The most pressing orders get their cheapest slabs, and units are filled in time order."""
    case = bench.case
    queue = np.lexsort((case.orders["due_s"], case.orders["shelved"], -case.orders["short_rate"]))
    order_of = bench.fill(_no_orders(case), queue, np.zeros(len(case.slabs)), 1.0)
    orders = case.orders[order_of]
    in_time = np.lexsort((order_of, orders["due_s"], -orders["short_rate"], case.slabs["ready_s"]))
    return _fill_units(case, order_of, in_time)


PAPERS_HEURISTICS = by_demand, by_width, by_thickness


def largest_first(case: Case, made_t: Reals | float = 0.0) -> Wholes:
    """The orders by what they still lack."""
    return np.argsort(case.orders["kept_t"] + made_t - case.orders["quantity_t"], kind="stable")


def as_sheet(order_of: Wholes, unit_of: Wholes) -> Sheet:
    """The allocated slabs by unit, and within it widest strip first, as the decoder wants them."""
    slabs = np.flatnonzero(order_of != NONE)
    slabs = slabs[np.lexsort((order_of[slabs], unit_of[slabs]))]
    sheet = np.zeros(len(slabs), LINE)
    sheet["unit"], sheet["slab"], sheet["order"] = unit_of[slabs], slabs, order_of[slabs]
    return sheet


def _by_group(bench: Workbench, size: str) -> Sheet:
    case = bench.case
    grouped = np.lexsort((-case.slabs["weight_t"], -case.slabs[size]))
    order_of = bench.fill(_no_orders(case), largest_first(case), _ranks(grouped))
    return _fill_units(case, order_of, np.lexsort((order_of, case.slabs["ready_s"], -case.slabs[size])))


def _no_orders(case: Case) -> Wholes:
    return np.full(len(case.slabs), NONE)


def _ranks(sequence: Wholes) -> Reals:
    return np.argsort(sequence).astype(float)


def _fill_units(case: Case, order_of: Wholes, sequence: Wholes) -> Sheet:
    """Each unit takes the next allocated slabs in `sequence` up to its capacity, until the horizon is well filled."""
    kms = (case.slabs["coil_t"] * case.orders["km_per_t"][order_of]).tolist()
    max_km, max_slabs = float(case.mill["max_km"]), int(case.mill["max_slabs"])
    allocated = sequence[order_of[sequence] != NONE]
    in_time = int(1.2 * (case.mill["horizon_s"] - case.mill["free_at_s"]) / case.mill["typical_s"]) + 10
    order_of[allocated[max(0, in_time) :]] = NONE
    unit_of = np.zeros(len(order_of), int)
    unit, km, count = 0, 0.0, 0
    for slab in allocated.tolist():
        if count and (km + kms[slab] > max_km or count >= max_slabs):
            unit, km, count = unit + 1, 0.0, 0
        unit_of[slab], km, count = unit, km + kms[slab], count + 1
    return as_sheet(order_of, unit_of)
