"""Keeps the order of rolling, and the real gaps, through the nights on which the clocks change."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from slabplan.inputs.logs.rows import DAY_S, HOUR_S, MINUTE_S, LogRows, Whole
from slabplan.model.wording import count

#: A shorter step back is two rows that have changed places.
LEAST_STEP_BACK_S = 10 * MINUTE_S
#: A coil seldom follows another within this share of the usual gap.
SHORT_SHARE = 0.6
#: With no time zone: the Sundays on which most clocks go back, by month, and the hours that may then repeat.
_AUTUMN_DAYS = {10: range(25, 32), 11: range(1, 8), 4: range(1, 8)}
_AUTUMN_HOURS = 2, 1, 3
_FIRST_DAY, _LAST_DAY = date(1970, 1, 1), date(9000, 1, 1)


def put_back_so_far(rows: LogRows, zone: str | None) -> Whole:
    """For each row, the seconds to add so that the two runs of a repeated hour follow one another."""
    put_back_s = np.zeros(len(rows), np.int64)
    for begins_s, length_s in _repeated_hours(rows, zone):
        within = np.flatnonzero((rows.seconds >= begins_s) & (rows.seconds < begins_s + length_s))
        second = _second_run(rows, within, zone)
        if len(second):
            put_back_s[rows.seconds >= begins_s + length_s] += length_s
            put_back_s[second] += length_s
        elif _is_crowded(rows, within):
            kind = "the clocks went back, and the rows do not show in which of the two hours each coil was rolled"
            coils = f"{count(len(within), 'coil')} from {rows.moment(within[0]):%Y-%m-%d %H}:00 may be out of order"
            mend = "Export the rows in the order of rolling, or the times with their offsets."
            rows.findings.warn(rows.place(within[0]), kind, coils, mend)
    return put_back_s


def put_forward(rows: LogRows, zone: str | None) -> Iterator[tuple[int, int]]:
    """In sorted rows, each first one after the clocks went forward, and by how many seconds."""
    if zone is None:
        return
    offset = ZoneInfo(zone).utcoffset
    for at in (np.flatnonzero(np.diff(rows.seconds) >= HOUR_S) + 1).tolist():
        change = (offset(rows.moment(at)) or timedelta()) - (offset(rows.moment(at - 1)) or timedelta())
        if change > timedelta():
            yield at, round(change.total_seconds())


def _second_run(rows: LogRows, within: Whole, zone: str | None) -> Whole:
    """By the offsets that the times had, or else by where the rows step back."""
    second = within[[bool(rows.moment(at).fold) for at in within]] if len(within) else within
    steps_s = np.diff(rows.seconds[within])
    if not len(second) and (steps_s < -LEAST_STEP_BACK_S).sum() == 1 and rows.is_in_order():
        second = within[steps_s.argmin() + 1 :]
        for at in second:
            rows.columns["rolled_at"][rows.indexes[at]] = rows.moment(at).replace(fold=1)
    if len(second):
        kind = "the clocks went back, and the coils of the hour that repeats are kept in the order of rolling"
        coils = f"{count(len(second), 'coil')} in the second {rows.moment(second[0]):%H}:00"
        coils += f" of {rows.moment(second[0]):%Y-%m-%d}"
        if zone:
            rows.findings.note(rows.place(second[0]), kind, coils)
        else:
            mend = "Set plan.timezone in mill.toml, so that plans count that hour too."
            rows.findings.warn(rows.place(second[0]), kind, coils, mend)
    return second


def _is_crowded(rows: LogRows, within: Whole) -> bool:
    """Two hours that are sorted into one have coils that follow far sooner than elsewhere."""
    steps_s, steps_within_s = np.diff(np.sort(rows.seconds)), np.diff(np.sort(rows.seconds[within]))
    short_s = SHORT_SHARE * np.median(steps_s)
    short, short_within = (steps_s < short_s).sum(), (steps_within_s < short_s).sum()
    expected = (short - short_within) / max(1, len(rows) - len(within)) * len(within)
    return bool(short_within > 2 * expected + 2)


def _repeated_hours(rows: LogRows, zone: str | None) -> Iterator[tuple[int, int]]:
    """When each begins, and how long it is."""
    for number in np.unique(rows.seconds // DAY_S).tolist():
        day = _FIRST_DAY + timedelta(number)
        if zone and day < _LAST_DAY:
            yield from ((number * DAY_S + begins_s, length_s) for begins_s, length_s in _repeats(day, ZoneInfo(zone)))
        elif day.isoweekday() == 7 and day.day in _AUTUMN_DAYS.get(day.month, ()):
            yield from ((number * DAY_S + hour * HOUR_S, HOUR_S) for hour in _AUTUMN_HOURS)


def _repeats(day: date, zone: ZoneInfo) -> Iterator[tuple[int, int]]:
    if zone.utcoffset(datetime.combine(day, time())) == zone.utcoffset(datetime.combine(day, time.max.replace(fold=1))):
        return
    for begins_s in range(0, DAY_S, 15 * MINUTE_S):
        moment = datetime.combine(day, time(), zone) + timedelta(seconds=begins_s)
        if (length_s := round(moment.replace(fold=1).timestamp() - moment.timestamp())) > 0:
            yield begins_s, length_s
            return
