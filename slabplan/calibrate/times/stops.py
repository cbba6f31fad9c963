"""Finds the stops that recur in a log, every day or every week, and that the calendar lacks."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from slabplan.calibrate.times.delays import calendar_of
from slabplan.calibrate.units import History
from slabplan.model.periods import DAY_MIN, DAY_NAMES, clock_text
from slabplan.model.precedent.rolled import Flags
from slabplan.model.settings import Settings

WEEK_MIN = 7 * DAY_MIN
#: The mill stood at that time in at least this share of the days or the weeks.
USUAL_SHARE = 0.8
#: A stop's ends are rounded to so many minutes.
ROUNDING_MIN = 5


class RecurringStop(NamedTuple):
    periods: list[str]  # one, unless it lasts for more than a day
    evidence: str


class _Cycle(NamedTuple):
    minutes: int
    noun: str
    fewest: int  # of them in the log
    shortest_min: int


_DAILY, _WEEKLY = _Cycle(DAY_MIN, "days", 5, 10), _Cycle(WEEK_MIN, "weeks", 2, 120)


def recurring_stops(history: History, units: list[slice], settings: Settings) -> list[RecurringStop]:
    stood, is_logged, is_planned = _minutes(history, slice(units[0].start, units[-1].stop), settings)
    found = []
    for cycle in (_DAILY, _WEEKLY):
        times_stood, times_logged, times_planned = (
            (each & is_logged).reshape(-1, cycle.minutes).sum(axis=0) for each in (stood, is_logged, is_planned)
        )
        is_usual = (times_logged >= cycle.fewest) & (times_stood >= USUAL_SHARE * times_logged)
        for first, end in _runs(is_usual):
            minutes = np.arange(first, end) % cycle.minutes
            if (2 * times_planned[minutes] < times_logged[minutes]).sum() >= cycle.shortest_min:
                middle = minutes[len(minutes) // 2]
                evidence = f"{times_stood[middle]} of {times_logged[middle]} {cycle.noun}"
                found.append(RecurringStop(list(_periods(first, end, cycle)), evidence))
                is_planned.reshape(-1, cycle.minutes)[:, minutes] = True
    return found


def _minutes(history: History, span: slice, settings: Settings) -> tuple[Flags, Flags, Flags]:
    """For whole weeks from a Monday: whether the mill stood, whether the log tells, and whether the calendar does."""
    moments, calendar = history.log.rolled_at[span], calendar_of(history, settings)
    monday = datetime.combine(moments[0].date() - timedelta(days=moments[0].weekday()), time())

    def minute(moment: datetime) -> int:
        return max(0, (moment - monday) // timedelta(minutes=1))

    stood, is_logged, is_planned = np.zeros((3, WEEK_MIN * math.ceil((minute(moments[-1]) + 1) / WEEK_MIN)), bool)
    is_logged[minute(moments[0]) : minute(moments[-1])] = True
    for index in np.flatnonzero(~history.at_pace[span][1:]):
        stood[minute(moments[index]) + 1 : minute(moments[index + 1])] = True
    for opens_s, closes_s in calendar.stops:
        is_planned[minute(calendar.moment(opens_s)) : minute(calendar.moment(closes_s))] = True
    return stood, is_logged, is_planned


def _runs(flags: Flags) -> Iterator[tuple[int, int]]:
    """They lie on a ring, so one may end past its length."""
    shift = int(np.argmin(flags))
    edges = np.flatnonzero(np.diff(np.r_[0, np.roll(flags, -shift), 0])).reshape(-1, 2) + shift
    return iter(sorted((first % len(flags), first % len(flags) + end - first) for first, end in edges.tolist()))


def _periods(first: int, end: int, cycle: _Cycle) -> Iterator[str]:
    first, end = (ROUNDING_MIN * round(each / ROUNDING_MIN) for each in (first, end))
    for begins in range(first, end, DAY_MIN):
        day = f"{DAY_NAMES[begins // DAY_MIN % 7][:3]} " * (cycle is _WEEKLY)
        yield f"{day}{clock_text(begins)}-{clock_text(min(end, begins + DAY_MIN))}"
