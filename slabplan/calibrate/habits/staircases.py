"""Habits by one measure. The more daring the strip, the less the mill does with it, so its edge is a staircase.

A rule prices one corner of the two counts, such as strip of 2.5 mm or thinner after km 47. The next rule is the one
whose corner has most that the mill has never done, and least that it has.
"""

from typing import Any, NamedTuple

import numpy as np

from slabplan.calibrate.habits.coils import Coils
from slabplan.calibrate.habits.habit import Habit, how_many, plain_number, strength_of
from slabplan.model.precedent.measures import Feat, noun_of, size_text
from slabplan.model.precedent.rolled import Flags, Indexes, Numbers
from slabplan.model.wording import count

#: To leave something unheard of unpriced is so many times as bad as to price something that the mill does.
NOVEL_WEIGHT = 3
#: A search goes to extremes, and other weeks have other orders. So a rare value weighs as its share to this power.
RARITY_POWER = 0.6
#: Of so many units that have some strip, the most daring one does not set the habit.
ODD_AMONG = 50
#: Once one corner shows that the mill heeds a measure, the others need only this share of the evidence.
FURTHER_SHARE = 0.2
MOST_LEVELS = 300
KM_LEVEL = 0.5
#: What was done with some strip in fewer units than this is no habit.
FEWEST_UNITS = 3


class Strips(NamedTuple):
    """How daring each coil's strip is, with the words and the selector for those that are more so than some level."""

    title: str
    daring: Numbers
    column: str = ""  # none for every coil
    sign: int = 1
    further: str = ""
    text: str | None = None  # in a column of kinds, the one whose coils have a `daring` of 1

    def beyond(self, level: float | None) -> tuple[dict[str, Any], str]:
        if level is None:
            return {}, ""
        if self.text is not None:
            return {self.column: self.text}, f" whose {self.column} is {self.text}"
        is_whole = self.column != "gauge_mm" and np.all(np.nan_to_num(self.daring) % 1 == 0)
        gap = np.nanmin(self.daring[self.daring > level]) - level
        edge = plain_number(self.sign * (level + min(gap, 1 if is_whole else 0.01)))
        size = f"{edge:g} mm" if self.column.endswith("_mm") else f"{edge:g}"
        words = f" of {noun_of(self.column)} {size} or {self.further}"
        return {self.column: {"min" if self.sign > 0 else "max": edge}}, words


class Corner(NamedTuple):
    gain: float
    strip: int  # the first level of strip that it holds
    feat: int  # and the last level of the feat that it allows
    strength: float


class Staircase:
    def __init__(
        self, coils: Coils, strips: Strips, feat: Feat, least_by_chance: float, by_chance: Numbers | None = None
    ) -> None:
        """Chance gives a run any coil's feat, or one of those `by_chance`."""
        self._coils, self._strips, self._feat = coils, strips, feat
        self._feats = feat.of(coils.rolled)
        self._counts: Flags = ~np.isnan(strips.daring) & ~np.isnan(self._feats)
        if feat.kind == "step":
            self._feats, self._counts = np.maximum(0, self._feats), self._counts & coils.begins_run
        self._by_chance = self._feats[self._counts] if by_chance is None else by_chance
        self._corners: list[Corner] = []
        self._worths = self._strengths = np.zeros((0, 0))
        if self._counts.any():
            daring, feats = strips.daring[self._counts], np.append(self._feats[self._counts], self._by_chance)
            self._strip_levels = _levels(daring)
            self._feat_levels = _levels(np.ceil(feats / KM_LEVEL) * KM_LEVEL if feat.kind == "late" else feats)
            edges, units = self._edges()
            worths = np.outer(_weights(daring, self._strip_levels), _weights(self._by_chance, self._feat_levels))
            self._worths = worths * np.where(self._feat_levels > edges[:, None], NOVEL_WEIGHT, -1)
            by_chance, seen = self._breaches()
            by_chance[units < FEWEST_UNITS] = 0
            if strength_of(by_chance, seen, least_by_chance).any():
                self._strengths = strength_of(by_chance, seen, FURTHER_SHARE * least_by_chance)
            else:
                self._worths = self._strengths

    def _greatest(self, groups: Indexes) -> Numbers:
        """For each group of coils and each level of strip, the greatest feat with such strip or more daring."""
        greatest = np.full((groups[-1] + 1, len(self._strip_levels)), -np.inf)
        levels = np.searchsorted(self._strip_levels, self._strips.daring[self._counts])
        np.maximum.at(greatest, (groups[self._counts], levels), self._feats[self._counts])
        return np.maximum.accumulate(greatest[:, ::-1], axis=1)[:, ::-1]

    def _edges(self) -> tuple[Numbers, Indexes]:
        """For each level of strip, how far the mill goes with it, and in how many units it had any."""
        falling = -np.sort(-self._greatest(self._coils.rolled.unit), axis=0)
        units = np.isfinite(falling).sum(axis=0)
        return falling[units // ODD_AMONG, np.arange(len(units))], units

    def _breaches(self) -> tuple[Numbers, Numbers]:
        """For each corner, how many runs chance would have put into it, and how many the mill did."""
        firsts = np.flatnonzero(self._coils.begins_run)
        counts = self._counts[firsts]
        strips = np.searchsorted(self._strip_levels, self._strips.daring[firsts][counts])
        feats = np.searchsorted(self._feat_levels, np.fmax.reduceat(self._feats, firsts)[counts])
        runs = np.zeros((len(self._strip_levels), len(self._feat_levels)))
        np.add.at(runs, (strips, feats), 1)
        shares = 1 - np.searchsorted(np.sort(self._by_chance), self._feat_levels[:-1], "right") / len(self._by_chance)
        runs = _corner_totals(runs)
        return np.outer(runs[:, 0], shares), runs[:, 1:]

    def priced_elsewhere(self, beyond: float) -> None:
        """Another rule prices the feats beyond this one, wherever the mill has not done them."""
        if self._worths.size:
            self._worths[:, self._feat_levels > beyond] = np.minimum(0, self._worths[:, self._feat_levels > beyond])

    def best_corner(self) -> Corner | None:
        worths = self._worths.copy()
        for corner in self._corners:
            worths[corner.strip :, corner.feat + 1 :] = 0
        gains = (_corner_totals(worths)[:, 1:] * (self._strengths > 0)).round(9)
        if gains.max(initial=0) <= 0:
            return None
        strip, feat = np.argwhere(gains == gains.max())[-1]  # of equal corners, the smallest
        return Corner(gains[strip, feat], strip, feat, self._strengths[strip, feat])

    def take(self, corner: Corner) -> None:
        """The earlier corners then had to cover too much, so each is chosen again."""
        self._corners.append(corner)
        for _ in range(2 * len(self._corners)):
            del self._corners[0]
            self._corners += filter(None, [self.best_corner()])

    def habits(self) -> list[Habit]:
        """From the most daring strip on."""
        corners = sorted(self._corners, key=lambda corner: (-corner.strip, corner.feat))
        return [self._habit(corner, number) for number, corner in enumerate(corners, start=1)]

    def _chosen(self, strip: int) -> Flags:
        return self._counts & (self._strips.daring > self._strip_levels[strip - 1]) if strip else self._counts

    def _habit(self, corner: Corner, number: int) -> Habit:
        chosen, limit = self._chosen(corner.strip), self._feat_levels[corner.feat]
        selector, whose = self._strips.beyond(self._strip_levels[corner.strip - 1] if corner.strip else None)
        title, keys, deed = _wording(self._feat, plain_number(limit))
        counted, others = count(int(chosen.sum()), "coil"), "Of all coils, {:.0%} did."
        if self._feat.kind == "step":
            counted, others = f"{count(int(chosen.sum()), 'change')} of order onto coils", "By chance, {:.0%} would."
        evidence = (
            f"Of {counted}{whose}, in {count(self._coils.units_with(chosen), 'unit')}, "
            f"{how_many(int((self._feats[chosen] > limit).sum()))} {deed}. "
            + others.format(max(0.01, np.mean(self._by_chance > limit)))
        )
        keys = {"kind": keys["kind"], "coils": selector} | keys
        return Habit(f"{self._strips.title}: {title} ({number})", keys, corner.strength, evidence)


def _wording(feat: Feat, limit: float) -> tuple[str, dict[str, Any], str]:
    """For a rule's name, the keys of the rule, and what a coil does that breaks it."""
    noun = noun_of(feat.column)
    if feat.kind == "early":
        return "not too early", {"kind": "window", "from_position": -limit}, f"stood before position {-limit}"
    if feat.kind == "late":
        return "not too late", {"kind": "window", "to_km": limit}, f"ended after km {limit}"
    if feat.kind == "run":
        keys = {"kind": "run", "same": feat.column, "max": limit}
        return f"short runs of one {noun}", keys, f"made a run of one {noun} longer than {count(int(limit), 'coil')}"
    keys = {"kind": "jump", "column": feat.column, feat.direction: [[limit, 0]]}
    deed = f"had a {feat.direction} in {noun} of more than {size_text(feat.column, limit)}"
    return f"gentle {feat.direction}s in {noun}", keys, deed


def _corner_totals(cells: Numbers) -> Numbers:
    """Of all the cells from each row and column on."""
    return np.flip(np.flip(cells).cumsum(axis=0).cumsum(axis=1))


def _levels(values: Numbers) -> Numbers:
    levels = np.unique(values)
    return np.unique(np.quantile(levels, np.linspace(0, 1, MOST_LEVELS), method="nearest"))


def _weights(values: Numbers, levels: Numbers) -> Numbers:
    """Of each level. They come to 1."""
    tally = np.bincount(np.searchsorted(levels, values), minlength=len(levels))
    at_least = (tally[::-1].cumsum()[::-1] / len(values)) ** RARITY_POWER
    return np.asarray(-np.diff(at_least, append=0))
