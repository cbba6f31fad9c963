"""Learns how much longer the mill takes than its paces say, and how far that strays."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slabplan.calibrate.lessons import Lesson
from slabplan.calibrate.units import History
from slabplan.model.calendar import DAY_S, Calendar
from slabplan.model.own_rules.cells import as_value, column_key
from slabplan.model.own_rules.selectors import matches
from slabplan.model.precedent.rolled import Numbers
from slabplan.model.settings import Settings

#: A shorter log says too little.
LEAST_DAYS = 2
#: A longer gap is a shutdown, or a hole in the log.
LONGEST_DELAY_S = DAY_S
#: One stop counts for at most this share of the log, as a short log cannot say how seldom such a stop comes.
MOST_OF_LOG = 0.02
#: Nine in ten of a normal spread lie below so many standard deviations.
NINE_IN_TEN = 1.28
#: A plan's times are taken to matter for so many days, over which an error in the allowance adds up.
DAYS_AHEAD = 3


class Gaps(NamedTuple):
    """Before each coil, without the calendar's stops."""

    planned_s: Numbers  # with no allowance
    real_s: Numbers


def calendar_of(history: History, settings: Settings) -> Calendar:
    """It starts with the log, and lasts as long."""
    first, last = history.log.rolled_at[0], history.log.rolled_at[-1]
    plan = settings.plan.model_copy(update={"horizon_h": (last - first).total_seconds() / 3600 + 2})
    return Calendar(first, settings.model_copy(update={"plan": plan}))


def gaps_of(history: History, span: slice, settings: Settings) -> Gaps:
    calendar, coils = calendar_of(history, settings), np.arange(len(history.gaps_s))[span][1:]
    times_s = np.array([calendar.seconds(moment) for moment in history.log.rolled_at[span]], float)
    whole_s = np.maximum(0, np.diff(times_s))
    stopped_s = np.maximum(0, np.diff(stopped_by(calendar, times_s)))
    changes_s = np.isin(coils, history.starts) * np.maximum(0, 60 * settings.mill.roll_change_min - stopped_s)
    planned_s, real_s = _paces_s(history, coils.tolist(), settings) + changes_s, whole_s - stopped_s
    return Gaps(planned_s[real_s <= LONGEST_DELAY_S], real_s[real_s <= LONGEST_DELAY_S])


def stopped_by(calendar: Calendar, times_s: Numbers) -> Numbers:
    """How long the calendar has stopped the mill in all, by each of these times."""
    edges = np.array(calendar.stops, float).reshape(-1, 2)
    totals = np.r_[0, np.cumsum(edges[:, 1] - edges[:, 0])].repeat(2)[1:-1]
    return np.interp(times_s, edges.ravel(), totals) if len(edges) else np.zeros(len(times_s))


def delay_lessons(history: History, units: list[slice], settings: Settings) -> Iterator[Lesson]:
    """The `settings` have the paces, and the stops that are not to be counted again."""
    planned_s, real_s = gaps_of(history, slice(units[0].start, units[-1].stop), settings)
    if real_s.sum() < LEAST_DAYS * DAY_S or not planned_s.sum():
        return
    lost_s = real_s - planned_s
    percent = min(1000, max(0, round(100 * np.minimum(lost_s, MOST_OF_LOG * real_s.sum()).sum() / planned_s.sum())))
    real_h, planned_h = real_s.sum() / 3600, planned_s.sum() / 3600
    took = f"{real_h:,.0f} h outside the calendar's stops, where the paces come to {planned_h:,.0f} h"
    is_capped = lost_s.max() > MOST_OF_LOG * real_s.sum()
    yield Lesson(
        "delays.percent", percent, f"the mill took {took}{'; its longest stops count in part' * bool(is_capped)}"
    )
    days = planned_s.sum() * (1 + percent / 100) / DAY_S
    daily_h = _daily_deviation_h(real_s - planned_s * (1 + percent / 100), days)
    spread_h = NINE_IN_TEN * daily_h * math.sqrt(1 + DAYS_AHEAD / days)
    evidence = f"a day's delays stray by about {daily_h:.1f} h; the longest stop was {lost_s.max() / 3600:.1f} h"
    yield Lesson("delays.spread_h", min(1000, math.ceil(10 * spread_h) / 10), evidence)


def _daily_deviation_h(behind_s: Numbers, days: float) -> float:
    """Stops come singly, and slow running in spells, so both single gaps and half-days are looked at."""
    spells_s = np.array([part.sum() for part in np.array_split(behind_s, max(1, round(2 * days)))])
    unseen_s = behind_s.max()  # the next stop may well be longer than any so far
    return math.sqrt((max((behind_s**2).sum(), (spells_s**2).sum()) + unseen_s**2) / days) / 3600


def _paces_s(history: History, coils: list[int], settings: Settings) -> Numbers:
    """A pace that reads a column which the log lacks times no coil."""
    log, keys = history.log, {column_key(name) for pace in settings.paces for name in pace.coils}
    columns = {column_key(name): values for name, values in (log.carried | log.texts).items()}
    columns |= {
        column_key(name): [None if math.isnan(each) else each for each in values.tolist()]
        for name, values in log.numbers.items()
    }
    known = [pace for pace in settings.paces if set(map(column_key, pace.coils)) <= columns.keys()]
    rows = [tuple((key, as_value(columns[key][coil])) for key in keys if key in columns) for coil in coils]
    seconds = {
        row: next((pace.seconds for pace in known if matches(pace.coils, dict(row))), settings.mill.roll_time_s)
        for row in set(rows)
    }
    furnace = settings.furnace
    t_per_h = max(furnace.cold_t_per_h, furnace.hot_t_per_h or 0) if furnace.cold_t_per_h else math.inf
    return np.maximum([seconds[row] for row in rows], 3600 * log.numbers["weight_t"][coils] / t_per_h)
