"""Random numbers. Each state has its own stream, so threads cannot disturb one another."""

import numpy as np

from slabplan.search.engine.compiler.jit import inline
from slabplan.search.engine.state import SearchState

# Knuth's linear congruential generator; only its upper half is used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


@inline
def bits(state: SearchState) -> int:
    """32 random bits."""
    state.rng[0] = state.rng[0] * _MULTIPLIER + _INCREMENT
    return np.int64(state.rng[0] >> _HALF)  # type: ignore[return-value]


@inline
def below(state: SearchState, end: int) -> int:
    return bits(state) * end >> 32


@inline
def uniform(state: SearchState) -> float:
    """Between 0 and 1, and never either."""
    return (bits(state) + 0.5) / 2.0**32


@inline
def chance(state: SearchState, probability: float) -> bool:
    return bits(state) < probability * 2.0**32


@inline
def few(state: SearchState, most: int) -> int:
    """From 1 to `most`; each number is half as likely as the one before."""
    count, coins = 1, bits(state) >> 16
    while coins & 1 and count < most:
        count, coins = count + 1, coins >> 1
    return count
