"""A log's sound rows, while they are put in order."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.grid import Cell
from slabplan.inputs.tables.table import Table

Whole = NDArray[np.int64]
Flags = NDArray[np.bool_]

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 24 * 3600
#: So few rows could fall into any pattern by chance.
FEW_ROWS = 8
#: In a file that is in order, no more than this share of the steps go back in time.
MOST_BACK_SHARE = 0.1
_EPOCH = datetime(1970, 1, 1)


class LogRows:
    """A position, or `at`, counts the rows as they stand now. `columns` stay in the order of the table."""

    def __init__(self, table: Table, columns: dict[str, list[Any]], sound: list[int], findings: Findings) -> None:
        self.table, self.columns, self.findings = table, columns, findings
        self.indexes: Whole = np.array(sound, np.int64)
        #: By the wall clock, from a midnight, until a repeated hour is counted in.
        self.seconds: Whole = np.array([(each - _EPOCH).total_seconds() for each in self.values("rolled_at")], np.int64)

    def __len__(self) -> int:
        return len(self.indexes)

    def values(self, name: str) -> list[Any]:
        column = self.columns.get(name)
        return list(map(column.__getitem__, self.indexes.tolist())) if column else [None] * len(self)

    def cells(self, column: int) -> list[Cell]:
        return list(map(self.table.column(column).__getitem__, self.indexes.tolist()))

    def records(self, *without: str) -> list[tuple[Any, ...]]:
        """All that is read of each row."""
        return list(zip(*(self.values(name) for name in self.columns if name not in without), strict=True))

    def moment(self, at: int) -> datetime:
        moment: datetime = self.columns["rolled_at"][self.indexes[at]]
        return moment

    def number(self, at: int) -> int:
        return self.table.rows[int(self.indexes[at])].number

    def place(self, at: int) -> Place:
        return self.table.grid.place(self.number(at))

    def keep(self, chosen: Whole | Flags | slice) -> None:
        self.indexes, self.seconds = self.indexes[chosen], self.seconds[chosen]

    def move(self, by_s: Whole) -> None:
        for index, seconds in zip(self.indexes[by_s != 0].tolist(), by_s[by_s != 0].tolist(), strict=True):
            self.columns["rolled_at"][index] += timedelta(seconds=seconds)
        self.seconds = self.seconds + by_s

    def is_in_order(self) -> bool:
        """Oldest first, but for a few steps."""
        steps_s = np.diff(self.seconds)
        return bool((steps_s < 0).sum() <= max(1, MOST_BACK_SHARE * np.count_nonzero(steps_s)))

    def dates(self) -> list[slice]:
        """Each run of rows that have one date."""
        edges = [0, *(np.flatnonzero(np.diff(self.seconds // DAY_S)) + 1).tolist(), len(self)]
        return list(map(slice, edges, edges[1:]))

    def units(self) -> Whole:
        """A number for each row's label, from 1; 0 where it has none."""
        numbers: dict[str | None, int] = {None: 0}
        return np.array([numbers.setdefault(label, len(numbers)) for label in self.values("unit")], np.int64)


def unit_runs(units: Whole, seconds: Whole) -> int:
    """How many units the log would have if these were its times. Wrong times tear units apart."""
    in_turn = units[np.argsort(seconds, kind="stable")]
    return int(np.count_nonzero(np.diff(in_turn[in_turn > 0], prepend=0)))


def runs_on(seconds: Whole) -> Flags:
    """For each step to the next row, whether the mill rolled on without a long stop."""
    steps_s = np.diff(seconds)
    return (steps_s >= 0) & (steps_s <= HOUR_S)


def goes_back(seconds: Whole) -> Flags:
    """For each step to the next row, whether it goes further back than the clocks do in autumn."""
    return np.diff(seconds) < -HOUR_S
