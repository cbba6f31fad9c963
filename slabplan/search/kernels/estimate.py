"""Prices a drafted move from the totals of its pieces, without walking through their coils.

The estimate is never above the true change, so no good move is lost. It leaves out the same-width and climb rules.
"""

from slabplan.search.kernels.board import NEVER, NONE, Board
from slabplan.search.kernels.draft import lay_out
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.ledger import ledger_change
from slabplan.search.kernels.prices import step_price
from slabplan.search.kernels.scoring import price_unit, warm_up
from slabplan.search.kernels.timing import retime


@inline
def _worst(own: float, before_first: float, before_end: float, from_first: float, from_end: float) -> float:
    """The greatest value known to lie in a piece: a running maximum that grows across it has its source there."""
    return max(own, before_end if before_end > before_first else own, from_first if from_first > from_end else own)


@inline
def _estimate_unit(board: Board, index: int) -> None:
    draft = board.drafts[index]
    unit = board.units[draft.spare]
    length, kind, order = 0, NONE, NONE
    km = seconds = steps = slope = moment = 0.0
    wear = release = -NEVER
    for each in range(draft.first_piece, draft.end_piece):
        piece = board.pieces[each]
        first, last = board.coils[piece.row, piece.first], board.coils[piece.row, piece.end - 1]
        end = board.coils[piece.row, piece.end]
        if length:
            steps += step_price(board, kind, order, first.kind, first.order, False)
        steps += last.steps - first.steps
        km_shift, s_shift = km - first.km, seconds - first.s
        own_wear = _worst(last.wear, first.wear_before, end.wear_before, first.wear_from, end.wear_from)
        own_release = _worst(
            first.release, first.release_before, end.release_before, first.release_from, end.release_from
        )
        wear, release = max(wear, own_wear + km_shift), max(release, own_release - s_shift)
        slope += end.slope - first.slope
        moment += end.moment - first.moment + (end.slope - first.slope) * s_shift
        km, seconds = end.km + km_shift, end.s + s_shift
        length, kind, order = length + piece.end - piece.first, last.kind, last.order

    unit.length, unit.km, unit.slope, unit.moment, unit.value = length, km, slope, moment, 0.0
    if length == 0:
        return
    head = board.pieces[draft.first_piece]
    source = board.units[head.row]
    if head.first == 0 and source.length >= head.end > source.warmup:
        unit.warmup, unit.warmup_extra = source.warmup, source.warmup_extra
    else:
        unit.warmup, unit.warmup_extra = warm_up(board, draft.first_piece, draft.end_piece)
    price_unit(board, draft.spare, steps, wear)
    unit.duration_s, unit.release_s = unit.lead_s + seconds, release - unit.lead_s


@inline
def changed_ranks(board: Board) -> tuple[int, int]:
    first, last = board.tally[0].units, 0
    for index in range(board.tally[0].drafts):
        rank = board.units[board.drafts[index].row].rank
        first, last = min(first, rank), max(last, rank)
    return first, last


@kernel
def estimate(board: Board) -> float:
    """NEVER for a draft that is empty or cannot be carried out."""
    tally = board.tally[0]
    if tally.spoilt or tally.edits == 0:
        return NEVER
    lay_out(board)
    first_rank, last_rank = changed_ranks(board)
    if tally.spoilt or first_rank < tally.frozen_before or last_rank >= tally.units - tally.frozen_after:
        return NEVER
    change, units = ledger_change(board), tally.units
    for index in range(tally.drafts):
        _estimate_unit(board, index)
        old, new = board.units[board.drafts[index].row], board.units[board.drafts[index].spare]
        if new.length > tally.row_length:
            return NEVER
        change += new.value - old.value
        units -= new.length == 0
    if units > board.mill[0].max_units:
        return NEVER
    return change + retime(board, first_rank, last_rank, False)
