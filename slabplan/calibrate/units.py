"""Parts a log into its rolling units."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from slabplan.inputs.production_log import ProductionLog
from slabplan.model.precedent.rolled import SIZES, Flags, Numbers, Rolled
from slabplan.model.settings import Settings
from slabplan.model.wording import time_text

#: In a gap of more than so many coils' time, the mill has stood still, as for a roll change.
STANDSTILL = 2.5
#: After a roll change, the width rises by this much within so many coils.
CLEAR_RISE_MM, RISE_WITHIN = 100, 12


@dataclass(frozen=True)
class History:
    log: ProductionLog
    starts: list[int]  # the first coil of each unit
    are_units_guessed: bool

    @classmethod
    def of(cls, log: ProductionLog) -> "History":
        if not log.has("unit"):
            return cls(log, _likely_starts(log), True)
        starts, current = [0], log.texts["unit"][0]
        for index, label in enumerate(log.texts["unit"]):
            if label and current and label != current:
                starts.append(index)
            current = label or current
        return cls(log, starts, False)

    @cached_property
    def units(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise([*self.starts, len(self.log.rolled_at)])]

    def began(self, unit: slice) -> datetime:
        return self.log.rolled_at[int(unit.start)]

    def name(self, unit: slice) -> str:
        label = self.log.texts["unit"][unit.start] or self.units.index(unit) + 1
        return f"unit {label} of {time_text(self.began(unit))}"

    @cached_property
    def gaps_s(self) -> Numbers:
        return gaps_before(self.log)

    @cached_property
    def at_pace(self) -> Flags:
        """Which coils followed the one before without a standstill. A log's times may be as coarse as minutes."""
        gaps_s = self.gaps_s[self.gaps_s > 0]
        return self.gaps_s <= STANDSTILL * (np.median(gaps_s) if len(gaps_s) else 0)

    def rolled(self, settings: Settings, span: slice = slice(None)) -> Rolled:
        """`span` is of whole units."""
        unit = np.searchsorted(self.starts, np.arange(len(self.gaps_s))[span], "right")
        sizes = {name: self.log.numbers[name][span] for name in SIZES}
        grades = [grade or "" for grade in self.log.texts["grade"][span]]
        strip_km = self.log.strip_km(span, settings.mill.coil_yield)
        return Rolled(unit - unit[0], sizes, grades, strip_km, self.at_pace[span])


def gaps_before(log: ProductionLog) -> Numbers:
    """The seconds from the coil before; 0 for the first."""
    return np.array([0, *((later - earlier).total_seconds() for earlier, later in pairwise(log.rolled_at))])


def _likely_starts(log: ProductionLog) -> list[int]:
    """A pause followed by a rise in width is surely a roll change. Those show how long one takes, and what follows."""
    gaps_s, widths, gauges = gaps_before(log), log.numbers["width_mm"], log.numbers["gauge_mm"]
    pauses = np.flatnonzero(gaps_s > STANDSTILL * np.median(gaps_s)).tolist()
    rising = [at for at in pauses if widths[at : at + RISE_WITHIN].max() - widths[at - 1] > CLEAR_RISE_MM]
    sure = [at for at in rising if widths[at] - widths[at - 1] > CLEAR_RISE_MM / 2] or rising or pauses
    if not sure:
        return [0]
    usual_s = np.quantile(gaps_s[sure], 0.25)
    openers = {(widths[at], gauges[at]) for at in sure}

    def is_change(at: int) -> bool:
        is_as_usual = abs(gaps_s[at] - usual_s) < 0.1 * usual_s
        opens_anew = (widths[at], gauges[at]) in openers and (widths[at], gauges[at]) != (
            widths[at - 1],
            gauges[at - 1],
        )
        return bool(is_as_usual or (gaps_s[at] > 0.9 * usual_s and (at in risen or opens_anew)))

    risen = set(rising)
    return [0, *filter(is_change, pauses)]
