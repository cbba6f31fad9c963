"""Chooses how generous the limits are, by trying them on units that were held back and on units that were spoilt."""

import math
import random
from collections.abc import Collection, Iterable, Iterator
from itertools import cycle, groupby, islice
from typing import NamedTuple

import numpy as np

from slabplan.calibrate.profiles import Profile
from slabplan.calibrate.tails import Tail
from slabplan.inputs.production_log import ProductionLog
from slabplan.model.limits import TOLERANCE
from slabplan.model.precedent.rolled import Numbers
from slabplan.model.settings import Settings

#: A bad sequence shows in these above all, so a margin on them costs most.
TELLING = "transition.width_rise_mm", "unit.max_climb_mm"
MARGINS = 0, 0.1, 0.25, 0.5, 1, 1.5, 2
#: Of the units that are held back: what the other limits should allow, and what all together must.
WANTED_SHARE, LEAST_SHARE = 0.97, 0.87
#: Limits that allow more of the spoilt units than this teach too little. At most so many odd units are then given up.
MOST_SPOILT_SHARE, MOST_GIVEN_UP = 0.33, 0.06
PARTS, SPOILT_UNITS, RUNS_MOVED = 10, 600, 3

#: By key, what each unit needs of a limit.
Needs = dict[str, Numbers]


class Margins(NamedTuple):
    wide: float
    narrow: float = 0  # on the TELLING limits
    given_up_share: float = 0  # of the units, by those limits

    def tail(self, key: str, values: Numbers, usual_limit: float) -> Tail:
        return Tail.of(values, usual_limit, round(self.given_up_share * len(values)) if key in TELLING else 0)

    def limit(self, key: str, values: Numbers, usual_limit: float) -> float:
        limit = self.tail(key, values, usual_limit).limit(self.narrow if key in TELLING else self.wide)
        is_of_classes = key == "transition.hardness" and not (values % 1).any()
        return math.floor(limit) if is_of_classes else limit


class MarginTrial(NamedTuple):
    margins: Margins
    held_back_share: float  # that the limits allow
    spoilt_share: float


def needs_of(profiles: Iterable[Profile]) -> Needs:
    needs = [each.needs() for each in profiles]
    return {key: np.array([each[key] for each in needs], float) for key in needs[0]}


def spoilt_profiles(log: ProductionLog, units: list[slice], settings: Settings) -> Iterator[Profile]:
    """The mill's own units, each with a few runs of one order moved at random."""
    rng, orders, widths = random.Random(0), log.texts["order_id"], log.numbers["width_mm"]
    for unit in islice(cycle(units), SPOILT_UNITS):
        runs = [list(run) for _, run in groupby(range(unit.start, unit.stop), lambda at: orders[at] or widths[at])]
        for _ in range(RUNS_MOVED):
            run = runs.pop(rng.randrange(len(runs)))
            runs.insert(rng.randint(0, len(runs)), run)
        yield Profile(log, np.concatenate(runs), settings)


def chosen_margins(needs: Needs, spoilt: Needs, usual: dict[str, float]) -> MarginTrial:
    """The most generous that still tell a spoilt unit from a sound one."""
    others = needs.keys() - TELLING
    shares = [_held_back_share(Margins(margin), needs, usual, others) for margin in MARGINS]
    wide = MARGINS[int(np.argmax(np.array(shares) >= min(WANTED_SHARE, max(shares))))]
    candidates = [Margins(wide, narrow) for narrow in reversed(MARGINS) if narrow <= wide]
    candidates += [Margins(wide, 0, share) for share in (MOST_GIVEN_UP / 3, MOST_GIVEN_UP * 2 / 3, MOST_GIVEN_UP)]
    chosen = None
    for margins in candidates:
        is_allowed = [spoilt[key] <= margins.limit(key, needs[key], usual[key]) + TOLERANCE for key in needs]
        trial = MarginTrial(
            margins, _held_back_share(margins, needs, usual, needs), float(np.all(is_allowed, 0).mean())
        )
        if chosen and (chosen.spoilt_share <= MOST_SPOILT_SHARE or trial.held_back_share < LEAST_SHARE):
            break
        chosen = trial
    assert chosen
    return chosen


def _held_back_share(margins: Margins, needs: Needs, usual: dict[str, float], keys: Collection[str]) -> float:
    """Each part of the log in turn is judged by limits from the rest."""
    is_allowed = np.ones(len(needs[TELLING[0]]), bool)
    for part in np.array_split(np.arange(len(is_allowed)), min(PARTS, len(is_allowed))):
        for key in keys:
            is_allowed[part] &= (
                needs[key][part] <= margins.limit(key, np.delete(needs[key], part), usual[key]) + TOLERANCE
            )
    return float(is_allowed.mean())
