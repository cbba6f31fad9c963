"""Habits of whole units: how long they usually are, and what they open on."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from slabplan.calibrate.habits.coils import Coils
from slabplan.calibrate.habits.habit import Habit, plain_number, strength_of
from slabplan.model.precedent.measures import noun_of, size_text
from slabplan.model.precedent.rolled import SIZES, Flags, Numbers
from slabplan.model.records import grade_key
from slabplan.model.wording import count, some

#: A unit's usual length is that within which this share of them stay.
USUAL_SHARE = 0.9
#: Of so many units, one may have opened oddly.
ODD_AMONG = 100
#: The coils after the first belong to the opening while this share of them are like it.
ALIKE_SHARE = 0.85
#: An opening is one coil in a unit, and its price must hold against all the others.
OPENING_WEIGHT = 2
#: An odd coil in a warm-up often breaks several of these rules at once.
WARMUP_WEIGHT = 0.6
LEAST_BY_CHANCE = 6


def _lengths(coils: Coils, measure: str) -> Numbers:
    return np.bincount(coils.rolled.unit, coils.rolled.strip_km if measure == "km" else None).astype(float)


def usual_length(coils: Coils, measure: str) -> int:
    return math.ceil(np.quantile(_lengths(coils, measure), USUAL_SHARE))


def length_habits(coils: Coils) -> Iterator[Habit]:
    for measure in ("km", "slabs"):
        lengths, usual = _lengths(coils, measure), usual_length(coils, measure)
        evidence = (
            f"Of {count(coils.units, 'unit')}, {(lengths <= usual).sum():,} had at most {usual} {measure}, "
            f"and the longest had {lengths.max():.0f}."
        )
        keys = {"kind": "quota", "per": "unit", "measure": measure, "max": usual}
        yield Habit(f"The usual length of a unit, in {measure}", keys, math.log(1 + coils.units) / 2, evidence)


class _Starters(NamedTuple):
    """What one column says of the coils that units open on."""

    column: str
    criterion: Any
    words: str
    coils: Flags  # of all, those that meet it
    lucky: int  # first coils that would not meet it if their own unit were not in the log


def opening_habits(coils: Coils, warmup_slabs: int) -> list[Habit]:
    """Each says that other coils stand further back. The first few coils get a rule of their own."""
    position, habits, allowed = coils.rolled.position, [], np.ones(len(coils.rolled), bool)
    for starters in filter(None, (_grades(coils), *(_sizes(coils, name) for name in SIZES))):
        noun = noun_of(starters.column)
        opening = _habit(f"Units open on the usual {noun}", coils, starters, 1)
        if not opening or starters.coils[allowed].all():  # as hardness, where the grade settles it
            continue
        habits.append(opening._replace(strength=OPENING_WEIGHT * opening.strength))
        allowed &= starters.coils
        last = 1
        while last < warmup_slabs and _are_alike(starters.coils[position == last + 1]):
            last += 1
        if last > 1 and (warmup := _habit(f"Warm-ups keep to the usual {noun}", coils, starters, last)):
            habits.append(warmup._replace(strength=WARMUP_WEIGHT * warmup.strength))
    return habits


def _are_alike(coils: Flags) -> bool:
    return bool(coils.sum() > ALIKE_SHARE * len(coils))


def _habit(name: str, coils: Coils, starters: _Starters, last: int) -> Habit | None:
    """Of the coils up to the `last` position."""
    is_first, share = coils.rolled.position <= last, float(starters.coils.mean())
    odd_units = coils.units_with(is_first & ~starters.coils) + starters.lucky
    if not (strength := strength_of(coils.units * (1 - share), odd_units, LEAST_BY_CHANCE)):
        return None
    which = "first coils" if last == 1 else f"first {last} coils"
    evidence = (
        f"Of the {which} of {count(coils.units, 'unit')}, {starters.coils[is_first].mean():.0%} were {starters.words}. "
        f"Of all coils, {share:.0%} were."
    )
    keys = {"kind": "window", "coils": {starters.column: {"not": starters.criterion}}, "from_position": last + 1}
    return Habit(name, keys, strength, evidence)


def _grades(coils: Coils) -> _Starters | None:
    rolled = coils.rolled
    firsts = list(filter(None, compress(rolled.grades, rolled.position == 1)))
    spellings, tally = {grade_key(grade): grade for grade in firsts}, Counter(map(grade_key, firsts))
    usual = {key: spellings[key] for key, units in tally.most_common() if units > coils.units / ODD_AMONG}
    if not usual:
        return None
    is_usual = np.array([grade_key(grade) in usual for grade in rolled.grades])
    lucky = sum(tally[key] == 1 for key in usual)
    return _Starters("grade", list(usual.values()), f"one of {some(usual.values(), 6)}", is_usual, lucky)


def _sizes(coils: Coils, name: str) -> _Starters | None:
    values = coils.rolled.column(name)
    firsts = np.sort(values[(coils.rolled.position == 1) & ~np.isnan(values)])
    if not len(firsts):
        return None
    odd = len(firsts) // ODD_AMONG
    least, most = firsts[odd], firsts[-1 - odd]
    span = size_text(name, most) if least == most else f"{least:g} to {size_text(name, most)}"
    criterion = {"min": plain_number(least), "max": plain_number(most)}
    lucky = sum(int((firsts == end).sum() == 1) for end in {least, most})
    return _Starters(name, criterion, f"of {noun_of(name)} {span}", (values >= least) & (values <= most), lucky)
