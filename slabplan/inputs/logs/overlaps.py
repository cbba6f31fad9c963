"""Skips the rows that a log has twice, as when exports that overlap are pasted together."""

from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np

from slabplan.inputs.logs.rows import FEW_ROWS, MINUTE_S, Flags, LogRows, Whole


def skip_copies(rows: LogRows) -> None:
    """Two coils may be alike in all that a log says, if it has no slab ids and its times are only to the minute."""
    _, groups, sizes = np.unique(rows.seconds, return_inverse=True, return_counts=True)
    if sizes.max() == 1:
        return
    shared = np.flatnonzero(sizes[groups] > 1).tolist()
    indexes, moments = rows.indexes[shared].tolist(), rows.columns["rolled_at"]
    records = zip(*(map(column.__getitem__, indexes) for column in rows.columns.values()), strict=True)
    keys = {at: (moments[index].fold, record) for at, index, record in zip(shared, indexes, records, strict=True)}
    firsts: dict[Any, int] = {}
    copies = {at: first for at in shared if (first := firsts.setdefault(keys[at], at)) != at}
    if copies and not (rows.seconds % MINUTE_S).any():
        is_copy = _pasted(rows, keys) if rows.is_in_order() else np.zeros(len(rows), bool)
        if not is_copy.any():
            is_copy = _doubled(rows, keys, groups)
        ids = rows.values("slab_id")
        copies = {at: first for at, first in copies.items() if ids[at] or is_copy[at]}
    for at, first in copies.items():
        kind = "a row that repeats another is skipped"
        rows.findings.warn(rows.place(at), kind, f"the same as row {rows.number(first)}")
    rows.keep(np.isin(np.arange(len(rows)), list(copies), invert=True))


def _pasted(rows: LogRows, keys: dict[int, Any]) -> Flags:
    """Those that come again after other times have stood between."""
    is_copy, runs = np.zeros(len(rows), bool), np.r_[0, np.cumsum(np.diff(rows.seconds) != 0)]
    kept = Counter[Any]()
    for _, run in groupby(keys, runs.__getitem__):
        seen = Counter[Any]()
        for at in run:
            seen[keys[at]] += 1
            is_copy[at] = seen[keys[at]] <= kept[keys[at]]
        for key, times in seen.items():
            kept[key] = max(kept[key], times)
    return is_copy


def _doubled(rows: LogRows, keys: dict[int, Any], groups: Whole) -> Flags:
    """Every second one, in a stretch of minutes in which each row has a twin. Coarser times make their own twins."""
    is_copy, counts = np.zeros(len(rows), bool), Counter(keys.values())
    if np.gcd.reduce(np.diff(rows.seconds)) > 2 * MINUTE_S:
        return is_copy
    is_single = np.ones(len(rows), bool)
    is_single[list(keys)] = [counts[key] % 2 == 1 for key in keys.values()]
    has_single = np.bincount(groups, is_single) > 0
    stretches = np.cumsum(has_single)
    is_doubled = ~has_single & (np.bincount(stretches)[stretches] > FEW_ROWS)
    seen = Counter[Any]()
    for at, key in keys.items():
        seen[key] += 1
        is_copy[at] = is_doubled[groups[at]] and seen[key] % 2 == 0
    return is_copy
