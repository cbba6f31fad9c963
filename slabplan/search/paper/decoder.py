"""Repairs genes, and turns them into a plan. It builds the plan once, and does not search for a better one."""

from typing import NamedTuple

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.penalties import CLOCK_RULES, MINIMUM_RULES
from slabplan.search.engine.plan_records import ANY_UNIT, CONTINUED, ENCODED_COIL
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.paper.genes import Encoding, Flags, Placings, fitting_slabs
from slabplan.search.seeding import largest_first

#: An open slab is chosen by its allocation cost, plus a random share of this many times the mean of those costs.
CHOICE_NOISE = 1.5
#: To that is added up to this many times the noise for each coil that is expected of it, so that rare slabs are spared.
SCARCITY = 4
#: How often the loose coils are placed widest first, and not with their orders in a random turn.
WIDEST_FIRST = 0.3
#: How often the new genes may name a unit after the last.
EXTRA_UNIT = 0.25


class Chromosome(NamedTuple):
    genes: Reals
    violations: int
    cost: float
    allowed: ScoredPlan  # the plan itself, or what is left of it once repaired

    @property
    def rank(self) -> tuple[int, float]:
        """Feasible beats infeasible; then the cheaper of two feasible, and the fewer violations of two infeasible."""
        return self.violations, 0 if self.violations else self.cost


class Decoder:
    def __init__(self, worker: Worker) -> None:
        self._arrays, self.encoding = worker.arrays, Encoding(worker.arrays)
        slabs, no_orders = self._arrays.slabs, np.full(self.encoding.slabs, NONE)
        is_allocated = worker.fill(no_orders, largest_first(self._arrays), np.zeros(len(slabs)), 1.0) != NONE
        costs = np.abs(worker.state.assignments["cost"][: len(slabs)] + slabs["saving"])[is_allocated]
        self._noise = CHOICE_NOISE * (costs.mean() if costs.any() else 1e-9)
        self._demands = _demands(self._arrays)
        #: That a plan may have. A unit is the quick way to place a coil, so some populations are held to fewer.
        self.most_units = self._arrays.most_units
        self._row_room = self._arrays.row_length - self._arrays.fixed_coils

    def decode(self, worker: Worker, genes: Reals, is_new: Flags, rng: np.random.Generator) -> Chromosome:
        """A gene that `is_new` was drawn or calculated, not inherited. It names an order and a unit, but no place."""
        placings = self.encoding.read(genes)
        order_of, is_kept, is_named = self._repair_allocation(worker, placings.order_of, is_new, rng)
        units = (
            placings.unit_of[is_kept].max() + 1 + (rng.random() < EXTRA_UNIT) if is_kept.any() else self.encoding.units
        )
        unit_of = np.where(is_named, placings.unit_of % min(units, self.most_units), ANY_UNIT)
        standing, loose = self._coils_in_turn(Placings(order_of, unit_of, placings.place_of), is_kept, rng)

        worker.load_unpenalised(standing)
        encoded = self._place(worker, loose)
        if worker.counters["broken"] & ~(CLOCK_RULES | MINIMUM_RULES):
            worker.repair(encoded)
            left_out = np.concatenate([loose, standing])
            left_out["unit"] = ANY_UNIT
            encoded = self._place(worker, left_out)
        violations, cost = worker.broken_units() if worker.counters["broken"] else 0, float(worker.counters["value"])
        allowed = worker.repair(encoded) if violations else ScoredPlan(cost, encoded)
        return Chromosome(_written_back(self.encoding, genes, placings, is_kept, encoded), violations, cost, allowed)

    def _place(self, worker: Worker, coils: EncodedPlan) -> EncodedPlan:
        worker.counters["most_units"] = self.most_units
        return worker.place(coils)

    def _repair_allocation(
        self, worker: Worker, wanted: Wholes, is_new: Flags, rng: np.random.Generator
    ) -> tuple[Wholes, Flags, Flags]:
        """Takes away slabs that break an allocation rule, and gives open ones to the orders that lack most.

        It returns each slab's order, whether an inherited gene gave it that, and whether any gene did.
        """
        arrays = self._arrays
        is_kept = worker.fill(np.where(is_new, NONE, wanted), wanted[:0], np.zeros(0)) != NONE
        named = worker.extend(np.where(is_new, wanted, NONE))
        queue = largest_first(arrays, worker.state.tonnages["made_t"][: len(arrays.orders)] - arrays.orders["kept_t"])
        preference = self._noise * (rng.random(len(wanted)) + SCARCITY * rng.random() * self._demands)
        return worker.fill(named, queue, preference, 1.0), is_kept, named != NONE

    def _coils_in_turn(
        self, placings: Placings, is_kept: Flags, rng: np.random.Generator
    ) -> tuple[EncodedPlan, EncodedPlan]:
        """The coils that have a place, in rolling order; and the loose ones, in the order in which they get theirs."""
        order_of, unit_of, place_of = placings
        named = np.flatnonzero(unit_of != ANY_UNIT)
        named = named[np.lexsort((order_of[named], ~is_kept[named], unit_of[named]))]
        opens_unit = np.diff(unit_of[named], prepend=-1) > 0
        rank_of, has_place = unit_of.copy(), is_kept.copy()
        rank_of[named], has_place[named[opens_unit]] = np.cumsum(opens_unit) - 1, True
        has_place &= rank_of < self._arrays.most_units

        slabs = np.flatnonzero(has_place)
        standing = _coils(slabs[np.lexsort((place_of[slabs], rank_of[slabs]))], order_of, rank_of)
        standing = standing[
            np.arange(len(slabs)) - np.searchsorted(standing["unit"], standing["unit"]) < self._row_room
        ]
        if self._arrays.fixed_coils:
            standing["unit"][standing["unit"] == 0] = CONTINUED
        slabs, orders = np.flatnonzero((order_of != NONE) & ~has_place), self.encoding.orders
        turns = np.arange(orders) if rng.random() < WIDEST_FIRST else rng.random(orders)
        return standing, _coils(slabs[np.lexsort((rank_of[slabs], turns[order_of[slabs]]))], order_of, rank_of)


def _demands(arrays: ProblemArrays) -> Reals:
    """For each slab, the coils that orders would ask of it if each spread its needs evenly over the slabs that fit."""
    demands, coil_t = np.zeros(len(arrays.slabs)), arrays.slabs["coil_t"].copy()
    for index in np.flatnonzero(arrays.orders["candidates"]).tolist():
        order, slabs = arrays.orders[index], fitting_slabs(arrays, index)
        demands[slabs] += min(1, max(0, order["quantity_t"] - order["kept_t"]) / max(1e-9, coil_t[slabs].sum()))
    return demands


def _coils(slabs: Wholes, order_of: Wholes, unit_of: Wholes) -> EncodedPlan:
    coils = np.zeros(len(slabs), ENCODED_COIL)
    coils["unit"], coils["slab"], coils["order"] = unit_of[slabs], slabs, order_of[slabs]
    return coils


def _written_back(encoding: Encoding, genes: Reals, placings: Placings, is_kept: Flags, encoded: EncodedPlan) -> Reals:
    """Genes that still hold stay as they are, so that related individuals differ in few. The others go between them."""
    written, slabs, units = np.full(len(genes), float(NONE)), encoded["slab"], np.maximum(0, encoded["unit"])
    if not len(slabs):
        return written
    spots = np.where(is_kept[slabs] & (placings.unit_of[slabs] == units), units + placings.place_of[slabs], -1)
    holds = spots > np.maximum.accumulate(np.concatenate([[0], spots[:-1]]))
    numbers = np.arange(units[-1] + 2)  # a unit's own number stands just before its first coil
    known_at = np.sort(np.concatenate([np.searchsorted(units, numbers) - 0.5, np.flatnonzero(holds)]))
    spots = np.interp(np.arange(len(slabs)), known_at, np.sort(np.concatenate([numbers, spots[holds]])))
    new = encoding.encode(Placings(encoded["order"], units, np.minimum(np.maximum(spots - units, 0), 1 - 1e-6)))
    written[slabs] = np.where(holds, genes[slabs], new)
    return written
