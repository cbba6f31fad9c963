"""Dates and times as people and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import EXCEL_EPOCH, Cell, plain

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"

_MONTH_NAMES = (
    "jan january januar jän|feb february februar|mar march mär märz mrz|apr april|may mai|jun june juni|jul july juli|"
    "aug august|sep sept september|oct october okt oktober|nov november|dec december dez dezember"
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split("|"), start=1) for name in names.split()}
_TIME = re.compile(
    r"(?:[ t,_-]+|(?<=日))(?:at )?(?P<noon>[上下]午)? ?(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d)(?P<part>[.,]\d+)?)?"
    r" ?(?P<half>[ap]m|uhr|h)? ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[,.]? ")
#: What ERP systems, databases and spreadsheets write where there is no date.
_NO_DATE = re.compile(
    r"[0#./ -]*|(1899-12-3[01]|1900-01-0[01]|1970-01-01|1753-01-01|0001-01-01|3[01][./]12[./]1899|12/3[01]/1899|"
    r"0?[01][./]0?[01][./](1900|1970|1753|0001)|0000-00-00)[ t]?[0:. ]*z?|[0./ -]+[0:]+"
)
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d([ T]([01]\d|2[0-3]):\d\d(:\d\d)?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?)?")


def parse_date(cell: Cell, epoch: datetime = EXCEL_EPOCH, *, is_due: bool = False) -> dict[str, datetime]:
    """What the cell means by each order of day and month under which it makes sense. An offset is kept.

    A due date at 00:00 stands for the end of that day, so for one that `is_due`, 24:00 becomes that.
    """
    readings: dict[str, datetime] = {}
    with suppress(ValueError, OverflowError):
        readings = _readings(cell, epoch, is_due)
    readings = {order: _whole_seconds(moment, is_due) for order, moment in readings.items() if moment.year >= 1980}
    if not readings:
        raise UnreadableError("is not a date", "Write it like 2026-01-05 or 2026-01-05 14:30.")
    return readings


def is_date(cell: Cell) -> bool:
    try:
        return bool(parse_date(cell))
    except UnreadableError:
        return False


def plain_moment(cell: Cell) -> datetime | None:
    """A quick way for the commonest cells, which leave nothing open. None for any other."""
    if type(cell) is str and _PLAIN.fullmatch(cell):
        try:
            cell = datetime.fromisoformat(cell)
        except ValueError:
            return None
    elif type(cell) is date:
        cell = datetime.combine(cell, time())
    return cell if type(cell) is datetime and cell.year >= 1980 and not (cell.microsecond or cell.tzinfo) else None


def on_mill_clock(moment: datetime, zone: str | None) -> datetime:
    """`zone` is plan.timezone; None is the computer's. A far year stands for "never", and is past Windows's clock."""
    if moment.tzinfo is None or moment.year >= 3000:
        return moment.replace(tzinfo=None)
    return moment.astimezone(ZoneInfo(zone) if zone else None).replace(tzinfo=None)


def is_no_date(cell: Cell) -> bool:
    return not isinstance(cell, bool) and bool(_NO_DATE.fullmatch(str(cell).lower()))


def due_on_mill_clock(due: datetime, zone: str | None) -> datetime:
    """A time that only the conversion makes midnight is no bare date: it is the end of the day before."""
    local = on_mill_clock(due, zone)
    return local - timedelta(days=1) if local.time() == time() != due.time() else local


def parse_moment(cell: Cell, zone: str | None, date_order: str | None) -> datetime:
    """One date that has no column to settle it, as in mill.toml or on the command line."""
    readings = parse_date(cell.strip() if isinstance(cell, str) else cell)
    if date_order not in readings and len(set(readings.values())) > 1:
        raise UnreadableError("could have its day or its month first", "Write it like 2026-01-05 14:30.")
    moment = readings.get(date_order or "") or next(iter(readings.values()))
    if moment.year > 3000:
        raise UnreadableError("is too far ahead", "Write it like 2026-01-05 14:30.")
    return on_mill_clock(moment, zone)


def _whole_seconds(moment: datetime, is_due: bool) -> datetime:
    """A due time is not rounded up to midnight, where it would gain a day."""
    ends_day = moment.time() >= time(23, 59, 59)
    rounds_up = moment.microsecond >= 500_000 and moment.year < 9999 and not (is_due and ends_day)
    return moment.replace(microsecond=0) + timedelta(seconds=rounds_up)


def _either_way(moment: datetime) -> dict[str, datetime]:
    return dict.fromkeys((DAY_FIRST, MONTH_FIRST, YEAR_FIRST), moment)


def _readings(cell: Cell, epoch: datetime, is_due: bool) -> dict[str, datetime]:
    if isinstance(cell, date):
        return _either_way(cell if isinstance(cell, datetime) else datetime.combine(cell, time()))
    if type(cell) in (int, float):
        cell = f"{cell:.15g}"
    if not isinstance(cell, str):
        return {}
    text = _WEEKDAY.sub("", " ".join(plain(cell).split()))
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):
        return _either_way(epoch + timedelta(days=float(text.replace(",", "."))))
    if compact := _COMPACT.fullmatch(text.removesuffix(".0")):
        year, month, day, hour, minute, second, zone = compact.groups()
        text = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{zone or ''}"

    clock = _TIME.search(text)
    since_midnight, offset = (_time_of_day(clock), _offset(clock["zone"])) if clock else (timedelta(), None)
    if is_due and since_midnight.days:
        since_midnight = timedelta(days=1, seconds=-1) if offset else timedelta()
    days = _days(text[: clock.start()] if clock else text)
    return {order: datetime.combine(day, time(), offset) + since_midnight for order, day in days.items()}


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = int(clock["h"]), int(clock["m"]), int(clock["s"] or 0)
    if clock["half"] in ("am", "pm") or clock["noon"]:
        if hour > 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (clock["half"] == "pm" or clock["noon"] == "下午")
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(hour)
    return timedelta(hours=hour, minutes=minute, seconds=second + float((clock["part"] or "0").replace(",", ".")))


def _offset(zone: str | None) -> timezone | None:
    if zone is None:
        return None
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    minutes = int(found[1] + "1") * (60 * int(found[2]) + int(found[3] or 0)) if found else 0
    return timezone(timedelta(minutes=minutes))


def _days(text: str) -> dict[str, date]:
    triples: dict[str, tuple[str, object, str]]
    orders = DAY_FIRST, MONTH_FIRST, YEAR_FIRST
    if found := re.fullmatch(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?", text):
        triples = dict.fromkeys(orders, (found[1], found[2], found[3]))
    elif found := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-zä]+)[.,]?[ /-]?(\d{4}|\d\d)", text):
        triples = dict.fromkeys(orders, (found[3], _MONTHS.get(found[2], 0), found[1]))
    elif found := re.fullmatch(r"([a-zä]+)\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})", text):
        triples = dict.fromkeys(orders, (found[3], _MONTHS.get(found[1], 0), found[2]))
    elif found := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", text):
        triples = dict.fromkeys(orders, (found[3], found[2], found[1]))
    elif found := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)", text):
        triples = {DAY_FIRST: (found[3], found[2], found[1]), MONTH_FIRST: (found[3], found[1], found[2])}
        if len(found[3]) == 2 and int(found[1]) >= 20:
            triples[YEAR_FIRST] = found[1], found[2], found[3]
    else:
        return {}
    days = {}
    for order, (year, month, day) in triples.items():
        with suppress(ValueError):
            days[order] = date(int(year) + 2000 * (len(year) == 2), int(str(month)), int(day))
    return days
