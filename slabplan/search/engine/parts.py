"""A part of a problem: some of its slabs, and the orders that they may serve. The rest of the plan stands as it is."""

import numpy as np
from numpy.typing import NDArray

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NONE, Array, rows_of

Flags = NDArray[np.bool_]
#: As a slab's owner, this stands for an order that the part lacks.
ELSEWHERE = -2


class Part:
    """`arrays` and `encoded` are its own problem and plan. It has no piles, and fixed coils only if it `continues`."""

    def __init__(
        self, whole: ProblemArrays, coils: EncodedPlan, has_slab: Flags, has_order: Flags, *, continues: bool = False
    ) -> None:
        """`coils` is the whole plan. The part has the orders of its own coils too."""
        tables, is_inside = whole.tables, has_slab[coils["slab"]]
        self.encoded, self._whole, self._others = coils[is_inside], whole, coils[~is_inside]
        fixed = tables["fixed"][: len(tables["fixed"]) * continues].copy()
        is_open = np.zeros(len(tables["orders"]), bool)
        is_open[: len(has_order)] = has_order
        is_open[self.encoded["order"]] = True
        is_listed = is_open.copy()
        is_listed[fixed["order"]] = True
        is_listed[tables["strips"]["order"]] |= len(tables["step_rules"]) > 0  # these rules read a strip's order
        self.slab_rows, self.order_rows = np.flatnonzero(has_slab), np.flatnonzero(is_listed)
        #: For each of the whole problem's slabs, the part's row of that slab, or of the next one that it has.
        self.own_slab: Wholes = np.r_[0, np.cumsum(has_slab)]
        own_order = np.r_[np.where(is_listed, np.cumsum(is_listed) - 1, ELSEWHERE), NONE]

        slabs = rows_of(tables["slabs"], np.r_[self.slab_rows, fixed["slab"]])
        ranges, strips, mill = tables["slab_ranges"].copy(), tables["strips"].copy(), tables["mill"].copy()
        for table, name in ((ranges, "first"), (ranges, "end"), (slabs, "first_like"), (slabs, "end_like")):
            table[name] = self.own_slab[table[name]]
        for table, name in ((slabs, "owner"), (fixed, "order"), (strips, "order"), (self.encoded, "order")):
            table[name] = own_order[table[name]]
        slabs["earlier_order"] = own_order[slabs["earlier_order"]]
        self.encoded["slab"] = self.own_slab[self.encoded["slab"]]
        fixed["slab"] += len(self.slab_rows) - len(has_slab)
        mill["first_fixed_slab"], mill["open_orders"] = len(self.slab_rows), is_listed[: len(has_order)].sum()
        mill["rolled_coils"] *= continues
        mill["steady"] *= (slabs["earlier_order"] != NONE).any()
        self.arrays = whole.derived(
            mill=mill,
            slabs=slabs,
            orders=self._orders(ranges, is_open),
            slab_ranges=ranges,
            strips=strips,
            fixed=fixed,
            plan_quotas=self._quotas(),
            order_meets=tables["order_meets"][self.order_rows],
            order_values=tables["order_values"][self.order_rows],
            piles=tables["piles"][:0],
        )

    def in_whole(self, encoded: EncodedPlan) -> EncodedPlan:
        """A plan of the part, with the rows that its slabs and orders have in the whole problem."""
        coils = encoded.copy()
        coils["slab"], coils["order"] = self.slab_rows[encoded["slab"]], self.order_rows[encoded["order"]]
        return coils

    def _orders(self, ranges: Array, is_open: Flags) -> Array:
        others, orders = self._others, rows_of(self._whole.tables["orders"], self.order_rows)
        coil_t, lightest_t = self._whole.slabs["coil_t"][others["slab"]], np.full(len(is_open), np.inf)
        np.minimum.at(lightest_t, others["order"], coil_t)
        orders["kept_lightest_t"] = np.minimum(orders["kept_lightest_t"], lightest_t[self.order_rows])
        orders["kept_t"] += np.bincount(others["order"], coil_t, len(is_open))[self.order_rows]
        sizes = np.r_[0, np.cumsum(ranges["end"] - ranges["first"])]
        orders["candidates"] = (sizes[orders["end_range"]] - sizes[orders["first_range"]]) * is_open[self.order_rows]
        return orders

    def _quotas(self) -> Array:
        quotas = self._whole.tables["plan_quotas"].copy()
        for quota in quotas:
            quota["kept"] += self._whole.counted(self._others, quota["selector"], quota["measure"]).sum()
        return quotas
