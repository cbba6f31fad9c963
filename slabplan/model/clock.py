"""The mill's clock: when it stands, how long each thing takes, and when each coil starts.

`Clock.time_unit` decides every start in an evaluation. A name that ends in `_s` is whole seconds from the plan's start.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time, timedelta
from itertools import accumulate
from typing import NamedTuple

from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import MillState
from slabplan.model.records import Order, Slab
from slabplan.model.shared_settings import SharedSettings


class Span(NamedTuple):
    start_s: int
    end_s: int


class UnitTimes(NamedTuple):
    start_s: int  # that of its missing warm-up slabs, where it has some
    coils: list[Span]
    is_held_up: bool  # its rolls are partly used, and it cannot go on at once


class Clock:
    def __init__(self, start: datetime, settings: SharedSettings, is_hot: Callable[[Slab], bool]) -> None:
        self._start, self._settings, self._is_hot = start, settings, is_hot
        self.horizon_s = round(settings.plan.horizon_h * 3600)
        self.roll_change_s = round(settings.mill.roll_change_min * 60)
        #: The time of a warm-up slab from stock, and of any coil that states none.
        self.usual_roll_time_s = round(settings.mill.roll_time_s)
        #: Coils that start sooner than this are in the furnace.
        self.freeze_s = round(60 * settings.replan.freeze_min)
        #: By their beginnings. They may overlap.
        self.stops = sorted(Span(*map(self.seconds, window)) for window in settings.plan.downtime)

    # The wall clock.

    def seconds(self, moment: datetime) -> int:
        return round((moment - self._start).total_seconds())

    def moment(self, seconds: float) -> datetime:
        """Placeholders such as 9999-12-31 stay within the calendar."""
        return self._start + min(timedelta(seconds=seconds), datetime(9999, 12, 31) - self._start)

    @property
    def end(self) -> datetime:
        return self.moment(self.horizon_s)

    # One slab, one order, one coil.

    def reheat_s(self, *, hot: bool) -> int:
        mill = self._settings.mill
        return round(60 * (mill.hot_reheat_min if hot else mill.cold_reheat_min))

    def ready_s(self, slab: Slab) -> int:
        if slab.available_at is None:
            return 0
        return max(0, self.seconds(slab.available_at) + self.reheat_s(hot=self._is_hot(slab)))

    def not_before_s(self, order: Order) -> int:
        return 0 if order.not_before is None else max(0, self.seconds(order.not_before))

    def due_s(self, order: Order) -> float:
        """Infinite for an order that is never due."""
        if order.due is None:
            return math.inf
        rest_of_day = 24 * 3600 if order.due.time() == time() else 0
        return max(0, self.seconds(order.due) + rest_of_day)

    def earliest_s(self, slab: Slab, order: Order) -> int:
        """When the coil may start. Its slab's waiting counts from `ready_s` all the same."""
        return max(self.ready_s(slab), self.not_before_s(order))

    def roll_time_s(self, slab: Slab, order: Order) -> int:
        stated_s = self.order_roll_time_s(order)
        return max(self.least_roll_time_s(slab), self.slab_roll_time_s(slab) if stated_s is None else stated_s)

    def order_roll_time_s(self, order: Order) -> int | None:
        """None where the order leaves it to the slab."""
        return None if order.roll_time_s is None else round(order.roll_time_s)

    def slab_roll_time_s(self, slab: Slab) -> int:
        return self.usual_roll_time_s if slab.roll_time_s is None else round(slab.roll_time_s)

    def least_roll_time_s(self, slab: Slab) -> int:
        """At the pace of the furnaces."""
        furnace = self._settings.furnace
        if furnace.hot_t_per_h is None and furnace.cold_t_per_h is None:
            return 0
        t_per_h = furnace.hot_t_per_h if self._is_hot(slab) else furnace.cold_t_per_h
        return math.ceil(3600 * slab.weight_t / t_per_h - TOLERANCE) if t_per_h else 0

    def furnace_by(self, start_s: int, *, hot: bool, at_hand: datetime | None = None) -> datetime:
        """The latest time at which a slab can go into the furnace, which is never before it is `at_hand`."""
        latest = self.moment(start_s - self.reheat_s(hot=hot))
        return max(latest, at_hand or latest)

    # A unit.

    def time_unit(
        self,
        state: MillState,
        coils: Sequence[tuple[Slab, Order]],
        missing_warmup: int = 0,
        wait_until: datetime | None = None,
    ) -> UnitTimes:
        """When the unit and each of its coils start and end, on a mill in this `state`."""
        free_at_s = max(state.free_at_s, self.seconds(wait_until)) if wait_until else state.free_at_s
        roll_times = [self.roll_time_s(slab, order) for slab, order in coils]
        earliest = [self.earliest_s(slab, order) for slab, order in coils]
        lead_s = missing_warmup * self.usual_roll_time_s
        *offsets, duration_s = accumulate(roll_times, initial=lead_s)
        all_ready_s = max(earliest_s - offset for earliest_s, offset in zip(earliest, offsets, strict=True))
        if state.is_running:  # it goes on at once, unless one of its slabs would then not be ready
            spans = self.one_by_one(free_at_s, roll_times)
            if any(span.start_s < earliest_s for span, earliest_s in zip(spans, earliest, strict=True)):
                spans = self.one_by_one(all_ready_s, roll_times)
        else:  # it never pauses, so it waits until no coil would start too soon, and no stop would break it
            spans = self.unbroken(self.clear_of_stops(max(free_at_s, all_ready_s), duration_s) + lead_s, roll_times)
        is_held_up = bool(state.opening) and spans[0].start_s > self.clear_of_stops(state.free_at_s, roll_times[0])
        return UnitTimes(spans[0].start_s - lead_s, spans, is_held_up)

    def after_roll_change(self, from_s: int) -> MillState:
        """The change may fall within a stop."""
        return MillState(free_at_s=from_s + self.roll_change_s)

    def unbroken(self, from_s: int, roll_times: Iterable[int]) -> list[Span]:
        """Coils that follow one another without a gap, whatever the stops."""
        ends = list(accumulate(roll_times, initial=from_s))
        return list(map(Span, ends, ends[1:]))

    def one_by_one(self, from_s: int, roll_times: Iterable[int]) -> list[Span]:
        """Coils that follow one another, and pause for each stop."""
        spans = []
        for roll_s in roll_times:
            start_s = self.clear_of_stops(from_s, roll_s)
            spans.append(Span(start_s, from_s := start_s + roll_s))
        return spans

    # The stops.

    def clear_of_stops(self, from_s: int, duration_s: int) -> int:
        """The first start from then on at which the mill can roll for so long. To touch a stop is allowed."""
        for stop in self.stops:
            if from_s < stop.end_s and from_s + duration_s > stop.start_s:
                from_s = stop.end_s
        return from_s

    def latest_start_s(self, by_s: int, duration_s: int) -> int:
        """The last start at which the mill can roll for so long, and end by then."""
        for stop in sorted(self.stops, key=lambda stop: -stop.end_s):
            if by_s > stop.start_s and by_s - duration_s < stop.end_s:
                by_s = stop.start_s
        return by_s - duration_s

    def stops_between(self, from_s: int, until_s: int) -> list[Span]:
        """Each is cut to those times, and to what no earlier one covers."""
        spans = []
        for stop in self.stops:
            spans.append(Span(max(stop.start_s, from_s), min(stop.end_s, until_s)))
            from_s = max(from_s, stop.end_s)
        return [span for span in spans if span.end_s > span.start_s]

    def open_s(self, from_s: int, until_s: int) -> int:
        """How long the mill is not stopped between those times."""
        return max(0, until_s - from_s) - sum(end_s - start_s for start_s, end_s in self.stops_between(from_s, until_s))

    def spare_s(self, from_s: int, until_s: int, *, changes_rolls: bool = False) -> int:
        """How much of a gap could be rolled in, if a roll change in it is made during a stop as far as it can be."""
        return min(self.open_s(from_s, until_s), until_s - from_s - self.roll_change_s * changes_rolls)
