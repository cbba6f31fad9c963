"""Notes in the arrays the coils of an earlier plan that the search is to hold to."""

from collections.abc import Sequence

from slabplan.model.records import Order, Slab
from slabplan.model.rules.units import unit_cost
from slabplan.search.engine.fields import NONE, Array
from slabplan.search.engine.problem_records import OPENS_UNIT
from slabplan.search.task import Steadiness, Task

#: A pin is worth this many times the most that a coil and a unit of its own could be.
PIN_WORTH = 10
#: To move a pinned coil, or its neighbour, counts like moving so many others, since the planner chose its place.
PIN_WEIGHT = 20
#: To use a unit's margin counts like moving so many coils.
MARGIN_WEIGHT = 5


def note_earlier_coils(task: Task, slabs: Sequence[Slab], orders: Sequence[Order], arrays: dict[str, Array]) -> None:
    steadiness, mill = task.steadiness, arrays["mill"][0]
    if steadiness == Steadiness():
        return
    slab_rows = {slab.slab_id: index for index, slab in enumerate(slabs)}
    order_rows = {order.order_id: index for index, order in enumerate(orders)}
    coil_worth = (arrays["orders"]["short_rate"] * arrays["slabs"]["coil_t"].max()).max()
    unit_worth = unit_cost(task.problem, 0, mill["warmup_min"])
    pin_bonus = PIN_WORTH * (coil_worth + arrays["orders"]["incomplete_cost"].max() + unit_worth + 1)
    weighty = steadiness.pins | steadiness.pin_neighbours | steadiness.beside_pins
    held = slab_rows.keys() - (steadiness.outlook - {coil.slab_id for coil in weighty})
    coils = [(number, coil) for number, unit in enumerate(task.earlier) for coil in unit if coil.slab_id in held]
    for place, (number, coil) in enumerate(coils):
        slab, is_pinned = arrays["slabs"][slab_rows[coil.slab_id]], coil in steadiness.pins
        if slab["earlier_order"] == NONE:
            slab["earlier_order"], slab["earlier_unit"], slab["earlier_place"] = (
                order_rows[coil.order_id],
                number,
                place,
            )
            slab["pinned"] = is_pinned or coil in steadiness.pin_neighbours
            slab["pinned"] = OPENS_UNIT if coil in steadiness.openers else slab["pinned"]
            slab["steady_weight"] = PIN_WEIGHT if coil in weighty else 1
            slab["keep_bonus"] = steadiness.change_cost * slab["steady_weight"] + (pin_bonus if is_pinned else 0)
    mill["steady"] = bool(coils)
    mill["margin_cost"] = MARGIN_WEIGHT * steadiness.change_cost * steadiness.mends_an_edit
    mill["empty_cost"] += arrays["slabs"]["keep_bonus"].sum()
