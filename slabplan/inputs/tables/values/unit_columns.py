"""Finds the columns that give another column's unit, row by row."""

import re
from contextlib import suppress
from dataclasses import replace

from slabplan.inputs.cells.measures import WEIGHT, Measure, is_count, measure_named, squeeze
from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import plain
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.table import Table

_UNIT_HEADER = re.compile(r"units?|uom|\bum\b|einheit|^(b?me|bun|su|un|meins|gewei|vrkme|meabm)$|单位")
_MAIN_WEIGHTS = "weight_t", "quantity_t", "ordered_t"
_LIGHTEST_T = 0.5


def find_unit_columns(table: Table) -> dict[str, int]:
    """By the name of the column to which each applies."""
    words = {index: _words(table, index) for index in table.carried}
    found = {}
    for name, match in table.matches.items():
        if match.column.measures:
            offers = [index for index in words if words[index] and _gives_unit(table, match, index, words[index])]
            if offers:
                found[name] = min(offers, key=lambda index: _remoteness(table, match, index))
    return found


def share_unit_with_delivered(table: Table) -> None:
    """Tonnes delivered that state no unit have that of the tonnes ordered."""
    delivered, quantity = table.matches.get("delivered_t"), table.matches.get("quantity_t")
    if delivered and quantity and not delivered.measure and "delivered_t" not in table.unit_columns:
        table.matches["delivered_t"] = replace(delivered, measure=quantity.measure)
        if "quantity_t" in table.unit_columns:
            table.unit_columns["delivered_t"] = table.unit_columns["quantity_t"]


def unit_in_row(match: Match, word: str) -> Measure | None:
    return None if is_count(word) else measure_named(match.column.measures, word)


def _words(table: Table, index: int) -> set[str]:
    """A column's different texts; none if they are too many to be units."""
    words: set[str] = set()
    for row in table.rows:
        if (cell := row.at(index)) != "":
            words.add(cell)
            if type(cell) is not str or len(words) > 12:
                return set()
    return words


def _is_named(table: Table, match: Match, index: int) -> bool:
    """As the column "Weight unit" names the column "Net weight"."""
    rest = squeeze(_UNIT_HEADER.sub("", plain(table.carried[index]))).removesuffix("s")
    return bool(rest) and (rest in squeeze(match.header) or rest in match.column.ranks)


def _remoteness(table: Table, match: Match, index: int) -> tuple[bool, bool, int]:
    return not _is_named(table, match, index), index < match.index, abs(index - match.index)


def _gives_unit(table: Table, match: Match, index: int, words: set[str]) -> bool:
    header = plain(table.carried[index])
    is_headed = bool(_UNIT_HEADER.search(header)) or table.header.at(index) == ""
    is_next = index == match.index + 1
    measures = {word: unit_in_row(match, word) for word in words}
    if not any(measures.values()):  # a quantity in pieces must not pass for tonnes
        is_open = is_next and is_headed and match.measure is None
        return is_open and match.column.name == "quantity_t" and all(map(is_count, words))
    if not is_headed and not (is_next and all(measures.values())):
        return False
    if is_headed and match.measure is None and (is_next or _is_named(table, match, index)):
        return True
    is_within_reach = is_next or match.column.name in _MAIN_WEIGHTS or _is_named(table, match, index)
    return is_within_reach and _is_credible(table, match, index, measures)


def _is_credible(table: Table, match: Match, index: int, measures: dict[str, Measure | None]) -> bool:
    """The unit may be that of a price or of a stock account. It is ours if it makes sense of the values beside it."""
    own = match.measure or next(iter(match.column.measures.values()))
    for row in table.rows:
        measure = measures.get(row.at(index))
        if measure is None or measure == own:
            continue
        with suppress(UnreadableError):
            for value in map(measure.convert, parse_number(row.at(match.index), match.column.measures).values.values()):
                if match.column.is_plausible(value) and (match.column.measures is not WEIGHT or value >= _LIGHTEST_T):
                    return True
    return False
