"""The language of moves: cut a stretch out of a unit, and put pieces of units or new coils in its place.

Nothing on the board changes until a draft is committed. A draft that cannot be carried out is marked `spoilt`.
"""

from slabplan.search.kernels.board import FRESH, MOST_EDITS, MOST_PIECES, NEVER, NONE, Board
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.ledger import forget_changes, reallocate
from slabplan.search.kernels.scoring import measure_coil, score_unit


@inline
def cut(board: Board, row: int, first: int, end: int) -> None:
    """Starts an edit. With `first` equal to `end` it only opens a gap."""
    tally = board.tally[0]
    if tally.edits == MOST_EDITS:
        tally.spoilt = 1
        return
    edit = board.edits[tally.edits]
    edit.row, edit.first, edit.end = row, first, end
    edit.first_piece = edit.end_piece = tally.pieces
    tally.edits += 1


@inline
def _add_piece(board: Board, row: int, first: int, end: int) -> None:
    if end > first:
        piece = board.pieces[board.tally[0].pieces]
        piece.row, piece.first, piece.end = row, first, end
        board.tally[0].pieces += 1


@inline
def put(board: Board, row: int, first: int, end: int) -> None:
    """Adds coils to the latest edit."""
    tally = board.tally[0]
    if tally.pieces == MOST_PIECES:
        tally.spoilt = 1
        return
    _add_piece(board, row, first, end)
    board.edits[tally.edits - 1].end_piece = tally.pieces


@kernel
def new_coil(board: Board, slab: int, order: int) -> int:
    """Gives the slab to the order, and returns the coil's place in the row FRESH."""
    tally = board.tally[0]
    at = tally.fresh
    if at == board.tally[0].row_length:
        tally.spoilt = 1
        return at - 1
    reallocate(board, slab, order)
    board.coils[FRESH, at].slab, board.coils[FRESH, at].order = slab, order
    measure_coil(board, FRESH, at, -NEVER)
    tally.fresh += 1
    return at


@kernel
def drop(board: Board, row: int, first: int, end: int) -> None:
    """Cuts coils out. Their slabs go back to the yard, but for those that the move has given another order."""
    cut(board, row, first, end)
    for at in range(first, end):
        slab = board.coils[row, at].slab
        if board.places[slab].next_order == board.places[slab].order:
            reallocate(board, slab, NONE)


@kernel
def open_unit(board: Board, rank: int) -> int:
    """Slips an empty unit into the lineup, and returns its row. It leaves with the draft unless it gets coils."""
    tally = board.tally[0]
    if tally.spares <= MOST_EDITS:
        return NONE
    tally.spares -= 1
    row = board.spares[tally.spares]
    for later in range(tally.units, rank, -1):
        board.lineup[later] = board.lineup[later - 1]
        board.units[board.lineup[later]].rank = later
    board.lineup[rank] = row
    tally.units += 1
    tally.has_empty = 1
    unit = board.units[row]
    unit.rank, unit.successor, unit.length, unit.overdue, unit.time_cost = rank, row, 0, 0, 0.0
    unit.start_s = board.units[board.lineup[rank - 1]].start_s if rank else 0.0
    score_unit(board, row, 0.0)
    return row


@kernel
def close_empty_units(board: Board) -> None:
    tally = board.tally[0]
    kept = 0
    for rank in range(tally.units):
        row = board.lineup[rank]
        if board.units[row].length:
            board.lineup[kept], board.units[row].rank = row, kept
            kept += 1
        else:
            board.spares[tally.spares] = row
            tally.spares += 1
    tally.units, tally.has_empty = kept, 0


@inline
def _next_edit(board: Board, done: int) -> int:
    """The first edit, by row and place, of those that are not in the bit set `done`."""
    chosen, chosen_key = NONE, 1 << 62
    for index in range(board.tally[0].edits):
        edit = board.edits[index]
        key = (int(edit.row) << 20) + edit.first + edit.end
        if not done >> index & 1 and key < chosen_key:
            chosen, chosen_key = index, key
    return chosen


@inline
def lay_out(board: Board) -> None:
    """Turns the edits into one draft for each changed unit: the list of pieces that it will be."""
    tally = board.tally[0]
    done = 0
    index = _next_edit(board, done)
    while index != NONE:
        row, at = board.edits[index].row, 0
        draft = board.drafts[tally.drafts]
        tally.drafts += 1
        draft.row, draft.spare, draft.first_piece = row, board.spares[tally.spares - tally.drafts], tally.pieces
        board.units[row].successor = draft.spare
        while index != NONE and board.edits[index].row == row:
            edit = board.edits[index]
            if edit.first < at:
                tally.spoilt = 1
            _add_piece(board, row, at, edit.first)
            for each in range(edit.first_piece, edit.end_piece):
                _add_piece(board, board.pieces[each].row, board.pieces[each].first, board.pieces[each].end)
            at = edit.end
            done |= 1 << index
            index = _next_edit(board, done)
        _add_piece(board, row, at, board.units[row].length)
        draft.end_piece = tally.pieces


@inline
def discard(board: Board) -> None:
    """Ends a draft, made or not."""
    tally = board.tally[0]
    for index in range(tally.drafts):
        row = board.drafts[index].row
        board.units[row].successor = row
    forget_changes(board)
    if tally.has_empty:
        close_empty_units(board)
    tally.edits = tally.pieces = tally.drafts = tally.fresh = tally.spoilt = 0
