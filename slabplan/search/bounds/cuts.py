"""Rows that a solution of the flow breaks and no plan does.

A set of nodes must be entered: once if a strip is rolled there, and as often as its km or its coils need units.
Without these rows, the flow goes round in small circles that no unit ever reaches.
"""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from slabplan.search.bounds.bottlenecks import Bottlenecks
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.program import Indices, Reals, Sum
from slabplan.search.bounds.steps import OUTSIDE, Members, Steps
from slabplan.search.bounds.visits import Visits

#: A set gets a row if it is entered less often than it must be by this much. A round adds so many rows at most.
LEAST_BREACH, MOST_CUTS = 0.02, 300
#: But not for a set that shares more than this of its nodes with a better one.
MOST_OVERLAP = 0.8
#: A load that passes a whole number of units by less than this is not rounded up.
LEAST_REMAINDER = 1e-4
#: Sets grow from so many strips, to so many at most. In turn, they take a unit's load to be worth so many entries.
SEEDS, LARGEST_SET, LOAD_WORTHS = 45, 400, (1, 0.3, 2)


class Flow(NamedTuple):
    """The steps that a solution takes."""

    tails: Indices
    heads: Indices
    amounts: Reals

    @classmethod
    def of(cls, steps: Steps, values: Reals) -> "Flow":
        used = np.flatnonzero(values[steps.arcs[steps.arcs < len(values)]] > 1e-6)
        return cls(steps.tails[used], steps.heads[used], values[steps.arcs[used]])


class Cut(NamedTuple):
    """The set is entered at least `constant` + `factors` x `columns` times."""

    members: Members
    columns: Indices
    factors: Reals
    constant: float = 0.0

    def breach(self, flow: Flow, values: Reals) -> float:
        entries = flow.amounts[self.members[flow.heads] & ~self.members[flow.tails]].sum()
        return float(self.constant + self.factors @ values[self.columns] - entries)


def add_cuts(steps: Steps, values: Reals, max_slabs: int, deadline: Deadline) -> int:
    """Returns how many it added."""
    visits, flow = steps.visits, Flow.of(steps, values)
    broken = []
    for cut in chain(_cut_off(visits, flow, values), _overloaded(visits, flow, values, max_slabs)):
        deadline.check()
        broken += [cut] * (cut.breach(flow, values) > LEAST_BREACH)
    broken.sort(key=lambda cut: -cut.breach(flow, values) / math.sqrt(cut.members.sum() + 1))
    chosen, sets = list[Cut](), np.zeros((0, len(visits.most) + 1), bool)
    for cut in broken:
        is_new = ((sets & cut.members).sum(axis=1) <= MOST_OVERLAP * (sets | cut.members).sum(axis=1)).all()
        if is_new and len(chosen) < MOST_CUTS:
            chosen, sets = [*chosen, cut], np.vstack([sets, cut.members])
    if chosen:
        needs = [Sum(cut.columns, -cut.factors, row) for row, cut in enumerate(chosen)]
        steps.require_entries(sets, [cut.constant for cut in chosen], needs)
    return len(chosen)


def _cut_off(visits: Visits, flow: Flow, values: Reals) -> Iterator[Cut]:
    """The sets that get too little flow for the part of a strip that is not rolled elsewhere."""
    demand, nodes, strip_of = visits.demand, len(visits.most), visits.nodes.strip
    is_made = values[demand.is_complete] > values[demand.is_rolled] - LEAST_BREACH
    signs = np.where(is_made, demand.is_complete, demand.is_rolled)
    shares = np.where(is_made[visits.strip_of], visits.shares, 1)
    by_node = np.bincount(visits.node_of, shares * values[visits.columns], nodes)
    # Each strip is a sink, which its nodes feed.
    tails, heads = np.append(flow.tails, range(nodes)), np.append(flow.heads, nodes + strip_of)
    bottlenecks = Bottlenecks(tails, heads, np.append(flow.amounts, by_node), OUTSIDE)
    is_found = np.zeros(len(signs), bool)
    for strip in np.argsort(-visits.nodes.width_mm[~visits.nodes.is_warm], kind="stable").tolist():  # as units go
        if is_found[strip]:
            continue
        found = bottlenecks.before(nodes + strip, values[sign := signs[strip]] - LEAST_BREACH)
        used = np.flatnonzero((strip_of == strip) & (by_node > LEAST_BREACH))
        if not found and len(used) == 1 and values[sign] > 1 - LEAST_BREACH:
            bottlenecks.sources.add(int(used[0]))
        elif found:
            members = np.zeros(nodes + 1, bool)
            members[found[1:]] = True
            is_found |= np.bincount(strip_of, by_node * ~members[:-1]) < LEAST_BREACH
            elsewhere = (visits.strip_of == strip) & ~members[visits.node_of]
            yield Cut(members, np.append(visits.columns[elsewhere], sign), np.append(-shares[elsewhere], 1))


def _overloaded(visits: Visits, flow: Flow, values: Reals, max_slabs: int) -> Iterator[Cut]:
    """The sets whose complete strips need more units than enter them: by their coils, or by their km up to a limit."""
    sizes, is_complete, strip_of = visits.sizes, visits.demand.is_complete, np.append(visits.nodes.strip, OUTSIDE)
    last_km, between = visits.nodes.last_km[~visits.nodes.is_warm], np.zeros((len(is_complete) + 1, len(is_complete)))
    np.add.at(between, (strip_of[flow.tails], strip_of[flow.heads]), flow.amounts)
    np.fill_diagonal(between, 0)
    by_km = (sizes.complete_km * (last_km <= km) / km for km in np.unique(last_km))
    for load in (sizes.complete_coils / max_slabs, *by_km):
        shares = load * (values[is_complete] > 0.5)
        for strips in _grown(between, shares) if shares.sum() > 1 else ():
            made = np.flatnonzero(strips & (shares > 0))
            yield _rounded_up(np.append(strips, False)[strip_of], is_complete[made], shares[made])


def _grown(between: Reals, shares: Reals) -> Members:
    """Sets grow from the largest strips, by the strip that adds the fewest entries for its load. Each at its worst."""
    picks = np.argsort(-shares, kind="stable")[: min(SEEDS, int(np.count_nonzero(shares)))]
    sets, joins = np.arange(len(picks)), between[:-1] + between[:-1].T
    worths = np.resize(LOAD_WORTHS, len(sets))[:, None] * shares
    more_entries, joined = np.tile(between.sum(axis=0), (len(sets), 1)), np.full(worths.shape, len(shares))
    entries, loads, scores = np.zeros(len(sets)), np.zeros(len(sets)), []
    for size in range(min(len(shares), LARGEST_SET)):
        joined[sets, picks] = size
        entries += more_entries[sets, picks]
        loads += shares[picks]
        is_rounded = (loads > 1) & (loads % 1 > LEAST_REMAINDER) & (loads % 1 < 1 - LEAST_REMAINDER)
        scores.append(is_rounded * (np.ceil(loads) - entries) / (size + 1) ** 0.2)  # a small set makes a short row
        more_entries -= joins[picks]
        more_entries[sets, picks] = np.inf
        picks = (more_entries - worths).argmin(axis=1)
    grown: Members = joined <= np.argmax(scores, axis=0)[:, None]
    return grown[np.max(scores, axis=0) > 0]


def _rounded_up(members: Members, is_complete: Indices, shares: Reals) -> Cut:
    """Strips that fill 1.2 units need 2. One that stays short takes its part of that off: mixed-integer rounding."""
    total = float(shares.sum())
    reliefs = np.floor(shares) + np.minimum(1, shares % 1 / (total % 1))
    return Cut(members, is_complete, reliefs, math.ceil(total) - reliefs.sum())
