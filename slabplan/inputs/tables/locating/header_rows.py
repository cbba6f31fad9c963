"""Finds the row, or the two rows, that head a table."""

from itertools import chain
from typing import NamedTuple

from slabplan.inputs.grid import Grid, Row
from slabplan.inputs.tables.locating.record_rows import is_rule, is_units_row
from slabplan.inputs.tables.locating.stacked_headers import (
    TwoRows,
    could_be_lower_row,
    could_be_upper_row,
    match_two_rows,
    uppers_over,
)
from slabplan.inputs.tables.naming.matching import Match, match_headers
from slabplan.inputs.tables.naming.vocabulary import PLAN, Layout
from slabplan.model.settings import Settings

#: The header is sought in this many rows that are not blank.
HEADER_WITHIN = 40


class Heading(NamedTuple):
    """What in a sheet looks most like a layout's header."""

    grid: Grid
    at: int  # its last row, among the grid's rows
    header: Row  # with one text for each column
    candidates: dict[str, list[Match]]
    missing: list[str]
    depth: int = 1  # in rows

    @property
    def rows(self) -> list[Row]:
        return self.grid.rows[self.at + 1 - self.depth : self.at + 1]


def find_heading(grid: Grid, layout: Layout, settings: Settings) -> Heading:
    chosen, rows = getattr(settings.columns, layout.role), grid.rows[:HEADER_WITHIN]
    found = [match_headers(layout, row.cells, chosen) for row in rows]
    texts = [sum(isinstance(cell, str) and cell != "" for cell in row.cells) for row in rows]
    at = max(range(len(found)), key=lambda index: (len(found[index]) > 1 and len(found[index]), texts[index]))
    single = Heading(grid, at, rows[at], found[at], _missing(layout, found[at]))
    if layout is PLAN:
        return single
    doubles = []
    if at + 1 < len(rows) and _could_go_on(single, rows[at + 1]):
        doubles.append(_over_two_rows(grid, at + 1, layout, chosen, upper_leads=True))
    if at and could_be_upper_row(rows[at - 1], rows[at], grid):
        doubles.append(_over_two_rows(grid, at, layout, chosen, upper_leads=False))
    return min([*doubles, single], key=lambda heading: len(heading.missing))


def _could_go_on(heading: Heading, row: Row) -> bool:
    """A row of nothing but units is read more strictly, as that."""
    new = [cell for index, cell in enumerate(row.cells) if cell not in ("", "-", heading.header.at(index))]
    if is_rule(row) or not could_be_lower_row(row, heading.header, heading.candidates):
        return False
    firsts = {name: matches[0] for name, matches in heading.candidates.items()}
    under_blanks = any(cell != "" and heading.header.at(index) == "" for index, cell in enumerate(row.cells))
    return bool(new) and (not is_units_row(row, heading.header, firsts) or under_blanks or bool(heading.missing))


def _over_two_rows(grid: Grid, at: int, layout: Layout, chosen: dict[str, str], *, upper_leads: bool) -> Heading:
    upper, lower = grid.rows[at - 1 : at + 1]
    uppers = uppers_over(upper, lower, grid)
    width = max(len(lower.cells), max(uppers) + 1)
    pairs = [TwoRows(uppers.get(index, ""), str(lower.at(index))) for index in range(width)]
    found = match_two_rows(layout, pairs, chosen, upper_leads=upper_leads)
    texts = [pair.joined if upper_leads else pair.lower or pair.upper for pair in pairs]
    for match in chain(*found.values()):
        texts[match.index] = match.header
    return Heading(grid, at, Row(lower.number, texts), found, _missing(layout, found), depth=2)


def _missing(layout: Layout, found: dict[str, list[Match]]) -> list[str]:
    return [name for name in layout.needed if name not in found]
