"""The paper's encoding: one real gene a slab. Its whole part is the order, or -1; its fraction is the rolling unit."""

import math

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NONE


class Encoding:
    """2.6 is order 2 in unit 6. With more than ten units the fraction has more digits: 2.06."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.slabs, self.orders = len(arrays.slabs), len(arrays.orders)
        mill = arrays.mill
        rolled = arrays.slabs_to_roll
        # Two to spare, as the profile rules keep units from being full.
        self.units = int(min(arrays.units_needed(rolled * mill["typical_km"], rolled) + 2, mill["max_units"]))
        self._base = 10 ** max(1, math.ceil(math.log10(self.units)))

    def encode(self, order_of: Wholes, unit_of: Wholes) -> Reals:
        return order_of + unit_of / self._base

    def split(self, genes: Reals) -> tuple[Wholes, Wholes]:
        """Each slab's order and unit. One that is out of range is brought back by the remainder."""
        whole, digits = np.divmod(np.floor(genes * self._base + 1e-6).astype(np.int64), self._base)
        return (whole + 1) % (self.orders + 1) - 1, digits % self.units

    def random(self, rng: np.random.Generator) -> Reals:
        return self.encode(rng.integers(NONE, self.orders, self.slabs), rng.integers(self.units, size=self.slabs))

    def of_plan(self, encoded: EncodedPlan, rng: np.random.Generator) -> Reals:
        """Slabs in units beyond the last get no order, and those with no order a random unit."""
        order_of, unit_of = np.full(self.slabs, NONE), rng.integers(self.units, size=self.slabs)
        encoded = encoded[encoded["unit"] < self.units]
        order_of[encoded["slab"]], unit_of[encoded["slab"]] = encoded["order"], np.maximum(0, encoded["unit"])
        return self.encode(order_of, unit_of)
