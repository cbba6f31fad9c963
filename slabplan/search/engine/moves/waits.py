"""The move that lets a unit wait for hours that suit it, or wait less."""

import math

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.editing.segments import set_wait
from slabplan.search.engine.moves.picking import any_unit
from slabplan.search.engine.pricing.allotments import next_allotment, tally_row
from slabplan.search.engine.pricing.clock import free_before_s
from slabplan.search.engine.rng import below, chance, few, uniform
from slabplan.search.engine.state import SearchState


@kernel
def _any_border_s(state: SearchState, rule: int, after_s: float) -> float:
    """One of the next few times at which the rule judges otherwise, or 0."""
    number = next_allotment(state, rule, after_s) + few(state, state.odds[0].wait_reach) - 1
    if number >= state.clock_rules[rule].end:
        return 0.0
    allotment = state.allotments[number]
    return allotment.from_s if allotment.low > 0 and chance(state, 0.5) else allotment.until_s


@kernel
def _aligned_wait_s(state: SearchState, row: int) -> float:
    """With it, a coil that one of the rules counts starts at a border, unless the unit pauses before."""
    unit, rule = state.units[row], below(state, len(state.clock_rules))
    tally, at = tally_row(state, row, rule), 0
    if state.tallies[tally, unit.length] > 0:
        passed = 0.0 if chance(state, 0.5) else uniform(state) * state.tallies[tally, unit.length]
        while at < unit.length - 1 and state.tallies[tally, at + 1] <= passed:
            at += 1
    else:  # for the sake of a later unit
        at = unit.length * below(state, 2)
    offset_s = unit.lead_s + state.coils[row, at].before_s + state.mill[0].roll_change_s * (at == unit.length)
    border_s = _any_border_s(state, rule, free_before_s(state, unit.rank) + offset_s)
    return math.ceil(border_s - offset_s - unit.paused_s * below(state, 2))


@kernel
def maybe_wait(state: SearchState, row: int) -> None:
    """For a unit that the move in hand has opened."""
    if len(state.clock_rules) and chance(state, state.odds[0].new_unit_waits):
        free_at_s = free_before_s(state, state.units[row].rank)
        wait_s = _any_border_s(state, below(state, len(state.clock_rules)), free_at_s)
        state.units[row].next_wait_s = wait_s if free_at_s < wait_s < state.mill[0].horizon_s else 0.0


@kernel
def wait(state: SearchState) -> None:
    """A unit starts to wait, waits for another time or stops waiting. It may take a neighbour's wait over."""
    row, odds = any_unit(state), state.odds[0]
    unit = state.units[row]
    if unit.fixed_coils or len(state.clock_rules) == 0:
        return
    if unit.wait_s and chance(state, odds.nudge_wait):
        step_s = 1 + below(state, 2 << below(state, odds.nudge_doublings))
        wait_s = unit.start_s + (step_s if chance(state, 0.5) else -step_s)
    else:
        wait_s = 0.0 if unit.wait_s and chance(state, odds.drop_wait) else _aligned_wait_s(state, row)
    wait_s = math.floor(wait_s) if free_before_s(state, unit.rank) < wait_s < state.mill[0].horizon_s else 0.0
    if wait_s != unit.wait_s:
        set_wait(state, row, wait_s)
        rank = unit.rank + 2 * below(state, 2) - 1
        if 0 <= rank < state.counters[0].units and state.units[state.rolling_order[rank]].wait_s and chance(state, 0.5):
            set_wait(state, state.rolling_order[rank], 0.0)
