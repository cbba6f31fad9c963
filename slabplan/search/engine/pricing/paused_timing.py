"""What `timing` does, for a plan whose units are walked: they may pause or wait, or rules judge their hours."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.penalties import DUE_SLOT, PAUSE_SLOT
from slabplan.search.engine.pricing.allotments import (
    add_shares,
    forget_shares,
    keep_shares,
    shares_change,
    tally_row,
    withdraw_shares,
)
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.clock import free_before_s, least_start_s, walk_unit
from slabplan.search.engine.pricing.heat import share_left
from slabplan.search.engine.pricing.timing import horizon_penalty, lateness
from slabplan.search.engine.state import SearchState


@kernel
def _price_legs(state: SearchState, row: int) -> None:
    """Of the unit that was last walked."""
    mill, unit, waiting = state.mill[0], state.units[row], tally_row(state, row, NONE)
    cost, slope, heat_left, overdue = unit.wait_offset, unit.wait_rate, 0.0, 0
    for index in range(state.counters[0].legs):
        leg = state.legs[index]
        cost += leg.base_s * (state.tallies[waiting, leg.end] - state.tallies[waiting, leg.first])
        if unit.heat:
            heat = state.coils[row, leg.end].heat - state.coils[row, leg.first].heat
            heat_left += heat * share_left(state, leg.base_s - unit.heat_at_s)
        if leg.base_s > unit.on_time_until_s:
            late_cost, late_slope, is_late = lateness(state, row, leg.first, leg.end, leg.base_s)
            cost, slope, overdue = cost + late_cost, slope + late_slope, overdue | (mill.hard_due & is_late) << DUE_SLOT
    if unit.fixed_coils:  # it cannot start later
        too_long_s = max(0.0, state.counters[0].waited_s - mill.max_pause_s) * unit.is_running
        too_long_s += max(0.0, unit.pinned_wait_s - mill.free_at_s)
        cost += state.penalties[PAUSE_SLOT] * breach(too_long_s, mill.typical_s)
        overdue |= (too_long_s > 0) << PAUSE_SLOT
    unit.next_time_cost, unit.next_time_slope = cost - heat_left, slope
    unit.next_heat_left, unit.next_overdue = heat_left, overdue


@kernel
def retime_by_walking(state: SearchState, first_rank: int, last_rank: int) -> float:
    """The true change in time costs and in those of the rules on the clock."""
    mill, counters = state.mill[0], state.counters[0]
    free_at_s, change = free_before_s(state, first_rank), 0.0
    forget_shares(state)
    counters.first_retimed, counters.next_end_s = first_rank, counters.end_s
    for rank in range(first_rank, counters.units):
        old = state.units[state.rolling_order[rank]]
        new = state.units[old.successor]
        if new.length == 0:
            new.next_start_s, new.next_time_cost, new.next_overdue, new.next_shares = free_at_s, 0.0, 0, 0
        else:
            new.next_least_s = least_start_s(state, old.successor, free_at_s)
            if rank > last_rank and new.next_least_s == old.least_s:
                counters.end_retimed = rank
                return change + shares_change(state)
            start_s, end_s = walk_unit(state, old.successor, new.next_least_s)
            new.next_start_s, new.next_paused_s = start_s, end_s - start_s - new.duration_s
            _price_legs(state, old.successor)
            add_shares(state, old.successor, start_s, end_s)
            free_at_s = end_s + mill.roll_change_s
        withdraw_shares(state, state.rolling_order[rank])
        change += new.next_time_cost - old.time_cost
    counters.end_retimed, counters.next_end_s = counters.units, free_at_s - mill.roll_change_s
    change += horizon_penalty(state, counters.next_end_s) - horizon_penalty(state, counters.end_s)
    return change + shares_change(state)


@inline
def _tangent(state: SearchState, row: int, slope: float, offset: float, start_s: float) -> float:
    """A unit's time costs if it did not pause."""
    unit = state.units[row]
    heat_left = unit.heat * share_left(state, start_s + unit.lead_s - unit.heat_at_s) if unit.heat else 0.0
    return slope * (start_s + unit.lead_s) + offset - heat_left


@kernel
def keep_pauses(state: SearchState) -> None:
    """Goes on from `keep_times`."""
    counters = state.counters[0]
    keep_shares(state)
    for rank in range(counters.first_retimed, counters.end_retimed):
        row = state.rolling_order[rank]
        unit, totals = state.units[row], state.coils[row, state.units[row].length]
        unit.least_s, unit.paused_s = unit.next_least_s, unit.next_paused_s
        unit.pause_cost = unit.time_cost - _tangent(state, row, totals.slope, totals.offset, unit.start_s)
    counters.unguessed = counters.allotments_cost
    for rank in range(counters.units):
        unit = state.units[state.rolling_order[rank]]
        counters.unguessed += abs(unit.pause_cost) if unit.length else 0.0


@kernel
def guess_retiming(state: SearchState, first_rank: int, last_rank: int) -> float:
    """For an estimate. It takes it that each unit pauses as it did, and that the rules on the clock charge the same."""
    mill, counters = state.mill[0], state.counters[0]
    free_at_s, change = free_before_s(state, first_rank), 0.0
    for rank in range(first_rank, counters.units):
        row = state.rolling_order[rank]
        old, new = state.units[row], state.units[state.units[row].successor]
        if new.length == 0:
            change -= old.time_cost
            continue
        is_rebuilt = old.successor != row
        if is_rebuilt:
            new.wait_s = new.next_wait_s = old.next_wait_s
            new.pinned_wait_s = old.pinned_wait_s
        start_s = least_start_s(state, old.successor, free_at_s)
        if rank > last_rank and start_s == old.least_s:
            return change
        paused_s = old.paused_s
        if not is_rebuilt:
            start_s += old.start_s - old.least_s
            change += old.time_slope * (start_s - old.start_s)
            if old.heat_left:
                change += old.heat_left * (1 - share_left(state, start_s - old.start_s))
        elif old.length:
            start_s += old.start_s - old.least_s
            change += _tangent(state, old.successor, new.slope, new.offset, start_s) + old.pause_cost - old.time_cost
        else:
            change, paused_s = change + _tangent(state, old.successor, new.slope, new.offset, start_s), 0.0
        # The part of a pause that is spent waiting for slabs ends when they are ready.
        late_s = max(0.0, old.release_s - old.start_s) if old.length else 0.0
        ready_s = max(start_s, new.release_s)
        free_at_s = ready_s + paused_s - late_s + new.duration_s + mill.roll_change_s
    return change + horizon_penalty(state, free_at_s - mill.roll_change_s) - horizon_penalty(state, counters.end_s)
