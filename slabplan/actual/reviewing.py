"""Sets a plan beside what the mill then rolled."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from slabplan.actual.departures import departures, has_other_order, in_sequence
from slabplan.actual.hints import hints_of_departures, hints_of_limits, hints_of_time
from slabplan.actual.logged import Actual, is_followed
from slabplan.actual.time_spent import both_timelines, mills_timeline, time_spent
from slabplan.model.clock import Clock
from slabplan.model.plan import size_of
from slabplan.model.problem import Problem
from slabplan.model.review import Review, ReviewFigures, ShiftResult


class _Coil(NamedTuple):
    at: datetime
    coil_t: float
    order_id: str | None


def review_of(actual: Actual, problem: Problem) -> Review:
    """The `problem` gives only the settings, and a clock that begins with the plan."""
    coils, clock, common = actual.since_start, problem.clock, in_sequence(actual)
    end = coils[-1].at if coils else None
    rolled = [
        _Coil(
            coil.at, coil.coil_t or 0, coil.order_id or (line.coil.order_id if (line := actual.line_of(coil)) else None)
        )
        for coil in coils
    ]
    planned = [
        _Coil(line.start, size_of(line.strip, "t") if line.strip else 0, line.coil.order_id)
        for line in actual.lines
        if line.start and end and clock.seconds(line.start) <= clock.seconds(end)
    ]
    last = actual.line_of(common[-1]) if common else None
    figures = ReviewFigures(
        rolled=len(coils),
        unplanned=sum(coil.place is None for coil in coils),
        other_order=sum(has_other_order(actual, coil) for coil in coils),
        in_sequence=len(common),
        behind_h=(clock.seconds(common[-1].at) - clock.seconds(last.start)) / 3600 if last and last.start else None,
        rolled_t=sum(coil.coil_t for coil in rolled),
        planned=len(planned),
        planned_t=sum(coil.coil_t for coil in planned),
    )
    found, timelines = departures(actual), both_timelines(actual, clock)
    was_followed = not coils or is_followed([coil for coil in coils if not coil.is_from_stock] or coils)
    hints = [*(hints_of_time(problem, *timelines) if timelines else ()), *hints_of_limits(problem, actual)]
    return Review(
        revision=actual.stored.revision,
        start=actual.stored.start,
        end=end,
        is_followed=was_followed,
        figures=figures,
        shifts=tuple(_by_shift(clock, planned, rolled)),
        time=tuple(time_spent(*timelines)) if timelines else (),
        stops=tuple(mills_timeline(actual, clock).stops(clock)),
        departures=tuple(found),
        hints=(*hints, *(hints_of_departures(problem, actual, found) if was_followed else ())),
    )


def _by_shift(clock: Clock, planned: Sequence[_Coil], rolled: Sequence[_Coil]) -> list[ShiftResult]:
    times_s = [clock.seconds(coil.at) for coil in (*planned, *rolled)]
    periods = clock.shifts_or_days(min(times_s), max(times_s) + 1) if times_s else []
    members: dict[tuple[int, int], list[_Coil]] = defaultdict(list)
    for side, coils in enumerate((planned, rolled)):
        for coil in coils:
            members[bisect_right(periods, clock.seconds(coil.at), key=lambda each: each[0].end_s), side].append(coil)
    results = []
    for index, (span, name) in enumerate(periods):
        ours, mills = members[index, 0], members[index, 1]
        tonnes = sum(coil.coil_t for coil in ours), sum(coil.coil_t for coil in mills)
        results.append(
            ShiftResult(name, clock.moment(span.start_s), len(ours), len(mills), *tonnes, _orders(ours), _orders(mills))
        )
    return results


def _orders(coils: Sequence[_Coil]) -> int:
    return len({coil.order_id for coil in coils} - {None})
