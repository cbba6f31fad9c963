"""Plans enter and leave the board as sheets: one line for each coil, in rolling order."""

from slabplan.search.kernels.board import NONE, Board
from slabplan.search.kernels.commit import rescore
from slabplan.search.kernels.draft import close_empty_units, open_unit
from slabplan.search.kernels.jit import entry, kernel
from slabplan.search.kernels.ledger import book_changes, clear_ledger, forget_changes, reallocate


@kernel
def clear(board: Board) -> None:
    tally = board.tally[0]
    tally.units = tally.frozen_before = tally.frozen_after = 0
    tally.spares = len(board.units) - 1
    for index in range(tally.spares):
        board.spares[index] = tally.spares - index
    clear_ledger(board)
    rescore(board)


@kernel
def write_lines(board: Board, as_best: bool) -> int:
    count = 0
    for rank in range(board.tally[0].units):
        row = board.lineup[rank]
        for at in range(board.units[row].length):
            line = board.best[count] if as_best else board.sheet[count]
            line.unit, line.slab, line.order = rank, board.coils[row, at].slab, board.coils[row, at].order
            count += 1
    return count


@kernel
def keep_if_best(board: Board) -> None:
    tally = board.tally[0]
    if not tally.broken and tally.value - tally.pulled < tally.best_cost:
        tally.best_cost, tally.best_lines = tally.value - tally.pulled, write_lines(board, True)


@entry
def write_sheet(board: Board) -> None:
    board.tally[0].sheet_lines = write_lines(board, False)


@entry
def load_sheet(board: Board) -> None:
    """Puts a sheet on the board as it stands. It must have come from a board, so that its slabs fit their orders."""
    tally = board.tally[0]
    clear(board)
    row = NONE
    for index in range(tally.sheet_lines):
        line = board.sheet[index]
        if index == 0 or line.unit != board.sheet[index - 1].unit:
            row = open_unit(board, tally.units)
        coil = board.coils[row, board.units[row].length]
        coil.slab, coil.order = line.slab, line.order
        board.units[row].length += 1
        reallocate(board, line.slab, line.order)
    book_changes(board)
    forget_changes(board)
    close_empty_units(board)
    rescore(board)
    keep_if_best(board)
