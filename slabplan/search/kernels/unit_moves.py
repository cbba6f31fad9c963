"""Moves that open, close or shift whole units."""

from slabplan.search.kernels.board import NONE, Board
from slabplan.search.kernels.dice import below, chance
from slabplan.search.kernels.draft import cut, drop, open_unit, put
from slabplan.search.kernels.jit import kernel
from slabplan.search.kernels.picking import any_block, any_cut, any_unit, open_units, other_unit, rank_near


@kernel
def _move_to_new_unit(board: Board, row: int, first: int, end: int, rank: int) -> None:
    target = open_unit(board, rank)
    if target != NONE:
        cut(board, row, first, end)
        cut(board, target, 0, 0)
        put(board, row, first, end)


@kernel
def split(board: Board) -> None:
    """A unit's tail, or a block of it, becomes a unit of its own."""
    row = any_unit(board)
    first, end = any_block(board, row)
    if chance(board, 0.5):
        first, end = any_cut(board, row), board.units[row].length
    rank = board.units[row].rank
    rank = rank + below(board, 2) if chance(board, 0.5) else rank_near(board, rank, open_units(board) + 1)
    _move_to_new_unit(board, row, first, end, rank)


@kernel
def shift(board: Board) -> None:
    """A unit is rolled earlier or later."""
    row = any_unit(board)
    rank = rank_near(board, board.units[row].rank, open_units(board) + 1)
    if not 0 <= rank - board.units[row].rank <= 1:
        _move_to_new_unit(board, row, 0, board.units[row].length, rank)


@kernel
def merge(board: Board) -> None:
    """One unit's runs are dealt into another's body, widest first."""
    row = any_unit(board)
    other = other_unit(board, row)
    unit, partner = board.units[row], board.units[other]
    if other == row or unit.length + partner.length > board.tally[0].row_length:
        return
    at, other_at = unit.warmup, 0
    cut(board, other, 0, partner.length)
    cut(board, row, at, unit.length)
    while at < unit.length and other_at < partner.length:
        coil, rival = board.coils[row, at], board.coils[other, other_at]
        if board.orders[coil.order].width_mm >= board.orders[rival.order].width_mm:
            put(board, row, at, board.runs[row, coil.run + 1].at)
            at = board.runs[row, coil.run + 1].at
        else:
            put(board, other, other_at, board.runs[other, rival.run + 1].at)
            other_at = board.runs[other, rival.run + 1].at
    put(board, row, at, unit.length)
    put(board, other, other_at, partner.length)


@kernel
def cancel(board: Board) -> None:
    """A unit is not rolled at all."""
    row = any_unit(board)
    drop(board, row, 0, board.units[row].length)
