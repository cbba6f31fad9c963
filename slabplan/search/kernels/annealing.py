"""The local search: simulated annealing over all the moves, in short batches at one temperature."""

import math

from slabplan.search.kernels.allocation_moves import add, chain, remove, shuffle_run, withdraw
from slabplan.search.kernels.board import HORIZON, NEVER, RULES, Board
from slabplan.search.kernels.commit import commit, confirm, rescore
from slabplan.search.kernels.dice import below, chance, uniform
from slabplan.search.kernels.draft import discard
from slabplan.search.kernels.estimate import estimate
from slabplan.search.kernels.jit import Reals, Wholes, entry, inline, kernel
from slabplan.search.kernels.picking import open_units
from slabplan.search.kernels.sequence_moves import relocate, reverse, swap_blocks, swap_ends, swap_stretches, trade
from slabplan.search.kernels.sheets import keep_if_best
from slabplan.search.kernels.unit_moves import cancel, merge, shift, split

#: In the order of `propose`.
MOVES = (
    "relocate", "trade", "swap_stretches", "swap_ends", "reverse", "swap_blocks",
    "chain", "shuffle_run", "add", "remove", "withdraw",
    "split", "shift", "merge", "cancel",
)  # fmt: skip
SAMPLE_EVERY = 64


@kernel
def propose(board: Board, move: int) -> None:
    if move == 8 or open_units(board) == 0:
        add(board)
    elif move == 0:
        relocate(board)
    elif move == 1:
        trade(board)
    elif move == 2:
        swap_stretches(board)
    elif move == 3:
        swap_ends(board)
    elif move == 4:
        reverse(board)
    elif move == 5:
        swap_blocks(board)
    elif move == 6:
        chain(board)
    elif move == 7:
        shuffle_run(board)
    elif move == 9:
        remove(board)
    elif move == 10:
        withdraw(board)
    elif move == 11:
        split(board)
    elif move == 12:
        shift(board)
    elif move == 13:
        merge(board)
    else:
        cancel(board)


@inline
def _sample_breaches(board: Board, breaches: Reals) -> None:
    tally = board.tally[0]
    if not tally.broken:
        return
    breaches[HORIZON] += tally.broken >> HORIZON & 1
    for rank in range(tally.frozen_before, tally.units - tally.frozen_after):
        unit = board.units[board.lineup[rank]]
        for rule in range(RULES):
            breaches[rule] += ((unit.broken | unit.overdue) >> rule & 1) / open_units(board)


@entry
def anneal(board: Board, count: int, temperature: float, menu: Wholes, breaches: Reals, stats: Reals) -> None:
    tally = board.tally[0]
    rescore(board)
    breaches[:] = 0.0
    copy_every, last_copy = len(board.slabs) // 16, -count
    for tried in range(count):
        move = menu[below(board, len(menu))]
        propose(board, move)
        limit = -temperature * math.log(uniform(board))
        change = estimate(board)
        stats[move * 4] += 1
        # Moves that change next to nothing are many, and making one takes far longer than refusing it.
        if change < limit and (abs(change) > 0.02 * temperature or chance(board, 0.1)):
            change = confirm(board)
            stats[move * 4 + 1] += 1
            if change < limit:
                stats[move * 4 + 2] += 1
                if change < -0.5 * temperature:
                    stats[move * 4 + 3] += 1
                commit(board, change)
        discard(board)
        if tally.value - tally.pulled < tally.best_cost and not tally.broken and tried - last_copy >= copy_every:
            keep_if_best(board)
            last_copy = tried
        if tried % SAMPLE_EVERY == 0:
            _sample_breaches(board, breaches)
    keep_if_best(board)
    for rule in range(RULES):
        breaches[rule] /= math.ceil(count / SAMPLE_EVERY)


@entry
def audit_move(board: Board, move: int, make: bool, figures: Reals) -> None:
    """For tests: drafts one move, and gives its estimate, its true change and the board's running value after it."""
    propose(board, move)
    figures[0] = estimate(board)
    figures[1] = confirm(board) if figures[0] < NEVER else NEVER
    if make and figures[1] < NEVER:
        commit(board, figures[1])
    discard(board)
    figures[2] = board.tally[0].value
