"""Looks for every kind of habit, and keeps no more than a planner will read."""

from collections.abc import Iterator

import numpy as np

from slabplan.calibrate.habits.coils import Coils
from slabplan.calibrate.habits.habit import Habit
from slabplan.calibrate.habits.neighbours import apart_habits
from slabplan.calibrate.habits.staircases import Staircase, Strips
from slabplan.calibrate.habits.units import length_habits, opening_habits, usual_length
from slabplan.model.precedent import measures
from slabplan.model.precedent.measures import EARLY, LATE, MEASURES, Feat, Measure
from slabplan.model.precedent.rolled import Numbers
from slabplan.model.settings import Settings

MOST_HABITS, MOST_APART = 40, 4
#: How often chance must have broken a habit: one that rollers watch in any mill, and any other. The others are many,
#: and some would turn up by luck.
LEAST_IF_WATCHED, LEAST_OTHERWISE = 4, 12
#: A rule is not worth its place unless it prices this much of what the mill has never done.
LEAST_GAIN = 0.002
_OTHER_MEASURES = (
    Measure(measures.NARROW, EARLY),
    Measure(measures.THICK, LATE),
    Measure(measures.THIN, Feat("run", "gauge_mm")),
    Measure(measures.HARD, measures.GAUGE_FALL),
    Measure(measures.WIDE, measures.GAUGE_FALL),
)


def habits_in(coils: Coils, settings: Settings) -> list[Habit]:
    of_units = [*opening_habits(coils, settings.warmup.min_slabs), *length_habits(coils)]
    apart = sorted(apart_habits(coils, LEAST_OTHERWISE), key=lambda habit: -habit.strength)[:MOST_APART]
    staircases = list(_staircases(coils, {column for habit in of_units for column in habit.keys.get("coils", ())}))
    corners = {staircase: staircase.best_corner() for staircase in staircases}
    for _ in range(MOST_HABITS - len(of_units) - len(apart)):
        offers = [(corner, staircase) for staircase, corner in corners.items() if corner and corner.gain >= LEAST_GAIN]
        if not offers:
            break
        corner, staircase = max(offers, key=lambda offer: offer[0].gain)
        staircase.take(corner)
        corners[staircase] = staircase.best_corner()
    return [*of_units, *(habit for staircase in staircases for habit in staircase.habits()), *apart]


def _staircases(coils: Coils, in_openings: set[str]) -> Iterator[Staircase]:
    """The habits of whole units already price the columns `in_openings` at the first position."""

    def staircase(strips: Strips, feat: Feat, least: float, by_chance: Numbers | None = None) -> Staircase:
        found = Staircase(coils, strips, feat, least, by_chance)
        if feat == LATE:
            found.priced_elsewhere(usual_length(coils, "km"))
        elif feat == EARLY and strips.column in in_openings:
            found.priced_elsewhere(-2)
        return found

    for measure in (*MEASURES, *_OTHER_MEASURES):
        trait = measure.trait
        strips = Strips(f"{trait.word.title()} strip", trait.of(coils.rolled), trait.column, trait.sign, trait.further)
        yield staircase(strips, measure.feat, LEAST_IF_WATCHED if measure in MEASURES else LEAST_OTHERWISE)
    for strips in _own_strips(coils):
        yield from (staircase(strips, feat, LEAST_OTHERWISE) for feat in (EARLY, LATE))
    for column in coils.own_numbers:
        for sign in (1, -1):
            strips, shuffled = Strips("Any strip", np.zeros(len(coils.rolled))), sign * _shuffled_rises(coils, column)
            yield staircase(strips, Feat("step", column, sign), LEAST_OTHERWISE, np.maximum(0, shuffled))


def _own_strips(coils: Coils) -> Iterator[Strips]:
    for column in coils.own_numbers:
        yield Strips(f"High {column}", coils.rolled.column(column), column, 1, "more")
        yield Strips(f"Low {column}", -coils.rolled.column(column), column, -1, "less")
    for column, kinds in coils.own_kinds.items():
        yield from (Strips(f"{column} {text}", has.astype(float), column, text=text) for text, has in kinds.items())


def _shuffled_rises(coils: Coils, column: str) -> Numbers:
    """If each unit's runs had been rolled in any order."""
    values = coils.rolled.column(column)
    runs = np.flatnonzero(coils.begins_run & ~np.isnan(values))
    runs = runs[np.lexsort((np.random.default_rng(0).random(len(runs)), coils.rolled.unit[runs]))]
    return np.append(0, np.round(np.diff(values[runs]), 6)[np.diff(coils.rolled.unit[runs]) == 0])
