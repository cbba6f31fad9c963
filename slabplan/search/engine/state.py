"""The search state: the problem, one thread's plan and the move that it is trying, as arrays of records."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from slabplan.search.engine.fields import FLAG, NONE, REAL, ROUGH, WHOLE, Array
from slabplan.search.engine.penalties import SLOT_COUNT
from slabplan.search.engine.plan_records import (
    ALLOTTED,
    ASSIGNMENT,
    COIL,
    COUNTERS,
    EDIT,
    ENCODED_COIL,
    FORCE_STEP,
    FORCE_STEPS,
    LABEL,
    LEG,
    MOST_EDITS,
    MOST_SEGMENTS,
    QUOTA_TOTAL,
    REBUILD,
    ROUGH_STEP,
    RUN,
    SEGMENT,
    SHARE,
    SHUFFLES,
    STRETCH,
    TONNAGE,
    UNIT,
    WIDTH_STEP,
    WIDTH_STEPS,
)
from slabplan.search.engine.problem_records import (
    ALLOTMENT,
    CLOCK_RULE,
    FIXED_COIL,
    JUMP_ROW,
    LIMITS,
    MILL,
    ODDS,
    ORDER,
    OWN_RULE,
    PILE,
    ROUGH_FORCE_CLASSES,
    SLAB,
    SLAB_RANGE,
    STOP,
    STRIP,
)


class SearchState(NamedTuple):
    """Each array is annotated with the type of its items."""

    mill: Annotated[Array, MILL]  # one record
    limits: Annotated[Array, LIMITS]  # one record
    odds: Annotated[Array, ODDS]  # one record
    slabs: Annotated[Array, SLAB]
    orders: Annotated[Array, ORDER]
    slab_ranges: Annotated[Array, SLAB_RANGE]
    strips: Annotated[Array, STRIP]
    jumps: Annotated[Array, JUMP_ROW]
    fixed: Annotated[Array, FIXED_COIL]
    unit_rules: Annotated[Array, OWN_RULE]  # those that need a walk through a unit
    step_rules: Annotated[Array, OWN_RULE]  # those that the orders on both sides of a step settle
    place_rules: Annotated[Array, OWN_RULE]  # the priced windows that read no slab
    plan_quotas: Annotated[Array, OWN_RULE]
    clock_rules: Annotated[Array, CLOCK_RULE]
    allotments: Annotated[Array, ALLOTMENT]
    order_meets: Annotated[Array, FLAG]  # by order and selector
    slab_meets: Annotated[Array, FLAG]
    order_values: Annotated[Array, REAL]  # by order and a rule's column
    slab_values: Annotated[Array, REAL]
    changeovers: Annotated[Array, REAL]  # the cells of all their tables; NEVER is an x
    match_costs: Annotated[Array, REAL]  # NEVER where a hard match is not met; empty if there is no match
    piles: Annotated[Array, PILE]
    pile_slabs: Annotated[Array, WHOLE]
    stops: Annotated[Array, STOP]

    counters: Annotated[Array, COUNTERS]  # one record
    rng: Annotated[Array, np.dtype(np.uint64)]
    penalties: Annotated[Array, np.dtype(np.float64)]  # by slot, for a breach the size of one slab
    width_steps: Annotated[Array, WIDTH_STEP]
    force_steps: Annotated[Array, FORCE_STEP]
    rough_widths: Annotated[Array, ROUGH_STEP]  # by body or warm-up, and by rise, with no rise in the middle
    rough_forces: Annotated[Array, ROUGH_STEP]  # from class, to class
    rough_switches: Annotated[Array, ROUGH]  # none, of order, of grade, of both
    coils: Annotated[Array, COIL]
    runs: Annotated[Array, RUN]
    legs: Annotated[Array, LEG]  # of the unit that was last walked
    tallies: Annotated[Array, REAL]  # by `tally_row` and coil, totals over the coils before it
    shares: Annotated[Array, SHARE]  # by row
    next_shares: Annotated[Array, SHARE]
    allotted: Annotated[Array, ALLOTTED]
    units: Annotated[Array, UNIT]
    rolling_order: Annotated[Array, WHOLE]  # the rows in rolling order
    spares: Annotated[Array, WHOLE]  # the rows that hold no unit
    assignments: Annotated[Array, ASSIGNMENT]
    tonnages: Annotated[Array, TONNAGE]
    quota_totals: Annotated[Array, QUOTA_TOTAL]
    shuffles: Annotated[Array, SHUFFLES]  # by pile
    free: Annotated[Array, WHOLE]  # slabs not rolled
    short: Annotated[Array, WHOLE]  # orders not complete
    encoded: Annotated[Array, ENCODED_COIL]  # a plan on its way in or out
    best: Annotated[Array, ENCODED_COIL]  # the cheapest allowed plan seen since the last load

    labels: Annotated[Array, LABEL]
    stretches: Annotated[Array, STRETCH]
    edits: Annotated[Array, EDIT]
    segments: Annotated[Array, SEGMENT]
    rebuilds: Annotated[Array, REBUILD]
    changes: Annotated[Array, WHOLE]  # slabs whose order the move changes
    touched: Annotated[Array, WHOLE]  # orders whose tonnes it changes
    touched_piles: Annotated[Array, WHOLE]
    touched_allotments: Annotated[Array, WHOLE]


ITEMS: dict[str, np.dtype[Any]] = {name: hint.__metadata__[0] for name, hint in SearchState.__annotations__.items()}


def new_state(problem: dict[str, Array], rows: int, row_length: int) -> SearchState:
    """A state for the read-only arrays `mill` to `stops`, with room for `rows` units, spares included."""
    clock_rules, allotments = len(problem["clock_rules"]), len(problem["allotments"])
    shapes = {
        **dict.fromkeys(("assignments", "free", "encoded", "best", "changes"), len(problem["slabs"])),
        **dict.fromkeys(("tonnages", "short", "touched", "labels"), len(problem["orders"])),
        **dict.fromkeys(("coils", "runs"), (rows, row_length + 1)),
        **dict.fromkeys(("units", "rolling_order", "spares"), rows),
        **dict.fromkeys(("edits", "rebuilds"), MOST_EDITS),
        "segments": 2 * (MOST_SEGMENTS + MOST_EDITS) + 1,
        "stretches": max(rows, row_length + 1),
        **dict.fromkeys(("shuffles", "touched_piles"), len(problem["piles"])),
        "quota_totals": len(problem["plan_quotas"]),
        "legs": row_length + 1,
        "tallies": (rows * (clock_rules + 1) * problem["mill"]["walked"][0], row_length + 1),
        **dict.fromkeys(("shares", "next_shares"), (rows, min(allotments, clock_rules * row_length))),
        **dict.fromkeys(("allotted", "touched_allotments"), allotments),
        "counters": 1,
        "rng": 1,
        "penalties": SLOT_COUNT,
        "width_steps": WIDTH_STEPS,
        "force_steps": FORCE_STEPS,
        "rough_widths": (2, 2 * problem["strips"]["width_class"].max() + 1),
        "rough_forces": (min(ROUGH_FORCE_CLASSES, problem["mill"]["force_classes"][0]),) * 2,
        "rough_switches": 4,
    }
    state = SearchState(**problem, **{name: _own_array(shape, ITEMS[name]) for name, shape in shapes.items()})
    state.counters["row_length"], state.counters["rough_penalty"] = row_length, NONE

    return state


def _own_array(shape: Any, item: np.dtype[Any]) -> Array:
    """Zeros with a margin at both ends: two threads that write to one cache line slow each other severely."""
    margin, size = 128 // item.itemsize + 1, int(np.prod(shape))
    return np.zeros(size + 2 * margin, item)[margin:-margin].reshape(shape)
