"""The engine's clock: how long a coil takes, and when a unit and its coils start. `timing` prices those times.

A unit that does not pause needs only a start, as each coil's follows by a fixed offset. One that may is walked.
"""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.state import SearchState


@inline
def roll_time_s(state: SearchState, slab: int, order: int) -> float:
    stated_s = state.orders[order].roll_s
    return max(state.slabs[slab].least_s, state.slabs[slab].roll_s if stated_s < 0 else stated_s)


@inline
def earliest_s(state: SearchState, slab: int, order: int) -> float:
    ready_s = max(state.slabs[slab].ready_s, state.orders[order].not_before_s)
    if state.mill[0].has_reheats:  # that field lies in another line of the processor's cache
        return max(ready_s, state.slabs[slab].at_hand_s + state.orders[order].reheat_s)
    return ready_s


@inline
def _next_stop(state: SearchState, at_s: float) -> int:
    """The first that ends later, or the number of stops."""
    first, end = 0, len(state.stops)
    while first < end:
        middle = (first + end) >> 1
        if state.stops[middle].closes_s > at_s:
            end = middle
        else:
            first = middle + 1
    return first


@inline
def _opens_s(state: SearchState, stop: int) -> float:
    return state.stops[stop].opens_s if stop < len(state.stops) else NEVER


@inline
def _clear_of_stops(state: SearchState, stop: int, start_s: float, duration_s: float) -> tuple[int, float]:
    """The next stop from then on, and the start. The search for that stop begins with the given one."""
    while stop < len(state.stops) and (
        state.stops[stop].closes_s <= start_s or start_s + duration_s > state.stops[stop].opens_s
    ):
        start_s, stop = max(start_s, state.stops[stop].closes_s), stop + 1
    return stop, start_s


@kernel
def _first_gap_s(state: SearchState, from_s: float, duration_s: float) -> float:
    return _clear_of_stops(state, _next_stop(state, from_s), from_s, duration_s)[1]


@inline
def unbroken_start_s(state: SearchState, row: int, free_at_s: float) -> float:
    """It waits until its slabs are ready in turn, and no stop breaks it."""
    unit = state.units[row]
    start_s = max(free_at_s, unit.release_s)
    return _first_gap_s(state, start_s, unit.duration_s) if len(state.stops) else start_s


@inline
def least_start_s(state: SearchState, row: int, free_at_s: float) -> float:
    """For a unit that may pause. It cannot do so for a longer stop than it is allowed in all."""
    unit, most_s = state.units[row], state.mill[0].max_pause_s
    if unit.is_running:
        return free_at_s
    start_s = max(free_at_s, unit.wait_s, unit.pinned_wait_s, unit.release_s - most_s)
    stop = _next_stop(state, start_s)
    while start_s + unit.duration_s > _opens_s(state, stop):
        if most_s == 0 or state.stops[stop].closes_s - state.stops[stop].opens_s > most_s:
            start_s = state.stops[stop].closes_s
        stop += 1
    return start_s


@inline
def free_before_s(state: SearchState, rank: int) -> float:
    """When the unit of this rank may start."""
    for earlier in range(rank - 1, -1, -1):
        unit = state.units[state.rolling_order[earlier]]
        if unit.length:
            return unit.start_s + unit.duration_s + unit.paused_s + state.mill[0].roll_change_s
    return state.mill[0].free_at_s


@inline
def rough_start_s(state: SearchState, row: int, at: int) -> float:
    """Of a coil in the plan, without warm-up slabs from stock and pauses. It only guides the choice of a move."""
    return state.units[row].start_s + state.coils[row, at].before_s


@inline
def _end_of_leg(state: SearchState, row: int, first: int, base_s: float, opens_s: float) -> int:
    """The first coil that would not be ready in its turn, or would run into the stop that `opens_s`."""
    end = middle = state.units[row].length
    while first < end:
        after = state.coils[row, middle]  # it has the totals of all coils before it
        if after.release_before > base_s or base_s + after.before_s > opens_s:
            end = middle - 1
        else:
            first = middle
        middle = (first + end + 1) >> 1
    return first


@kernel
def _walk(state: SearchState, row: int, from_s: float) -> tuple[float, float]:
    """Rolls the unit leg by leg from then on. It fills `legs`, and returns the start and the end."""
    mill, unit, counters = state.mill[0], state.units[row], state.counters[0]
    stop, start_s = _next_stop(state, from_s), NEVER
    for _ in range(unit.missing):
        stop, from_s = _clear_of_stops(state, stop, from_s, mill.stock_roll_s)
        start_s, from_s = min(start_s, from_s), from_s + mill.stock_roll_s
    at, counters.legs, counters.waited_s = mill.rolled_coils * unit.is_running, 0, 0.0
    while at < unit.length:
        coil, after = state.coils[row, at], state.coils[row, at + 1]
        slab_s, ready_s = (after.before_s - coil.before_s) / (after.place - coil.place), coil.release + coil.before_s
        stop, from_s = _clear_of_stops(state, stop, from_s, slab_s)
        if ready_s > from_s:
            counters.waited_s += (ready_s - from_s) * (at >= unit.fixed_coils)
            stop, from_s = _clear_of_stops(state, stop, ready_s, slab_s)
        leg, start_s = state.legs[counters.legs], min(start_s, from_s)
        leg.first, leg.base_s = at, from_s - coil.before_s
        leg.end = _end_of_leg(state, row, at, leg.base_s, _opens_s(state, stop))
        if leg.end == at:  # a bundle, which pauses within itself
            leg.end, from_s = at + 1, from_s + state.stops[stop].closes_s - state.stops[stop].opens_s
        from_s += state.coils[row, leg.end].before_s - coil.before_s
        at, counters.legs = leg.end, counters.legs + 1
    return min(start_s, from_s), from_s


@kernel
def _stopped_s(state: SearchState, from_s: float, until_s: float) -> float:
    stop, stopped_s = _next_stop(state, from_s), 0.0
    while _opens_s(state, stop) < until_s:
        stopped_s += state.stops[stop].closes_s - state.stops[stop].opens_s
        stop += 1
    return stopped_s


@kernel
def walk_unit(state: SearchState, row: int, least_s: float) -> tuple[float, float]:
    """Its start and its end, from the first moment at which it pauses no longer than it may. It fills `legs`."""
    unit, most_s = state.units[row], state.mill[0].max_pause_s
    start_s, end_s = _walk(state, row, least_s)
    if unit.is_running:
        return least_s, end_s
    while end_s - start_s - unit.duration_s > most_s + 0.5:  # a bundle's times are not whole seconds
        from_s = end_s - unit.duration_s - most_s
        if _stopped_s(state, start_s, end_s) > most_s:  # no start before the first of these will do
            from_s = max(from_s, state.stops[_next_stop(state, start_s)].closes_s)
        start_s, end_s = _walk(state, row, from_s)
    return start_s, end_s
