"""Moves that change where coils are rolled, and leave each slab its order."""

from slabplan.search.kernels.board import NEVER, NONE, Board
from slabplan.search.kernels.dice import below, chance, few
from slabplan.search.kernels.draft import cut, put
from slabplan.search.kernels.jit import kernel
from slabplan.search.kernels.picking import any_block, any_cut, any_unit, cheapest_crossing, cheapest_gap, other_unit


@kernel
def _put_reversed(board: Board, row: int, first: int, end: int) -> None:
    while end > first:
        start = max(first, board.runs[row, board.coils[row, end - 1].run].at)
        put(board, row, start, end)
        end = start


@kernel
def relocate(board: Board) -> None:
    """A block goes to the cheapest place in its own unit or another."""
    row = any_unit(board)
    first, end = any_block(board, row)
    target = row if chance(board, 0.3) else other_unit(board, row)
    at = any_cut(board, target) if chance(board, 0.1) else cheapest_gap(board, target, row, first, end)
    if at == NONE:
        return
    cut(board, row, first, end)
    cut(board, target, at, at)
    if chance(board, 0.1):
        _put_reversed(board, row, first, end)
    else:
        put(board, row, first, end)


@kernel
def trade(board: Board) -> None:
    """Two units trade blocks of like length, and each goes to its cheapest place: this works when both are full."""
    row = any_unit(board)
    other = other_unit(board, row)
    first, end = any_block(board, row)
    km = board.coils[row, end].km - board.coils[row, first].km
    other_first, other_end, mismatch_km = 0, 0, NEVER
    for _ in range(3):
        start, stop = any_block(board, other)
        off_km = abs(board.coils[other, stop].km - board.coils[other, start].km - km)
        if off_km < mismatch_km:
            other_first, other_end, mismatch_km = start, stop, off_km
    there, here = cheapest_gap(board, other, row, first, end), cheapest_gap(board, row, other, other_first, other_end)
    if there == NONE or here == NONE:
        return
    there = other_first if other_first < there < other_end else there
    here = first if first < here < end else here
    cut(board, row, first, end)
    cut(board, other, other_first, other_end)
    cut(board, other, there, there)
    put(board, row, first, end)
    cut(board, row, here, here)
    put(board, other, other_first, other_end)


@kernel
def _exchange(board: Board, row: int, first: int, end: int, other: int, other_first: int, other_end: int) -> None:
    cut(board, row, first, end)
    put(board, other, other_first, other_end)
    cut(board, other, other_first, other_end)
    put(board, row, first, end)


@kernel
def swap_stretches(board: Board) -> None:
    """Two units swap the stretches between two places at which their profiles cross."""
    row = any_unit(board)
    other = other_unit(board, row)
    first, end = any_block(board, row)
    if other == row or chance(board, 0.3):
        one, another = any_cut(board, row), any_cut(board, row)
        first, end = min(one, another), max(one, another)
    other_first = cheapest_crossing(board, row, first, other, 0, NEVER)
    if other_first == NONE:
        return
    km_gained = board.coils[row, first].km - board.coils[row, end].km - board.coils[other, other_first].km
    other_end = cheapest_crossing(board, row, end, other, other_first, km_gained)
    if other_end != NONE:
        _exchange(board, row, first, end, other, other_first, other_end)


@kernel
def swap_ends(board: Board) -> None:
    """Two units swap their tails, or their heads: the same two units, at each other's times."""
    row = any_unit(board)
    other = other_unit(board, row)
    if other == row:
        return
    at = any_cut(board, row)
    other_at = cheapest_crossing(board, row, at, other, 0, -board.coils[row, at].km)
    if other_at == NONE:
        return
    if chance(board, 0.5):
        _exchange(board, row, 0, at, other, 0, other_at)
    else:
        _exchange(board, row, at, board.units[row].length, other, other_at, board.units[other].length)


@kernel
def reverse(board: Board) -> None:
    """Runs are rolled in the opposite order, as suits a stretch of one width."""
    row = any_unit(board)
    runs = board.units[row].runs
    if runs < 2:
        return
    first_run = below(board, runs - 1)
    end_run = min(runs, first_run + 1 + few(board, runs) + below(board, 2) * below(board, 16))
    first, end = board.runs[row, first_run].at, board.runs[row, end_run].at
    cut(board, row, first, end)
    _put_reversed(board, row, first, end)


@kernel
def swap_blocks(board: Board) -> None:
    """Any two blocks change places."""
    row = any_unit(board)
    other = row if chance(board, 0.7) else other_unit(board, row)
    first, end = any_block(board, row)
    other_first, other_end = any_block(board, other)
    _exchange(board, row, first, end, other, other_first, other_end)
