"""Leaves a plan only the waits that pay, each no longer than it need be."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import entry, kernel
from slabplan.search.engine.editing.commit import commit, confirm, would_break
from slabplan.search.engine.editing.estimate import estimate
from slabplan.search.engine.editing.segments import discard, set_wait
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.pricing.clock import free_before_s
from slabplan.search.engine.state import SearchState


@kernel
def _wait_if_no_dearer(state: SearchState, rank: int, wait_s: float) -> bool:
    set_wait(state, state.rolling_order[rank], wait_s)
    change = confirm(state) if estimate(state, NEVER) < NEVER else NEVER
    is_made = change <= TOLERANCE and not would_break(state)
    if is_made:
        commit(state, change)
    discard(state)
    return is_made


@kernel
def _trim(state: SearchState, rank: int) -> bool:
    """Says whether the unit now starts sooner, or has no wait."""
    if _wait_if_no_dearer(state, rank, 0.0):
        return True
    start_s = from_s = state.units[state.rolling_order[rank]].start_s
    step_s = (start_s - free_before_s(state, rank)) // 2
    while step_s >= 1:
        if from_s - step_s > 0 and _wait_if_no_dearer(state, rank, from_s - step_s):
            from_s -= step_s
        else:
            step_s //= 2
    _wait_if_no_dearer(state, rank, state.units[state.rolling_order[rank]].start_s)  # a stop may hold it longer
    return state.units[state.rolling_order[rank]].start_s < start_s


@entry
def trim_waits(state: SearchState) -> None:
    """Of the allowed plan that the state holds."""
    has_changed = True
    while has_changed:
        has_changed = False
        for rank in range(state.counters[0].units):
            if state.units[state.rolling_order[rank]].wait_s and _trim(state, rank):
                has_changed = True
