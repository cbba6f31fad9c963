"""The settings that a log can tell, each with its evidence."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slabplan.calibrate.margins import chosen_margins, needs_of, spoilt_profiles
from slabplan.calibrate.profiles import JUMP_KEYS, WEAR_KEYS, Profile, profile_limits
from slabplan.calibrate.tails import Tail, rounded_up
from slabplan.calibrate.units import History
from slabplan.model.limits import TOLERANCE
from slabplan.model.precedent.rolled import Numbers
from slabplan.model.settings import Settings
from slabplan.model.wording import brief, count, some

#: A jump table's bands end at these shares of the steps, and then at its limit.
BAND_SHARES = 0.5, 0.8, 0.95, 0.99
#: No step counts as rarer than this, so that a long log gives the same prices as a short one.
RAREST = 0.001
#: A rise of more than this, within so many coils of the roll change, is taken to end a warm-up.
WARMUP_RISE_MM, WARMUP_WITHIN = 50, 15
#: A warm-up limit that the log comes within this share of is taken to be the usual one.
NEAR_USUAL = 0.9
#: A wear limit or a warm-up is learnt from no fewer units.
FEWEST_UNITS = 8
#: A row of roll wear is kept only if it is at most this share of the one before.
WEAR_STEP = 0.8
#: Wear gets so many times the margin of the other limits, since the habits price what lies within it.
WEAR_MARGIN = 1.5
#: A slab's width is known no better than this.
WIDTH_SLACK_MM = 10
_SIZES = {"unit.wide_max_km": tuple(range(1000, 2600, 100)), "unit.thin_max_km": (4, 3, 2.5, 2, 1.5)}
_WORDS = {
    "unit.max_climb_mm": ("the greatest climb in", "mm"),
    "unit.same_width_max_km": ("the longest run of one width in", "km"),
    "unit.max_km": ("the longest of", "km"),
    "unit.max_slabs": ("the largest of", "slabs"),
}


class Lesson(NamedTuple):
    key: str
    value: Any
    evidence: str


def warmup_lessons(profiles: list[Profile]) -> Iterator[Lesson]:
    """What comes before a unit's last great rise is its warm-up. The limits allow all but the oddest of those."""
    rises = [np.flatnonzero(np.diff(each.widths[: WARMUP_WITHIN + 1]) > WARMUP_RISE_MM) for each in profiles]
    heads = [(each, int(found[-1]) + 1) for each, found in zip(profiles, rises, strict=True) if len(found)]
    if len(heads) < FEWEST_UNITS:
        return
    usual, seen = Settings().warmup, f"in the warm-ups of {count(len(heads), 'unit')}"
    for name, values, words in (
        ("max_slabs", [length for _, length in heads], "the most slabs"),
        ("max_hardness", [each.hardness[:length].max() for each, length in heads], "the hardest class"),
        ("max_width_mm", [each.widths[:length].max() for each, length in heads], "the widest strip"),
        (
            "max_drop_mm",
            [(-np.diff(each.widths[:length])).max(initial=0) for each, length in heads],
            "the greatest fall",
        ),
    ):
        tail = Tail.of(values, getattr(usual, name))
        limit = tail.limit(0)
        # A warm-up may go on after its last rise, unseen. So a limit is tightened only on plain evidence.
        if name in ("max_slabs", "max_drop_mm") or limit > NEAR_USUAL * getattr(usual, name):
            limit = max(limit, getattr(usual, name))
        yield Lesson(f"warmup.{name}", limit, f"{words} {seen} was {tail.largest:g}{slips_of(tail)}")
    thinnest = 1 / Tail.of((1 / each.gauges[:length].min() for each, length in heads), 1 / usual.min_gauge_mm).largest
    yield Lesson(
        "warmup.min_gauge_mm",
        math.floor(100 * thinnest + TOLERANCE) / 100,
        f"the thinnest strip {seen} was {thinnest:g} mm",
    )
    fewest = int(np.quantile([length for _, length in heads], 0.25))
    yield Lesson("warmup.min_slabs", fewest, f"three in four warm-ups had at least {count(fewest, 'slab')}")


class ProfileLessons:
    """The limits on a unit's profile, with their margins."""

    def __init__(self, history: History, units: list[slice], settings: Settings) -> None:
        log = history.log
        profiles = [Profile(log, unit, settings, history.at_pace) for unit in units]
        self._profiles, self._settings, self._usual = profiles, settings, profile_limits(Settings())
        self._needs = needs_of(profiles)
        if settings.transition.gauge_unit == "mm":
            self._usual |= dict.fromkeys(("transition.gauge_thinner", "transition.gauge_thicker"), 2)
        self.trial = chosen_margins(self._needs, needs_of(spoilt_profiles(log, units, settings)), self._usual)

    def lessons(self) -> Iterator[Lesson]:
        steps, units = [each.steps() for each in self._profiles], count(len(self._profiles), "unit")
        margins = self.trial.margins
        for key, values in self._needs.items():
            tail, limit = margins.tail(key, values, self._usual[key]), margins.limit(key, values, self._usual[key])
            if key in JUMP_KEYS:
                yield self._jump_table(key, np.concatenate([each[key] for each in steps]), tail, limit)
            else:
                words, measure = _WORDS[key]
                evidence = f"{words} {units} was {brief(round(tail.largest, 1))} {measure}{slips_of(tail)}"
                yield Lesson(key, math.ceil(limit) if measure == "slabs" else limit, evidence)
        longest_km = margins.limit("unit.max_km", self._needs["unit.max_km"], self._usual["unit.max_km"])
        yield from (self._wear(key, longest_km) for key in WEAR_KEYS)
        short_km = math.floor(np.quantile(self._needs["unit.max_km"], 0.1))
        yield Lesson("unit.min_km", short_km, f"nine in ten of {units} were at least {short_km} km long")

    def _jump_table(self, key: str, sizes: Numbers, tail: Tail, limit: float) -> Lesson:
        """The rarer a step, the dearer. The cube makes the prices about as steep as the default ones."""
        made = sizes[(sizes > TOLERANCE) & (sizes <= limit + TOLERANCE)]
        if not len(made):
            return Lesson(key, [], f"none of {count(len(sizes), 'step')} went this way{slips_of(tail)}")
        ends = sorted({*map(rounded_up, np.quantile(made, BAND_SHARES, method="higher")), limit})
        shares = [max(RAREST, (made > lower + TOLERANCE).sum() / len(sizes)) for lower in (0, *ends[:-1])]
        table = [[end, round(-(math.log(share) ** 3) / 2)] for end, share in zip(ends, shares, strict=True)]
        measure = " mm" if "width" in key else "" if "hardness" in key else f" {self._settings.transition.gauge_unit}"
        most = max(0, np.quantile(sizes, 0.99))
        evidence = (
            f"the largest of {count(len(sizes), 'step')} was {tail.largest:.4g}{measure}; 99% are within {most:.3g}"
        )
        return Lesson(key, table, evidence + slips_of(tail))

    def _wear(self, key: str, longest_km: float) -> Lesson:
        """A size gets a row where the mill plainly keeps it to fresher rolls than the size before."""
        rows, facts = [], []
        for size in _SIZES[key]:
            ends_km = np.array([each.wear_km(key, size) for each in self._profiles])
            units, tail = int((~np.isnan(ends_km)).sum()), Tail.of(ends_km, longest_km)
            most_km = tail.limit(WEAR_MARGIN * max(self.trial.margins.wide, FEWEST_UNITS / max(1, units)))
            if units >= FEWEST_UNITS and most_km <= WEAR_STEP * longest_km:
                rows.append([size, longest_km := most_km])
                facts.append(f"{size:g} mm ended by km {tail.largest:.1f} in {count(units, 'unit')}")
        return Lesson(key, rows, "; ".join(facts) or "no such strip was plainly kept to fresh rolls")


def fit_lessons(history: History, units: list[slice], margin: float) -> Iterator[Lesson]:
    numbers, usual = history.log.numbers, Settings().allocation
    reductions, ratios = numbers["slab_width_mm"] - numbers["width_mm"], numbers["thickness_mm"] / numbers["gauge_mm"]
    slabs = count(sum(unit.stop - unit.start for unit in units), "slab")

    def tail_of(values: Numbers, usual_limit: float) -> Tail:
        return Tail.of((np.nan_to_num(values[unit]).max(initial=0) for unit in units), usual_limit)

    if history.log.has("slab_width_mm"):
        for name, values, side in (("reduction", reductions, "wider"), ("spread", -reductions, "narrower")):
            tail = tail_of(values, getattr(usual, f"max_width_{name}_mm"))
            evidence = f"none of {slabs} was more than {tail.largest:g} mm {side} than its strip{slips_of(tail)}"
            limit = max(tail.limit(margin), rounded_up(tail.largest + WIDTH_SLACK_MM))
            yield Lesson(f"allocation.max_width_{name}_mm", limit, evidence)
    if history.log.has("thickness_mm"):
        most, inverse = (
            tail_of(ratios, usual.max_reduction_ratio),
            tail_of(1000 / ratios, 1000 / usual.min_reduction_ratio),
        )
        evidence = f"in {slabs}, thickness over gauge ran from {1000 / inverse.largest:.1f} to {most.largest:.1f}"
        yield Lesson("allocation.max_reduction_ratio", most.limit(margin), evidence + slips_of(most))
        yield Lesson("allocation.min_reduction_ratio", math.floor(1000 / inverse.limit(margin)), evidence)


def slips_of(tail: Tail) -> str:
    return f"; set aside as odd: {some(f'{each:.4g}' for each in tail.slips)}" if tail.slips else ""
