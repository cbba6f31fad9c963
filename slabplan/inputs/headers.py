"""Decides which header is which column, and in what unit."""

import re
from collections import defaultdict
from dataclasses import dataclass

from slabplan.inputs.findings import nearest
from slabplan.inputs.grid import Cell, plain
from slabplan.inputs.measures import Measure, measure_named, squeeze
from slabplan.inputs.vocabulary import Column, Layout

#: A hint on how to fill a column in, which says nothing about its meaning.
_HINT = re.compile(r"[(\[]\s*([ymdtjhs]{2,}[-./: ymdtjhs]*|(y|yes|j|ja|1)/(n|no|nein|0)|optional|required)\s*[)\]]")
_CHOSEN, _FALLBACK = -1, 1


@dataclass(frozen=True)
class Match:
    column: Column
    index: int
    header: str
    measure: Measure | None  # None where the header names no unit
    rank: int

    @property
    def unit(self) -> str | None:
        """The one in which the column is read."""
        measure = self.measure or next(iter(self.column.measures.values()), None)
        return measure.name if measure else None

    @property
    def is_fallback(self) -> bool:
        return self.rank == _FALLBACK


def match_headers(layout: Layout, cells: list[Cell], chosen: dict[str, str]) -> dict[str, list[Match]]:
    """The best candidates for each column that has some. `chosen` is the user's own mapping, which comes first."""
    headers = {index: str(cell) for index, cell in enumerate(cells) if cell != ""}
    candidates: dict[str, list[Match]] = defaultdict(list)
    for column in layout.columns:
        if wanted := chosen.get(column.name):
            candidates[column.name] = _chosen_matches(column, headers, wanted)
    taken = {match.index for matches in candidates.values() for match in matches}
    for index, header in headers.items():
        word = squeeze(_HINT.sub("", plain(header)).replace('"', "in"))
        for column in layout.columns:
            if index not in taken and column.name not in chosen and (known := _known(column, word)):
                # In a plan, other columns are ignored whatever they are called.
                rank = _CHOSEN if layout.role == "plan" and header == column.name else known[0]
                candidates[column.name].append(Match(column, index, header, known[1], rank))
    return {
        name: [match for match in matches if match.rank == min(each.rank for each in matches)]
        for name, matches in candidates.items()
        if matches
    }


def _known(column: Column, word: str) -> tuple[int, Measure | None] | None:
    if word in column.ranks:
        return column.ranks[word], None
    if column.measures:
        for split in range(len(word) - 1, max(0, len(word) - 16), -1):
            if word[:split] in column.ranks and (measure := measure_named(column.measures, word[split:])):
                return 0 if word == squeeze(column.name) else column.ranks[word[:split]], measure
    return None


def _chosen_matches(column: Column, headers: dict[int, str], wanted: str) -> list[Match]:
    """`wanted` may add a unit that the header lacks, or leave out one that it has."""
    stem, stated = _split_unit(column, wanted)
    exact = [index for index, header in headers.items() if squeeze(header) == squeeze(wanted)]
    alike = [index for index, header in headers.items() if squeeze(_split_unit(column, header)[0]) == squeeze(stem)]
    return [
        Match(column, index, headers[index], _split_unit(column, headers[index])[1] or stated, _CHOSEN)
        for index in exact or alike
    ]


def _split_unit(column: Column, header: str) -> tuple[str, Measure | None]:
    for gap in re.finditer(r"[\s_(\[/（,]", header):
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
