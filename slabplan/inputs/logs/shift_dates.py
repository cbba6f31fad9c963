"""Gives the calendar's date to the coils of a log that has the date of the shift, or of the production day."""

import numpy as np

from slabplan.inputs.logs.rows import DAY_S, FEW_ROWS, HOUR_S, Flags, LogRows, Whole, goes_back, runs_on, unit_runs
from slabplan.model.wording import time_text

#: The hours at which a production day may begin, the likeliest first.
_FIRST_HOURS = 6, 7, 8, 5, 22, 23, 20, 21, 19, 18, 4, 9, 16
_MEND = "If that is wrong, export the calendar's date with each time."


def restore_dates(rows: LogRows) -> None:
    """By the order of the rows, if some day goes on past midnight; else by the units, which wrong dates tear apart."""
    is_same_date = np.diff(rows.seconds // DAY_S) == 0
    midnights = np.flatnonzero(is_same_date & (np.diff(rows.seconds) < -DAY_S // 2)) + 1
    by_s = _by_order(rows, midnights) if len(midnights) and rows.is_in_order() else None
    if by_s is None:
        by_s = _by_units(rows)
    if by_s is not None:
        first = int(np.flatnonzero(by_s)[0])
        written = time_text(rows.moment(first))
        rows.move(by_s)
        kind = "the dates are those of the shift, so the coils of the night are given the calendar's"
        rows.findings.warn(rows.place(first), kind, f"{written} is read as {time_text(rows.moment(first))}", _MEND)
    elif (at := _doubtful(rows, midnights)) is not None:
        kind = "the dates may be those of the shift, but are read as they stand"
        step = f"{time_text(rows.moment(at))} follows {time_text(rows.moment(at - 1))}"
        rows.findings.warn(rows.place(at), kind, step, "If they are, export the calendar's date with each time.")


def _by_order(rows: LogRows, midnights: Whole) -> Whole | None:
    clock_s, dates = rows.seconds % DAY_S, rows.dates()
    is_late = np.zeros(len(rows), bool)
    is_late[midnights] = True
    for day in dates:
        is_late[day] = np.logical_or.accumulate(is_late[day])
    handovers = _handovers(rows)
    begins_s = np.median(clock_s[handovers]) if len(handovers) else clock_s[is_late].max() + 1
    for day in dates:
        if not is_late[day].any():
            is_late[day] = day.stop in handovers if day.start in handovers else np.median(clock_s[day]) < begins_s
    by_s = _moves(is_late, begins_s if len(dates) > 1 else 0)
    restored, units = rows.seconds + by_s, rows.units()
    is_proven = runs_on(restored)[midnights - 1].any() or len(midnights) > 1
    is_sound = 2 * goes_back(restored).sum() < len(midnights)
    is_sound &= unit_runs(units, restored) <= unit_runs(units, rows.seconds)
    return by_s if is_proven and is_sound and len(rows) > FEW_ROWS else None


def _by_units(rows: LogRows) -> Whole | None:
    """Only if that makes every unit whole. A single day may begin and end with one label, as labels are used again."""
    units, is_one_day = rows.units(), np.ptp(rows.seconds // DAY_S) == 0
    if is_one_day or len(rows) <= FEW_ROWS or unit_runs(units, rows.seconds) < units.max() + 2:
        return None
    for hour in _FIRST_HOURS:
        by_s = _moves(rows.seconds % DAY_S < hour * HOUR_S, hour * HOUR_S)
        if unit_runs(units, rows.seconds + by_s) == units.max():
            return by_s
    return None


def _moves(is_late: Flags, begins_s: float) -> Whole:
    """A production day that begins in the evening is named after the day on which it ends."""
    return DAY_S * (is_late.astype(np.int64) - (begins_s > DAY_S // 2))


def _handovers(rows: LogRows) -> Whole:
    """The rows that have the next day's date, though by the time of day the mill rolled on."""
    steps_s = np.diff(rows.seconds) - DAY_S
    return np.flatnonzero((np.diff(rows.seconds // DAY_S) == 1) & (steps_s >= 0) & (steps_s <= HOUR_S)) + 1


def _doubtful(rows: LogRows, midnights: Whole) -> int | None:
    """A row at which the date looks wrong. A stop of just a day is in doubt only if no other date disproves it."""
    if not rows.is_in_order():
        return None
    late = [at for at in midnights.tolist() if rows.seconds[at - 1] - rows.seconds[at] >= DAY_S * 3 // 4]
    is_unproven = len(rows.dates()) == 2 and len(rows) > FEW_ROWS
    return next(iter(late or (_handovers(rows).tolist() if is_unproven else ())), None)
