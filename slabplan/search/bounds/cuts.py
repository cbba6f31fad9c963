"""Rows that a solution of the flow breaks and no plan does.

A set of strips must be entered: once if any of its orders is rolled, and as often as its km or its coils need units.
Without these rows, the flow goes round in small circles that no unit ever reaches.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.search.bounds.program import Indices, Program, Reals, Sum
from slabplan.search.bounds.steps import OUTSIDE, Steps

#: By strip, with one more place that is OUTSIDE's and never set.
Members = NDArray[np.bool_]

#: A set gets a row if it is entered less often than it must be by this much. A round adds so many rows at most.
LEAST_BREACH, MOST_CUTS = 0.02, 300
#: A load that passes a whole number of units by less than this is not rounded up.
LEAST_REMAINDER = 1e-4


class Need(NamedTuple):
    """A set is entered at least `constant` + `factors` x `columns` times."""

    columns: Indices
    factors: Reals
    constant: float = 0.0

    def at(self, values: Reals) -> float:
        return self.constant + float(self.factors @ values[self.columns])


def add_cuts(program: Program, steps: Steps, values: Reals) -> int:
    """Returns how many it added."""
    used = np.flatnonzero(values[steps.arcs] > 1e-6)
    tails, heads, flows = steps.tails[used], steps.heads[used], values[steps.arcs[used]]
    cuts = {}
    for members in _suspects(steps, tails, heads, flows):
        inside = steps.orders[members[steps.strip_of]]
        need = max(_needs(steps, inside, values), key=lambda need: need.at(values))
        if (breach := need.at(values) - flows[members[heads] & ~members[tails]].sum()) > LEAST_BREACH:
            cuts[members.tobytes()] = breach / math.sqrt(members.sum()), members, need
    chosen = sorted(cuts.values(), key=lambda cut: -cut[0])[:MOST_CUTS]
    sums = []
    for row, (_, members, need) in enumerate(chosen):
        entering = steps.arcs[members[steps.heads] & ~members[steps.tails]]
        sums += [Sum(entering, 1, row), Sum(need.columns, -need.factors, row)]
    if chosen:
        program.at_least([need.constant for *_, need in chosen], *sums)
    return len(chosen)


def _needs(steps: Steps, orders: Indices, values: Reals) -> Iterator[Need]:
    allocation, mill, reach = steps.allocation, steps.mill, steps.allocation.reach
    likeliest = orders[[values[allocation.is_rolled[orders]].argmax()]]
    yield Need(allocation.is_rolled[likeliest], np.ones(1))
    shares_per_t = mill.km_per_t[orders] / mill.last_km[orders].max()
    yield Need(allocation.tonnes[orders], shares_per_t)
    yield Need(allocation.coils[orders], np.full(len(orders), 1 / mill.max_slabs))
    is_made = values[allocation.is_complete[orders]] > 0.5
    for shares in (shares_per_t * reach.complete_t[orders], reach.complete_coils[orders] / mill.max_slabs):
        if shares[is_made].sum() > 1 and shares[is_made].sum() % 1 > LEAST_REMAINDER:
            yield _rounded_up(allocation.is_complete[orders[is_made]], shares[is_made])


def _rounded_up(is_complete: Indices, shares: Reals) -> Need:
    """Orders that fill 1.2 units need 2. One that stays short takes its part of that off: mixed-integer rounding."""
    total = float(shares.sum())
    reliefs = np.floor(shares) + np.minimum(1, shares % 1 / (total % 1))
    return Need(is_complete, reliefs, math.ceil(total) - reliefs.sum())


def _suspects(steps: Steps, tails: Indices, heads: Indices, flows: Reals) -> Iterator[Members]:
    """Each strip; the groups that they form as the strongest flows join them; and the widest and the narrowest."""
    group_of = np.arange(len(steps.widths) + 1)
    yield from (group_of == strip for strip in range(len(steps.widths)))
    for arc in np.argsort(-flows, kind="stable"):
        first, second = group_of[tails[arc]], group_of[heads[arc]]
        if first != second and OUTSIDE not in (tails[arc], heads[arc]):
            group_of[group_of == second] = first
            yield group_of == first
    for width in np.unique(steps.widths):
        yield np.append(steps.widths >= width, False)
        yield np.append(steps.widths <= width, False)
