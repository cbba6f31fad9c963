"""The paper's encoding: one real gene a slab. Its whole part is the order, or -1; its fraction is the rolling unit."""

import math

import numpy as np

from slabplan.search.case import Case, Sheet
from slabplan.search.kernels.board import NONE
from slabplan.search.kernels.jit import Reals, Wholes


class Encoding:
    """2.6 is order 2 in unit 6. With more than ten units the fraction has more digits: 2.06."""

    def __init__(self, case: Case) -> None:
        self.slabs, self.orders = len(case.slabs), len(case.orders)
        mill = case.mill
        rolled = case.slabs_to_roll
        # Two to spare, as the profile rules keep units from being full.
        self.units = int(min(case.units_needed(rolled * mill["typical_km"], rolled) + 2, mill["max_units"]))
        self._base = 10 ** max(1, math.ceil(math.log10(self.units)))

    def encode(self, order_of: Wholes, unit_of: Wholes) -> Reals:
        return order_of + unit_of / self._base

    def split(self, genes: Reals) -> tuple[Wholes, Wholes]:
        """Each slab's order and unit. One that is out of range is brought back by the remainder."""
        whole, digits = np.divmod(np.floor(genes * self._base + 1e-6).astype(np.int64), self._base)
        return (whole + 1) % (self.orders + 1) - 1, digits % self.units

    def random(self, rng: np.random.Generator) -> Reals:
        return self.encode(rng.integers(NONE, self.orders, self.slabs), rng.integers(self.units, size=self.slabs))

    def of_sheet(self, sheet: Sheet, rng: np.random.Generator) -> Reals:
        """Slabs in units beyond the last get no order, and those with no order a random unit."""
        order_of, unit_of = np.full(self.slabs, NONE), rng.integers(self.units, size=self.slabs)
        sheet = sheet[sheet["unit"] < self.units]
        order_of[sheet["slab"]], unit_of[sheet["slab"]] = sheet["order"], sheet["unit"]
        return self.encode(order_of, unit_of)
