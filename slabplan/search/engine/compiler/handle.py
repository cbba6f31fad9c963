"""How arrays are passed to a kernel: as words that give the address and the shape of each.

Numba would pass a tuple of arrays word by word, which for a state takes longer than most kernels do. Instead, kernels
pass one pointer to a list of them. Indexes are neither wrapped nor checked, so the tests also run the kernels as plain
Python, where numpy checks them.
"""

import ctypes
from typing import Any

import numpy as np

from slabplan.search.engine.fields import Array
from slabplan.search.engine.state import ITEMS, SearchState

DATA, ROWS, COLUMNS, WORDS = range(4)


def words_of(array: Array, item: Any) -> Any:
    if array.dtype != item or not array.flags.c_contiguous:
        raise TypeError("an array is not of the type that the kernels were compiled for")
    return (ctypes.c_uint64 * WORDS)(array.ctypes.data, len(array), array.shape[-1])


class Handle:
    def __init__(self, state: SearchState, like: "Handle | None") -> None:
        """It is made sooner from the handle of a state that is much `like` this one."""
        self._state: SearchState = state  # keeps the arrays alive
        self._words: Array = like._words.copy() if like else np.zeros((len(state), WORDS), np.uint64)
        for index, (array, item) in enumerate(zip(state, ITEMS.values(), strict=True)):
            if not like or array is not like._state[index]:
                self._words[index] = words_of(array, item)[:]
        self.address = self._words.ctypes.data
