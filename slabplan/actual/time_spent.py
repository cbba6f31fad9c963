"""Where the mill's time went, beside where the plan's did."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from slabplan.actual.logged import Actual
from slabplan.inputs.log_gaps import STANDSTILL
from slabplan.model.clock import Clock
from slabplan.model.review import Stop, TimeSpent


class Gap(NamedTuple):
    """From one coil's start to the next's."""

    at_s: int
    rolling_s: float
    standing_s: float
    is_roll_change: bool
    before_slab_id: str


class Timeline(NamedTuple):
    first_s: int
    gaps: list[Gap]

    @classmethod
    def of(cls, coils: Sequence[tuple[datetime, bool, str]], clock: Clock) -> "Timeline":
        """Each coil has its time, whether it opens a unit, and its slab's id."""
        times_s = [clock.seconds(at) for at, _, _ in coils]
        lengths_s = [after - before for before, after in pairwise(times_s)]
        within = [length_s for length_s, coil in zip(lengths_s, coils[1:], strict=True) if length_s and not coil[1]]
        usual_s, gaps = median(within) if within else clock.usual_roll_time_s, []
        for at_s, length_s, (_, opens_unit, slab_id) in zip(times_s, lengths_s, coils[1:], strict=False):
            rolling_s = min(length_s, usual_s) if opens_unit or length_s > STANDSTILL * usual_s else length_s
            gaps.append(Gap(at_s, rolling_s, length_s - rolling_s, opens_unit, slab_id))
        return cls(times_s[0] if times_s else 0, gaps)

    @property
    def roll_changes_s(self) -> list[float]:
        return [gap.standing_s for gap in self.gaps if gap.is_roll_change]

    @property
    def stops_s(self) -> list[float]:
        return [gap.standing_s for gap in self.gaps if gap.standing_s and not gap.is_roll_change]

    @property
    def rolling_s(self) -> float:
        return sum(gap.rolling_s for gap in self.gaps)

    def stops(self, clock: Clock) -> list[Stop]:
        gaps = sorted((gap for gap in self.gaps if gap.standing_s), key=lambda gap: -gap.standing_s)
        return [
            Stop(
                clock.moment(round(gap.at_s + gap.rolling_s)),
                gap.standing_s / 60,
                gap.is_roll_change,
                gap.before_slab_id,
            )
            for gap in gaps
        ]


def mills_timeline(actual: Actual, clock: Clock, most: int | None = None) -> Timeline:
    coils = [coil for coil in actual.since_start if not coil.is_from_stock][:most]
    opened = {after.row for before, after in pairwise(actual.since_start) if before.is_from_stock}
    return Timeline.of([(coil.at, coil.opens_unit or coil.row in opened, coil.slab_id) for coil in coils], clock)


def both_timelines(actual: Actual, clock: Clock) -> tuple[Timeline, Timeline] | None:
    """The plan's and the mill's, over as many coils. None if either has no times."""
    lines = [line for line in actual.lines if line.start]
    coils = min(len(lines), sum(not coil.is_from_stock for coil in actual.since_start))
    planned = [
        (line.start, line.unit != before.unit, line.coil.slab_id)
        for before, line in zip([*lines[:1], *lines], lines[:coils], strict=False)
        if line.start
    ]
    planned.sort(key=lambda coil: clock.seconds(coil[0]))
    return (Timeline.of(planned, clock), mills_timeline(actual, clock, coils)) if coils else None


def time_spent(planned: Timeline, mill: Timeline) -> list[TimeSpent]:
    """What is lost by the four adds up to how far the mill is behind, counted in coils."""
    return [
        TimeSpent("start", planned.first_s / 3600, mill.first_s / 3600),
        TimeSpent("roll_changes", sum(planned.roll_changes_s) / 3600, sum(mill.roll_changes_s) / 3600),
        TimeSpent("stops", sum(planned.stops_s) / 3600, sum(mill.stops_s) / 3600),
        TimeSpent("rolling", planned.rolling_s / 3600, mill.rolling_s / 3600),
    ]
