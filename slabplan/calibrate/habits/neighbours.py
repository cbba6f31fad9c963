"""Habits between the kinds of one of the log's own columns: which never share a unit, and which never meet in one."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from slabplan.calibrate.habits.coils import Coils
from slabplan.calibrate.habits.habit import Habit, how_many, strength_of
from slabplan.model.wording import count


def apart_habits(coils: Coils, least_by_chance: float) -> Iterator[Habit]:
    rolled = coils.rolled
    runs = np.bincount(rolled.unit, coils.begins_run)
    for column, kinds in coils.own_kinds.items():
        runs_of = {text: np.bincount(rolled.unit, has & coils.begins_run) for text, has in kinds.items()}
        for first, then in permutations(kinds, 2):
            keys = {"kind": "apart", "first": {column: first}, "then": {column: then}}
            with_first, with_then = runs_of[first] > 0, runs_of[then] > 0
            shared = int((with_first & with_then).sum())
            if strength := strength_of(with_first.sum() * with_then.mean(), shared, least_by_chance):
                evidence = (
                    f"Of {count(coils.units, 'unit')}, {with_first.sum():,} had {first} and {with_then.sum():,} had "
                    f"{then}, but {how_many(shared)} had both."
                )
                if first < then:
                    name = f"{column}: {first} and {then} in different units"
                    yield Habit(name, keys | {"both_ways": True}, strength, evidence)
                continue
            by_chance = float((runs_of[first] * runs_of[then] / runs).sum())
            seen = int((kinds[first][:-1] & (kinds[then] & rolled.at_pace & (rolled.position > 1))[1:]).sum())
            if strength := strength_of(by_chance, seen, least_by_chance):
                evidence = (
                    f"In {count(shared, 'unit')} that had both, {then} came straight after {first} "
                    f"{count(seen, 'time')}. By chance, it would have {by_chance:.0f} times."
                )
                yield Habit(f"{column}: no {then} straight after {first}", keys | {"slabs": 1}, strength, evidence)
