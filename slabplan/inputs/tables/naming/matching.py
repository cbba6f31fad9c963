"""Decides which header is which column, and in what unit."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from slabplan.inputs.cells.measures import Measure, measure_named, squeeze
from slabplan.inputs.findings import nearest
from slabplan.inputs.grid import Cell, plain
from slabplan.inputs.tables.naming.vocabulary import CHOSEN, FALLBACK, RARER, USUAL, Column, Layout

#: A hint on how to fill a column in, which says nothing about its meaning.
_HINT = re.compile(r"[(\[]\s*([ymdtjhs]{2,}[-./: ymdtjhs]*|(y|yes|j|ja|1)/(n|no|nein|0)|optional|required)\s*[)\]]")
#: These may be spread over several columns, whose headers are joined in mill.toml by AND.
SPREAD, AND = ("hold", "pile", "status", "closed"), " + "


@dataclass(frozen=True)
class Match:
    column: Column
    index: int
    header: str
    measure: Measure | None  # None where the header names no unit
    rank: int
    is_strict: bool | None = None  # where that does not follow from the column

    @property
    def unit(self) -> str | None:
        """The one in which the column is read."""
        measure = self.measure or next(iter(self.column.measures.values()), None)
        return measure.name if measure else None

    @property
    def is_lenient(self) -> bool:
        """A column that the user has named is read as strictly as any."""
        if self.is_strict is not None:
            return not self.is_strict
        if self.rank == RARER:
            return not self.column.needed
        return self.column.known.is_lenient and self.rank != CHOSEN

    @property
    def is_fallback(self) -> bool:
        return self.rank == FALLBACK


def match_headers(layout: Layout, cells: list[Cell], chosen: dict[str, str]) -> dict[str, list[Match]]:
    """The best candidates for each column that has some. `chosen` is the user's own mapping, which comes first."""
    headers = {index: str(cell) for index, cell in enumerate(cells) if cell != ""}
    if layout.role == "plan" and set(layout.needed) <= set(headers.values()):
        return _own_names(layout, headers)
    matches = user_matches(layout, headers, chosen)
    taken = {match.index for match in matches}
    for index, header in headers.items():
        if index not in taken:
            matches += known_matches(layout, index, header, chosen)
    return best_matches(matches)


def user_matches(layout: Layout, headers: dict[int, str], chosen: dict[str, str]) -> list[Match]:
    matches = []
    for column in layout.columns:
        if wanted := chosen.get(column.name):
            found = _chosen_matches(column, headers, wanted)
            if not found and (column.name in SPREAD or (column.name == "order_line" and layout.role != "log")):
                each = [_chosen_matches(column, headers, part) for part in wanted.split(AND)]
                found = list(chain(*each)) if all(each) else []
            matches += found
    return matches


def known_matches(layout: Layout, index: int, header: str, chosen: dict[str, str]) -> list[Match]:
    """The columns that this header is a usual name for, but for those that the user has `chosen`."""
    named = _named_by(layout, header)
    return [
        Match(column, index, header, measure, rank) for column, (rank, measure) in named if column.name not in chosen
    ]


@lru_cache(maxsize=16_384)
def _named_by(layout: Layout, header: str) -> list[tuple[Column, tuple[int, Measure | None]]]:
    """Every cell of a sheet's first rows is asked, for several layouts, and most repeat."""
    whole, unhinted = _word(header), _word(_HINT.sub("", plain(header)))
    found = ((column, _known(column, whole if column.kind == "number" else unhinted)) for column in layout.columns)
    return [(column, known) for column, known in found if known]


def best_matches(found: list[Match]) -> dict[str, list[Match]]:
    candidates: dict[str, list[Match]] = defaultdict(list)
    for match in found:
        candidates[match.column.name].append(match)
    best = {
        name: [match for match in matches if match.rank == min(each.rank for each in matches)]
        for name, matches in candidates.items()
    }
    claimed = {match.index for matches in best.values() for match in matches if not match.is_lenient}
    return {
        name: matches
        for name, matches in best.items()
        if not matches[0].is_lenient or ((len(matches) == 1 or name in SPREAD) and matches[0].index not in claimed)
    }


def _own_names(layout: Layout, headers: dict[int, str]) -> dict[str, list[Match]]:
    """In a plan that has our three names, other columns are ignored whatever they are called."""
    at = {header: index for index, header in reversed(headers.items())}
    present = (column for column in layout.columns if column.name in at)
    return {column.name: [Match(column, at[column.name], column.name, None, CHOSEN)] for column in present}


def _word(header: str) -> str:
    return squeeze(header.replace('"', "in"))


def _known(column: Column, word: str) -> tuple[int, Measure | None] | None:
    if word in column.ranks:
        return column.ranks[word], None
    if column.measures:
        for split in range(len(word) - 1, max(0, len(word) - 16), -1):
            if word[:split] in column.ranks and (measure := measure_named(column.measures, word[split:])):
                return USUAL if word == squeeze(column.name) else column.ranks[word[:split]], measure
    return None


def _chosen_matches(column: Column, headers: dict[int, str], wanted: str) -> list[Match]:
    """`wanted` may add a unit that the header lacks, or leave out one that it has."""
    stem, stated = split_unit(column, wanted)
    exact = [index for index, header in headers.items() if squeeze(header) == squeeze(wanted)]
    alike = [index for index, header in headers.items() if squeeze(split_unit(column, header)[0]) == squeeze(stem)]
    return [
        Match(column, index, headers[index], _measure_in(column, headers[index]) or stated, CHOSEN)
        for index in exact or alike
    ]


def _measure_in(column: Column, header: str) -> Measure | None:
    known = _known(column, _word(header))
    return known[1] if known else split_unit(column, header)[1]


def split_unit(column: Column, header: str) -> tuple[str, Measure | None]:
    for gap in re.finditer(r"[\s_(\[/（,°℃℉]", header):
        if gap.start() and (measure := measure_named(column.measures, header[gap.start() :])):
            return header[: gap.start()], measure
    return header, None


def resembled(header: str, columns: list[Column]) -> Column | None:
    """The column that an unknown header may have been meant as."""
    word, stem = squeeze(header), squeeze(re.split(r"[(\[（]", header)[0])
    for column in columns:
        name = squeeze(column.name)
        if stem in column.ranks or sorted(word) == sorted(name) or nearest(word, [name, *column.ranks], 0.84):
            return column
        if column.kind == "flag" and column.name in re.split(r"[\W_]+", plain(header)):
            return column
    return None
