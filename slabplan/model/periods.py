"""Periods as mill.toml writes them, such as "Mon-Fri 08:00-16:00" or "Sat night". They follow the wall clock."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from difflib import get_close_matches
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator

DAY_NAMES = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
DAY_MIN = 24 * 60
_GROUPS_OF_DAYS = {
    "weekdays": "mon-fri",
    "weekday": "mon-fri",
    "weekends": "sat-sun",
    "weekend": "sat-sun",
    "daily": "mon-sun",
}
_TIME = r"(\d{1,2})[:.](\d\d)"
_FORMS = 'write days, hours or both, like "Tue", "08:00-16:00", "Mon-Fri 22:00-06:00" or "2026-12-25"'

#: When each shift begins, as hh:mm, by its name.
Shifts = Mapping[str, str]


class Period(NamedTuple):
    days: frozenset[int | date]  # weekdays from Monday's 0, and dates; empty for every day
    from_min: int
    until_min: int  # past DAY_MIN where it ends on the next day

    def on(self, day: date) -> tuple[datetime, datetime] | None:
        """Its beginning and its end, if it begins on that day."""
        if self.days and not self.days & {day, day.weekday()}:
            return None
        midnight = datetime.combine(day, time())
        return midnight + timedelta(minutes=self.from_min), midnight + timedelta(minutes=self.until_min)


def _listed(given: object) -> object:
    """One period stands for a list of one, and a date needs no quotes."""
    periods = given if isinstance(given, list | tuple) else [given]
    texts = [each.isoformat() if type(each) is date else each for each in periods]
    if not all(isinstance(each, str) for each in texts):
        raise ValueError(f"a period stands in quotes; {_FORMS}")
    return tuple(str(text).strip() for text in texts)


Periods = Annotated[tuple[str, ...], BeforeValidator(_listed)]


def parse_period(text: str, shifts: Shifts) -> Period:
    """Raises ValueError, with the mend."""
    words = _plain(text)
    if not words:
        raise ValueError(f"a period cannot be blank; {_FORMS}")
    for name, hours in sorted(shift_hours(shifts).items(), key=lambda each: -len(each[0])):
        if f" {words}".endswith(f" {_plain(name)}"):
            return hours._replace(days=_days(words.removesuffix(_plain(name)), text, shifts))
    found = re.search(rf"(?:^| ){_TIME}-{_TIME}$", words)
    if not found:
        return Period(_days(words, text, shifts), 0, DAY_MIN)
    from_min, until_min = _minutes(found[1], found[2], DAY_MIN), _minutes(found[3], found[4], DAY_MIN)
    return Period(_days(words[: found.start()], text, shifts), from_min, until_min + DAY_MIN * (until_min <= from_min))


def shift_hours(shifts: Shifts) -> dict[str, Period]:
    """Each lasts until the next one begins."""
    begins = {name: minutes_of(begins) for name, begins in shifts.items()}
    return {
        name: Period(frozenset(), own, min(other + DAY_MIN * (other <= own) for other in begins.values()))
        for name, own in begins.items()
    }


def minutes_of(time_of_day: str) -> int:
    if not (found := re.fullmatch(rf"\s*{_TIME}(?::00)?\s*", time_of_day)):
        raise ValueError(f'"{time_of_day}" is no time of day; write one like "06:00"')
    return _minutes(found[1], found[2], DAY_MIN - 1)


def clock_text(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def weekday_of(word: str) -> int | None:
    """From its name, or at least the first three letters of that."""
    days = (day for day, name in enumerate(DAY_NAMES) if len(word) > 2 and name.casefold().startswith(word.casefold()))
    return next(days, None)


def _plain(text: str) -> str:
    return re.sub(r" ?([-,]) ?", r"\1", " ".join(re.sub("[\u2010-\u2015]", "-", text).casefold().split()))


def _minutes(hours: str, minutes: str, most: int) -> int:
    if int(minutes) > 59 or 60 * int(hours) + int(minutes) > most:
        raise ValueError(f"{hours}:{minutes} is no time of day; write one from 00:00 to 23:59, or 24:00 for an end")
    return 60 * int(hours) + int(minutes)


def _days(words: str, text: str, shifts: Shifts) -> frozenset[int | date]:
    days: set[int | date] = set()
    for part in re.findall("[^ ,]+", words):
        names = _GROUPS_OF_DAYS.get(part, part).split("-")
        ends = [day for day in map(weekday_of, names) if day is not None]
        if len(ends) == len(names) <= 2:
            days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
        else:
            days.add(_date(part, text, shifts))
    return frozenset(days)


def _date(part: str, text: str, shifts: Shifts) -> date:
    with suppress(ValueError):
        return datetime.strptime(part, "%Y-%m-%d").date()
    names = {name.casefold(): name for name in (*shifts, *DAY_NAMES, *(day[:3] for day in DAY_NAMES))}
    if part not in names and (like := get_close_matches(part, names, 1, 0.7)):
        mend = f"write {names[like[0]]} if that is meant"
    elif part.isalpha() and part not in names:
        known = f"calendar.shifts has {', '.join(shifts)}" if shifts else "calendar.shifts names no shift"
        mend = f"the days are Mon to Sun, and {known}"
    else:
        mend = f"{_FORMS}, and a list in square brackets for several"
    raise ValueError(f'"{part}" in the period "{text}" cannot be read; {mend}')
