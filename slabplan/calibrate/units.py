"""Parts a log into its rolling units."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from slabplan.inputs.log_gaps import STANDSTILL, gaps_before, likely_starts
from slabplan.inputs.production_log import ProductionLog
from slabplan.model.precedent.rolled import SIZES, Flags, Numbers, Rolled
from slabplan.model.settings import Settings
from slabplan.model.wording import time_text


@dataclass(frozen=True)
class History:
    log: ProductionLog
    starts: list[int]  # the first coil of each unit
    are_units_guessed: bool

    @classmethod
    def of(cls, log: ProductionLog) -> "History":
        if not log.has("unit"):
            return cls(log, likely_starts(log), True)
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
