"""The columns and rows for the steps within units: a flow of units through the network, which visits every coil.

Only the steps that could lower the cost are columns. The others are priced, so that a bound holds with them too.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from slabplan.search.bounds.gates import Gates
from slabplan.search.bounds.loads import Load
from slabplan.search.bounds.network import Network
from slabplan.search.bounds.program import Indices, Program, Reals, Sum
from slabplan.search.bounds.visits import Visits

#: The node at the tail of a step that comes from no strip: from a roll change, or from the rolls in the mill.
OUTSIDE = -1
#: At first a node has so many of the cheapest steps from it and to it. A round adds so many more.
FIRST_STEPS, MORE_STEPS = 8, 4
#: A step that would save less than this is not added.
LEAST_SAVING = 1e-4

#: By node, with one more place that is OUTSIDE's and never set.
Members = NDArray[np.bool_]


class Steps:
    """`arcs` are the columns that lead from `tails` to `heads`."""

    def __init__(self, program: Program, visits: Visits, gates: Gates, network: Network) -> None:
        self._program, self.visits, self._network, demand = program, visits, network, visits.demand
        nodes, strip = np.arange(len(visits.most)), visits.nodes.strip
        self._in_rows = program.equal(0 * nodes, Sum(gates.starts), Sum(gates.onward), visits.by_node(-1))
        self._out_rows = program.equal(0 * nodes, Sum(gates.ends), visits.by_node(-1))
        # Each visit from another strip begins a run, and the first run of each order is no repeat.
        repeats = program.add(visits.sizes.most_coils)
        self._run_rows = program.at_least(0 * repeats, Sum(repeats), Sum(demand.orders), visits.by_strip(-1))
        program.at_least(0, Sum(demand.repeats), Sum(repeats, -1))
        self.arcs, self.heads = np.concatenate([gates.starts, gates.onward]), np.tile(nodes, 2)
        self.tails, self._gates = np.full(len(self.arcs), OUTSIDE), len(self.arcs)
        self._stays = strip[network.tails] == strip[network.heads]
        self._is_possible = np.ones(len(network.tails), bool)
        self._taken = np.zeros(0, np.int64)  # by column after the gates, its step
        self._loads: list[tuple[Load, Indices]] = []
        self._sets, self._set_rows = np.zeros((0, len(nodes) + 1), bool), np.zeros(0, np.int64)

    def add_cheapest(self) -> None:
        cheapest = self._cheapest(self._network.costs, np.arange(len(self._stays)), FIRST_STEPS)
        self._add(np.union1d(cheapest, np.flatnonzero(self._stays)))

    def add_all(self) -> None:
        """Nothing is then left to price, as long as no load is carried."""
        self._add(np.arange(len(self._stays)))

    def carry(self, load: Load) -> None:
        """The columns that there are carry the most, and those of steps that could carry less get a twin."""
        least, most = load.limits(self._network.tails, self._network.heads)
        self._is_possible &= least <= most
        arcs, tails, heads = (each[self._gates :] for each in (self.arcs, self.tails, self.heads))
        self._program.upper[arcs[~self._is_possible[self._taken]]] = 0
        carried = most[self._taken]
        sums = Sum(arcs, carried, tails), Sum(arcs, -carried * load.counts[heads], heads)
        self._loads.append((load, self._program.equal(np.zeros(len(load.counts)), *sums, *load.sums)))
        self._add(np.intersect1d(self._taken, np.flatnonzero(least < most)))

    def require_entries(self, sets: Members, least: ArrayLike, sums: Sequence[Sum]) -> None:
        """A row for each set, of the steps into it and of the `sums`."""
        rows, arcs = np.nonzero(~sets[:, self.tails] & sets[:, self.heads])
        self._set_rows = np.append(self._set_rows, self._program.at_least(least, Sum(self.arcs[arcs], 1, rows), *sums))
        self._sets = np.vstack([self._sets, sets])

    def price(self, prices: Reals) -> float:
        """The most that steps which are no columns could take off a bound at these prices. The best become columns."""
        (nodes, tails, heads, costs, _), binding = self._network, np.flatnonzero(prices[self._set_rows])
        entering = ~self._sets[binding].T @ (self._sets[binding] * prices[self._set_rows[binding], None])
        reduced = costs - prices[self._out_rows][tails] - prices[self._in_rows][heads] - entering[tails, heads]
        reduced[self._stays] -= prices[self._run_rows][nodes.strip[heads[self._stays]]]
        is_full = np.zeros((len(self._loads), len(tails)), bool)
        for number, (load, rows) in enumerate(self._loads):
            least, most = load.limits(tails, heads)
            price = (prices[rows] * load.counts)[heads] - prices[rows][tails]
            is_full[number] = price < 0
            reduced += price * np.where(price < 0, most, least)
        saving, by_head = np.flatnonzero((reduced < 0) & self._is_possible), np.zeros(len(nodes.strip))
        np.minimum.at(by_head, heads[saving], reduced[saving])
        best = self._cheapest(reduced, saving[reduced[saving] < -LEAST_SAVING], MORE_STEPS)
        self._add(best, is_full[:, best])
        return float(-by_head @ self.visits.most)

    def _cheapest(self, costs: Reals, among: Indices, each: int) -> Indices:
        among, chosen = among[np.argsort(costs[among], kind="stable")], []
        for nodes in (self._network.tails[among], self._network.heads[among]):
            order = np.argsort(nodes, kind="stable")
            places = np.arange(len(order)) - np.searchsorted(nodes[order], nodes[order])
            chosen.append(among[order[places < each]])
        return np.union1d(*chosen)

    def _add(self, steps: Indices, is_full: NDArray[np.bool_] | None = None) -> None:
        """`is_full` says by load and step whether it carries the most. Without it, each carries the least."""
        tails, heads, columns = self._network.tails[steps], self._network.heads[steps], np.arange(len(steps))
        sets, entering = np.nonzero(~self._sets[:, tails] & self._sets[:, heads])
        sums = [
            Sum(columns, 1, self._out_rows[tails]),
            Sum(columns, 1, self._in_rows[heads]),
            Sum(columns, self._stays[steps], self._run_rows[self.visits.nodes.strip[heads]]),
            Sum(entering, 1, self._set_rows[sets]),
        ]
        for number, (load, rows) in enumerate(self._loads):
            least, most = load.limits(tails, heads)
            carried = least if is_full is None else np.where(is_full[number], most, least)
            sums += Sum(columns, carried, rows[tails]), Sum(columns, -carried * load.counts[heads], rows[heads])
        # The limit never binds, so a step that is a column is never priced as a saving again.
        most_steps = (self.visits.most[heads] + 1) * self._is_possible[steps]
        self.arcs = np.append(self.arcs, self._program.add_into_rows(most_steps, self._network.costs[steps], sums))
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self._taken = np.append(self._taken, steps)
