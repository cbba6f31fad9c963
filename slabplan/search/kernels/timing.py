"""When the units start, and what waiting and lateness then cost."""

from slabplan.search.kernels.board import DUE, HORIZON, Board
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.prices import breach
from slabplan.search.kernels.scoring import late_rate


@kernel
def _lateness(board: Board, row: int, first_coil_s: float) -> tuple[float, float]:
    """Its cost, and how fast that grows with a later start."""
    cost, slope = 0.0, 0.0
    for index in range(board.units[row].runs):
        run = board.runs[row, index]
        slack_s = board.orders[run.order].due_s - first_coil_s
        at = board.runs[row, index + 1].at
        while at > run.at and board.coils[row, at].s > slack_s:
            rate = late_rate(board, board.coils[row, at - 1].slab, run.order)
            cost += rate * (board.coils[row, at].s - slack_s)
            slope += rate
            at -= 1
    return cost, slope


@inline
def _price_start(board: Board, row: int, start_s: float) -> None:
    unit = board.units[row]
    first_coil_s = start_s + unit.lead_s
    unit.next_time_cost = unit.wait_rate * first_coil_s + unit.wait_moment
    unit.next_time_slope, unit.next_overdue = unit.wait_rate, 0
    if first_coil_s > unit.on_time_until_s:
        cost, slope = _lateness(board, row, first_coil_s)
        unit.next_time_cost += cost
        unit.next_time_slope += slope
        unit.next_overdue = board.mill[0].hard_due << DUE


@inline
def horizon_penalty(board: Board, end_s: float) -> float:
    return board.penalties[HORIZON] * breach(end_s - board.mill[0].horizon_s, board.mill[0].typical_s)


@inline
def retime(board: Board, first_rank: int, last_rank: int, exactly: bool) -> float:
    """The change in time costs if each unit gives way to its successor; those outside the ranks are their own.

    It stops at the first later unit that does not move. Unless `exactly`, it follows each unit's tangent: as waiting
    and lateness are convex in the start, that is never too high.
    """
    mill, tally = board.mill[0], board.tally[0]
    free_at_s = mill.free_at_s
    for rank in range(first_rank - 1, -1, -1):
        before = board.units[board.lineup[rank]]
        if before.length:
            free_at_s = before.start_s + before.duration_s + mill.roll_change_s
            break

    change = 0.0
    tally.first_retimed, tally.next_end_s = first_rank, tally.end_s
    for rank in range(first_rank, tally.units):
        old = board.units[board.lineup[rank]]
        new = board.units[old.successor]
        if new.length == 0:
            new.next_start_s, new.next_time_cost, new.next_overdue = free_at_s, 0.0, 0
            change -= old.time_cost
            continue
        start_s = max(free_at_s, new.release_s)
        for index in range(len(board.stops)):
            stop = board.stops[index]
            if start_s < stop.closes_s and start_s + new.duration_s > stop.opens_s:
                start_s = stop.closes_s
        if rank > last_rank and start_s == old.start_s:
            tally.end_retimed = rank
            return change
        if exactly:
            new.next_start_s = start_s
            _price_start(board, old.successor, start_s)
            change += new.next_time_cost - old.time_cost
        elif old.successor == board.lineup[rank]:
            change += old.time_slope * (start_s - old.start_s)
        else:
            change += new.slope * (start_s + new.lead_s) + new.moment - old.time_cost
        free_at_s = start_s + new.duration_s + mill.roll_change_s
    tally.end_retimed, tally.next_end_s = tally.units, free_at_s - mill.roll_change_s
    return change + horizon_penalty(board, tally.next_end_s) - horizon_penalty(board, tally.end_s)


@kernel
def retime_exactly(board: Board, first_rank: int, last_rank: int) -> float:
    return retime(board, first_rank, last_rank, True)


@kernel
def keep_times(board: Board) -> None:
    """Makes the last exact retiming the plan's own, once the successors are in the lineup."""
    tally = board.tally[0]
    for rank in range(tally.first_retimed, tally.end_retimed):
        unit = board.units[board.lineup[rank]]
        unit.start_s, unit.overdue = unit.next_start_s, unit.next_overdue
        unit.time_cost, unit.time_slope = unit.next_time_cost, unit.next_time_slope
    tally.end_s = tally.next_end_s
    broken = (tally.end_s > board.mill[0].horizon_s) << HORIZON
    tally.pulled = 0.0
    for rank in range(tally.units):
        tally.pulled += board.units[board.lineup[rank]].pulled
        broken |= board.units[board.lineup[rank]].broken | board.units[board.lineup[rank]].overdue
    tally.broken = broken
