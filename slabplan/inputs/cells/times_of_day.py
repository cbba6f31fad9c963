"""A time of day in a cell of its own."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain

_CLOCK = re.compile(
    r"(?:1899-12-3[01] |1900-01-0[01] )?(?P<noon>[上下]午)? ?(?P<h>\d\d?)[:.h](?P<m>[0-5]\d)"
    r"(?:[:.](?P<s>[0-5]\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap])?(?:\.?m\.?|uhr|h)?"
)
_WHOLE_HOUR = re.compile(r"^(\d\d?)(?= ?(?:[ap]\.?m\.?|uhr)$)")
_DIGITS = re.compile(r"(?P<h>\d\d)(?P<m>[0-5]\d)(?P<s>[0-5]\d)?")


def time_of_day(cell: Cell, digits: int = 0) -> timedelta | None:
    """From midnight, up to 24:00; None if it is no such time. With `digits` 4 or 6, so is 605 or 060500."""
    if isinstance(cell, datetime):
        cell = cell.time() if cell.year <= 1904 else None
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    elif type(cell) is float and 0 <= cell < 1:  # a spreadsheet's share of a day
        cell = timedelta(seconds=round(cell * 24 * 3600))
    if not isinstance(cell, timedelta):
        cell = _of_text(cell, digits)
    return cell if cell is not None and timedelta() <= cell <= timedelta(days=1) else None


def parse_time_of_day(cell: Cell, digits: int) -> timedelta:
    if (since_midnight := time_of_day(cell, digits)) is None:
        raise UnreadableError("is not a time of day", "Write it like 14:30.")
    return since_midnight


def digits_in(cells: Iterable[Cell]) -> int:
    """The `digits` for a column of times. Figures that all have fewer than four could be hours, or a duration."""
    texts = (str(cell).removesuffix(".0") for cell in cells)
    longest = max((len(text) for text in texts if text.isdecimal()), default=0)
    return 6 if longest > 4 else 4 if longest == 4 else 0


def _of_text(cell: Cell, digits: int) -> timedelta | None:
    text = plain(str(cell)).removesuffix(".0") if type(cell) in (int, float) else plain(str(cell))
    if digits and text.isdecimal() and len(text) <= digits:
        found = _DIGITS.fullmatch(text.zfill(digits))
    else:
        found = _CLOCK.fullmatch(_WHOLE_HOUR.sub(r"\1:00", text)) if isinstance(cell, str) else None
    if found is None:
        return None
    parts, hours = found.groupdict(), int(found["h"])
    if half := parts.get("half") or parts.get("noon"):
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half in ("p", "下午"))
    return timedelta(hours=hours, minutes=int(found["m"]), seconds=int(found["s"] or 0))
