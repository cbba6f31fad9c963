"""Scores one row of coils exactly, and leaves the running totals from which moves are estimated."""

from slabplan.search.kernels.board import CLIMB, DUE, JUMP, KM, NEVER, NONE, SAME_WIDTH, SLABS, WEAR, Board
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.prices import breach, step_between, step_price

#: A climb this far past its limit counts like one slab too many.
CLIMB_PER_SLAB_MM = 25.0


@inline
def late_rate(board: Board, slab: int, order: int) -> float:
    """What a second past the due time costs, with the penalty if due dates are hard."""
    mill = board.mill[0]
    return (
        board.slabs[slab].coil_t * board.orders[order].late_rate + mill.hard_due * board.penalties[DUE] / mill.typical_s
    )


@inline
def measure_coil(board: Board, row: int, at: int, likely_start_s: float) -> None:
    """Fills in the totals that follow from the coil's slab and order and the coil before it."""
    coil, following = board.coils[row, at], board.coils[row, at + 1]
    slab, order = board.slabs[coil.slab], board.orders[coil.order]
    coil.kind = order.kind + slab.hot
    if at == 0:
        coil.wear_before = coil.release_before = -NEVER
    else:
        before = board.coils[row, at - 1]
        coil.steps = before.steps
        if before.order != coil.order or before.kind != coil.kind:
            coil.steps += step_price(board, before.kind, before.order, coil.kind, coil.order, False)
    following.km = coil.km + slab.coil_t * order.km_per_t
    following.s = coil.s + (slab.roll_s if order.roll_s < 0 else order.roll_s)
    coil.wear = following.km - order.wear_km
    coil.release = max(slab.ready_s, order.not_before_s) - coil.s
    following.wear_before = max(coil.wear_before, coil.wear)
    following.release_before = max(coil.release_before, coil.release)
    following.slope = coil.slope + slab.wait_rate
    following.moment = coil.moment + slab.wait_rate * coil.s
    if likely_start_s + following.s > order.due_s:
        rate = late_rate(board, coil.slab, coil.order)
        following.slope += rate
        following.moment += rate * (following.s - order.due_s)


@kernel
def warm_up(board: Board, first_piece: int, end_piece: int) -> tuple[int, float]:
    """The length of the warm-up of these pieces, and what its steps cost more than they would in the body."""
    mill = board.mill[0]
    length, extra = 0, 0.0
    kind, order = NONE, NONE
    for index in range(first_piece, end_piece):
        piece = board.pieces[index]
        for at in range(piece.first, piece.end):
            coil = board.coils[piece.row, at]
            drop_mm = 0.0
            if length and coil.kind != kind:
                drop_mm = board.orders[order].width_mm - board.orders[coil.order].width_mm
                if drop_mm < 0:
                    extra += step_price(board, kind, order, coil.kind, order, True)
                    extra -= step_price(board, kind, order, coil.kind, order, False)
            suits = board.orders[coil.order].suits_warmup and drop_mm <= mill.warmup_max_drop_mm
            if length == mill.warmup_max or not suits:
                return length, extra
            length, kind, order = length + 1, coil.kind, coil.order
    return length, extra


@inline
def price_unit(board: Board, row: int, steps: float, wear_km: float) -> None:
    """Sets a unit's value and lead time from its length, km and warm-up: the part that an estimate can know."""
    mill, unit = board.mill[0], board.units[row]
    missing = max(0, mill.warmup_min - unit.warmup)
    unit.lead_s = missing * mill.stock_roll_s
    penalty = board.penalties[KM] * breach(unit.km - mill.max_km, mill.typical_km)
    penalty += board.penalties[SLABS] * breach(unit.length - mill.max_slabs, 1.0)
    penalty += board.penalties[WEAR] * breach(wear_km, mill.typical_km)
    unit.broken = (unit.km > mill.max_km) << KM | (unit.length > mill.max_slabs) << SLABS | (wear_km > 0) << WEAR
    short_km = max(0.0, mill.min_km - unit.km)
    fixed = mill.unit_cost + missing * mill.missing_cost + short_km * mill.short_cost_per_km
    room = max(0.0, 1 - max(unit.km / mill.max_km, unit.length / mill.max_slabs))
    unit.pulled = board.tally[0].pull * (1 - room * room)
    unit.value = fixed + steps + unit.warmup_extra + penalty + unit.pulled


@inline
def _charge(board: Board, row: int, rule: int, size: float) -> None:
    if size > 0:
        unit = board.units[row]
        unit.broken |= 1 << rule
        unit.value += board.penalties[rule] * size


@inline
def _check_profile(board: Board, row: int) -> None:
    """The rules on jumps, same-width runs and climbing, run by run."""
    mill, unit = board.mill[0], board.units[row]
    narrowest_mm, last_mm, climb_mm = NEVER, NEVER, 0.0
    same_width_from_km = board.coils[row, unit.warmup].km
    for index in range(unit.runs):
        run, following = board.runs[row, index], board.runs[row, index + 1]
        if index:
            before, warming = board.runs[row, index - 1], run.at <= unit.warmup
            if step_between(board, before.kind, run.kind, warming)[1] > 0:
                unit.broken |= 1 << JUMP
            if warming:
                run.step = step_price(board, before.kind, before.order, run.kind, run.order, True)
        if following.at <= unit.warmup:
            continue
        width_mm = run.width_mm
        if abs(width_mm - last_mm) > mill.same_width_band_mm and run.at > unit.warmup:
            _charge(
                board, row, SAME_WIDTH, breach(run.km - same_width_from_km - mill.same_width_max_km, mill.typical_km)
            )
            same_width_from_km = run.km
        climb_mm = max(climb_mm, width_mm - narrowest_mm)
        narrowest_mm, last_mm = min(narrowest_mm, width_mm), width_mm
    _charge(board, row, SAME_WIDTH, breach(unit.km - same_width_from_km - mill.same_width_max_km, mill.typical_km))
    _charge(board, row, CLIMB, breach(climb_mm - mill.max_climb_mm, CLIMB_PER_SLAB_MM))


@kernel
def score_unit(board: Board, row: int, likely_start_s: float) -> None:
    """Everything about a unit that does not depend on when it starts."""
    unit = board.units[row]
    runs, wait_rate, wait_moment, on_time_until_s = 0, 0.0, 0.0, NEVER
    order, kind, steps = NONE, NONE, 0.0
    for at in range(unit.length):
        measure_coil(board, row, at, likely_start_s)
        coil = board.coils[row, at]
        if coil.order != order or coil.kind != kind:
            run = board.runs[row, runs]
            run.at, run.order, run.kind, run.km, run.step = at, coil.order, coil.kind, coil.km, coil.steps - steps
            run.width_mm = board.orders[coil.order].width_mm
            runs, order, kind, steps = runs + 1, coil.order, coil.kind, coil.steps
        coil.run = runs - 1
        wait_rate += board.slabs[coil.slab].wait_rate
        wait_moment += board.slabs[coil.slab].wait_rate * coil.s
        on_time_until_s = min(on_time_until_s, board.orders[order].due_s - board.coils[row, at + 1].s)

    totals, closing = board.coils[row, unit.length], board.runs[row, runs]
    closing.at, closing.km, closing.step, closing.width_mm = unit.length, totals.km, 0.0, 0.0
    unit.runs, unit.km = runs, totals.km
    if unit.length == 0:
        unit.value = unit.pulled = 0.0
        unit.broken = unit.warmup = 0
        return
    whole = len(board.pieces) - 1  # kept free for this: the row as one piece
    board.pieces[whole].row, board.pieces[whole].first, board.pieces[whole].end = row, 0, unit.length
    unit.warmup, unit.warmup_extra = warm_up(board, whole, whole + 1)
    price_unit(board, row, steps, totals.wear_before)
    _check_profile(board, row)
    unit.duration_s, unit.release_s = unit.lead_s + totals.s, totals.release_before - unit.lead_s
    unit.wait_rate, unit.wait_moment, unit.on_time_until_s = wait_rate, wait_moment, on_time_until_s


@kernel
def index_unit(board: Board, row: int) -> None:
    """What only a unit on the board needs: its slabs' places, and the worst wear and release from each coil on."""
    length = board.units[row].length
    wear, release = -NEVER, -NEVER
    board.coils[row, length].wear_from = board.coils[row, length].release_from = -NEVER
    for at in range(length - 1, -1, -1):
        coil = board.coils[row, at]
        wear, release = max(wear, coil.wear), max(release, coil.release)
        coil.wear_from, coil.release_from = wear, release
        board.places[coil.slab].row, board.places[coil.slab].at = row, at
