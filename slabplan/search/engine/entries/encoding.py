"""Plans enter and leave the state encoded: one record for each coil, in rolling order."""

from slabplan.search.engine.compiler.jit import entry, inline, kernel
from slabplan.search.engine.editing.assigning import clear_assignments, forget_changes, keep_changes, reallocate
from slabplan.search.engine.editing.commit import rescore
from slabplan.search.engine.editing.segments import close_empty_units, open_unit
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.engine.state import SearchState


@kernel
def clear(state: SearchState) -> None:
    """Leaves only the fixed coils."""
    counters = state.counters[0]
    counters.units = counters.immobile_before = counters.immobile_after = 0
    counters.spares, counters.most_units = len(state.units) - 1, state.mill[0].max_units
    for index in range(counters.spares):
        state.spares[index] = counters.spares - index
    if not state.mill[0].bundled:
        clear_assignments(state)
    if len(state.fixed):
        row = open_unit(state, 0)
        for at in range(len(state.fixed)):
            state.coils[row, at].slab, state.coils[row, at].order = state.fixed[at].slab, state.fixed[at].order
        state.units[row].length = len(state.fixed)
    rescore(state)


@kernel
def _write_coils(state: SearchState, as_best: bool) -> int:
    count = 0
    for rank in range(state.counters[0].units):
        row = state.rolling_order[rank]
        fixed_coils = state.units[row].fixed_coils
        for at in range(fixed_coils, state.units[row].length):
            coil = state.best[count] if as_best else state.encoded[count]
            coil.unit = CONTINUED if fixed_coils else rank
            coil.slab, coil.order = state.coils[row, at].slab, state.coils[row, at].order
            coil.wait_s = int(state.units[row].wait_s)
            count += 1
    return count


@inline
def _cost(state: SearchState) -> float:
    """Of a plan that breaks no rule."""
    counters = state.counters[0]
    return counters.value - counters.pressure_cost


@inline
def is_best(state: SearchState) -> bool:
    return not (state.counters[0].broken or state.mill[0].bundled) and _cost(state) < state.counters[0].best_cost


@kernel
def keep_if_best(state: SearchState) -> None:
    counters = state.counters[0]
    if is_best(state):
        counters.best_cost, counters.best_coils = _cost(state), _write_coils(state, True)


@entry
def export_plan(state: SearchState) -> None:
    state.counters[0].encoded_coils = _write_coils(state, False)


@entry
def import_plan(state: SearchState) -> None:
    """Takes the encoded plan as it stands. It must have come from a state, so that its slabs fit their orders."""
    counters = state.counters[0]
    clear(state)
    row = NONE
    for index in range(counters.encoded_coils):
        given = state.encoded[index]
        if given.unit == CONTINUED:
            row = state.rolling_order[0]
        elif index == 0 or given.unit != state.encoded[index - 1].unit:
            row = open_unit(state, counters.units)
            state.units[row].wait_s = state.units[row].next_wait_s = given.wait_s
        coil = state.coils[row, state.units[row].length]
        coil.slab, coil.order = given.slab, given.order
        state.units[row].length += 1
        if not state.mill[0].bundled:
            reallocate(state, given.slab, given.order)
    keep_changes(state)
    forget_changes(state)
    close_empty_units(state)
    rescore(state)
    keep_if_best(state)
