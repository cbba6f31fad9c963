"""The columns that a planner may choose for an output: slabplan's own, and any of the orders or the slabs."""

from typing import Any, NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.own_rules.cells import SLAB_PREFIX, column_key
from slabplan.model.records import Order, Slab

#: What there is to say of each coil, in the order of the sheet Schedule.
COIL_COLUMNS = (
    "unit", "position", "slab_id", "order_id", "unit_id", "coil_no", "pin", "wait_until", "note", "remark",
    "violations", "furnace_by", "start", "end", "shift", "pause_min", "grade", "width_mm", "gauge_mm", "hardness",
    "coil_t", "due", "large_step", "slab_grade", "slab_width_mm", "thickness_mm", "weight_t", "hot", "strip_km",
    "unit_km", "zone", "to_cast", "furnace", "charge_at", "revision", "no_precedent",
)  # fmt: skip


class CoilColumn(NamedTuple):
    name: str  # as it is headed
    owner: type[Order] | type[Slab] | None = None  # None for one of slabplan's
    key: str = ""  # the owner's field, or its own header

    def value_in(self, slab: Slab, order: Order) -> Any:
        record = order if self.owner is Order else slab
        return (
            getattr(record, self.key)
            if self.key in type(record).model_fields and self.key != "carried"
            else record.carried.get(self.key)
        )


class CoilColumns:
    """Of two with one name, slabplan's comes first, and then the order's. `slab.` before a name asks for the slab's."""

    def __init__(self, problem: BaseProblem) -> None:
        found = [CoilColumn(name) for name in COIL_COLUMNS]
        of_orders = [*Order.columns(), *(problem.orders[0].carried if problem.orders else ())]
        of_slabs = [*Slab.columns(), *(problem.slabs[0].carried if problem.slabs else ())]
        found += [CoilColumn(key, Order, key) for key in of_orders]
        found += [CoilColumn(prefix + key, Slab, key) for prefix in ("", SLAB_PREFIX) for key in of_slabs]
        self.names = [column.name for column in found]
        self._by_key = {column_key(column.name): column for column in reversed(found)}

    def find(self, name: str) -> CoilColumn | None:
        return self._by_key.get(column_key(name))
