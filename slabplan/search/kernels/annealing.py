"""The local search: simulated annealing over all the moves, in short batches at one temperature."""

import math
from enum import IntEnum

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


class Move(IntEnum):
    RELOCATE = 0
    TRADE = 1
    SWAP_STRETCHES = 2
    SWAP_ENDS = 3
    REVERSE = 4
    SWAP_BLOCKS = 5
    CHAIN = 6
    SHUFFLE_RUN = 7
    ADD = 8
    REMOVE = 9
    WITHDRAW = 10
    SPLIT = 11
    SHIFT = 12
    MERGE = 13
    CANCEL = 14


#: How often each is tried, as long as it pays.
SHARES = {
    Move.RELOCATE: 24,
    Move.TRADE: 8,
    Move.SWAP_STRETCHES: 13,
    Move.SWAP_ENDS: 8,
    Move.REVERSE: 3,
    Move.SWAP_BLOCKS: 4,
    Move.CHAIN: 24,
    Move.SHUFFLE_RUN: 1,
    Move.ADD: 8,
    Move.REMOVE: 3,
    Move.WITHDRAW: 1,
    Move.SPLIT: 1,
    Move.SHIFT: 0.4,
    Move.MERGE: 0.4,
    Move.CANCEL: 0.2,
}
SAMPLE_EVERY = 64
TRIFLE = 0.02


@kernel
def propose(board: Board, move: int) -> None:
    if move == Move.ADD or open_units(board) == 0:
        add(board)
    elif move == Move.RELOCATE:
        relocate(board)
    elif move == Move.TRADE:
        trade(board)
    elif move == Move.SWAP_STRETCHES:
        swap_stretches(board)
    elif move == Move.SWAP_ENDS:
        swap_ends(board)
    elif move == Move.REVERSE:
        reverse(board)
    elif move == Move.SWAP_BLOCKS:
        swap_blocks(board)
    elif move == Move.CHAIN:
        chain(board)
    elif move == Move.SHUFFLE_RUN:
        shuffle_run(board)
    elif move == Move.REMOVE:
        remove(board)
    elif move == Move.WITHDRAW:
        withdraw(board)
    elif move == Move.SPLIT:
        split(board)
    elif move == Move.SHIFT:
        shift(board)
    elif move == Move.MERGE:
        merge(board)
    elif move == Move.CANCEL:
        cancel(board)


@inline
def _sample_breaches(board: Board, breaches: Reals, weight: float) -> None:
    tally = board.tally[0]
    if not tally.broken:
        return
    breaches[HORIZON] += weight * (tally.broken >> HORIZON & 1)
    for rank in range(tally.frozen_before, tally.units - tally.frozen_after):
        unit = board.units[board.lineup[rank]]
        for rule in range(RULES):
            breaches[rule] += weight * ((unit.broken | unit.overdue) >> rule & 1) / open_units(board)


@entry
def anneal(board: Board, count: int, temperature: float, menu: Wholes, made: Reals, breaches: Reals) -> None:
    """Tries `count` moves drawn from the `menu`.

    `made` counts, by move, those that were made and mattered. `breaches` gets, by rule, the mean share of units that
    broke it.
    """
    tally = board.tally[0]
    rescore(board)
    for rule in range(RULES):
        breaches[rule] = 0.0
    copy_every, last_copy = len(board.slabs) // 16, -count
    for tried in range(count):
        move = menu[below(board, len(menu))]
        propose(board, move)
        limit = -temperature * math.log(uniform(board))
        change = estimate(board)
        # Moves that change next to nothing are many, and making one takes far longer than refusing it.
        if change < limit and (abs(change) > TRIFLE * temperature or chance(board, 0.1)):
            change = confirm(board)
            if change < limit:
                commit(board, change)
                made[move] += abs(change) > TRIFLE * temperature
        discard(board)
        if not tally.broken and tally.value - tally.pulled < tally.best_cost and tried - last_copy >= copy_every:
            keep_if_best(board)
            last_copy = tried
        if tried % SAMPLE_EVERY == 0:
            _sample_breaches(board, breaches, 1 / math.ceil(count / SAMPLE_EVERY))
    keep_if_best(board)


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
