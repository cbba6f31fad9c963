"""What each unit of a log needs of the limits: its largest steps, its longest run of one width, and so on."""

import math
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from slabplan.inputs.production_log import ProductionLog
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.precedent.rolled import Flags, Numbers
from slabplan.model.records import grade_key
from slabplan.model.settings import Settings
from slabplan.model.wording import brief, past

WEAR_KEYS = "unit.wide_max_km", "unit.thin_max_km"
JUMP_KEYS = (
    "transition.width_drop_mm", "transition.width_rise_mm", "warmup.width_rise_mm",
    "transition.gauge_thinner", "transition.gauge_thicker", "transition.hardness",
)  # fmt: skip


class Profile:
    """One unit, as the settings' warm-up and measures see it."""

    def __init__(
        self, log: ProductionLog, unit: slice | NDArray[np.int64], settings: Settings, at_pace: Flags | None = None
    ) -> None:
        """Given the log's coils that came `at_pace`, a step onto any other counts as no step."""
        self._settings, self._counts = settings, True if at_pace is None else at_pace[unit][1:]
        self.widths, self.gauges = log.numbers["width_mm"][unit], log.numbers["gauge_mm"][unit]
        self.hardness = np.nan_to_num(log.numbers["hardness"][unit], nan=1)
        self.ends_km = np.cumsum(log.strip_km(unit, settings.mill.coil_yield))
        grades = log.texts["grade"]
        head = range(*unit.indices(len(grades))) if isinstance(unit, slice) else unit
        self.warmup = self._warmup_length([grades[index] or "" for index in head[: settings.warmup.max_slabs]])

    def _warmup_length(self, grades: list[str]) -> int:
        limits, head = self._settings.warmup, slice(len(grades))
        barred = set(map(grade_key, limits.barred_grades))
        ends = np.array([grade_key(grade) in barred for grade in grades], bool)
        ends |= self.gauges[head] < limits.min_gauge_mm - TOLERANCE
        ends |= self.hardness[head] > limits.max_hardness + TOLERANCE
        ends |= self.widths[head] > limits.max_width_mm + TOLERANCE
        ends[1:] |= -np.diff(self.widths[head]) > limits.max_drop_mm + TOLERANCE
        return int(ends.argmax()) if ends.any() else len(grades)

    def steps(self) -> dict[str, Numbers]:
        """By the key of their jump table. A step the other way is 0 or less."""
        rises, thickening, hardening = (
            np.diff(values) * self._counts for values in (self.widths, self.gauges, self.hardness)
        )
        if self._settings.transition.gauge_unit == "percent":
            thickening = 100 * thickening / np.minimum(self.gauges[:-1], self.gauges[1:])
        sizes = -rises, rises[self.warmup :], rises[: self.warmup], -thickening, thickening, abs(hardening)
        return dict(zip(JUMP_KEYS, sizes, strict=True))

    def needs(self) -> dict[str, float]:
        """By key, the least limit that would allow it."""
        body, ends_km = self.widths[self.warmup :], np.append(0, self.ends_km)[self.warmup :]
        changes = np.flatnonzero(abs(np.diff(body)) > self._settings.unit.same_width_band_mm + TOLERANCE) + 1
        return {key: float(sizes.max(initial=0)) for key, sizes in self.steps().items()} | {
            "unit.max_climb_mm": float((body - np.minimum.accumulate(body)).max(initial=0)),
            "unit.same_width_max_km": float(np.diff(ends_km[[0, *changes, -1]]).max()),
            "unit.max_km": float(self.ends_km[-1]),
            "unit.max_slabs": len(self.widths),
        }

    def wear_km(self, key: str, size: float) -> float:
        """Where its last coil ends that is so wide, or so thin; NaN if it has none."""
        is_covered = self.widths >= size - TOLERANCE if "wide" in key else self.gauges <= size + TOLERANCE
        return float(self.ends_km[is_covered][-1]) if is_covered.any() else math.nan

    def breaches(self, limits: dict[str, float]) -> list[str]:
        """`limits` are the `profile_limits` of its settings."""
        found = [
            f"it needs {key} to allow {brief(need, limits[key])}, and that ends at {brief(limits[key])}"
            for key, need in self.needs().items()
            if exceeds(need, limits[key])
        ]
        for key in WEAR_KEYS:
            for size, most_km in attrgetter(key)(self._settings):
                if exceeds(end_km := self.wear_km(key, size), most_km):
                    found.append(
                        f"strip of {size:g} mm ends at km {past(end_km, most_km, 1)}, and {key} allows {most_km:g}"
                    )
        return found


def profile_limits(settings: Settings) -> dict[str, float]:
    """A jump table's limit is its last row."""
    values = settings.by_key()
    ends = {key: values[key][-1][0] if values[key] else 0 for key in JUMP_KEYS}
    return ends | {
        key: values[key] for key in ("unit.max_climb_mm", "unit.same_width_max_km", "unit.max_km", "unit.max_slabs")
    }
