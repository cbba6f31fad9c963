"""What waiting and lateness cost at the times that `clock` gives, and how a move shifts the later units."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.penalties import DUE_SLOT, HORIZON_SLOT
from slabplan.search.engine.pricing.allotments import broken_allotments
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.clock import free_before_s, unbroken_start_s
from slabplan.search.engine.pricing.heat import share_left
from slabplan.search.engine.state import SearchState


@inline
def late_rate(state: SearchState, slab: int, order: int) -> float:
    """What a second past the due time costs, with the penalty if due dates are hard."""
    mill = state.mill[0]
    return (
        state.slabs[slab].coil_t * state.orders[order].late_rate
        + mill.hard_due * state.penalties[DUE_SLOT] / mill.typical_s
    )


@kernel
def lateness(state: SearchState, row: int, first: int, end: int, base_s: float) -> tuple[float, float, int]:
    """Of some coils that roll without a pause: its cost, how fast that grows with a later start, and 1 if late."""
    cost, slope, is_late = 0.0, 0.0, 0
    for index in range(state.coils[row, first].run, state.coils[row, end - 1].run + 1):
        run = state.runs[row, index]
        slack_s = state.orders[run.order].due_s - base_s
        at = min(end, state.runs[row, index + 1].at)
        while at > max(first, run.at) and state.coils[row, at].before_s > slack_s:
            rate = late_rate(state, state.coils[row, at - 1].slab, run.order)
            cost += rate * (state.coils[row, at].before_s - slack_s)
            slope, is_late, at = slope + rate, 1, at - 1
    return cost, slope, is_late


@inline
def _price_start(state: SearchState, row: int, start_s: float) -> None:
    unit = state.units[row]
    first_coil_s = start_s + unit.lead_s
    unit.next_time_cost = unit.wait_rate * first_coil_s + unit.wait_offset
    unit.next_time_slope, unit.next_overdue = unit.wait_rate, 0
    unit.next_heat_left = unit.heat * share_left(state, first_coil_s - unit.heat_at_s) if unit.heat else 0.0
    unit.next_time_cost -= unit.next_heat_left
    if first_coil_s > unit.on_time_until_s:
        cost, slope, _ = lateness(state, row, 0, unit.length, first_coil_s)
        unit.next_time_cost += cost
        unit.next_time_slope += slope
        unit.next_overdue = state.mill[0].hard_due << DUE_SLOT


@inline
def horizon_penalty(state: SearchState, end_s: float) -> float:
    """The charge for a plan that ends so late: past the horizon, or so that it delays the units after its window."""
    mill = state.mill[0]
    delay = mill.delay_rate * max(0.0, end_s - mill.delay_from_s)
    return delay + state.penalties[HORIZON_SLOT] * breach(end_s - mill.horizon_s, mill.typical_s)


@inline
def retime(state: SearchState, first_rank: int, last_rank: int, exactly: bool) -> float:
    """The change in time costs if each unit gives way to its successor; those outside the ranks are their own.

    It stops at the first later unit that does not move. Unless `exactly`, it follows each unit's tangent: as waiting
    and lateness are convex in the start, that is never too high. Heat is not, so it is worked out in full.
    """
    mill, counters = state.mill[0], state.counters[0]
    free_at_s, change = free_before_s(state, first_rank), 0.0
    counters.first_retimed, counters.next_end_s = first_rank, counters.end_s
    for rank in range(first_rank, counters.units):
        old = state.units[state.rolling_order[rank]]
        new = state.units[old.successor]
        if new.length == 0:
            new.next_start_s, new.next_time_cost, new.next_overdue = free_at_s, 0.0, 0
            change -= old.time_cost
            continue
        start_s = unbroken_start_s(state, old.successor, free_at_s)
        if rank > last_rank and start_s == old.start_s:
            counters.end_retimed = rank
            return change
        if exactly:
            new.next_start_s = start_s
            _price_start(state, old.successor, start_s)
            change += new.next_time_cost - old.time_cost
        elif old.successor == state.rolling_order[rank]:
            change += old.time_slope * (start_s - old.start_s)
            if old.heat_left:
                change += old.heat_left * (1 - share_left(state, start_s - old.start_s))
        else:
            change += new.slope * (start_s + new.lead_s) + new.offset - old.time_cost
            if new.heat:
                change -= new.heat * share_left(state, start_s + new.lead_s - new.heat_at_s)
        free_at_s = start_s + new.duration_s + mill.roll_change_s
    counters.end_retimed, counters.next_end_s = counters.units, free_at_s - mill.roll_change_s
    return change + horizon_penalty(state, counters.next_end_s) - horizon_penalty(state, counters.end_s)


@kernel
def keep_times(state: SearchState) -> None:
    """Makes the last exact retiming the plan's own, once the successors are in the rolling order."""
    counters = state.counters[0]
    for rank in range(counters.first_retimed, counters.end_retimed):
        unit = state.units[state.rolling_order[rank]]
        unit.start_s, unit.overdue = unit.next_start_s, unit.next_overdue
        unit.time_cost, unit.time_slope, unit.heat_left = unit.next_time_cost, unit.next_time_slope, unit.next_heat_left
    counters.end_s = counters.next_end_s
    broken = (counters.end_s > state.mill[0].horizon_s) << HORIZON_SLOT
    broken |= broken_allotments(counters.next_hours_breaches, counters.next_quota_breaches)
    counters.pressure_cost = 0.0
    for rank in range(counters.units):
        counters.pressure_cost += state.units[state.rolling_order[rank]].pressure_cost
        broken |= state.units[state.rolling_order[rank]].broken | state.units[state.rolling_order[rank]].overdue
    counters.broken = broken
