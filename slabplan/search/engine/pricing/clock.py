"""The engine's clock: how long a coil takes, and when a unit and its coils start. `timing` prices those times.

A unit that does not pause needs only a start, as each coil's follows by a fixed offset. One that does is walked.
"""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.state import SearchState


@inline
def roll_time_s(state: SearchState, slab: int, order: int) -> float:
    stated_s = state.orders[order].roll_s
    return max(state.slabs[slab].least_s, state.slabs[slab].roll_s if stated_s < 0 else stated_s)


@inline
def earliest_s(state: SearchState, slab: int, order: int) -> float:
    return max(state.slabs[slab].ready_s, state.orders[order].not_before_s)


@inline
def _clear_of_stops(state: SearchState, start_s: float, duration_s: float) -> float:
    for index in range(len(state.stops)):
        stop = state.stops[index]
        if start_s < stop.closes_s and start_s + duration_s > stop.opens_s:
            start_s = stop.closes_s
    return start_s


@inline
def unit_start_s(state: SearchState, row: int, free_at_s: float) -> float:
    """One that pauses starts at once. Any other waits until its slabs are ready in turn, and no stop breaks it."""
    unit = state.units[row]
    return free_at_s if unit.pauses else _clear_of_stops(state, max(free_at_s, unit.release_s), unit.duration_s)


@inline
def free_after_s(state: SearchState, row: int, start_s: float) -> float:
    """When the next unit may start."""
    return start_s + state.units[row].duration_s + state.mill[0].roll_change_s


@inline
def rough_start_s(state: SearchState, row: int, at: int) -> float:
    """Of a coil in the plan, without warm-up slabs from stock and pauses. It only guides the choice of a move."""
    return state.units[row].start_s + state.coils[row, at].before_s


@kernel
def walk_unit(state: SearchState, row: int, from_s: float) -> float:
    """Rolls the unit coil by coil, with a pause for each stop. It fills `coil_starts`, and returns the end."""
    for at in range(state.units[row].length):
        roll_s = state.coils[row, at + 1].before_s - state.coils[row, at].before_s
        state.coil_starts[at] = _clear_of_stops(state, from_s, roll_s)
        from_s = state.coil_starts[at] + roll_s
    return from_s


@kernel
def least_paused_s(state: SearchState, seconds: float) -> float:
    """For an estimate: the least that a walk from the mill's first free moment takes, for so many seconds of coils."""
    start_s = resumed_s = state.mill[0].free_at_s
    for index in range(len(state.stops)):
        stop = state.stops[index]
        if stop.opens_s < start_s + seconds and stop.closes_s > resumed_s:
            seconds += stop.closes_s - max(stop.opens_s, resumed_s)
            resumed_s = stop.closes_s
    return seconds
