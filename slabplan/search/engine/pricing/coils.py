"""The fit rules and the price of one coil, and the price of an order's tonnes."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.state import SearchState


@inline
def coil_cost(state: SearchState, slab_index: int, order_index: int) -> float:
    """The allocation cost less what rolling the slab saves, or NEVER if it does not fit."""
    mill, slab, order = state.mill[0], state.slabs[slab_index], state.orders[order_index]
    if not order.min_coil_t <= slab.coil_t <= order.max_coil_t or (slab.firm and slab.owner != order_index):
        return NEVER
    slab_range = order.first_range
    while slab_range < order.end_range and slab_index >= state.slab_ranges[slab_range].end:
        slab_range += 1
    if slab_range == order.end_range or slab_index < state.slab_ranges[slab_range].first:
        return NEVER
    if not mill.min_ratio * order.gauge_mm <= slab.thickness_mm <= mill.max_ratio * order.gauge_mm:
        return NEVER

    cost = state.slab_ranges[slab_range].grade_cost * slab.weight_t
    if len(state.match_costs):
        cost += state.match_costs[slab.match_class, order.match_class]
        if cost >= NEVER:
            return NEVER
    cost += mill.width_cost * abs(slab.width_mm - order.width_mm)
    cost += mill.deformation_cost * max(0.0, slab.log_thickness - order.log_gauge - mill.log_easy_ratio)
    if order.design_coil_t > 0:
        cost += mill.weight_cost * abs(slab.coil_t - order.design_coil_t)
    if order.length_mm > 0:
        cost += mill.length_cost * abs(slab.length_mm - order.length_mm)
    if slab.owner != NONE and slab.owner != order_index:
        cost += mill.reallocation_cost
    if slab.earlier_order == order_index:
        cost -= slab.keep_bonus
    return cost - slab.saving


@inline
def is_short(state: SearchState, order: int, made_t: float) -> bool:
    return state.orders[order].quantity_t - made_t > state.orders[order].tolerance_t + TOLERANCE


@inline
def tonnage_cost(state: SearchState, order_index: int, made_t: float) -> float:
    """Fulfilment, and the lateness of what is short."""
    order = state.orders[order_index]
    if is_short(state, order_index, made_t):
        return order.short_rate * (order.quantity_t - made_t) + order.incomplete_cost
    return state.mill[0].excess_cost_per_t * max(0.0, made_t - order.quantity_t - order.tolerance_t)
