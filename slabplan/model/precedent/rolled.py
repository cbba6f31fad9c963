"""The coils of a log or of a plan as columns, so that one measure serves both."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from slabplan.model.plan import Strip
from slabplan.model.records import grade_key

Numbers = NDArray[np.float64]
Indexes = NDArray[np.int64]
Flags = NDArray[np.bool_]
SIZES = "width_mm", "gauge_mm", "hardness"


@dataclass(frozen=True)
class Rolled:
    """In rolling order. What is not known is NaN, or an empty grade."""

    unit: Indexes  # it never falls
    numbers: dict[str, Numbers]  # by column
    grades: Sequence[str]
    strip_km: Numbers
    at_pace: Flags  # the mill did not stand still before it

    @classmethod
    def of_units(cls, units: Sequence[Sequence[Strip]]) -> "Rolled":
        strips = [strip for unit in units for strip in unit]
        return cls(
            np.repeat(np.arange(len(units)), [len(unit) for unit in units]),
            {name: np.array([getattr(strip, name) for strip in strips], float) for name in SIZES},
            [strip.grade for strip in strips],
            np.array([strip.km for strip in strips]),
            np.ones(len(strips), bool),
        )

    def __len__(self) -> int:
        return len(self.unit)

    @cached_property
    def position(self) -> Indexes:
        return self.count_since(np.zeros(len(self)))

    @cached_property
    def km(self) -> Numbers:
        """On the rolls at its end."""
        total_km = np.cumsum(self.strip_km)
        return total_km - (total_km - self.strip_km)[np.arange(len(self)) - self.position + 1]

    def column(self, name: str) -> Numbers:
        """Grades as codes, and NaN for a column that is lacking."""
        return self._grade_codes if name == "grade" else self.numbers.get(name, np.full(len(self), np.nan))

    @cached_property
    def _grade_codes(self) -> Numbers:
        keys = {grade: grade_key(grade) for grade in set(self.grades) if grade}
        codes = {key: code for code, key in enumerate(sorted(set(keys.values())))}
        return np.array([codes[keys[grade]] if grade else np.nan for grade in self.grades])

    def count_since(self, values: Numbers) -> Indexes:
        """Each coil's place, from 1, among the neighbours in its unit that have its value."""
        begins = (np.diff(self.unit, prepend=-1) != 0) | (np.diff(values, prepend=np.nan) != 0)
        indexes = np.arange(len(self))
        return indexes - np.maximum.accumulate(indexes * begins) + 1

    def rise(self, name: str) -> Numbers:
        """From the coil before. It is NaN on new rolls, and where the mill stood still to make the step."""
        rises = np.round(np.diff(self.column(name), prepend=np.nan), 6)
        return np.where((self.position > 1) & self.at_pace, rises, np.nan)
