"""Pairs a column of dates with the column that has their times of day."""

import re
from dataclasses import replace

from slabplan.inputs.cells.dates import is_date
from slabplan.inputs.cells.measures import squeeze
from slabplan.inputs.cells.times_of_day import digits_in, time_of_day
from slabplan.inputs.grid import plain
from slabplan.inputs.tables.locating.header_rows import Heading
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import TIMES_OF_DAY
from slabplan.inputs.tables.table import Table

_DAY_WORD = re.compile(r"date|datum|day|dt$|日期")
_TIME_WORD = re.compile(r"timeofday|time|uhrzeit|zeit|hour|tm$|时间|时刻")


def settle_times(table: Table, heading: Heading, chosen: dict[str, str]) -> None:
    for column in table.layout.columns:
        if not (name := TIMES_OF_DAY.get(column.name)):
            continue
        if name not in chosen:
            _prefer_days(table, heading, name)
        if column.name not in chosen:
            table.matches.pop(column.name, None)
            if name in table.matches and (index := _times_for(table, table.matches[name])) is not None:
                table.matches[column.name] = Match(column, index, str(table.header.at(index)), None, 0)


def _prefer_days(table: Table, heading: Heading, name: str) -> None:
    """A header such as "Arrival time" may be over whole moments, or over the times for "Arrival date"."""
    candidates = heading.candidates.get(name, [])
    clocks = [each for each in candidates if _holds_times(table, each.index) and not _holds_days(table, each.index)]
    if not clocks:
        return
    clock = clocks[0]
    days = [each for each in candidates if each not in clocks] or [
        replace(clock, index=index, header=header)
        for index, header in table.unmatched().items()
        if _is_about(header, clock) or (not _subject(header) and index == clock.index - 1)
        if _holds_days(table, index)
    ]
    if days:
        heading.candidates[name], table.matches[name] = days, days[0]


def _times_for(table: Table, days: Match) -> int | None:
    """A plain "Time" belongs to the date that it follows, or to the only date that there is."""
    headers = table.unmatched()
    timed = [index for index, header in headers.items() if _TIME_WORD.search(_word(header))]
    found = [index for index in timed if _is_about(headers[index], days) and _holds_times(table, index)]
    if not found:
        found = [index for index in timed if not _subject(headers[index]) and _holds_times(table, index)]
        others = (index for index in range(len(table.header.cells)) if index not in (days.index, *found))
        if len(found) > 1 or (found and any(_holds_days(table, index) for index in others)):
            found = [index for index in found if index == days.index + 1]
    return found[0] if len(found) == 1 else None


def _word(header: str) -> str:
    """Without a hint such as (hh:mm)."""
    return squeeze(re.split(r"[(\[]", plain(header))[0])


def _subject(header: str) -> str:
    return _DAY_WORD.sub("", _TIME_WORD.sub("", _word(header)))


def _is_about(header: str, match: Match) -> bool:
    subject = _subject(header)
    return bool(subject) and subject in map(_subject, (match.header, *match.column.ranks))


def _holds_times(table: Table, index: int) -> bool:
    cells = table.sample(index)
    digits = digits_in(cells)
    return 2 * sum(time_of_day(cell, digits) is not None for cell in cells) >= len(cells) > 0


def _holds_days(table: Table, index: int) -> bool:
    cells = table.sample(index)
    return 2 * sum(map(is_date, cells)) > len(cells)
