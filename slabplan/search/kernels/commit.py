"""Scores an estimated draft exactly, and puts it on the board."""

from slabplan.search.kernels.board import HORIZON, NEVER, Board
from slabplan.search.kernels.estimate import changed_ranks
from slabplan.search.kernels.jit import kernel
from slabplan.search.kernels.ledger import book_changes, ledger_change, ledger_cost, overfills
from slabplan.search.kernels.scoring import index_unit, score_unit
from slabplan.search.kernels.timing import horizon_penalty, keep_times, retime_exactly


@kernel
def confirm(board: Board) -> float:
    """The true change in value, or NEVER if an order would be overfilled. The new units are built in spare rows."""
    tally = board.tally[0]
    for index in range(tally.touched):
        if overfills(board, board.touched[index]):
            return NEVER
    change = ledger_change(board)
    for index in range(tally.drafts):
        draft = board.drafts[index]
        length = 0
        for each in range(draft.first_piece, draft.end_piece):
            piece = board.pieces[each]
            for at in range(piece.first, piece.end):
                source, coil = board.coils[piece.row, at], board.coils[draft.spare, length]
                coil.slab, coil.order = source.slab, source.order
                length += 1
        score_unit(board, draft.spare, board.units[draft.row].start_s)
        change += board.units[draft.spare].value - board.units[draft.row].value
    first_rank, last_rank = changed_ranks(board)
    return change + retime_exactly(board, first_rank, last_rank)


@kernel
def would_break(board: Board) -> int:
    """The bit set of rules broken in the units that a confirmed draft changes or moves."""
    tally = board.tally[0]
    broken = (tally.next_end_s > board.mill[0].horizon_s) << HORIZON
    for rank in range(tally.first_retimed, tally.end_retimed):
        unit = board.units[board.units[board.lineup[rank]].successor]
        broken |= unit.broken | unit.next_overdue
    return broken


@kernel
def commit(board: Board, change: float) -> None:
    tally = board.tally[0]
    book_changes(board)
    for index in range(tally.drafts):
        draft = board.drafts[index]
        unit = board.units[draft.spare]
        unit.rank, unit.successor = board.units[draft.row].rank, draft.spare
        board.lineup[unit.rank] = draft.spare
        board.spares[tally.spares - 1 - index] = draft.row
        index_unit(board, draft.spare)
        if unit.length == 0:
            tally.has_empty = 1
    keep_times(board)
    tally.value += change


@kernel
def rescore(board: Board) -> None:
    """Scores the whole board afresh, as is needed whenever the penalties have changed."""
    tally = board.tally[0]
    for rank in range(tally.units):
        row = board.lineup[rank]
        score_unit(board, row, board.units[row].start_s)
        index_unit(board, row)
    retime_exactly(board, 0, tally.units)
    keep_times(board)
    tally.value = ledger_cost(board) + horizon_penalty(board, tally.end_s)
    for rank in range(tally.units):
        tally.value += board.units[board.lineup[rank]].value + board.units[board.lineup[rank]].time_cost
