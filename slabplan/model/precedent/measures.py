"""The ways in which a coil can be daring. Each has two counts: what strip it is, and what is done with that."""

from typing import Literal, NamedTuple

import numpy as np

from slabplan.model.precedent.rolled import Numbers, Rolled


class Trait(NamedTuple):
    """What makes strip daring: much of a column, or with a `sign` of -1 little."""

    word: str
    column: str
    sign: int
    further: str  # as in "2 mm or thinner"

    def of(self, rolled: Rolled) -> Numbers:
        return rolled.km if self.word == "late" else self.sign * rolled.column(self.column)


class Feat(NamedTuple):
    """What is done with it. A step is a rise in its `column`, or with a `sign` of -1 a fall; a run is of one value."""

    kind: Literal["early", "late", "step", "run"]
    column: str = ""
    sign: int = 1

    def of(self, rolled: Rolled) -> Numbers:
        """The greater, the more daring."""
        if self.kind == "step":
            return self.sign * rolled.rise(self.column)
        if self.kind == "run":
            values = rolled.column(self.column)
            return np.where(np.isnan(values), np.nan, rolled.count_since(values))
        return rolled.km if self.kind == "late" else -rolled.position.astype(float)

    @property
    def direction(self) -> str:
        return "rise" if self.sign > 0 else "fall"


class Measure(NamedTuple):
    trait: Trait
    feat: Feat

    @property
    def name(self) -> str:
        feat = self.feat
        words = {"step": f"{feat.direction} in {noun_of(feat.column)}", "run": f"run of one {noun_of(feat.column)}"}
        return f"{self.trait.word}, {words.get(feat.kind, feat.kind)}"


def noun_of(column: str) -> str:
    return column.removesuffix("_mm")


def size_text(column: str, value: float) -> str:
    """Without its sign, which only says which way is daring."""
    return f"{abs(value):g} mm" if column.endswith("_mm") else f"{abs(value):g}"


THIN, THICK = Trait("thin", "gauge_mm", -1, "thinner"), Trait("thick", "gauge_mm", 1, "thicker")
WIDE, NARROW = Trait("wide", "width_mm", 1, "wider"), Trait("narrow", "width_mm", -1, "narrower")
HARD = Trait("hard", "hardness", 1, "harder")
EARLY, LATE = Feat("early"), Feat("late")
GAUGE_FALL = Feat("step", "gauge_mm", -1)
WIDTH_RISE = Feat("step", "width_mm")
HARDNESS_FALL, HARDNESS_RISE = Feat("step", "hardness", -1), Feat("step", "hardness")

#: What the rollers of any mill watch.
MEASURES = (
    *(Measure(trait, feat) for trait in (THIN, HARD, WIDE) for feat in (EARLY, LATE)),
    *(Measure(THIN, feat) for feat in (GAUGE_FALL, HARDNESS_RISE, HARDNESS_FALL)),
    Measure(THICK, EARLY),
    Measure(HARD, Feat("run", "grade")),
)
#: They watch this too, but no rule can state it.
RISE_LATE = Measure(Trait("late", "", 1, "later"), WIDTH_RISE)
