"""Where a move strikes: random units, cuts and blocks, and the cheapest places for them."""

from slabplan.search.kernels.board import KM, NEVER, NONE, Board
from slabplan.search.kernels.dice import below, bits, chance, few
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.prices import breach, step_price

#: In a long plan, most moves stay within this many units: slabs and due times seldom allow more.
REACH = 8


@inline
def open_units(board: Board) -> int:
    """How many units moves may change: those between the frozen ones at either end of the lineup."""
    return board.tally[0].units - board.tally[0].frozen_before - board.tally[0].frozen_after


@inline
def any_unit(board: Board) -> int:
    return board.lineup[board.tally[0].frozen_before + below(board, open_units(board))]


@inline
def rank_near(board: Board, rank: int, choices: int) -> int:
    """One of the first `choices` ranks that are not frozen."""
    reach, frozen = REACH << 2 * (few(board, 4) - 1), board.tally[0].frozen_before
    first = max(frozen, rank - reach)
    return first + below(board, min(frozen + choices, rank + reach + 1) - first)


@inline
def other_unit(board: Board, row: int) -> int:
    """The same row only if there is no other."""
    units, rank = open_units(board), board.units[row].rank
    if units == 1:
        return row
    other = rank_near(board, rank, units - 1)
    return board.lineup[other + (other >= rank)]


@kernel
def any_cut(board: Board, row: int) -> int:
    """A place from 0 to the unit's length: mostly between runs, and there rather at a costly step."""
    unit = board.units[row]
    if chance(board, 0.15):
        return below(board, unit.length + 1)
    one, other = board.runs[row, below(board, unit.runs + 1)], board.runs[row, below(board, unit.runs + 1)]
    return other.at if other.step > one.step and chance(board, 0.7) else one.at


@kernel
def any_block(board: Board, row: int) -> tuple[int, int]:
    """A few coils of a run, a few runs, all the neighbouring runs of one strip, or a long stretch."""
    unit = board.units[row]
    first_run = below(board, unit.runs)
    end_run = first_run + 1
    shape = below(board, 10)
    if shape < 2:
        first, end = board.runs[row, first_run].at, board.runs[row, end_run].at
        count = few(board, end - first) if shape else 1 + below(board, end - first)
        return (first, first + count) if chance(board, 0.5) else (end - count, end)
    if shape == 2:
        one, other = any_cut(board, row), any_cut(board, row)
        if one != other:
            return min(one, other), max(one, other)
    end_run = first_run + few(board, unit.runs - first_run)
    if shape >= 6:
        while first_run and board.runs[row, first_run - 1].kind == board.runs[row, first_run].kind:
            first_run -= 1
        while end_run < unit.runs and board.runs[row, end_run - 1].kind == board.runs[row, end_run].kind:
            end_run += 1
    return board.runs[row, first_run].at, board.runs[row, end_run].at


@inline
def _blinks(board: Board) -> int:
    """A bit set of the places that a scan overlooks, so that it does not offer the same one for ever."""
    return bits(board) & bits(board) if chance(board, 0.5) else bits(board) & bits(board) & bits(board) & bits(board)


@inline
def _tolerated_rise_mm(board: Board) -> float:
    """A scan does not price places with a greater rise in width: it is a quick test, and rules out most of them."""
    return NEVER if chance(board, 0.04) else board.mill[0].widest_rise_mm * (0.3 if chance(board, 0.5) else 1.0)


@kernel
def cheapest_gap(board: Board, row: int, source: int, first: int, end: int) -> int:
    """The place between the row's runs at which the source's coils would add the cheapest steps, or NONE."""
    mill, unit = board.mill[0], board.units[row]
    head, tail = board.coils[source, first], board.coils[source, end - 1]
    warms = board.orders[head.order].suits_warmup and board.orders[tail.order].suits_warmup
    blinks, rise_mm = _blinks(board), _tolerated_rise_mm(board)
    least_before_mm = board.orders[head.order].width_mm - rise_mm
    most_after_mm = board.orders[tail.order].width_mm + rise_mm
    chosen, lowest = NONE, NEVER
    for index in range(unit.runs + 1):
        run, before = board.runs[row, index], board.runs[row, max(0, index - 1)]
        warming = run.at <= unit.warmup
        if not warming and (before.width_mm < least_before_mm or run.width_mm > most_after_mm):
            continue
        if row == source and first <= run.at <= end:
            continue
        price = NEVER * 2 * (blinks >> (index & 31) & 1) - run.step
        if index:
            price += step_price(board, before.kind, before.order, head.kind, head.order, warming)
        if warming:
            warmup = min(unit.warmup + end - first, mill.warmup_max) if warms else run.at
            price += mill.missing_cost * (min(unit.warmup, mill.warmup_min) - min(warmup, mill.warmup_min))
            warming = run.at + end - first <= warmup
        if index < unit.runs:
            price += step_price(board, tail.kind, tail.order, run.kind, run.order, warming)
        if price < lowest:
            chosen, lowest = run.at, price
    return chosen


@kernel
def cheapest_crossing(board: Board, row: int, at: int, other: int, from_at: int, km_gained: float) -> int:
    """The place in `other`, from `from_at` on, at which the two units best swap tails with `row` cut `at`, or NONE.

    `km_gained` + the km of `other` before that place is what `row` gains in the move; NEVER leaves km unpriced.
    """
    mill, unit, partner = board.mill[0], board.units[row], board.units[other]
    head, tail = board.coils[row, max(0, at - 1)], board.coils[row, at]
    blinks, rise_mm = _blinks(board), _tolerated_rise_mm(board)
    most_after_mm = board.orders[head.order].width_mm + rise_mm if at > unit.warmup else NEVER
    least_before_mm = board.orders[tail.order].width_mm - rise_mm if at < unit.length else 0.0
    chosen, lowest = NONE, NEVER
    first_run = partner.runs if from_at >= partner.length else board.coils[other, from_at].run
    for index in range(first_run, partner.runs + 1):
        run, before = board.runs[other, index], board.runs[other, max(0, index - 1)]
        warming = run.at <= partner.warmup
        if run.width_mm > most_after_mm or (before.width_mm < least_before_mm and not warming) or run.at < from_at:
            continue
        price = NEVER * 2 * (blinks >> (index & 31) & 1) - run.step
        if km_gained < NEVER:
            over_km = max(unit.km + km_gained + run.km, partner.km - km_gained - run.km) - mill.max_km
            price += board.penalties[KM] * breach(over_km, mill.typical_km)
        if at and index < partner.runs:
            price += step_price(board, head.kind, head.order, run.kind, run.order, at <= unit.warmup)
        if index and at < unit.length:
            price += step_price(board, before.kind, before.order, tail.kind, tail.order, warming)
        if price < lowest:
            chosen, lowest = run.at, price
    return chosen
