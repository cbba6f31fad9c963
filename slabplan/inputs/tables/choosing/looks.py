"""What a column that is not read looks like, by its header and by its cells."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Literal

from slabplan.inputs.cells.dates import is_date, is_no_date
from slabplan.inputs.cells.measures import LENGTH, WEIGHT, Measures
from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.cells.statuses import status_of
from slabplan.inputs.cells.times_of_day import time_of_day
from slabplan.inputs.cells.weeks import marked_week
from slabplan.inputs.cells.words import parse_flag
from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain
from slabplan.inputs.tables.table import Table
from slabplan.model.input_settings import InputSettings

Look = Literal["hold", "yes or no", "status", "rank", "date", "time of day", "week", "time", "quantity", "size"]

_HOLD = re.compile(r"\b(hold|held|block|lock|stop|quarantin|suspend|froz)|sperr|封锁|冻结")
_STATUS = re.compile(r"status|\b(stat|sts|closed|cancell?ed|deleted|deletion|reject\w*)\b|storn|absage|状态|取消|关闭")
_RANK = re.compile(r"\b(rank|ranking|rang|prio\w*|urgency)\b|dringlich|优先")
_WEEK = re.compile(r"\b(week|wk|cw)\b|woche|周$")
_TIME = re.compile(r"\b(date|dt|time|hours?|days?|month|year|eta|due|deadline)\b|datum|zeit|termin\b|时间|时刻|期")
_QUANTITY = re.compile(
    r"\b(qty|quantity|tonnage|tonnes|tons|weight|wt|wgt|delivered|shipped|produced|rolled|remaining|balance|pieces|pcs)\b"
    r"|\b(t|kg|lbs?)$|menge|gewicht|geliefert|重|[数货产轧欠余]量"
)
_SIZE = re.compile(r"width|thick|length|\b(wid|thk|len|gauge|size|taper)\b|\bmm$|breite|dicke|länge|[宽厚长]")
_MONEY = re.compile(r"price|cost|\bvalue\b|\b(eur|usd)\b|preis|[€$价]")
#: A yes here says what is done to the steel, and not whether it may be rolled.
_TREATMENT = re.compile(
    r"\b(scarf|grind|ground|trim|slit|pickl|oil|anneal|skin|coat|sampl)|flämm|schliff|beiz|清理|修磨|切边"
)
_SIZES_IN_ONE = re.compile(r"\d[\d.,]* ?[x×*] ?\d{3}.*|\d{3}[\d.,]* ?[x×*] ?\d.*")
#: A tapered slab's ends are within this share of its width.
_NEAR_WIDTH = 0.1


def look_of(table: Table, index: int, settings: InputSettings) -> Look | None:
    """None for a column that is empty, or that looks like nothing on which a plan depends."""
    cells = [cell for cell in table.sample(index) if not is_no_date(cell)]  # zeros say as little as blanks
    header = " ".join(re.findall(r"[^\W_]+|[€$]", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.carried[index]))))
    if not cells:
        return None

    def mostly(test: Callable[[Cell], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    if all(_is_flag(cell, settings) for cell in cells):
        if _HOLD.search(header):
            return "hold"
        if not mostly(_has_figures):
            return None if _TREATMENT.search(header) else "yes or no"
    statuses = (status_of(cell, table.layout.role, settings.statuses) for cell in cells if isinstance(cell, str))
    may_hold = "hold" not in table.matches and _HOLD.search(header)
    by_cells: dict[Look, bool] = {
        "date": mostly(_is_plain_date),
        "time of day": mostly(_is_plain_time),
        "week": mostly(_is_plain_week),
        "status": bool(_STATUS.search(header) or may_hold or {"held", "closed"} & set(statuses)),
        "quantity": mostly(lambda cell: _states_unit(cell, WEIGHT)),
        "size": mostly(lambda cell: _states_unit(cell, LENGTH) or _SIZES_IN_ONE.fullmatch(plain(str(cell)))),
    }
    if look := next((look for look, is_so in by_cells.items() if is_so), None):
        return look
    if _MONEY.search(header) or not mostly(_has_figures):
        return "rank" if _RANK.search(header) else None
    by_header: dict[Look, re.Pattern[str]] = {
        "rank": _RANK, "week": _WEEK, "time": _TIME, "size": _SIZE, "quantity": _QUANTITY,
    }  # fmt: skip
    look = next((look for look, words in by_header.items() if words.search(header)), None)
    return look or ("size" if _follows_width(table, index) else None)


def _is_flag(cell: Cell, settings: InputSettings) -> bool:
    try:
        parse_flag(cell, settings.yes_words, settings.no_words)
    except UnreadableError:
        return False
    return True


def _has_figures(cell: Cell) -> bool:
    return str(cell).lstrip("+-")[:1].isdigit()


def _is_plain_date(cell: Cell) -> bool:
    """Too many numbers would pass for a spreadsheet's count of days."""
    return not re.fullmatch(r"\d{5}([.,]\d+)?", str(cell)) and is_date(cell)


def _is_plain_time(cell: Cell) -> bool:
    return (isinstance(cell, time | timedelta) or ":" in str(cell)) and time_of_day(cell) is not None


def _is_plain_week(cell: Cell) -> bool:
    """W3 alone could be a warehouse."""
    week = marked_week(cell)
    return bool(week and (week.year or not re.fullmatch(r"w\d+", plain(cell))))


def _states_unit(cell: Cell, measures: Measures) -> bool:
    try:
        return parse_number(cell, measures).measure is not None
    except UnreadableError:
        return False


def _follows_width(table: Table, index: int) -> bool:
    """Whether a slab's figure here is always near its width, and not always the same as it."""
    if table.layout.role != "slabs" or not (width := table.matches.get("width_mm")):
        return False
    pairs = ((row.at(index), row.at(width.index)) for row in table.rows if row.at(index) != "")
    try:
        shares = [abs(_figure(cell) / _figure(width_cell) - 1) for cell, width_cell in pairs]
    except (UnreadableError, ZeroDivisionError):
        return False
    return 0 < max(shares) <= _NEAR_WIDTH


def _figure(cell: Cell) -> float:
    return max(parse_number(cell, {}).values.values())
