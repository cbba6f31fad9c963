"""Ids and grades, and the words for yes and no."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain

_YES = {"yes", "y", "x", "1", "true", "t", "ja", "j", "wahr", "是", "✓", "✔", "√", "☑", "☒"}
_NO = {"no", "n", "0", "false", "f", "nein", "falsch", "否", "不是", "不", "☐"}


def parse_text(cell: Cell) -> str:
    if type(cell) is str and cell[:1].isalpha():
        return cell
    if isinstance(cell, date | time | timedelta):
        raise UnreadableError("has been turned into a date", "Format the column as text, and type it again.")
    if isinstance(cell, bool):
        return str(cell).upper()
    if (abs(cell) >= 1e15) if isinstance(cell, int | float) else re.fullmatch(r"\d[.,]\d+E\+\d\d", cell):
        raise UnreadableError("is a long number whose last digits are lost", "Export the column as text.")
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    guarded = re.fullmatch(r'="(.+)"|(\d+)\.0', cell)
    return guarded[1] or guarded[2] if guarded else str(cell)


def parse_own(cell: Cell) -> Cell:
    """A cell of the mill's own column may rightly hold a date or a number."""
    return parse_text(cell) if isinstance(cell, str) else cell


def parse_flag(cell: Cell, yes_words: Iterable[str] = (), no_words: Iterable[str] = ()) -> bool:
    """The mill's own words count before the usual ones."""
    word = _flag_word(cell)
    for words, meaning in (
        (map(_flag_word, yes_words), True),
        (map(_flag_word, no_words), False),
        (_YES, True),
        (_NO, False),
    ):
        if word in words:
            return meaning
    mend = "Write yes or no, leave it blank for no, or list the word under input.yes_words or input.no_words."
    raise UnreadableError("is neither yes nor no", mend)


def _flag_word(cell: Cell) -> str:
    """Turkish has an i with and without a dot, in either case."""
    word = plain(f"{cell:g}" if type(cell) is float else str(cell))
    return word.strip().replace("ı", "i").replace("i\u0307", "i").removesuffix(".0").rstrip(".")
