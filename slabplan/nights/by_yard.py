"""Works out how far the mill has got from which slabs have left the yard list."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate, groupby

from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.problem import Problem
from slabplan.nights.balances import CAME_OFF, Balances
from slabplan.nights.progress import Progress

#: The clock settles a tie only if the mill is this close to its plan.
ON_TIME = timedelta(minutes=10)
#: The mill is taken to be able to beat its planned pace by this factor.
FASTEST_PACE = 1.5
#: So many slabs that are gone from the head of a unit are no chance, and so many left at its end no unit to go on with.
FEW = 3


def follow_by_yard(progress: Progress, stored: StoredPlan, problem: Problem, balances: Balances) -> None:
    """Each unit is parted on its own, as the mill may have taken them in another order than the plan's."""
    lines, gone = stored.lines, [progress.is_gone(place) for place in range(len(stored.lines))]
    units = [list(unit) for _, unit in groupby(range(len(lines)), key=lambda place: lines[place].unit)]
    point = _best_parting(lines, gone, problem.start)
    in_turn, out_of_turn, rests = list[list[int]](), list[list[int]](), dict[int, int]()
    is_turn = True
    for unit in units:
        first, end = unit[0], unit[-1] + 1
        own = first + _best_parting(lines[first:end], gone[first:end], problem.start)
        own = min(point, end) if is_turn and point > first and (point <= end or end - own <= FEW) else own
        head = [place for place in range(first, own) if gone[place]]
        if head:
            (in_turn if is_turn and point > first else out_of_turn).append(head)
            rests[head[0]] = sum(not each for each in gone[own:end])
        is_begun = bool(head) or lines[first].unit == progress.unit
        is_turn = is_turn and point >= end and is_begun and end - own <= FEW
    believed = _believed(progress, in_turn, out_of_turn, rests, balances, could_roll(stored, problem))
    for head in _in_rolling_order([*in_turn, *believed], rests):
        for place in head:
            progress.roll(place)


def _in_rolling_order(heads: list[list[int]], rests: dict[int, int]) -> list[list[int]]:
    """The plan's, but that the last unit with a good part left is the one on the rolls."""
    heads = sorted(heads)
    running = next((head for head in reversed(heads) if rests[head[0]] > FEW * (head is not heads[-1])), None)
    return sorted(heads, key=lambda head: head is running)


def _believed(
    progress: Progress,
    in_turn: list[list[int]],
    out_of_turn: list[list[int]],
    rests: dict[int, int],
    balances: Balances,
    most_rolled: float,
) -> list[list[int]]:
    """A file that was cut short can look the same. So the balances must agree, or else lag, with time to spare."""
    heads = _in_rolling_order([*in_turn, *out_of_turn], rests)
    places = [place for head in heads for place in head]
    came_off = [each in CAME_OFF for each in balances.bookings([progress.made_at(place) for place in places])]
    believed, at = [], 0
    for head in heads:
        own, later = came_off[at : at + len(head)], came_off[at + len(head) :]
        may_lag = len(head) >= FEW and not any(later) and len(places) <= most_rolled
        believed += [head] * (head in out_of_turn and (2 * sum(own) >= len(own) or may_lag))
        at += len(head)
    return believed


def could_roll(stored: StoredPlan, problem: Problem) -> float:
    """The most slabs that could have left the yard list since the plan began."""
    if stored.start is None:
        return float("inf")
    return (
        FASTEST_PACE * reach_s(problem, problem.clock.seconds(stored.start)) / max(1, problem.clock.usual_roll_time_s)
    )


def reach_s(problem: Problem, since_s: int) -> float:
    """The mill's time since then, and what the furnace holds where slabs leave the list as they go in."""
    clock, settings = problem.clock, problem.settings.replan
    held_s = max(clock.reheat_s(hot=False), 60 * settings.freeze_min) if settings.gone_when == "charged" else 0
    return clock.open_s(since_s, 0) + held_s


def _best_parting(lines: Sequence[PlanLine], gone: list[bool], now: datetime) -> int:
    """Of equally good places, the one that was planned nearest to now; or else the last, which counts most wear."""
    leads = list(accumulate((1 if is_gone else -1 for is_gone in gone), initial=0))
    best = max(leads)
    points = [point for point, lead in enumerate(leads) if lead == best]
    starts = [lines[min(point, len(lines) - 1)].start for point in points] if lines else [None]
    if None in starts:
        return points[-1]
    lags = [abs(start - now) for start in starts if start]
    is_on_time = min(lags) <= ON_TIME
    return points[lags.index(min(lags))] if is_on_time else points[-1]
