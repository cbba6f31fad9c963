"""The list of the kinds of move."""

from enum import IntEnum

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.moves.allocation import add, chain, remove, shuffle_run, withdraw
from slabplan.search.engine.moves.picking import movable_units
from slabplan.search.engine.moves.piles import restack
from slabplan.search.engine.moves.sequence import relocate, reverse, swap_blocks, swap_ends, swap_stretches, transfer
from slabplan.search.engine.moves.units import cancel, merge, shift, split
from slabplan.search.engine.state import SearchState


class MoveKind(IntEnum):
    RELOCATE = 0
    TRANSFER = 1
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
    RESTACK = 15


#: How often each is tried on a bundled plan.
BUNDLED_SHARES = {
    MoveKind.RELOCATE: 12,
    MoveKind.TRANSFER: 34,
    MoveKind.SWAP_STRETCHES: 28,
    MoveKind.SWAP_ENDS: 10,
    MoveKind.REVERSE: 2,
    MoveKind.SWAP_BLOCKS: 3,
    MoveKind.SPLIT: 0.2,
    MoveKind.SHIFT: 0.1,
    MoveKind.MERGE: 0.1,
}
#: And on a plan of single coils, as long as it pays.
SHARES = {
    MoveKind.RELOCATE: 12,
    MoveKind.TRANSFER: 20,
    MoveKind.SWAP_STRETCHES: 16,
    MoveKind.SWAP_ENDS: 6,
    MoveKind.REVERSE: 2,
    MoveKind.SWAP_BLOCKS: 3,
    MoveKind.CHAIN: 24,
    MoveKind.SHUFFLE_RUN: 1,
    MoveKind.ADD: 8,
    MoveKind.REMOVE: 3,
    MoveKind.WITHDRAW: 1,
    MoveKind.SPLIT: 0.6,
    MoveKind.SHIFT: 0.3,
    MoveKind.MERGE: 0.3,
    MoveKind.CANCEL: 0.2,
    MoveKind.RESTACK: 40,  # where there are piles
}


@kernel
def propose(state: SearchState, move: int, limit: float) -> None:
    if move == MoveKind.ADD or movable_units(state) == 0:
        add(state)
    elif move == MoveKind.RELOCATE:
        relocate(state, limit)
    elif move == MoveKind.TRANSFER:
        transfer(state, limit)
    elif move == MoveKind.SWAP_STRETCHES:
        swap_stretches(state, limit)
    elif move == MoveKind.SWAP_ENDS:
        swap_ends(state, limit)
    elif move == MoveKind.REVERSE:
        reverse(state, limit)
    elif move == MoveKind.SWAP_BLOCKS:
        swap_blocks(state, limit)
    elif move == MoveKind.CHAIN:
        chain(state, limit)
    elif move == MoveKind.SHUFFLE_RUN:
        shuffle_run(state)
    elif move == MoveKind.REMOVE:
        remove(state)
    elif move == MoveKind.WITHDRAW:
        withdraw(state)
    elif move == MoveKind.SPLIT:
        split(state)
    elif move == MoveKind.SHIFT:
        shift(state)
    elif move == MoveKind.MERGE:
        merge(state)
    elif move == MoveKind.CANCEL:
        cancel(state)
    elif move == MoveKind.RESTACK:
        restack(state)
