"""A plan beside what the mill then rolled."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from slabplan.model.problem import Source


@dataclass(frozen=True)
class ReviewFigures:
    """Over the log's coils from the plan's start on."""

    rolled: int
    unplanned: int
    other_order: int
    in_sequence: int  # a longest common subsequence of the (slab, order) pairs
    behind_h: float | None  # the last coil of that
    rolled_t: float
    planned: int  # to start by the time of the log's last coil
    planned_t: float


class ShiftResult(NamedTuple):
    """Or that of a day, where there are no shifts. An order counts wherever it has a coil."""

    name: str
    start: datetime
    planned_coils: int
    rolled_coils: int
    planned_t: float
    rolled_t: float
    planned_orders: int
    rolled_orders: int


class TimeSpent(NamedTuple):
    """On as many coils of the plan as of the log."""

    cause: Literal["start", "roll_changes", "stops", "rolling"]
    planned_h: float
    actual_h: float

    @property
    def lost_h(self) -> float:
        return self.actual_h - self.planned_h


class Stop(NamedTuple):
    """A time in which the mill stood, a roll change included."""

    start: datetime
    minutes: float
    is_roll_change: bool
    before_slab_id: str


DepartureKind = Literal[
    "unplanned", "other_order", "out_of_sequence", "skipped", "unit_out_of_turn", "extra_roll_change", "no_roll_change"
]


class Departure(NamedTuple):
    kind: DepartureKind
    slab_id: str
    unit_id: str | None  # these two as the plan has the slab
    coil_no: int | None
    planned_order_id: str | None
    order_id: str | None
    planned_at: datetime | None
    rolled_at: datetime | None


class Hint(NamedTuple):
    """A way in which the mill departs again and again, and the setting that looks wrong."""

    setting: str
    text: str


@dataclass(frozen=True)
class Review:
    """How far the mill followed a plan, and where it lost time."""

    revision: int
    start: datetime | None  # the plan's
    end: datetime | None  # when the log's last coil was rolled, if that was after the start
    is_followed: bool
    figures: ReviewFigures
    shifts: tuple[ShiftResult, ...]
    time: tuple[TimeSpent, ...]
    stops: tuple[Stop, ...]  # the longest first
    departures: tuple[Departure, ...]
    hints: tuple[Hint, ...]
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()
