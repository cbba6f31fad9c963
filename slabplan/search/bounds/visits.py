"""The columns and rows for the visits that units pay to the network's nodes. A visit is a run of one kind of strip."""

import numpy as np
from numpy.typing import ArrayLike

from slabplan.model.limits import TOLERANCE
from slabplan.model.problem import Problem
from slabplan.search.bounds.demand import Demand, Sizes
from slabplan.search.bounds.network import Nodes
from slabplan.search.bounds.program import Program, Reals, Sum


class Visits:
    """A column is a visit with the fewest coils or the most, all short or all long. Any visit is a mix of those.

    A complete strip has one visit with all its coils, or several. So a sole visit has a share of 1, and another of 0.5.
    """

    def __init__(self, program: Program, problem: Problem, demand: Demand, sizes: Sizes, nodes: Nodes) -> None:
        self.demand, self.sizes, self.nodes = demand, sizes, nodes
        self.most, self.shortest_km = sizes.most_coils[nodes.strip], sizes.shortest_km[nodes.strip]
        node_of, self.shares, self.coils, self.km = self._extremes(problem).T
        self.node_of = node_of.astype(np.int64)
        self.strip_of, self.is_warm = nodes.strip[self.node_of], nodes.is_warm[self.node_of]
        self.columns, none = program.add(self.most[self.node_of]), np.zeros(len(demand.coils))
        program.equal(none, self.by_strip(self.coils), Sum(demand.coils, -1))
        program.equal(none, self.by_strip(self.km), Sum(demand.km, -1))
        program.at_least(none, self.by_strip(1), Sum(demand.is_rolled, -1))
        program.at_least(none, self.by_strip(self.shares), Sum(demand.is_complete, -1))

    def by_node(self, factors: ArrayLike) -> Sum:
        return Sum(self.columns, factors, self.node_of)

    def by_strip(self, factors: ArrayLike) -> Sum:
        return Sum(self.columns, factors, self.strip_of)

    def _extremes(self, problem: Problem) -> Reals:
        """A row for each column: its node, share, coils and km."""
        unit, warmup, nodes = problem.settings.unit, problem.settings.warmup, self.nodes
        _, shortest_km, longest_km, complete_coils, complete_km = (each[nodes.strip] for each in self.sizes)
        run_km = np.where(nodes.is_warm, np.inf, unit.same_width_max_km + TOLERANCE)
        room_km = np.minimum(nodes.last_km - nodes.first_km, run_km) + TOLERANCE
        room = np.where(nodes.is_warm, min(warmup.max_slabs, unit.max_slabs), unit.max_slabs)
        most, ones, rows = np.minimum(np.minimum(self.most, room), room_km // shortest_km), np.ones(len(room)), []
        for share, fewest, least_km in ((0.5, ones, shortest_km), (1, np.maximum(1, complete_coils), complete_km)):
            short_km = np.maximum(least_km, fewest * shortest_km)
            is_possible = (fewest <= most) & (short_km <= room_km)
            for coils, km in (
                (fewest, short_km),
                (fewest, np.maximum(short_km, fewest * longest_km)),
                (np.minimum(most, short_km / shortest_km), short_km),
                (most, most * shortest_km),
                (most, most * longest_km),
            ):
                rows.append(np.column_stack([np.arange(len(ones)), share * ones, coils, km])[is_possible])
        return np.unique(np.concatenate(rows), axis=0)
