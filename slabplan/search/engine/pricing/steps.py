"""The step rules, and the price of a step from one strip to the next."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.penalties import JUMP_SLOT
from slabplan.search.engine.plan_records import FORCE_STEPS, WIDTH_STEPS
from slabplan.search.engine.pricing.selectors import jump_in, own_step
from slabplan.search.engine.problem_records import HARDNESS, THICKER, THINNER, WARMUP_RISE, WIDTH_DROP, WIDTH_RISE
from slabplan.search.engine.state import SearchState


@kernel
def _remember_width_step(state: SearchState, entry_index: int, rise_mm: float) -> None:
    step = state.width_steps[entry_index]
    step.key = rise_mm
    step.cost, step.breach = jump_in(state, WIDTH_RISE if rise_mm > 0 else WIDTH_DROP, abs(rise_mm))
    step.warm_cost, step.warm_breach = jump_in(state, WARMUP_RISE if rise_mm > 0 else WIDTH_DROP, abs(rise_mm))


@kernel
def force_step(state: SearchState, strip: int, next_strip: int) -> tuple[float, float]:
    """The cost and the breach of all that the two force classes settle."""
    before, after = state.strips[strip], state.strips[next_strip]
    gauge_jump = abs(after.gauge_mm - before.gauge_mm)
    if state.mill[0].gauge_in_percent:
        gauge_jump *= 100 / min(before.gauge_mm, after.gauge_mm)
    gauge_cost, gauge_breach = jump_in(state, THINNER if after.gauge_mm < before.gauge_mm else THICKER, gauge_jump)
    hardness_cost, hardness_breach = jump_in(state, HARDNESS, abs(after.hardness - before.hardness))
    cost = gauge_cost + hardness_cost + state.mill[0].hot_cold_cost * (before.hot != after.hot)
    if before.force_class == after.force_class:
        return cost, gauge_breach + hardness_breach
    own_cost, own_breach = own_step(state, before.order, after.order)
    return cost + own_cost, gauge_breach + hardness_breach + own_breach


@inline
def step_between(state: SearchState, strip: int, next_strip: int, warming: bool) -> tuple[float, float]:
    """The cost of a step from one kind of strip to another, and the size of its forbidden jumps."""
    mill, before, after = state.mill[0], state.strips[strip], state.strips[next_strip]
    rise_mm = after.width_mm - before.width_mm
    width_index = int(rise_mm) & (WIDTH_STEPS - 1)
    width = state.width_steps[width_index]
    if width.key != rise_mm:
        _remember_width_step(state, width_index, rise_mm)
    pair = before.force_class * mill.force_classes + after.force_class
    force = state.force_steps[pair & (FORCE_STEPS - 1)]
    if force.key != pair:
        force.key = pair
        force.cost, force.breach = force_step(state, strip, next_strip)
    cost = force.cost + mill.grade_switch_cost * (before.grade != after.grade)
    if warming:
        return cost + width.warm_cost, force.breach + width.warm_breach
    return cost + width.cost, force.breach + width.breach


@inline
def priced_step(
    state: SearchState, strip: int, order: int, next_strip: int, next_order: int, warming: bool
) -> tuple[float, float]:
    """Transition and order switch, with the penalty for a forbidden jump; and the size of that jump."""
    cost, size = step_between(state, strip, next_strip, warming)
    return cost + state.mill[0].order_switch_cost * (order != next_order) + state.penalties[JUMP_SLOT] * size, size


@inline
def step_price(state: SearchState, strip: int, order: int, next_strip: int, next_order: int, warming: bool) -> float:
    return priced_step(state, strip, order, next_strip, next_order, warming)[0]


@inline
def warmup_rise_extra(state: SearchState, rise_mm: float) -> float:
    """What a rise in width costs more in the warm-up than in the body."""
    index = int(rise_mm) & (WIDTH_STEPS - 1)
    step = state.width_steps[index]
    if step.key != rise_mm:
        _remember_width_step(state, index, rise_mm)
    return step.warm_cost - step.cost + state.penalties[JUMP_SLOT] * (step.warm_breach - step.breach)
