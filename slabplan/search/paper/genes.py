"""The paper's encoding: one real gene a slab. Its whole part is the order, or -1; its fraction is the rolling unit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NONE

Flags = NDArray[np.bool_]
#: Genes, and which of them are new.
Vector = tuple[Reals, Flags]


class Placings(NamedTuple):
    """What the genes say of each slab."""

    order_of: Wholes
    unit_of: Wholes
    place_of: Reals  # from 0 to 1; a unit's slabs are rolled in the order of these


class Encoding:
    """2.6 is order 2 in unit 6, and 2.63 is rolled there before 5.68. More than ten units take two digits: 2.06."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.slabs, self.orders = len(arrays.slabs), len(arrays.orders)
        mill = arrays.mill
        rolled = arrays.slabs_to_roll
        #: Of a random individual. One is to spare, as the profile rules keep units from being full.
        self.units = int(min(arrays.units_needed(rolled * mill["typical_km"], rolled) + 1, mill["max_units"]))
        self._base = 10 ** max(1, math.ceil(math.log10(self.units + 2)))

    def encode(self, placings: Placings) -> Reals:
        return placings.order_of + (np.minimum(placings.unit_of, self._base - 1) + placings.place_of) / self._base

    def read(self, genes: Reals) -> Placings:
        """An order that is out of range is brought back by the remainder."""
        scaled = genes * self._base
        steps = np.floor(scaled + 1e-9)
        whole, digits = np.divmod(steps.astype(np.int64), self._base)
        return Placings((whole + 1) % (self.orders + 1) - 1, digits, scaled - steps)

    def random(self, rng: np.random.Generator) -> Reals:
        orders, units = rng.integers(NONE, self.orders, self.slabs), rng.integers(self.units, size=self.slabs)
        return self.encode(Placings(orders, units, rng.random(self.slabs)))

    def of_plan(self, encoded: EncodedPlan) -> Reals:
        units = np.unique(encoded["unit"], return_inverse=True)[1]
        places = (np.arange(len(units)) - np.searchsorted(units, units) + 0.5) / np.bincount(units)[units]
        genes = np.full(self.slabs, float(NONE))
        genes[encoded["slab"]] = self.encode(Placings(encoded["order"], units, places))
        return genes


def fitting_slabs(arrays: ProblemArrays, order_index: int) -> Wholes:
    """Those whose genes may name this order, which must have candidates."""
    order = arrays.orders[order_index]
    ranges = arrays.tables["slab_ranges"][order["first_range"] : order["end_range"]]
    slabs = np.concatenate([np.arange(each["first"], each["end"]) for each in ranges])
    coil_t = arrays.slabs["coil_t"][slabs]
    return slabs[(order["min_coil_t"] <= coil_t) & (coil_t <= order["max_coil_t"])]
