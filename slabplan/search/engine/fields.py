"""What the engine's records are made of."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Array = Any  # a numpy array of records, whose fields have no static types

NONE = -1
NEVER = 1e15  # stands for "no limit", as infinity would turn sums into NaN
FAR_S = 1 << 30  # the same for a time that is a WHOLE; it is past any horizon

WHOLE, REAL, BITS, FLAG = np.dtype(np.int32), np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.uint8)
ROUGH = np.dtype(np.float32)


def record(**fields: np.dtype[Any]) -> np.dtype[Any]:
    """Fields that are read together should stand together, so that they share a line of the processor's cache."""
    return np.dtype(list(fields.items()), align=True)


def table_of(record: np.dtype[Any], rows: Iterable[dict[str, Any]]) -> Array:
    names = record.names or ()
    return np.array([tuple(row[name] for name in names) for row in rows], record)


def rows_of(table: Array, rows: Array) -> Array:
    """As `table[rows]`, but ten times as quick, since it copies whole records and not their fields one by one."""
    return table.view(np.dtype((np.void, table.itemsize)))[rows].view(table.dtype)
