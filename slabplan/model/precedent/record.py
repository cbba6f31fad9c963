"""The furthest that a mill has gone by each measure, and what its units have opened on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import compress
from typing import NamedTuple

import numpy as np

from slabplan.model.limits import TOLERANCE
from slabplan.model.precedent.measures import LATE, MEASURES, RISE_LATE, Measure
from slabplan.model.precedent.rolled import SIZES, Flags, Rolled
from slabplan.model.records import grade_key


class Deed(NamedTuple):
    """A coil's two counts by one measure. Each is the greater, the more daring."""

    strip: float
    feat: float
    when: datetime | None = None


class Opening(NamedTuple):
    """A unit's first coil. What the log does not say is empty, or NaN."""

    grade: str
    width_mm: float
    gauge_mm: float
    hardness: float
    when: datetime | None = None


class DaringCoil(NamedTuple):
    """The log has no coil that is as daring on both counts."""

    at: int
    measure: Measure
    deed: Deed
    nearest: Deed

    @property
    def is_new_strip(self) -> bool:
        return self.nearest.strip < self.deed.strip - TOLERANCE

    @property
    def kind(self) -> str:
        return "step" if self.measure.feat.kind == "step" and not self.is_new_strip else "coil"


class OddOpening(NamedTuple):
    """No unit opened on its grade, or one of its sizes is outside the range of theirs."""

    at: int
    opening: Opening
    nearest: Opening
    columns: tuple[str, ...]  # in which it is unlike them all
    kind: str = "opening"


Novelty = DaringCoil | OddOpening


@dataclass(frozen=True)
class Precedents:
    units: int
    edges: dict[Measure, list[Deed]]  # those that no other outdoes, from the least daring strip on
    openings: list[Opening]

    @classmethod
    def of(cls, rolled: Rolled, times: Sequence[datetime], among: Flags | None = None) -> "Precedents":
        """From all coils, or from those `among` which it is to look."""
        among = np.ones(len(rolled), bool) if among is None else among
        edges = {}
        for measure in (*MEASURES, RISE_LATE):
            strips, feats = measure.trait.of(rolled), measure.feat.of(rolled)
            ats = np.flatnonzero(among & ~np.isnan(strips) & ~np.isnan(feats))
            ats = ats[np.lexsort((-feats[ats], -strips[ats]))]
            outdoes = np.diff(np.maximum.accumulate(feats[ats]), prepend=-np.inf) > 0
            edges[measure] = [Deed(strips[at], feats[at], times[at]) for at in ats[outdoes][::-1].tolist()]
        firsts = np.flatnonzero(among & (rolled.position == 1)).tolist()
        return cls(len(firsts), edges, [_opening(rolled, at)._replace(when=times[at]) for at in firsts])

    def novelties(self, rolled: Rolled) -> list[Novelty]:
        """What has no precedent among these other coils, in their order.

        Strip of a new size, or a coil later than any, is beyond several measures, and is named by the first.
        """
        found: dict[tuple[int, object], Novelty] = {(each.at, None): each for each in self._odd_openings(rolled)}
        for measure, edge in self.edges.items():
            for each in _daring_coils(rolled, measure, edge) if edge else ():
                is_past_all = measure.feat == LATE and each.nearest is edge[0]
                found.setdefault((each.at, measure.trait if each.is_new_strip else is_past_all or measure), each)
        return sorted(found.values(), key=lambda each: each.at)

    def _odd_openings(self, rolled: Rolled) -> Iterator[OddOpening]:
        grades = np.array([grade_key(each.grade) for each in self.openings])
        sizes = np.array([each[1:4] for each in self.openings], float)
        for at in np.flatnonzero(rolled.position == 1).tolist() if self.openings else ():
            opening = _opening(rolled, at)
            own, is_other_grade = np.array(opening[1:4]), grades != grade_key(opening.grade)
            is_outside = (own < np.fmin.reduce(sizes) - TOLERANCE) | (own > np.fmax.reduce(sizes) + TOLERANCE)
            is_new_grade = bool(opening.grade) and any(grades) and is_other_grade.all()
            if columns := tuple(compress(("grade", *SIZES), (is_new_grade, *is_outside))):
                distances = np.nansum(abs(sizes - own) / np.maximum(1, sizes + own), axis=1) + is_other_grade
                yield OddOpening(at, opening, self.openings[int(distances.argmin())], columns)


def _opening(rolled: Rolled, at: int) -> Opening:
    width_mm, gauge_mm, hardness = (float(rolled.column(name)[at]) for name in SIZES)
    return Opening(rolled.grades[at], width_mm, gauge_mm, hardness)


def _daring_coils(rolled: Rolled, measure: Measure, edge: list[Deed]) -> Iterator[DaringCoil]:
    strips, feats = measure.trait.of(rolled), measure.feat.of(rolled)
    levels = np.searchsorted([deed.strip for deed in edge], strips - TOLERANCE)
    is_beyond = feats > np.array([*(deed.feat for deed in edge), -np.inf])[levels] + TOLERANCE
    is_beyond &= ~np.isnan(strips) & ((feats > 0) | (measure.feat.kind != "step"))
    for at in np.flatnonzero(is_beyond).tolist():
        yield DaringCoil(at, measure, Deed(strips[at], feats[at]), edge[min(levels[at], len(edge) - 1)])
