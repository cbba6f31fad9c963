"""The columns through which the allocation and the units' paths meet."""

from typing import NamedTuple

import numpy as np

from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.mill import Mill
from slabplan.search.bounds.program import Indices, Program, Reals, Sum, totals
from slabplan.search.bounds.strips import Strips


class Demand(NamedTuple):
    """By kind of strip, what the paths must roll. Then, one column each, what they need of the mill."""

    coils: Indices
    km: Indices
    orders: Indices  # how many are rolled
    is_rolled: Indices
    is_complete: Indices  # all its orders are, that could be
    units: Indices
    missing: Indices
    short_km: Indices
    repeats: Indices  # the runs of an order after its first

    @property
    def of_strips(self) -> Indices:
        return np.concatenate([self.coils, self.km, self.orders, self.is_rolled, self.is_complete])

    @property
    def of_mill(self) -> Indices:
        return np.concatenate([self.units, self.missing, self.short_km, self.repeats])


class Sizes(NamedTuple):
    """By kind of strip."""

    most_coils: Reals
    shortest_km: Reals  # of one coil
    longest_km: Reals
    complete_coils: Reals  # the least that it has if it is complete
    complete_km: Reals


def sizes_of(allocation: Allocation, mill: Mill, strips: Strips) -> Sizes:
    orders, kind_of, reach = strips.orders, strips.kind_of, allocation.reach
    km_per_t, counts = mill.km_per_t[orders], reach.can_complete[orders]
    shortest_km, longest_km = np.full(len(strips.samples), np.inf), np.zeros(len(strips.samples))
    np.minimum.at(shortest_km, kind_of, reach.lightest_t[orders] * km_per_t)
    np.maximum.at(longest_km, kind_of, reach.heaviest_t[orders] * km_per_t)
    return Sizes(
        totals(kind_of, reach.most_coils[orders]),
        shortest_km,
        longest_km,
        totals(kind_of, counts * reach.complete_coils[orders]),
        totals(kind_of, counts * reach.complete_t[orders] * km_per_t),
    )


def add_demand(program: Program, allocation: Allocation, mill: Mill, strips: Strips, sizes: Sizes) -> Demand:
    orders, kind_of, none = strips.orders, strips.kind_of, np.zeros(len(strips.samples))
    coils, km = program.add(sizes.most_coils), program.add(sizes.most_coils * sizes.longest_km)
    rolled, is_rolled, is_complete = program.add(np.bincount(kind_of)), program.add(none + 1), program.add(none + 1)
    program.equal(none, Sum(coils, -1), Sum(allocation.coils[orders], 1, kind_of))
    program.equal(none, Sum(km, -1), Sum(allocation.tonnes[orders], mill.km_per_t[orders], kind_of))
    program.equal(none, Sum(rolled, -1), Sum(allocation.is_rolled[orders], 1, kind_of))
    program.at_least(np.zeros(len(orders)), Sum(is_rolled[kind_of]), Sum(allocation.is_rolled[orders], -1))
    counts = allocation.reach.can_complete[orders] * (allocation.reach.complete_coils[orders] > 0)
    made, wanted = Sum(allocation.is_complete[orders], -counts, kind_of), np.bincount(kind_of, counts)
    program.at_least(np.minimum(wanted, 1) - wanted, Sum(is_complete), made)
    program.upper[is_complete] = wanted > 0
    return Demand(coils, km, rolled, is_rolled, is_complete, mill.units, mill.missing, mill.short_km, mill.repeats)
