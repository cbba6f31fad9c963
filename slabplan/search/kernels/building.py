"""Builds plans coil by coil, leaving out what would break a rule."""

from slabplan.search.kernels.board import CLOCK_RULES, EVERY_RULE, FRESH, NEVER, NONE, Board
from slabplan.search.kernels.commit import commit, confirm, rescore, would_break
from slabplan.search.kernels.draft import cut, discard, new_coil, open_unit, put
from slabplan.search.kernels.estimate import estimate
from slabplan.search.kernels.jit import entry, kernel
from slabplan.search.kernels.prices import step_between
from slabplan.search.kernels.sheets import clear, keep_if_best

#: In a plan of at most so many units, coils that find no place in their own are offered to the others. In a longer
#: one that would be slow, and would mix early slabs with late ones.
FEW_UNITS = 12


@kernel
def _draft_lines(board: Board, first: int, end: int, rank: int, at: int) -> float:
    """Drafts lines of the sheet into the unit of this rank, which may be a new last one, and estimates that."""
    row = board.lineup[rank] if rank < board.tally[0].units else open_unit(board, rank)
    if row == NONE:
        return NEVER
    for index in range(first, end):
        new_coil(board, board.sheet[index].slab, board.sheet[index].order)
    cut(board, row, at, at)
    put(board, FRESH, 0, board.tally[0].fresh)
    return estimate(board)


@kernel
def _insert(board: Board, first: int, end: int, rank: int, at: int, rules: int, make: bool) -> float:
    """What it costs to roll these lines there, or NEVER if that breaks one of the `rules`."""
    change = _draft_lines(board, first, end, rank, at)
    if change < NEVER:
        change = NEVER if board.units[board.drafts[0].spare].broken & rules else confirm(board)
    if change < NEVER and would_break(board) & rules:
        change = NEVER
    if change < NEVER and make:
        commit(board, change)
    discard(board)
    return change


@kernel
def _insert_cheapest(board: Board, first: int, end: int, rank: int, rules: int) -> bool:
    """Rolls lines of one order at the unit's cheapest place that keeps the `rules`, if it has one."""
    chosen, lowest = 0, NEVER
    if rank < board.tally[0].units:
        row, order = board.lineup[rank], board.orders[board.sheet[first].order]
        kind, unit = order.kind, board.units[row]
        km = board.slabs[board.sheet[first].slab].coil_t * order.km_per_t
        if unit.length + end - first > board.mill[0].max_slabs or unit.km + km > board.mill[0].max_km + 1e-9:
            return False
        for index in range(board.units[row].runs, -1, -1):
            run = board.runs[row, index]
            warming = run.at <= board.units[row].warmup
            if index and step_between(board, board.runs[row, index - 1].kind, kind, warming)[1] > 0:
                continue
            if index < unit.runs and not warming and step_between(board, kind, run.kind, False)[1] > 0:
                continue
            promising = _draft_lines(board, first, end, rank, run.at) < lowest
            discard(board)
            change = _insert(board, first, end, rank, run.at, rules, False) if promising else NEVER
            if change < lowest:
                chosen, lowest = run.at, change
        if lowest >= NEVER:
            return False
    return _insert(board, first, end, rank, chosen, rules, True) < NEVER


@kernel
def _end_of_unit(board: Board, first: int) -> int:
    end = first
    while end < board.tally[0].sheet_lines and board.sheet[end].unit == board.sheet[first].unit:
        end += 1
    return end


@kernel
def _sequence(board: Board, first: int, end: int, rank: int, rules: int) -> None:
    """Inserts each order's lines that are not rolled yet: together, or else one by one as far as they go."""
    while first < end:
        stop = first + 1
        if board.places[board.sheet[first].slab].order == NONE:
            while stop < end and board.sheet[stop].order == board.sheet[first].order:
                if board.places[board.sheet[stop].slab].order != NONE:
                    break
                stop += 1
            if not _insert_cheapest(board, first, stop, rank, rules) and stop > first + 1:
                while first < stop and _insert_cheapest(board, first, first + 1, rank, rules):
                    first += 1
        first = stop


@entry
def decode_sheet(board: Board) -> None:
    """Finds a rolling order for each of the sheet's units. Only the clock's rules may be left broken."""
    clear(board)
    first = 0
    while first < board.tally[0].sheet_lines:
        end, rank = _end_of_unit(board, first), board.tally[0].units
        for _ in range(2):  # an order that was too far a jump at first may find a bridge later
            _sequence(board, first, end, rank, EVERY_RULE - CLOCK_RULES)
        first = end
    for rank in range(board.tally[0].units if board.tally[0].units <= FEW_UNITS else 0):
        _sequence(board, 0, board.tally[0].sheet_lines, rank, EVERY_RULE - CLOCK_RULES)
    rescore(board)
    keep_if_best(board)


@entry
def mend_sheet(board: Board) -> None:
    """Puts as much of the sheet on the board, in the sheet's order, as breaks no rule."""
    tally = board.tally[0]
    clear(board)
    first = 0
    while first < tally.sheet_lines:
        end, rank = _end_of_unit(board, first), tally.units
        if _insert(board, first, end, rank, 0, EVERY_RULE, True) >= NEVER:
            for index in range(first, end):
                length = board.units[board.lineup[rank]].length if rank < tally.units else 0
                _insert(board, index, index + 1, rank, length, EVERY_RULE, True)
            _sequence(board, first, end, rank, EVERY_RULE)
        first = end
    rescore(board)
    keep_if_best(board)
