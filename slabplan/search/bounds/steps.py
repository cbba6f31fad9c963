"""The columns and rows for the steps within units: a flow of units through the network, which visits every coil."""

import numpy as np

from slabplan.model.alike import strip_key
from slabplan.model.problem import Problem
from slabplan.model.rules.order_switch import OrderSwitchPrices, OrderSwitchWeight
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.mill import Mill
from slabplan.search.bounds.network import network_of
from slabplan.search.bounds.program import Indices, Program, Sum

#: The strip at the tail of a step that comes from no strip: from a roll change, the rolls in the mill, or the hub.
OUTSIDE = -1


def add_order_changes(program: Program, problem: Problem, allocation: Allocation, mill: Mill, kept: Kept) -> Indices:
    """Every run of one order follows a change, but for the first of a unit. Returns the column of the runs."""
    price = OrderSwitchWeight.of(problem).order_switch * OrderSwitchPrices.of(problem).order_cost
    runs, changes = (program.add(allocation.reach.most_coils.sum(), cost) for cost in (0, price))
    program.at_least(0, Sum(runs), Sum(allocation.is_rolled, -1))
    program.at_least(-bool(kept.on_rolls), Sum(changes), Sum(runs, -1), Sum(mill.units))
    return runs


class Steps:
    """`orders` are those that can be rolled, and `strip_of` has their kinds of strip. `arcs` are columns."""

    def __init__(
        self,
        program: Program,
        problem: Problem,
        allocation: Allocation,
        mill: Mill,
        kept: Kept,
        runs: Indices,
        deadline: Deadline,
    ) -> None:
        self._program, self._problem, self.allocation, self.mill, self._kept = program, problem, allocation, mill, kept
        self.orders = np.flatnonzero(allocation.reach.most_coils)
        key, numbers = strip_key(), dict[object, int]()
        self.strip_of = np.array([numbers.setdefault(key(allocation.orders[at]), len(numbers)) for at in self.orders])
        self._samples = self.orders[np.unique(self.strip_of, return_index=True)[1]]
        strips = [allocation.orders[at] for at in self._samples]
        self.widths, self._none = np.array([strip.width_mm for strip in strips]), np.zeros(len(strips))
        self._most_coils = np.bincount(self.strip_of, allocation.reach.most_coils[self.orders])
        self._network = network_of(problem, strips, kept.on_rolls, deadline, is_warming=kept.is_warming)
        self._add_flow()
        self._add_warmups()
        self._add_visits(runs)

    def _add_flow(self) -> None:
        program, network = self._program, self._network
        most = np.append(self._most_coils[network.strip_of], len(self.allocation.slabs))
        nodes, can_follow = np.arange(len(network.strip_of)), np.isfinite(network.onward_costs)
        steps = program.add(np.minimum(most[network.tails], most[network.heads]), network.costs, whole=True)
        self._starts = program.add(most[nodes], whole=True)
        self._onward = program.add(can_follow, np.where(can_follow, network.onward_costs, 0), whole=True)
        program.equal(0, Sum(self._starts), Sum(self.mill.units, -1))
        program.at_most(1, Sum(self._onward))
        self.arcs = np.concatenate([steps, self._starts, self._onward])
        heads = np.concatenate([network.heads, nodes, nodes])
        self._visits = visits = program.add(most)
        program.equal(np.zeros(len(most)), Sum(self.arcs, 1, heads), Sum(visits, -1))
        ends = program.add(np.append(most[nodes], 0))
        program.equal(np.zeros(len(most)), Sum(steps, 1, network.tails), Sum(ends), Sum(visits, -1))
        # Units that end on wide or thin strip are short, so the others must be long.
        last_km = self.mill.last_km[self._samples[network.strip_of]]
        program.at_least(0, Sum(ends[nodes], last_km), Sum(self.allocation.tonnes, -self.mill.km_per_t))
        strip_of = np.append(network.strip_of, OUTSIDE)
        self.heads, self.tails = strip_of[heads], np.append(strip_of[network.tails], np.full(2 * len(nodes), OUTSIDE))

    def _add_warmups(self) -> None:
        program, limits, warm = self._program, self._problem.settings.warmup, self._network.warm_nodes
        strip_of, visits, none = self._network.strip_of, self._visits, np.zeros(warm)
        coils, starts = program.add(self._most_coils[strip_of[:warm]]), self._starts[:warm]
        program.at_least(none, Sum(coils), Sum(visits[:warm], -1))
        program.at_most(none, Sum(coils), Sum(visits[:warm], -np.minimum(limits.max_slabs, program.upper[coils])))
        room = max(0, limits.max_slabs - len(self._kept.on_rolls))
        program.at_most(0, Sum(coils), Sum(starts, -limits.max_slabs), Sum(self._onward[:warm], -room))
        program.at_least(0, Sum(self.mill.missing), Sum(coils), Sum(self.mill.units, -limits.min_slabs))
        program.at_least(0, Sum(self.mill.missing), Sum(self._starts[warm:], -limits.min_slabs))
        in_body = Sum(self.allocation.coils[self.orders], 1, self.strip_of), Sum(coils, -1, strip_of[:warm])
        program.at_least(self._none, *in_body, Sum(visits[warm:-1], -1))
        program.at_most(self._none, *in_body, Sum(visits[warm:-1], -self._most_coils))

    def _add_visits(self, runs: Indices) -> None:
        """A strip is visited if one of its orders is rolled, and each visit from another strip begins a run."""
        program, is_rolled = self._program, self.allocation.is_rolled[self.orders]
        entries, strip_runs = program.add(self._most_coils), program.add(self._most_coils)
        enters = (self.heads != self.tails) & (self.heads != OUTSIDE)
        program.equal(self._none, Sum(entries, -1), Sum(self.arcs[enters], 1, self.heads[enters]))
        program.at_least(np.zeros(len(is_rolled)), Sum(entries[self.strip_of]), Sum(is_rolled, -1))
        program.at_least(self._none, Sum(strip_runs), Sum(entries, -1))
        program.at_least(self._none, Sum(strip_runs), Sum(is_rolled, -1, self.strip_of))
        program.at_least(0, Sum(runs), Sum(strip_runs, -1))
