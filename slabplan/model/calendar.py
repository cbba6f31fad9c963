"""The mill's calendar laid on a plan: wall times, periods, shifts, days and stops.

A name that ends in `_s` is whole seconds from the plan's start. They are real ones, also when the clocks change.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from slabplan.model.periods import DAY_MIN, Period, minutes_of, parse_period, shift_hours
from slabplan.model.shared_settings import SharedSettings

DAY_S = 24 * 3600
#: Placeholders such as 9999-12-31 stay within the calendar.
_LAST_MOMENT = datetime(9999, 12, 31)
_LAST_DAY = date(9999, 12, 28)


class Span(NamedTuple):
    start_s: int
    end_s: int


class Calendar:
    def __init__(self, start: datetime, settings: SharedSettings) -> None:
        self._start, self._settings = start, settings
        self._zone = ZoneInfo(settings.plan.timezone) if settings.plan.timezone else None
        self._shifts = shift_hours(settings.calendar.shifts)
        self._periods: dict[str, Period] = {}
        self.horizon_s = round(settings.plan.horizon_h * 3600)

    # The wall clock.

    def seconds(self, moment: datetime) -> int:
        return round((moment - self._start - self._put_forward(moment)).total_seconds())

    def moment(self, seconds: float) -> datetime:
        """In an hour that the clocks repeat, its `fold` says which of the two it is."""
        plain = self._start + min(timedelta(seconds=seconds), _LAST_MOMENT - self._start)
        if self._zone is None or plain.date() > _LAST_DAY:
            return plain
        in_utc = plain - (self._zone.utcoffset(self._start) or timedelta())
        return in_utc.replace(tzinfo=UTC).astimezone(self._zone).replace(tzinfo=None)

    def stated(self, moment: datetime) -> datetime | str:
        """As a file must hold it to be read back: with its offset, if it is the second time of a repeated hour."""
        return moment.replace(tzinfo=self._zone).isoformat() if moment.fold and self._zone else moment

    @property
    def end(self) -> datetime:
        return self.moment(self.horizon_s)

    def _put_forward(self, moment: datetime) -> timedelta:
        """How far the clocks have been put forward between the start and then."""
        if self._zone is None:
            return timedelta()
        return (self._zone.utcoffset(moment) or timedelta()) - (self._zone.utcoffset(self._start) or timedelta())

    # Periods, shifts and days. Each method gives whole spans that overlap the times that it is asked about.

    def spans(self, periods: Iterable[str], from_s: int, until_s: int) -> list[Span]:
        """Those that touch are joined."""
        return _joined(span for text in periods for span in self._occurrences(self._period(text), from_s, until_s))

    def is_within(self, periods: Iterable[str], at_s: int) -> bool:
        return bool(self.spans(periods, at_s, at_s + 1))

    def shifts(self, from_s: int, until_s: int) -> list[tuple[Span, str]]:
        """In time order, each with its name."""
        hours = self._shifts.items()
        return sorted((span, name) for name, period in hours for span in self._occurrences(period, from_s, until_s))

    def shift_at(self, at_s: int) -> str | None:
        return next((name for _, name in self.shifts(at_s, at_s + 1)), None)

    def days(self, from_s: int, until_s: int) -> list[Span]:
        """A day begins with the first shift that is listed."""
        begins_min = minutes_of(next(iter(self._settings.calendar.shifts.values()), "00:00"))
        return list(self._occurrences(Period(frozenset(), begins_min, begins_min + DAY_MIN), from_s, until_s))

    def shifts_or_days(self, from_s: int, until_s: int) -> list[tuple[Span, str]]:
        """For a mill that has named no shifts, each day is one."""
        return self.shifts(from_s, until_s) or [(span, "day") for span in self.days(from_s, until_s)]

    def _period(self, text: str) -> Period:
        if text not in self._periods:
            self._periods[text] = parse_period(text, self._settings.calendar.shifts)
        return self._periods[text]

    def _occurrences(self, period: Period, from_s: int, until_s: int) -> Iterator[Span]:
        first, last = self.moment(from_s).date(), min(self.moment(until_s).date(), _LAST_DAY)
        for days in range(-1, (last - first).days + 1):
            if wall_times := period.on(first + timedelta(days)):
                span = Span(*map(self.seconds, wall_times))
                if max(span.start_s, from_s) < min(span.end_s, until_s):
                    yield span

    # The stops.

    @cached_property
    def stops(self) -> list[Span]:
        """In time order; none touches another. The last day's are there for a re-plan to look back on."""
        return _joined([*self._downtime(), *self.spans(self._settings.calendar.stops, -DAY_S, self.horizon_s)])

    def stop_names(self, span: Span) -> list[str]:
        """The settings by which the mill stands at some time in the span."""
        names = [f'the stop "{text}"' for text in self._settings.calendar.stops if self.spans([text], *span)]
        is_down = any(opens < span.end_s and closes > span.start_s for opens, closes in self._downtime())
        return ["a stop in plan.downtime"] * is_down + names

    def clear_of_stops(self, from_s: int, duration_s: int) -> int:
        """The first start from then on at which the mill can roll for so long. To touch a stop is allowed."""
        for stop in self._stops_after(from_s):
            if from_s + duration_s <= stop.start_s:
                break
            from_s = stop.end_s
        return from_s

    def latest_start_s(self, by_s: int, duration_s: int) -> int:
        """The last start at which the mill can roll for so long, and end by then."""
        for stop in reversed(self.stops):
            if by_s > stop.start_s and by_s - duration_s < stop.end_s:
                by_s = stop.start_s
        return by_s - duration_s

    def stops_between(self, from_s: int, until_s: int) -> list[Span]:
        """Each is cut to those times."""
        spans = []
        for stop in self._stops_after(from_s):
            if stop.start_s >= until_s:
                break
            spans.append(Span(max(stop.start_s, from_s), min(stop.end_s, until_s)))
        return [span for span in spans if span.end_s > span.start_s]

    def open_s(self, from_s: int, until_s: int) -> int:
        """How long the mill is not stopped between those times."""
        return max(0, until_s - from_s) - sum(end_s - start_s for start_s, end_s in self.stops_between(from_s, until_s))

    def _downtime(self) -> Iterator[Span]:
        return (Span(*map(self.seconds, window)) for window in self._settings.plan.downtime)

    def _stops_after(self, at_s: int) -> Iterator[Span]:
        """Those that end later."""
        first = bisect_right(self.stops, at_s, key=lambda stop: stop.end_s)
        return (self.stops[index] for index in range(first, len(self.stops)))


def mill_now(timezone: str | None) -> datetime:
    """On the mill's wall clock, or with no time zone on this computer's."""
    return datetime.now(ZoneInfo(timezone) if timezone else None).replace(tzinfo=None)


def between(spans: Sequence[Span], from_s: int, until_s: int) -> list[Span]:
    """The times that these spans, which are in time order, leave free."""
    starts, ends = [from_s, *(span.end_s for span in spans)], [*(span.start_s for span in spans), until_s]
    return [Span(start_s, end_s) for start_s, end_s in zip(starts, ends, strict=True) if end_s > start_s]


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.start_s <= joined[-1].end_s:
            joined[-1] = Span(joined[-1].start_s, max(joined[-1].end_s, span.end_s))
        else:
            joined.append(span)
    return joined
