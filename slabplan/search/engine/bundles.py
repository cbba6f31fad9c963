"""A coarser form of a plan, in which neighbouring coils of one strip are a bundle that moves as one coil.

Most of a plan's cost lies in which strip follows which. A bundled plan is about a third as long, so a move on it
is scored that much sooner. It keeps each slab's order, and it prices time only roughly and piles not at all, so its
value is never taken for a cost.
"""

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import FAR_S, NONE, rows_of
from slabplan.search.engine.plan_records import ENCODED_COIL


class Bundles:
    """`arrays` and `encoded` are the bundled problem and plan."""

    def __init__(self, arrays: ProblemArrays, encoded: EncodedPlan, cuts: np.ndarray) -> None:
        """`cuts` says of each coil whether it starts a bundle even if it is like the one before."""
        self._coils = encoded
        slabs, orders = rows_of(arrays.slabs, encoded["slab"]), rows_of(arrays.orders, encoded["order"])
        tables = arrays.tables
        is_earlier = slabs["earlier_order"] != NONE  # such a coil stays single, as it is priced by its place
        starts = cuts | is_earlier | np.roll(is_earlier, 1)
        starts[0] = True
        for values in (encoded["unit"], orders["strip"], slabs["hot"], slabs["rule_class"], orders["rule_class"]):
            starts[1:] |= values[1:] != values[:-1]
        self._firsts = firsts = np.flatnonzero(starts)
        bundle_of = np.cumsum(starts) - 1

        seconds = arrays.roll_s(encoded)
        before_s = np.cumsum(seconds) - seconds
        before_s -= before_s[firsts][bundle_of]
        bundles = rows_of(tables["slabs"], np.r_[encoded["slab"][firsts], len(arrays.slabs) : len(tables["slabs"])])
        own = bundles[: len(firsts)]
        for name in ("coil_t", "wait_rate", "pieces"):
            own[name] = np.add.reduceat(slabs[name], firsts)
        own["pinned_wait_s"], own["at_hand_s"] = np.maximum.reduceat(slabs["pinned_wait_s"], firsts), -FAR_S
        own["least_s"], own["pile"] = np.add.reduceat(seconds, firsts), NONE
        own["ready_s"] = np.maximum.reduceat(arrays.earliest_s(encoded) - before_s, firsts)
        waited_s = own["ready_s"][bundle_of] + before_s - slabs["ready_s"]
        own["heat_worth"] = np.add.reduceat(
            slabs["heat_worth"] * np.exp(-waited_s * arrays.mill["cooling_rate"]), firsts
        )

        mill, fixed = tables["mill"].copy(), tables["fixed"].copy()
        mill["bundled"], mill["first_fixed_slab"], mill["shuffle_cost"] = True, len(firsts), 0
        fixed["slab"] += len(firsts) - len(arrays.slabs)
        self.arrays = arrays.derived(mill=mill, slabs=bundles, fixed=fixed, piles=tables["piles"][:0])
        self.encoded = np.zeros(len(firsts), ENCODED_COIL)
        self.encoded["unit"], self.encoded["slab"] = encoded["unit"][firsts], np.arange(len(firsts))
        self.encoded["wait_s"] = encoded["wait_s"][firsts]
        self.encoded["order"] = encoded["order"][np.lexsort((orders["due_s"], bundle_of))[firsts]]  # the first due

    def unbundle(self, encoded: EncodedPlan) -> EncodedPlan:
        pieces: Wholes = self.arrays.slabs["pieces"][encoded["slab"]]
        shifts = self._firsts[encoded["slab"]] - (np.cumsum(pieces) - pieces)
        coils = self._coils[np.arange(pieces.sum()) + np.repeat(shifts, pieces)]
        coils["unit"], coils["wait_s"] = np.repeat(encoded["unit"], pieces), np.repeat(encoded["wait_s"], pieces)
        return coils
