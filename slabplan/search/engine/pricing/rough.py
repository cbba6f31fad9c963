"""Rough prices, by which a move tells the few places worth an estimate from the many that are not.

They take a few instructions and no branch. They may err either way, as nothing that is kept depends on them.
"""

from slabplan.search.engine.compiler.jit import RunRecord, inline, kernel
from slabplan.search.engine.penalties import JUMP_SLOT
from slabplan.search.engine.pricing.selectors import jump_in
from slabplan.search.engine.pricing.steps import force_step
from slabplan.search.engine.problem_records import ROUGH_FORCE_CLASSES, WARMUP_RISE, WIDTH_DROP, WIDTH_RISE
from slabplan.search.engine.state import SearchState

#: The tables are priced anew once the penalty for jumps has changed by this share.
STALE = 0.1


@kernel
def _fill_tables(state: SearchState) -> None:
    mill, widest = state.mill[0], state.mill[0].widest_class
    for index in range(2 * widest + 1):
        for warming in range(2):
            table = WIDTH_DROP if index <= widest else WARMUP_RISE if warming else WIDTH_RISE
            step = state.rough_widths[warming, index]
            step.cost, step.breach = jump_in(state, table, float(abs(index - widest)))
    for switches in range(4):
        state.rough_switches[switches] = mill.order_switch_cost * (switches & 1) + mill.grade_switch_cost * (
            switches >> 1
        )
    classes = first = 0
    for strip in range(len(state.strips)):  # classes are numbered as they first occur
        if state.strips[strip].force_class == classes < len(state.rough_forces):
            first = 0
            for other in range(len(state.strips)):
                if state.strips[other].force_class == first < len(state.rough_forces):
                    step = state.rough_forces[classes, first]
                    step.cost, step.breach = force_step(state, strip, other)
                    first += 1
            classes += 1


@kernel
def price_rough_steps(state: SearchState) -> None:
    counters, penalty = state.counters[0], state.penalties[JUMP_SLOT]
    if counters.rough_penalty < 0:
        _fill_tables(state)
    elif abs(penalty - counters.rough_penalty) <= STALE * penalty:
        return
    counters.rough_penalty = penalty
    for warming in range(2):
        for index in range(2 * state.mill[0].widest_class + 1):
            step = state.rough_widths[warming, index]
            step.price = step.cost + penalty * step.breach
    for before in range(len(state.rough_forces)):
        for after in range(len(state.rough_forces)):
            step = state.rough_forces[before, after]
            step.price = step.cost + penalty * step.breach


@inline
def describe_run(state: SearchState, run: RunRecord, strip_row: int, order: int) -> None:
    strip = state.strips[strip_row]
    run.strip, run.order, run.width_mm, run.grade = strip_row, order, strip.width_mm, strip.grade
    run.width_class, run.force_class = strip.width_class, strip.force_class & (ROUGH_FORCE_CLASSES - 1)


@inline
def rough_step(state: SearchState, before: RunRecord, after: RunRecord, warming: bool) -> float:
    rise = after.width_class - before.width_class + state.mill[0].widest_class
    switches = (before.order != after.order) + 2 * (before.grade != after.grade)
    jumps = (
        state.rough_widths[int(warming), rise].price + state.rough_forces[before.force_class, after.force_class].price
    )
    return jumps + state.rough_switches[switches]


@inline
def run_at(state: SearchState, row: int, at: int) -> RunRecord:
    return state.runs[row, state.coils[row, at].run]


@inline
def step_onto(state: SearchState, row: int, at: int) -> float:
    """What the unit pays for the step onto this place now."""
    run = run_at(state, row, at)
    return run.step * (run.at == at)


@inline
def rough_joint(state: SearchState, row: int, at: int, other: int, other_at: int) -> float:
    """The step from the coils of `row` before `at` onto those of `other` from `other_at` on."""
    if at == 0 or other_at == state.units[other].length:
        return 0.0
    return rough_step(state, run_at(state, row, at - 1), run_at(state, other, other_at), at <= state.units[row].warmup)
