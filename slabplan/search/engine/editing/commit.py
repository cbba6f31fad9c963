"""Scores an estimated move exactly, and makes it."""

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.editing.assigning import assignment_change, assignment_cost, keep_changes, overfills
from slabplan.search.engine.editing.estimate import changed_ranks
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.penalties import HORIZON_SLOT
from slabplan.search.engine.pricing.allotments import broken_allotments, clear_shares
from slabplan.search.engine.pricing.paused_timing import keep_pauses, retime_by_walking
from slabplan.search.engine.pricing.piles import keep_shuffles, recount_shuffles
from slabplan.search.engine.pricing.scoring import index_unit, score_unit
from slabplan.search.engine.pricing.steadiness import reordering_cost
from slabplan.search.engine.pricing.timing import horizon_penalty, keep_times, retime
from slabplan.search.engine.state import SearchState


@kernel
def _retime_exactly(state: SearchState, first_rank: int, last_rank: int) -> float:
    if state.mill[0].walked:
        return retime_by_walking(state, first_rank, last_rank)
    return retime(state, first_rank, last_rank, True)


@kernel
def _keep_times(state: SearchState) -> None:
    keep_times(state)
    if state.mill[0].walked:
        keep_pauses(state)


@kernel
def confirm(state: SearchState) -> float:
    """The true change in value, or NEVER if an order would be overfilled. The new units are built in spare rows."""
    counters = state.counters[0]
    for index in range(counters.touched):
        if overfills(state, state.touched[index]):
            return NEVER
    change = assignment_change(state)
    if len(state.piles):
        change += state.mill[0].shuffle_cost * (counters.next_shuffles - counters.shuffles)
    for index in range(counters.rebuilds):
        rebuild = state.rebuilds[index]
        length = 0
        for each in range(rebuild.first_segment, rebuild.end_segment):
            segment = state.segments[each]
            for at in range(segment.first, segment.end):
                source, coil = state.coils[segment.row, at], state.coils[rebuild.spare, length]
                coil.slab, coil.order = source.slab, source.order
                length += 1
        score_unit(state, rebuild.spare, state.units[rebuild.row].start_s)
        change += state.units[rebuild.spare].value - state.units[rebuild.row].value
    if state.mill[0].steady:
        counters.next_reordering_cost = reordering_cost(state)
        if counters.next_reordering_cost >= NEVER:
            return NEVER
        change += counters.next_reordering_cost - counters.reordering_cost
    first_rank, last_rank = changed_ranks(state)
    return change + _retime_exactly(state, first_rank, last_rank)


@kernel
def would_break(state: SearchState) -> int:
    """The bit set of rules broken in the units that a confirmed move changes or moves."""
    counters = state.counters[0]
    broken = (counters.next_end_s > state.mill[0].horizon_s) << HORIZON_SLOT
    broken |= broken_allotments(counters.next_hours_breaches, counters.next_quota_breaches)
    for rank in range(counters.first_retimed, counters.end_retimed):
        unit = state.units[state.units[state.rolling_order[rank]].successor]
        broken |= unit.broken | unit.next_overdue
    return broken


@kernel
def commit(state: SearchState, change: float) -> None:
    counters = state.counters[0]
    keep_changes(state)
    if len(state.piles):
        keep_shuffles(state)
    for index in range(counters.rebuilds):
        rebuild = state.rebuilds[index]
        unit = state.units[rebuild.spare]
        unit.rank, unit.successor = state.units[rebuild.row].rank, rebuild.spare
        state.rolling_order[unit.rank] = rebuild.spare
        state.spares[counters.spares - 1 - index] = rebuild.row
        index_unit(state, rebuild.spare)
        if unit.length == 0:
            counters.has_empty = 1
    _keep_times(state)
    counters.reordering_cost = counters.next_reordering_cost
    counters.value += change


@kernel
def rescore(state: SearchState) -> None:
    """Scores the whole plan afresh, as is needed whenever the penalties have changed."""
    counters = state.counters[0]
    for rank in range(counters.units):
        row = state.rolling_order[rank]
        score_unit(state, row, state.units[row].start_s)
        index_unit(state, row)
    clear_shares(state)
    _retime_exactly(state, 0, counters.units)
    _keep_times(state)
    counters.reordering_cost = reordering_cost(state) if state.mill[0].steady else 0.0
    counters.value = horizon_penalty(state, counters.end_s) + counters.reordering_cost + counters.allotments_cost
    counters.value += 0.0 if state.mill[0].bundled else assignment_cost(state)
    recount_shuffles(state)
    counters.value += state.mill[0].shuffle_cost * counters.shuffles
    for rank in range(counters.units):
        unit = state.units[state.rolling_order[rank]]
        counters.value += unit.value + unit.time_cost
