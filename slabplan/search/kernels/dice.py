"""Random numbers. Each board has its own stream, so threads cannot disturb one another."""

import numpy as np

from slabplan.search.kernels.board import Board
from slabplan.search.kernels.jit import inline

# Knuth's linear congruential generator; only its upper half is used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


@inline
def bits(board: Board) -> int:
    """32 random bits."""
    board.dice[0] = board.dice[0] * _MULTIPLIER + _INCREMENT
    return np.int64(board.dice[0] >> _HALF)  # type: ignore[return-value]


@inline
def below(board: Board, end: int) -> int:
    return bits(board) * end >> 32


@inline
def uniform(board: Board) -> float:
    """Between 0 and 1, and never either."""
    return (bits(board) + 0.5) / 2.0**32


@inline
def chance(board: Board, probability: float) -> bool:
    return bits(board) < probability * 2.0**32


@inline
def few(board: Board, most: int) -> int:
    """From 1 to `most`; each number is half as likely as the one before."""
    count, coins = 1, bits(board) >> 16
    while coins & 1 and count < most:
        count, coins = count + 1, coins >> 1
    return count
