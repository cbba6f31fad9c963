"""Where a move strikes: random units, cuts and blocks."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.penalties import JUMP_SLOT, PROFILE_RULES
from slabplan.search.engine.rng import below, chance, few
from slabplan.search.engine.state import SearchState


@inline
def movable_units(state: SearchState) -> int:
    """How many units moves may change: those between the immobile ones at either end of the plan."""
    return state.counters[0].units - state.counters[0].immobile_before - state.counters[0].immobile_after


@kernel
def any_unit(state: SearchState) -> int:
    """One whose profile breaks a rule is picked more often."""
    counters, units = state.counters[0], movable_units(state)
    rank = below(state, units)
    if counters.broken & PROFILE_RULES and chance(state, state.odds[0].broken_unit):
        for _ in range(units):
            if state.units[state.rolling_order[counters.immobile_before + rank]].broken & PROFILE_RULES:
                break
            rank = rank + 1 if rank + 1 < units else 0
    return state.rolling_order[counters.immobile_before + rank]


@inline
def rank_near(state: SearchState, rank: int, choices: int) -> int:
    """One of the first `choices` ranks that are not immobile."""
    reach, immobile = (
        state.odds[0].reach << 2 * (few(state, state.odds[0].reach_steps) - 1),
        state.counters[0].immobile_before,
    )
    first = max(immobile, rank - reach)
    return first + below(state, min(immobile + choices, rank + reach + 1) - first)


@inline
def other_unit(state: SearchState, row: int) -> int:
    """The same row only if there is no other."""
    units, rank = movable_units(state), state.units[row].rank
    if units == 1:
        return row
    other = rank_near(state, rank, units - 1)
    return state.rolling_order[other + (other >= rank)]


@kernel
def _dearest_step(state: SearchState, row: int) -> int:
    dearest = 0
    for index in range(state.units[row].runs):
        dearest = index if state.runs[row, index].step > state.runs[row, dearest].step else dearest
    return dearest


@kernel
def any_cut(state: SearchState, row: int) -> int:
    """A place from 0 to the unit's length: mostly between runs, and there rather at a costly step."""
    unit = state.units[row]
    if chance(state, state.odds[0].cut_anywhere):
        return below(state, unit.length + 1)
    if unit.broken >> JUMP_SLOT & 1 and chance(state, state.odds[0].forbidden_step):
        return state.runs[row, _dearest_step(state, row)].at
    one, other = state.runs[row, below(state, unit.runs + 1)], state.runs[row, below(state, unit.runs + 1)]
    return other.at if other.step > one.step and chance(state, state.odds[0].cut_at_dearer_step) else one.at


@kernel
def any_block(state: SearchState, row: int) -> tuple[int, int]:
    """A few coils of a run, a few runs, all the neighbouring runs of one strip, or a long stretch."""
    unit = state.units[row]
    first_run = below(state, unit.runs)
    if unit.broken >> JUMP_SLOT & 1 and chance(state, state.odds[0].forbidden_step):
        first_run = max(0, _dearest_step(state, row) - below(state, 2) * few(state, unit.runs))
    end_run = first_run + 1
    shape = below(state, state.odds[0].shapes)
    if shape < state.odds[0].within_a_run:
        first, end = state.runs[row, first_run].at, state.runs[row, end_run].at
        count = few(state, end - first) if shape else 1 + below(state, end - first)
        return (first, first + count) if chance(state, 0.5) else (end - count, end)
    if shape == state.odds[0].within_a_run:
        one, other = any_cut(state, row), any_cut(state, row)
        if one != other:
            return min(one, other), max(one, other)
    end_run = first_run + few(state, unit.runs - first_run)
    if shape >= state.odds[0].whole_strips:
        while first_run and state.runs[row, first_run - 1].strip == state.runs[row, first_run].strip:
            first_run -= 1
        while end_run < unit.runs and state.runs[row, end_run - 1].strip == state.runs[row, end_run].strip:
            end_run += 1
    return state.runs[row, first_run].at, state.runs[row, end_run].at


@inline
def cut_near(state: SearchState, row: int, at: int) -> int:
    """Between two runs, a few before or after this place."""
    runs = 1 + below(state, 1 << few(state, state.odds[0].near_cut_doublings))
    index = state.coils[row, at].run + (runs if chance(state, 0.5) else -runs)
    return state.runs[row, max(0, min(index, state.units[row].runs))].at
