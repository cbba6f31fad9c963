"""The list of the kinds of move."""

from enum import IntEnum

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.moves.allocation import add, chain, remove, shuffle_run, withdraw
from slabplan.search.engine.moves.picking import movable_units
from slabplan.search.engine.moves.piles import restack
from slabplan.search.engine.moves.sequence import (
    relocate,
    reverse,
    rotate,
    swap_blocks,
    swap_ends,
    swap_stretches,
    transfer,
)
from slabplan.search.engine.moves.units import cancel, merge, shift, split
from slabplan.search.engine.moves.waits import wait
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
    WAIT = 16
    ROTATE = 17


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
    elif move == MoveKind.ROTATE:
        rotate(state, limit)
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
    elif move == MoveKind.WAIT:
        wait(state)
