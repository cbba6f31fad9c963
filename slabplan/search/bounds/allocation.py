"""The columns and rows for which slabs are rolled, for which orders, and how far each order is made."""

from math import fsum
from typing import NamedTuple

import numpy as np

from slabplan.model.limits import TOLERANCE
from slabplan.model.problem import Problem
from slabplan.model.records import Slab
from slabplan.model.rules.allocation import casting_cost_per_t
from slabplan.model.rules.fuel import fuel_cost
from slabplan.model.rules.fulfilment import FulfilmentPrices, tolerance_t
from slabplan.model.rules.waiting import waiting_cost
from slabplan.model.savings import incomplete_cost, left_cost, short_cost_per_t
from slabplan.search.bounds.kinds import Kinds, Pairs
from slabplan.search.bounds.program import Program, Reals, Sum


class Reach(NamedTuple):
    """By order, what whole coils allow. This keeps a fraction of a slab from earning a whole tolerance."""

    most_coils: Reals
    most_t: Reals
    lightest_t: Reals
    heaviest_t: Reals
    can_complete: Reals
    complete_coils: Reals  # the fewest that complete it
    complete_t: Reals  # and the least that they weigh
    short_coils: Reals  # the most that leave it short
    short_t: Reals  # and the most that they weigh

    @classmethod
    def of(cls, pairs: Pairs, open_t: Reals, needed_t: Reals) -> "Reach":
        of_orders = np.split(pairs, np.searchsorted(pairs["order"], range(1, len(open_t))))
        return cls(*np.array(list(map(_reach, of_orders, open_t, needed_t)), float).T)


def _reach(pairs: Pairs, open_t: float, needed_t: float) -> tuple[float, ...]:
    counts = np.minimum(pairs["slabs"], max(0, open_t + 2 * TOLERANCE) // pairs["lightest_t"] + 1).astype(np.int64)
    least = np.cumsum([0, *np.sort(np.repeat(pairs["lightest_t"], counts))])
    most = np.cumsum([0, *np.sort(np.repeat(pairs["heaviest_t"], counts))[::-1]])
    coils = min(len(least) - 1, int(np.searchsorted(least, open_t + 2 * TOLERANCE, "right")))
    complete = int(np.searchsorted(most, needed_t - TOLERANCE))
    short = min(coils, max(0, int(np.searchsorted(least, needed_t + TOLERANCE)) - 1))
    complete_t, short_t = max(needed_t, least[min(complete, coils)]), max(0, min(needed_t, most[short]))
    one = min(1, coils)
    return coils, most[coils], least[one], most[one], complete <= coils, complete, complete_t, short, short_t


class Allocation:
    """Its attributes are columns: `rolled` by slab, `pairs` by pair, and the others by order."""

    def __init__(self, program: Program, problem: Problem, kinds: Kinds, kept_t: Reals, first_start_s: int) -> None:
        self._program, self._problem, self.kinds = program, problem, kinds
        self.orders, self.slabs = list(problem.order_book.values()), [slab for kind in kinds.slabs for slab in kind]
        pairs, none = kinds.pairs, np.zeros(len(self.orders))
        open_t = np.array([order.quantity_t for order in self.orders]) - kept_t
        allowed_t = np.array([tolerance_t(problem, order) for order in self.orders])
        self.needed_t, self.room_t = open_t - allowed_t - 2 * TOLERANCE, open_t + allowed_t + 2 * TOLERANCE
        self.reach = reach = Reach.of(pairs, open_t, open_t - allowed_t - TOLERANCE)

        self.earliest_s = np.array([max(first_start_s, problem.clock.ready_s(slab)) for slab in self.slabs], float)
        left_costs = np.array([left_cost(problem, slab) for slab in self.slabs])
        soonest = [_cost_until(problem, *each) for each in zip(self.slabs, self.earliest_s, strict=True)]
        self.rolled = program.add(np.ones(len(self.slabs)), soonest - left_costs)
        self.pairs = program.add(
            np.minimum(pairs["slabs"], reach.most_coils[pairs["order"]]), pairs["cost"], whole=True
        )
        kind_of = np.repeat(np.arange(len(kinds.slabs)), [len(kind) for kind in kinds.slabs])
        self.kind_rows = program.equal(
            np.zeros(len(kinds.slabs)), Sum(self.rolled, 1, kind_of), Sum(self.pairs, -1, pairs["kind"])
        )

        self.coils, self.tonnes = program.add(reach.most_coils), program.add(reach.most_t)
        program.equal(none, Sum(self.coils, -1), Sum(self.pairs, 1, pairs["order"]))
        program.at_least(none, Sum(self.tonnes, -1), Sum(self.pairs, pairs["heaviest_t"], pairs["order"]))
        program.at_most(none, Sum(self.tonnes, -1), Sum(self.pairs, pairs["lightest_t"], pairs["order"]))
        self._add_fulfilment(open_t, allowed_t)
        if kinds.to_cast >= 0:
            self._add_casting()

    def _add_casting(self) -> None:
        """An order pays for the tonnes that its slabs from the yard cannot make, and for its lightest cast ones."""
        program, problem, pairs, none = self._program, self._problem, self.kinds.pairs, np.zeros(len(self.orders))
        cast_t = program.add(self.reach.most_t, casting_cost_per_t(problem) / problem.settings.mill.coil_yield)
        is_cast = pairs["kind"] == self.kinds.to_cast
        from_yard = Sum(self.pairs, pairs["heaviest_t"] * ~is_cast, pairs["order"])
        program.at_least(none, Sum(cast_t), Sum(self.tonnes, -1), from_yard)
        program.at_least(none, Sum(cast_t), Sum(self.pairs, -pairs["lightest_t"] * is_cast, pairs["order"]))

    def _add_fulfilment(self, open_t: Reals, allowed_t: Reals) -> None:
        program, problem, reach = self._program, self._problem, self.reach
        lacking_t, none, lacks = np.maximum(open_t, 0), np.zeros(len(open_t)), reach.complete_coils > 0
        penalties = np.array([incomplete_cost(problem, order) for order in self.orders])
        program.constant += fsum(penalties)
        self.is_complete = complete = program.add(reach.can_complete, -penalties, whole=True)
        self.is_rolled = rolled = program.add(np.minimum(reach.most_coils, 1), whole=True)
        self.short_t = program.add(lacking_t, [short_cost_per_t(problem, order) for order in self.orders])
        coil_costs = (program.costs[self.short_t] * reach.lightest_t + penalties)[reach.most_coils > 0]
        self.usual_shortfall_cost = float(np.median(coil_costs)) if len(coil_costs) else 0.0  # of one coil
        price = FulfilmentPrices.of(problem).excess_cost_per_t
        self.excess_t = excess_t = program.add(reach.most_t + lacking_t - open_t, price)
        short, coils, tonnes, heaviest_t = Sum(self.short_t), Sum(self.coils), Sum(self.tonnes), reach.heaviest_t

        program.at_least(none, tonnes, Sum(complete, -reach.complete_t))
        program.at_least(none, coils, Sum(complete, -reach.complete_coils))
        program.at_least(none, Sum(rolled), Sum(complete, -1.0 * lacks))
        while_short = np.where(lacks, reach.short_coils, reach.most_coils)
        program.at_most(none, coils, Sum(rolled, -while_short), Sum(complete, while_short - reach.most_coils))
        # The shortfall is at least what the order lacks: by its tonnes, by its coils, and while it stays short at all.
        program.at_least(lacking_t, short, tonnes, Sum(complete, lacking_t - reach.complete_t))
        by_coils = Sum(self.coils, heaviest_t), Sum(complete, lacking_t - heaviest_t * reach.complete_coils)
        program.at_least(lacking_t, short, *by_coils)
        program.at_least(lacking_t, short, Sum(rolled, reach.short_t), Sum(complete, lacking_t - reach.short_t * lacks))
        program.at_most(reach.short_t, tonnes, Sum(excess_t, -1), Sum(complete, reach.short_t - open_t - allowed_t))


def _cost_until(problem: Problem, slab: Slab, start_s: float) -> float:
    return waiting_cost(problem, slab, start_s) + fuel_cost(problem, slab, start_s)
