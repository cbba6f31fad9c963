"""Calendar weeks, as ISO 8601 counts them."""

import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain

_MARK = re.compile(r"(?<![a-z])(?:week|woche|wk|[ck]?w)(?![a-z])\.?|[第周]")
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<year>20\d\d)[-/. 年]*(?P<week>\d\d?)",
        r"(?P<week>\d\d?)[-/., ]+(?P<year>20\d\d)",
        r"(?P<week>\d\d?)",
    )
]
#: In 03/26 either could be the year, but not in KW 03/26 or in 26W03.
_SHORT_YEARS = [
    re.compile(form) for form in (r"w ?(?P<week>\d\d?)[-/. ](?P<year>\d\d)", r"(?P<year>\d\d)-?w(?P<week>\d\d)")
]


class Week(NamedTuple):
    number: int
    year: int | None = None

    def sundays(self, near: datetime) -> list[datetime]:
        """The last day of each week that it could be, the nearest first."""
        sundays = []
        for year in [self.year] if self.year else range(near.year - 6, near.year + 2):
            with suppress(ValueError):
                sundays.append(datetime.fromisocalendar(year, self.number, 7))
        return sorted(sundays, key=lambda sunday: abs(sunday - near))


def parse_week(cell: Cell) -> Week:
    if week := _week(_text(cell)):
        return week
    raise UnreadableError("is not a week", "Write it like 2026-W03.")


def marked_week(cell: Cell) -> Week | None:
    """Only one that says that it is a week, as it must among dates."""
    return _week(plain(cell)) if type(cell) is str and _MARK.search(plain(cell)) else None


def _text(cell: Cell) -> str:
    """A spreadsheet makes a number of 03.2030 or 2026.10, and drops its last zero."""
    if type(cell) is float:
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.4f}" if cell < 54 else f"{cell:.2f}"
    return plain(str(cell))


def _week(text: str) -> Week | None:
    marked, figures = _MARK.sub("w", text), _MARK.sub(" ", text).strip(". ")
    tries = [*(form.fullmatch(figures) for form in _FORMS), *(form.fullmatch(marked) for form in _SHORT_YEARS)]
    if not (found := next(filter(None, tries), None)):
        return None
    year = found.groupdict().get("year")
    week = Week(int(found["week"]), 2000 + int(year) % 100 if year else None)
    return week if week.sundays(datetime(2026, 1, 1)) else None
