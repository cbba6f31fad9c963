"""What the slabs' heat is worth. It fades at one rate, so coils that all start later lose the same share of it."""

import math

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.state import SearchState

#: Keeps an estimate finite where slabs cool within minutes.
MOST_EXPONENT = 300.0


@inline
def share_left(state: SearchState, waited_s: float) -> float:
    return math.exp(min(MOST_EXPONENT, -waited_s * state.mill[0].cooling_rate))


@inline
def add_heat(state: SearchState, row: int, at: int) -> None:
    coil, slab = state.coils[row, at], state.slabs[state.coils[row, at].slab]
    waited_s = state.units[row].heat_at_s + coil.before_s - slab.ready_s
    worth = slab.heat_worth * share_left(state, waited_s) if slab.heat_worth else 0.0
    state.coils[row, at + 1].heat = coil.heat + worth


@kernel
def weigh_heat(state: SearchState, row: int) -> None:
    """At the unit's earliest start, when no slab is worth more than it can be."""
    unit = state.units[row]
    unit.heat_at_s = state.coils[row, unit.length].release_before
    for at in range(unit.length):
        add_heat(state, row, at)
    unit.heat = state.coils[row, unit.length].heat


@kernel
def estimate_heat(state: SearchState, index: int) -> None:
    """That of a rebuilt unit, from its segments."""
    rebuild = state.rebuilds[index]
    heat, start_s, seconds = 0.0, state.units[rebuild.row].start_s, 0.0
    for each in range(rebuild.first_segment, rebuild.end_segment):
        segment = state.segments[each]
        first, end = state.coils[segment.row, segment.first], state.coils[segment.row, segment.end]
        if end.heat > first.heat:
            later_s = start_s + seconds - first.before_s - state.units[segment.row].heat_at_s
            heat += (end.heat - first.heat) * share_left(state, later_s)
        seconds += end.before_s - first.before_s
    state.units[rebuild.spare].heat, state.units[rebuild.spare].heat_at_s = heat, start_s
