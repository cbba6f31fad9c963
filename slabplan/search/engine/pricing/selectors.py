"""What the kernels know of the mill's own rules: which coils they choose, and what they make of one step."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.problem_records import APART_KIND, CHANGEOVER_KIND
from slabplan.search.engine.state import SearchState


@inline
def is_chosen(state: SearchState, selector: int, order: int, rule_class: int) -> bool:
    return (state.order_meets[order, selector] & state.slab_meets[rule_class, selector]) != 0


@inline
def value_in(state: SearchState, column: int, order: int, rule_class: int) -> float:
    return state.order_values[order, column] + state.slab_values[rule_class, column]


@kernel
def jump_in(state: SearchState, table: int, size: float) -> tuple[float, float]:
    """Its cost and its breach, which runs from 0.5 just past the table to 2.5 far beyond it."""
    band = 0
    while size > state.jumps[table, band].up_to:
        band += 1
    if state.jumps[table, band].up_to < NEVER:
        return state.jumps[table, band].cost, 0.0
    return state.jumps[table, band].cost, 2.5 - 2 * state.jumps[table, band - 1].up_to / size


@kernel
def jump_between(state: SearchState, rise: int, fall: int, before: float, after: float) -> tuple[float, float]:
    table = rise if after > before else fall
    if table == NONE or before >= NEVER or after >= NEVER:
        return 0.0, 0.0
    return jump_in(state, table, abs(after - before))


@inline
def changeover_between(
    state: SearchState, first_cell: int, side: int, before: float, after: float
) -> tuple[float, float]:
    """Its cost, and 1 if it has an x."""
    cell = state.changeovers[first_cell + side * int(before) + int(after)]
    return (0.0, 1.0) if cell >= NEVER else (cell, 0.0)


@kernel
def own_step(state: SearchState, order: int, next_order: int) -> tuple[float, float]:
    """The cost and the breach of a step, by the `step_rules`."""
    cost, size = 0.0, 0.0
    for index in range(len(state.step_rules)):
        rule = state.step_rules[index]
        if rule.kind == APART_KIND:
            onwards = state.order_meets[order, rule.selector] & state.order_meets[next_order, rule.then]
            back = state.order_meets[order, rule.then] & state.order_meets[next_order, rule.selector]
            size += 1.0 if onwards or (back and rule.both_ways) else 0.0
        elif state.order_meets[next_order, rule.selector]:
            before, after = state.order_values[order, rule.column], state.order_values[next_order, rule.column]
            price, excess = jump_between(state, rule.rise, rule.fall, before, after)
            if rule.kind == CHANGEOVER_KIND and before != after:
                price, excess = changeover_between(state, rule.first_cell, rule.side, before, after)
            cost += price + rule.price * (excess > 0)
            size += excess * rule.hard
    return cost, size
