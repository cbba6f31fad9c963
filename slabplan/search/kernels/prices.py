"""The price of one step, one coil and one order."""

from slabplan.model.problem import TOLERANCE
from slabplan.search.kernels.board import (
    BITE_STEPS,
    HARDNESS,
    JUMP,
    NEVER,
    NONE,
    THICKER,
    THINNER,
    WARMUP_RISE,
    WIDTH_DROP,
    WIDTH_RISE,
    WIDTH_STEPS,
    Board,
)
from slabplan.search.kernels.jit import inline, kernel

#: What a breach counts for beyond its size, in slabs, so that the smallest is still worth mending.
LEAST_BREACH = 0.25
#: Large breaches cost more by the slab, or a penalty just too low would let in a flood of them.
STIFFNESS = 0.08


@inline
def breach(excess: float, slab_size: float) -> float:
    if excess <= 0:
        return 0.0
    slabs = excess / slab_size
    return LEAST_BREACH + slabs * (1 + STIFFNESS * slabs)


@kernel
def _jump(board: Board, table: int, size: float) -> tuple[float, float]:
    """Its cost and its breach, which runs from 0.5 just past the table to 2.5 far beyond it."""
    row = 0
    while size > board.jumps[table, row].up_to:
        row += 1
    if board.jumps[table, row].up_to < NEVER:
        return board.jumps[table, row].cost, 0.0
    return board.jumps[table, row].cost, 2.5 - 2 * board.jumps[table, row - 1].up_to / size


@kernel
def _remember_width_step(board: Board, slot: int, rise_mm: float) -> None:
    step = board.width_steps[slot]
    step.key = rise_mm
    step.cost, step.breach = _jump(board, WIDTH_RISE if rise_mm > 0 else WIDTH_DROP, abs(rise_mm))
    step.warm_cost, step.warm_breach = _jump(board, WARMUP_RISE if rise_mm > 0 else WIDTH_DROP, abs(rise_mm))


@kernel
def _remember_bite_step(board: Board, slot: int, kind: int, next_kind: int) -> None:
    step, before, after = board.bite_steps[slot], board.strips[kind], board.strips[next_kind]
    gauge_jump = abs(after.gauge_mm - before.gauge_mm)
    if board.mill[0].gauge_in_percent:
        gauge_jump *= 100 / min(before.gauge_mm, after.gauge_mm)
    gauge_cost, gauge_breach = _jump(board, THINNER if after.gauge_mm < before.gauge_mm else THICKER, gauge_jump)
    hardness_cost, hardness_breach = _jump(board, HARDNESS, abs(after.hardness - before.hardness))
    step.cost = gauge_cost + hardness_cost + board.mill[0].hot_cold_cost * (before.hot != after.hot)
    step.breach = gauge_breach + hardness_breach


@inline
def step_between(board: Board, kind: int, next_kind: int, warming: bool) -> tuple[float, float]:
    """The cost of a step from one kind of strip to another, and the size of its forbidden jumps."""
    mill, before, after = board.mill[0], board.strips[kind], board.strips[next_kind]
    rise_mm = after.width_mm - before.width_mm
    width_slot = int(rise_mm) & (WIDTH_STEPS - 1)
    width = board.width_steps[width_slot]
    if width.key != rise_mm:
        _remember_width_step(board, width_slot, rise_mm)
    pair = before.bite * mill.bites + after.bite
    bite_slot = pair & (BITE_STEPS - 1)
    bite = board.bite_steps[bite_slot]
    if bite.key != pair:
        bite.key = pair
        _remember_bite_step(board, bite_slot, kind, next_kind)
    cost = bite.cost + mill.grade_cost * (before.grade != after.grade)
    if warming:
        return cost + width.warm_cost, bite.breach + width.warm_breach
    return cost + width.cost, bite.breach + width.breach


@inline
def step_price(board: Board, kind: int, order: int, next_kind: int, next_order: int, warming: bool) -> float:
    """Transition and order switch, with the penalty for a forbidden jump."""
    cost, size = step_between(board, kind, next_kind, warming)
    return cost + board.mill[0].order_cost * (order != next_order) + board.penalties[JUMP] * size


@inline
def coil_cost(board: Board, slab_index: int, order_index: int) -> float:
    """The allocation cost less what rolling the slab saves, or NEVER if it does not fit."""
    mill, slab, order = board.mill[0], board.slabs[slab_index], board.orders[order_index]
    if not order.min_coil_t <= slab.coil_t <= order.max_coil_t or (slab.firm and slab.owner != order_index):
        return NEVER
    shelf = order.first_shelf
    while shelf < order.end_shelf and slab_index >= board.shelves[shelf].end:
        shelf += 1
    if shelf == order.end_shelf or slab_index < board.shelves[shelf].first:
        return NEVER
    if not mill.min_ratio * order.gauge_mm <= slab.thickness_mm <= mill.max_ratio * order.gauge_mm:
        return NEVER

    cost = board.shelves[shelf].grade_cost * slab.weight_t + mill.width_cost * abs(slab.width_mm - order.width_mm)
    cost += mill.deformation_cost * max(0.0, slab.log_thickness - order.log_gauge - mill.log_easy_ratio)
    if order.coil_t > 0:
        cost += mill.weight_cost * abs(slab.coil_t - order.coil_t)
    if order.length_mm > 0:
        cost += mill.length_cost * abs(slab.length_mm - order.length_mm)
    if slab.owner != NONE and slab.owner != order_index:
        cost += mill.reallocation_cost
    return cost - slab.saving


@inline
def is_short(board: Board, order: int, made_t: float) -> bool:
    return board.orders[order].quantity_t - made_t > board.orders[order].tolerance_t + TOLERANCE


@inline
def order_cost(board: Board, order_index: int, made_t: float) -> float:
    """Fulfilment, and the lateness of what is short."""
    order = board.orders[order_index]
    if is_short(board, order_index, made_t):
        return order.short_rate * (order.quantity_t - made_t) + order.incomplete_cost
    return board.mill[0].excess_cost_per_t * max(0.0, made_t - order.quantity_t - order.tolerance_t)
