"""Restores the afternoons of a log on a 12-hour clock that has lost its AM and PM."""

import numpy as np

from slabplan.inputs.logs.rows import DAY_S, FEW_ROWS, HOUR_S, LogRows, Whole, goes_back, runs_on, unit_runs
from slabplan.model.wording import some, time_text

HALF_DAY_S = DAY_S // 2
_MEND = "Export the times on a 24-hour clock, or with AM and PM."
_SEEMS = "the times seem to be on a 12-hour clock without AM or PM"


def restore_afternoons(rows: LogRows) -> None:
    """The order of the rows shows where each day passes noon."""
    hours = set(np.unique(rows.seconds % DAY_S // HOUR_S).tolist())
    if max(hours) > 12 or {0, 12} <= hours:
        return
    restored, guessed = _restored(rows) if rows.is_in_order() else (rows.seconds, [])
    by_s, units = restored - rows.seconds, rows.units()
    # A mill that rolls from midnight to noon would run on at each midnight too, so there only a step back counts.
    seams = (np.diff(by_s) != 0) & runs_on(restored) & (goes_back(rows.seconds) | (0 not in hours))
    is_proven = seams.any() or (0 not in hours and goes_back(rows.seconds).sum() > 1)
    is_sound = not goes_back(restored).any() and unit_runs(units, restored) <= unit_runs(units, rows.seconds)
    if is_proven and is_sound and len(rows) > FEW_ROWS:
        first = int(np.flatnonzero(by_s)[0])
        written = time_text(rows.moment(first))
        rows.move(by_s)
        kind = "the times are on a 12-hour clock without AM or PM, so the order of the rows tells which is meant"
        rows.findings.warn(rows.place(first), kind, f"{written} is read as {time_text(rows.moment(first))}", _MEND)
        if guessed:
            kind = "the mill stood so long on some days that their mornings and afternoons are a guess"
            rows.findings.warn(rows.table.grid.place(), kind, some(f"{rows.moment(at):%Y-%m-%d}" for at in guessed))
    elif {1, 12} <= hours and unit_runs(units, rows.seconds) > 3 * units.max() > 0 and _alternate(units, rows.seconds):
        kind = f"{_SEEMS}, which mixes up the units, and the rows are not in the order of rolling"
        rows.findings.fault(rows.table.grid.place(), kind, "none is past 12:59", _MEND)
        rows.findings.raise_faults()
    elif seams.any() or (hours == set(range(1, 13)) and np.ptp(rows.seconds) > HALF_DAY_S - HOUR_S / 4):
        rows.findings.warn(rows.table.grid.place(), f"{_SEEMS}, but are read as they stand", mend=_MEND)


def _alternate(units: Whole, seconds: Whole) -> bool:
    """Whether units of a few coils follow one another, as they do not where labels are merely used again."""
    return FEW_ROWS * unit_runs(units, seconds) > len(units)


def _restored(rows: LogRows) -> tuple[Whole, list[int]]:
    """The times, and a row of each day that is in doubt. A day that shows no noon passed it in its longest gap."""
    mornings = rows.seconds - rows.seconds % DAY_S + rows.seconds % HALF_DAY_S
    steps_s = np.diff(mornings)
    gaps_s = np.r_[DAY_S, steps_s - HALF_DAY_S * (np.diff(rows.seconds // DAY_S) > 0), DAY_S + 1]
    restored, guessed = mornings.copy(), []
    for day in rows.dates():
        around_s = gaps_s[day.start : day.stop + 1]
        if around_s.min() < -HOUR_S:
            noon = int(around_s.argmin())
        else:
            noon = int(around_s.argmax())
            guessed += [day.start] * bool((around_s > 2 * HOUR_S).sum() > 1)
        restored[day.start + noon : day.stop] += HALF_DAY_S
    return restored, guessed
