"""Reads when each coil was rolled, from one column or from a date and a time of day in two."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, NoReturn

from slabplan.inputs.cells.dates import parse_date
from slabplan.inputs.cells.measures import squeeze
from slabplan.inputs.cells.times_of_day import time_of_day
from slabplan.inputs.findings import Finding, Findings, InputError, UnreadableError, quoted
from slabplan.inputs.grid import Cell, plain
from slabplan.inputs.logs.rows import FEW_ROWS
from slabplan.inputs.tables.choosing.rivals import naming
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY, ColumnReader
from slabplan.model.settings import Settings
from slabplan.model.wording import some

#: What a column holds is told from about so many cells.
SAMPLE = 200
#: No mill makes coils faster, so times that lie closer together are lengths of time.
LEAST_COIL = timedelta(seconds=20)
_CLOCK_WORD = re.compile(r"timeofday|time|clock|uhrzeit|zeit|时间|时刻")
_DAY_WORD = re.compile(r"date|datum|day|tag|日期")
_FORM = re.compile(r"[(\[].*|\b(hh|yy|dd|mm|tt)[hmsdytj:./ -]*$")
_LATE_HOUR = re.compile(r"(2[4-9]|3\d)(:.*)")
_SHARE_OF_DAY = re.compile(r"0[.,]\d{3,}")


def read_moments(table: Table, settings: Settings, on_rows: Findings, findings: Findings) -> list[Any]:
    """FAULTY where `on_rows` says why. Raises InputError if the dates or the times of day are lacking."""
    day_at = matched = table.matches["rolled_at"].index
    if _holds_clock_times(table, matched):
        day_at = _day_column(table, matched)
    moments = _dates(table, day_at, settings, on_rows)
    filler = _filler_time(moments)
    if filler is None:
        return _without_lost_times(table, day_at, moments, on_rows)
    clock_at = _clock_column(table, day_at, matched)
    if clock_at is None:
        if filler != time():
            return moments
        mend = f"Export the time with the date, or {naming(table.layout, 'time_of_day', 'your header')}."
        _refuse(table, "the log lacks the coils' times of day", "", mend)
    if _holds_dates(table, clock_at):
        return _dates(table, clock_at, settings, on_rows)
    kind = f"the date is read from {_header(table, day_at)}, and the time of day from {_header(table, clock_at)}"
    findings.note(table.grid.place(table.header.number), kind)
    return [
        FAULTY if day is FAULTY or clock is None else datetime.combine(day, time()) + clock
        for day, clock in zip(moments, _clock_times(table, clock_at, on_rows), strict=True)
    ]


def _filler_time(moments: list[Any]) -> time | None:
    """The time that nearly all have, if they are only dates. Some systems write noon for it."""
    times = Counter(each.time() for each in moments[:: len(moments) // SAMPLE + 1] if each is not FAULTY)
    usual = next((each for each, rows in times.items() if rows > 0.9 * times.total()), None)
    return usual if usual == time() or times.total() > FEW_ROWS else None


def _without_lost_times(table: Table, at: int, moments: list[Any], on_rows: Findings) -> list[Any]:
    """A bare date is midnight, but not between two coils of the afternoon."""
    for index in [index for index, each in enumerate(moments) if each is not FAULTY and not (each.hour or each.minute)]:
        around, row = moments[max(0, index - 1) : index + 2 : 2], table.rows[index]
        if ":" in str(row.at(at)) or not 0 < index < len(moments) - 1 or FAULTY in around:
            continue
        is_later = all(each.date() == moments[index].date() and each.hour for each in around)
        if is_later and abs(around[1] - around[0]) < timedelta(hours=1):
            mend = "Add the time, or delete the row."
            on_rows.fault(table.grid.place(row.number, at), "rolled_at has no time of day", quoted(row.at(at)), mend)
            moments[index] = FAULTY
    return moments


def _dates(table: Table, at: int, settings: Settings, on_rows: Findings) -> list[Any]:
    return ColumnReader(table, replace(table.matches["rolled_at"], index=at), settings, on_rows).read()


def _clock_times(table: Table, at: int, on_rows: Findings) -> list[timedelta | None]:
    times = _parsed(cells := table.column(at))
    for row, cell, clock in zip(table.rows, cells, times, strict=True):
        if clock is None and cell == "":
            on_rows.fault(
                table.grid.place(row.number, at), "the time of day is blank", mend="Fill it in, or delete the row."
            )
        elif clock is None:
            mend = "Write it like 14:30 or 14:30:05."
            on_rows.fault(table.grid.place(row.number, at), "the time of day cannot be read", quoted(cell), mend)
    return times


def _parsed(cells: list[Cell]) -> list[timedelta | None]:
    """The column settles whether 605 is 06:05 or 00:06:05, and whether 0.25 is a share of a day."""
    distinct = set(cells)
    sample = [cell for cell in cells[:: len(cells) // SAMPLE + 1] if cell != ""]
    short, long = (sum(time_of_day(cell, digits) is not None for cell in sample) for digits in (4, 6))
    digits = 6 if long - short > len(sample) / 20 else 4
    if 2 * sum(bool(_SHARE_OF_DAY.fullmatch(str(cell))) for cell in sample) > len(sample):
        times = {cell: time_of_day(_as_share(cell)) for cell in distinct}
    else:
        times = {cell: _past_midnight(cell) or time_of_day(cell, digits) for cell in distinct}
    return list(map(times.__getitem__, cells))


def _past_midnight(cell: Cell) -> timedelta | None:
    """Some mills count a production day's hours on, so that 25:30 is half past one."""
    if isinstance(cell, timedelta):
        return cell if timedelta(days=1) < cell < timedelta(days=2) else None
    found = _LATE_HOUR.fullmatch(cell) if isinstance(cell, str) else None
    rest = time_of_day(f"0{found[2]}") if found else None
    return timedelta(hours=int(found[1])) + rest if found and rest is not None else None


def _as_share(cell: Cell) -> Cell:
    is_share = isinstance(cell, str) and re.fullmatch(r"0([.,]\d+)?", cell)
    return float(cell.replace(",", ".")) if is_share else cell


def _day_column(table: Table, clock_at: int) -> int:
    """One that is named like the time's comes first, and then the best known."""
    ranks = table.matches["rolled_at"].column.ranks

    def rank(at: int) -> tuple[bool, int]:
        return _stem(table, at) != _stem(table, clock_at), ranks.get(_name(table, at), len(ranks))

    named = (at for at in table.carried if _name(table, at) in ranks or _DAY_WORD.search(_name(table, at)))
    found = [at for at in named if _holds_dates(table, at)]
    best = [at for at in found if rank(at) == min(map(rank, found))]
    if len(best) != 1 or rank(best[0]) == (True, len(ranks)):
        kind = f"{_header(table, clock_at)} has only times of day, and no column is read as their date"
        mend = f"Export the date with the time, or {naming(table.layout, 'rolled_at', 'the header of the date')}."
        _refuse(table, kind, some(_header(table, at) for at in best), mend)
    return best[0]


def _clock_column(table: Table, day_at: int, matched: int) -> int | None:
    """A plain "Time" is taken whatever it holds, so that its faults are named. Any other must look the part."""
    if chosen := table.matches.get("time_of_day"):
        return chosen.index
    named = [at for at in (matched, *table.carried) if at != day_at and _CLOCK_WORD.search(_name(table, at))]
    if plain_ones := [at for at in named if not _stem(table, at)]:
        return max(plain_ones, key=lambda at: _holds_clock_times(table, at))
    alike = [at for at in named if at == matched or _stem(table, at) == _stem(table, day_at)]
    fitting = [at for at in named if _fills_the_day(table, at) or (at in alike and _holds_dates(table, at))]
    sure = [at for at in fitting if at in alike]
    if fitting and not sure:
        mend = f"If it is when the coil was rolled, {naming(table.layout, 'time_of_day', table.carried[fitting[0]])}."
        rivals = some(_header(table, at) for at in fitting)
        _refuse(table, f"{_header(table, day_at)} has no times of day, but another column may", rivals, mend)
    return next(iter(sure), None)


def _fills_the_day(table: Table, at: int) -> bool:
    times = [each for each in _parsed(_sample(table, at)) if each is not None]
    return _holds_clock_times(table, at) and max(times) - min(times) >= (len(times) - 1) * LEAST_COIL


def _holds_clock_times(table: Table, at: int) -> bool:
    """A spreadsheet's number for a day, such as 46034, could pass for a time, but not under a date's header."""
    cells = _sample(table, at)
    if not _CLOCK_WORD.search(_name(table, at)) and _holds_dates(table, at):
        return False
    return 2 * sum(each is not None for each in _parsed(cells)) > len(cells)


def _holds_dates(table: Table, at: int) -> bool:
    """Under a time's header, whole numbers such as 60500 are times of day."""
    cells, is_time = _sample(table, at), bool(_CLOCK_WORD.search(_name(table, at)))
    return 2 * sum(_is_date(cell) and not (is_time and time_of_day(cell, 6)) for cell in cells) > len(cells)


def _is_date(cell: Cell) -> bool:
    try:
        return bool(parse_date(cell))
    except UnreadableError:
        return False


def _sample(table: Table, at: int) -> list[Cell]:
    return [cell for row in table.rows[:: len(table.rows) // SAMPLE + 1] if (cell := row.at(at)) != ""]


def _name(table: Table, at: int) -> str:
    """The header without a hint such as (hh:mm)."""
    return squeeze(_FORM.sub("", plain(str(table.header.at(at)))))


def _stem(table: Table, at: int) -> str:
    """What "Production date" and "Production time" share."""
    return _DAY_WORD.sub("", _CLOCK_WORD.sub("", _name(table, at)))


def _header(table: Table, at: int) -> str:
    return quoted(table.header.at(at))


def _refuse(table: Table, kind: str, detail: str, mend: str) -> NoReturn:
    raise InputError([Finding("fault", table.grid.place(table.header.number), kind, detail, mend)])
