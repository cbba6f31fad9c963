"""The planning board: one thread's copy of the case and of the plan that it is working on, as arrays of records."""

from typing import Annotated, Any, NamedTuple

import numpy as np

Table = Any  # a numpy array of records
Record = Any

NONE = -1
NEVER = 1e15  # stands for "no limit", as infinity would turn sums into NaN

#: The rules that the search may break for a while, at a price. The others hold at all times.
JUMP, KM, SLABS, WEAR, SAME_WIDTH, CLIMB, DUE, HORIZON = range(8)
RULES = 8
EVERY_RULE = (1 << RULES) - 1
CLOCK_RULES = 1 << DUE | 1 << HORIZON

#: A move's new coils wait in this row of `coils`.
FRESH = 0
MOST_EDITS = 8
MOST_PIECES = 256


def _record(whole: str = "", real: str = "") -> np.dtype[Any]:
    fields = [(name, np.float64) for name in real.split()] + [(name, np.int32) for name in whole.split()]
    return np.dtype(fields, align=True)


# The case. Costs already hold their weights, and limits their tolerance.

MILL = _record(
    whole="max_units max_slabs warmup_min warmup_max gauge_in_percent hard_due bites",
    real="""empty_cost horizon_s free_at_s roll_change_s stock_roll_s unit_cost min_km short_cost_per_km max_km
    same_width_band_mm same_width_max_km max_climb_mm warmup_max_drop_mm missing_cost hot_cold_cost order_cost
    grade_cost min_ratio max_ratio log_easy_ratio weight_cost width_cost length_cost deformation_cost
    reallocation_cost excess_cost_per_t widest_rise_mm typical_km typical_s""",
)
#: Sorted by grade, width and weight. `likeness` is shared by slabs that hardly differ. `saving` is what rolling
#: the slab at second 0 saves against leaving it.
SLAB = _record(
    whole="hot owner firm likeness",
    real="coil_t weight_t width_mm thickness_mm log_thickness length_mm ready_s roll_s wait_rate saving",
)
#: `kind` is the row of its strip in `strips` when rolled cold; the next row is the same strip rolled hot.
ORDER = _record(
    whole="kind suits_warmup first_shelf end_shelf shelved",
    real="""width_mm km_per_t roll_s wear_km not_before_s due_s late_rate gauge_mm log_gauge min_coil_t max_coil_t
    coil_t length_mm quantity_t tolerance_t short_rate incomplete_cost kept_t kept_lightest_t""",
)
#: A stretch of `slabs` whose grade and width suit one order.
SHELF = _record(whole="first end", real="grade_cost")
#: `bite` numbers the distinct triples of gauge, hardness and heat: what the rolls have to bite.
STRIP = _record(whole="grade hot bite", real="width_mm gauge_mm hardness")
WIDTH_DROP, WIDTH_RISE, WARMUP_RISE, THINNER, THICKER, HARDNESS = range(6)
#: One jump table to a row of `jumps`. Its last entry, up to NEVER, is the forbidden one.
JUMP_ROW = _record(real="up_to cost")
STOP = _record(real="opens_s closes_s")

# The plan.

#: Totals over the coils before this one, so that any stretch is summed in constant time. `steps` includes the step
#: onto it. Waiting and lateness are at least `slope` x the row's start + `moment`. `wear` is km past the wear limit
#: and `release` the earliest start of the row, each for this coil, the worst before it and the worst from it on.
COIL = _record(
    whole="slab order kind run",
    real="km s steps slope moment wear wear_before wear_from release release_before release_from",
)
#: Neighbouring coils of one order. `step` is the price of the step onto the first.
RUN = _record(whole="at order kind", real="step km width_mm")
#: One to a row of `coils`. `successor` is the row that replaces it if the drafted move is made, and the `next_`
#: fields are its times then. `value` is its cost with penalties and `pulled`, less what depends on when it rolls.
UNIT = _record(
    whole="length runs rank successor warmup broken overdue next_overdue",
    real="""value pulled warmup_extra km lead_s duration_s release_s slope moment wait_rate wait_moment on_time_until_s
    start_s time_cost time_slope next_start_s next_time_cost next_time_slope""",
)
#: Where a slab is. The slabs of one order are linked by `before` and `after`.
PLACE = _record(whole="order next_order row at before after free_index", real="cost next_cost")
ACCOUNT = _record(whole="first_slab short_index touched", real="made_t next_made_t")
#: Steps are remembered in two parts, each in a slot that its key picks: a table of all pairs of orders would not fit
#: in the processor's cache. A slot of zeros is right for the key 0, which is no change.
WIDTH_STEP = _record(real="key cost breach warm_cost warm_breach")
BITE_STEP = _record(real="key cost breach")
WIDTH_STEPS = 1 << 11
BITE_STEPS = 1 << 16
#: One coil of a plan as it enters or leaves the board.
LINE = _record(whole="unit slab order")

# The drafted move.

PIECE = _record(whole="row first end")
#: Coils `first` to `end` of a row give way to some pieces.
EDIT = _record(whole="row first end first_piece end_piece")
#: A changed unit, laid out as pieces, and the spare row in which it is scored.
DRAFT = _record(whole="row spare first_piece end_piece")

#: `value` is what the search lowers: the cost, the penalties, and `pulled`. That last is a charge of up to `pull` on
#: each unit, steep while the unit is nearly empty and flat once it is full, which drains small units into large ones.
TALLY = _record(
    whole="""row_length units spares free short broken edits pieces drafts changes touched fresh spoilt has_empty
    frozen_before frozen_after first_retimed end_retimed sheet_lines best_lines""",
    real="value end_s next_end_s best_cost pull pulled",
)


WHOLE = np.dtype(np.int32)


class Board(NamedTuple):
    """Each table is annotated with the type of its items."""

    mill: Annotated[Table, MILL]  # one record
    slabs: Annotated[Table, SLAB]
    orders: Annotated[Table, ORDER]
    shelves: Annotated[Table, SHELF]
    strips: Annotated[Table, STRIP]
    jumps: Annotated[Table, JUMP_ROW]
    stops: Annotated[Table, STOP]

    tally: Annotated[Table, TALLY]  # one record, with the lengths of the lists below
    dice: Annotated[Table, np.dtype(np.uint64)]
    penalties: Annotated[Table, np.dtype(np.float64)]  # by rule, for a breach the size of one slab
    width_steps: Annotated[Table, WIDTH_STEP]
    bite_steps: Annotated[Table, BITE_STEP]
    coils: Annotated[Table, COIL]
    runs: Annotated[Table, RUN]
    units: Annotated[Table, UNIT]
    lineup: Annotated[Table, WHOLE]  # the rows in rolling order
    spares: Annotated[Table, WHOLE]
    places: Annotated[Table, PLACE]
    accounts: Annotated[Table, ACCOUNT]
    free: Annotated[Table, WHOLE]  # slabs not rolled
    short: Annotated[Table, WHOLE]  # orders not complete
    sheet: Annotated[Table, LINE]
    best: Annotated[Table, LINE]  # the cheapest allowed plan seen since the last load

    edits: Annotated[Table, EDIT]
    pieces: Annotated[Table, PIECE]
    drafts: Annotated[Table, DRAFT]
    changes: Annotated[Table, WHOLE]  # slabs whose order the move changes
    touched: Annotated[Table, WHOLE]  # orders whose tonnes it changes


ITEMS: dict[str, np.dtype[Any]] = {name: hint.__metadata__[0] for name, hint in Board.__annotations__.items()}


def new_board(case: dict[str, Table], rows: int, row_length: int) -> Board:
    """A board for the read-only tables `mill` to `stops`, with room for `rows` units, spares included."""
    shapes = {
        **dict.fromkeys(("places", "free", "sheet", "best", "changes"), len(case["slabs"])),
        **dict.fromkeys(("accounts", "short", "touched"), len(case["orders"])),
        **dict.fromkeys(("coils", "runs"), (rows, row_length + 1)),
        **dict.fromkeys(("units", "lineup", "spares"), rows),
        **dict.fromkeys(("edits", "drafts"), MOST_EDITS),
        "pieces": 2 * (MOST_PIECES + MOST_EDITS) + 1,
        "tally": 1,
        "dice": 1,
        "penalties": RULES,
        "width_steps": WIDTH_STEPS,
        "bite_steps": BITE_STEPS,
    }
    board = Board(**case, **{name: _own_table(shape, ITEMS[name]) for name, shape in shapes.items()})
    board.tally["row_length"] = row_length
    return board


def _own_table(shape: Any, item: np.dtype[Any]) -> Table:
    """Zeros with a margin at both ends: two threads that write to one cache line slow each other severely."""
    margin, size = 128 // item.itemsize + 1, int(np.prod(shape))
    return np.zeros(size + 2 * margin, item)[margin:-margin].reshape(shape)
