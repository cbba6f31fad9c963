"""Small pieces of the sentences that users read."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from itertools import islice

from slabplan.model.periods import DAY_NAMES

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def some(names: Iterable[str], most: int = 3) -> str:
    """The first few distinct names, and how many more there are."""
    distinct = dict.fromkeys(names)
    shown = ", ".join(islice(distinct, most))
    return shown if len(distinct) <= most else f"{shown} and {len(distinct) - most:,} more"


def time_text(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()


def day_and_time(moment: datetime) -> str:
    """With the day of the week in English, whatever the computer's language."""
    return f"{DAY_NAMES[moment.weekday()][:3]} {time_text(moment)}"


def short_time(moment: datetime) -> str:
    """For a page that is about a few days."""
    return f"{DAY_NAMES[moment.weekday()][:3]} {moment:%H:%M}"


def duration(seconds: float) -> str:
    """Never rounded to nothing."""
    return f"{seconds / 3600:.1f} h" if seconds >= 3600 else f"{math.ceil(seconds / 60)} min"


def printable(text: str) -> str:
    """With control characters spelt out, so that a user's text cannot steer a terminal or spoil a workbook."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode("ascii"), text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def past(value: float, limit: float, digits: int = 2) -> str:
    """The value with as many decimals as it takes to see that it is not at its limit."""
    while digits < 7 and round(value, digits) == round(limit, digits):
        digits += 1
    return f"{value:.{digits}f}"


def brief(value: float, limit: float | None = None) -> str:
    """Without trailing zeros, but again never rounded onto its limit."""
    return (f"{value:.6f}" if limit is None else past(value, limit)).rstrip("0").rstrip(".")


@lru_cache(maxsize=4096)
def bare(header: str) -> str:
    """Only its letters and digits, so that case, spacing and punctuation do not count."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())
