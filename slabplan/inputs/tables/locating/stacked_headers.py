"""Headers that go over two rows, such as "Quantity (kg)" over "ordered" and "remaining"."""

import re
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from slabplan.inputs.cells.measures import Measure, measure_named, squeeze
from slabplan.inputs.grid import Grid, Row
from slabplan.inputs.tables.naming.matching import SPREAD, Match, best_matches, known_matches, split_unit, user_matches
from slabplan.inputs.tables.naming.vocabulary import Column, Layout

#: Which of the two rows a column is known by. The fuller reading wins, so "Strip / Width" beats "Slab / Width".
_BOTH, _LOWER, _UPPER = range(3)


class TwoRows(NamedTuple):
    upper: str
    lower: str

    @property
    def joined(self) -> str:
        return self.upper if self.lower == self.upper else f"{self.upper} {self.lower}".strip()


def could_be_lower_row(row: Row, header: Row, matches: dict[str, list[Match]]) -> bool:
    """A record has an id and figures, and the lower row of a header has neither."""
    if not _is_wording(row, digits=False) or row.cells == header.cells:
        return False
    ids = [match for match in chain(*matches.values()) if match.column.needed and match.column.name.endswith("_id")]
    return all(row.at(match.index) in ("", header.at(match.index)) for match in ids)


def could_be_upper_row(row: Row, header: Row, grid: Grid) -> bool:
    """A title alone in the first column heads nothing, unless it is merged over others."""
    filled = [index for index, cell in enumerate(row.cells) if cell != ""]
    first = next(index for index, cell in enumerate(header.cells) if cell != "")
    is_title = filled[-1] <= first and (row.number, filled[0]) not in grid.spans
    return row.number == header.number - 1 and _is_wording(row, digits=True) and not is_title


def uppers_over(upper: Row, lower: Row, grid: Grid) -> dict[int, str]:
    """By column. Where nothing is merged, as in text, a cell reaches over the blank ones to its right."""
    uppers: dict[int, str] = {}
    has_merges = any(number == upper.number for number, _ in grid.spans)
    for index, cell in enumerate(upper.cells):
        if cell == "":
            continue
        last = grid.spans.get((upper.number, index), index)
        while not has_merges and lower.at(last) not in ("", cell) and upper.at(last + 1) == "" != lower.at(last + 1):
            last += 1
        uppers |= dict.fromkeys(range(index, min(last + 1, max(len(upper.cells), len(lower.cells)))), cell)
    return uppers


def match_two_rows(
    layout: Layout, pairs: list[TwoRows], chosen: dict[str, str], *, upper_leads: bool
) -> dict[str, list[Match]]:
    """`upper_leads` if the upper row alone looks more like the header than the lower."""
    readings = _chosen_readings(layout, pairs, chosen)
    taken = {match.index for _, match in readings}
    for index, pair in enumerate(pairs):
        if index not in taken:
            readings += _known_readings(layout, index, pair, chosen, upper_leads)
    fullest: dict[tuple[str, int], int] = {}
    for reading, match in readings:
        key = match.column.name, match.rank
        fullest[key] = min(reading, fullest.get(key, reading))
    return best_matches(
        [
            replace(match, measure=match.measure or _measure(match.column, pairs[match.index]))
            for reading, match in readings
            if match.column.name in SPREAD or reading == fullest[match.column.name, match.rank]
        ]
    )


def _chosen_readings(layout: Layout, pairs: list[TwoRows], chosen: dict[str, str]) -> list[tuple[int, Match]]:
    readings: list[tuple[int, Match]] = []
    for texts in zip(*((pair.joined, pair.lower, pair.upper) for pair in pairs), strict=True):
        found = {match.column.name for _, match in readings}
        open_choices = {name: header for name, header in chosen.items() if name not in found}
        readings += [(_BOTH, match) for match in user_matches(layout, dict(enumerate(texts)), open_choices)]
    return readings


def _known_readings(
    layout: Layout, index: int, pair: TwoRows, chosen: dict[str, str], upper_leads: bool
) -> list[tuple[int, Match]]:
    def known(text: str, shown: str) -> list[Match]:
        return [replace(match, header=shown) for match in known_matches(layout, index, text, chosen)]

    if pair.joined in (pair.upper, pair.lower):
        return [(_BOTH, match) for match in known(pair.joined, pair.joined)]
    stem = re.split(r"[(\[（]", pair.upper)[0]
    both = known(f"{stem} {pair.lower}", pair.joined) or known(f"{pair.lower} {stem}", pair.joined)
    lower, upper = known(pair.lower, pair.lower), known(pair.upper, pair.joined)
    if both:
        return [(_BOTH, match) for match in both]
    is_flag = any(match.column.kind == "flag" for match in upper)
    if lower and not (is_flag and all(match.is_fallback for match in lower)):
        return [(_LOWER, match) for match in lower]
    return [(_UPPER, match) for match in upper if upper_leads or is_flag or match.column.needed]


def _measure(column: Column, pair: TwoRows) -> Measure | None:
    """A short word at the end of a title, as in "Plant M" or "Stock in", is no unit."""
    for text in (pair.lower, pair.upper):
        stem, measure = split_unit(column, text)
        is_marked = len(text) - len(stem) > 2 and text[len(stem) :].strip().lower() not in ("in", "to", "st")
        is_of_column = squeeze(stem) in column.ranks
        if measure := measure_named(column.measures, text) or (measure if is_marked or is_of_column else None):
            return measure
    return None


def _is_wording(row: Row, *, digits: bool) -> bool:
    barred = re.compile(r"^[\d\W]+$|:$" if digits else r"\d")
    return all(isinstance(cell, str) and not (cell not in ("%", '"') and barred.search(cell)) for cell in row.cells)
