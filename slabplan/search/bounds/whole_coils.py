"""Rows that a solution breaks by making an order of parts of slabs: mixed-integer rounding of its tonnes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.program import Indices, Program, Reals, Sum

#: A row is added if it is broken by so many coils. No limit is rounded that is nearer than the second to whole coils.
LEAST_BREACH, LEAST_REMAINDER = 0.02, 1e-3


class Row(NamedTuple):
    least: float
    columns: Indices
    factors: Reals

    def breach(self, values: Reals) -> float:
        return self.least - float(self.factors @ values[self.columns])


def add_whole_coils(program: Program, allocation: Allocation, values: Reals) -> int:
    """Returns how many rows it added."""
    order_of, taken, rows = allocation.kinds.pairs["order"], values[allocation.pairs], []
    for order in np.unique(order_of[np.abs(taken - taken.round()) > LEAST_BREACH]):
        own = slice(*np.searchsorted(order_of, [order, order + 1]))
        for rounding in (_not_over, _complete):
            row = max(rounding(allocation, order, own, taken[own]), key=lambda row: row.breach(values), default=None)
            rows += [row] if row and row.breach(values) > LEAST_BREACH else []
    if rows:
        program.at_least([row.least for row in rows], *(Sum(*row[1:], at) for at, row in enumerate(rows)))
    return len(rows)


def _not_over(allocation: Allocation, order: int, own: slice, taken: Reals) -> Iterator[Row]:
    """An order that has room for 3.4 coils takes 3, or pays for what the fourth goes over."""
    weights = allocation.kinds.pairs["lightest_t"][own]
    columns = np.append(allocation.pairs[own], allocation.excess_t[order])
    for coil_t in np.unique(weights[taken > LEAST_BREACH]):
        whole, part = divmod(allocation.room_t[order] / coil_t, 1)
        if LEAST_REMAINDER < part < 1 - LEAST_REMAINDER:
            wholes, parts = np.divmod(weights / coil_t, 1)
            counts = wholes + np.maximum(0, parts - part) / (1 - part)
            yield Row(-whole, columns, np.append(-counts, 1 / (coil_t * (1 - part))))


def _complete(allocation: Allocation, order: int, own: slice, taken: Reals) -> Iterator[Row]:
    """An order that needs 3.4 coils takes 4, if it is complete."""
    weights = allocation.kinds.pairs["heaviest_t"][own]
    columns = np.append(allocation.pairs[own], allocation.is_complete[order])
    for coil_t in np.unique(weights[taken > LEAST_BREACH]):
        whole, part = divmod(allocation.needed_t[order] / coil_t, 1)
        if whole >= 0 and LEAST_REMAINDER < part < 1 - LEAST_REMAINDER:
            wholes, parts = np.divmod(weights / coil_t, 1)
            yield Row(0, columns, np.append(wholes + np.minimum(1, parts / part), -whole - 1))
