"""The mill's clock: how long each thing takes, and when each coil starts.

`Clock.time_unit` decides every start in an evaluation. A name that ends in `_s` is whole seconds from the plan's start.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from slabplan.model.calendar import DAY_S, Calendar, Span
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.cells import column_key, value_of
from slabplan.model.own_rules.selectors import matches
from slabplan.model.plan import MillState
from slabplan.model.records import Order, Slab
from slabplan.model.shared_settings import Pace, SharedSettings


class UnitTimes(NamedTuple):
    start_s: int  # that of its missing warm-up slabs, where it has some
    coils: list[Span]
    stock: list[Span]  # its missing warm-up slabs


class Clock(Calendar):
    """Its times in the mill, and that of a roll change, include the allowance for delays."""

    def __init__(self, start: datetime, settings: SharedSettings, is_hot: Callable[[Slab], bool]) -> None:
        super().__init__(start, settings)
        self._is_hot = is_hot
        self._delay_factor = 1 + Fraction(str(settings.delays.percent)) / 100  # a float would spoil exact halves
        self._delayed_s: dict[float, int] = {}
        self._paces: dict[int, tuple[Order, Pace | None]] = {}
        self.roll_change_s = self._with_delays(settings.mill.roll_change_min * 60)
        #: The time of a warm-up slab from stock, and of any coil that states none.
        self.usual_roll_time_s = self._with_delays(settings.mill.roll_time_s)
        self._freeze_s = self._with_delays(60 * settings.replan.freeze_min)
        self.max_pause_s = round(60 * settings.mill.max_pause_min)
        #: When the outlook begins, if there is one, and when a slab that is asked for now can be at hand.
        self.outlook_s = None if (hours := settings.plan.outlook_after_h) is None else round(3600 * hours)
        self.lead_s = round(3600 * settings.caster.lead_h)

    def _with_delays(self, seconds: float) -> int:
        if seconds not in self._delayed_s:
            self._delayed_s[seconds] = round(round(seconds) * self._delay_factor)
        return self._delayed_s[seconds]

    def is_in_furnace(self, start_s: int) -> bool:
        """Whether a coil that starts then has been charged by the plan's start. A furnace stays full through a stop."""
        return self.open_s(0, start_s) < self._freeze_s

    def safe_s(self, at_s: int) -> int:
        """When the mill gets that far, nine times in ten."""
        return at_s + round(3600 * self._settings.delays.spread_h * math.sqrt(max(0, at_s) / DAY_S))

    # One slab, one order, one coil.

    def reheat_s(self, *, hot: bool, order: Order | None = None) -> int:
        mill = self._settings.mill
        return max(round(60 * (mill.hot_reheat_min if hot else mill.cold_reheat_min)), self.order_reheat_s(order))

    def order_reheat_s(self, order: Order | None) -> int:
        return round(60 * (order.reheat_min or 0)) if order else 0

    @property
    def cast_ready_s(self) -> int:
        """The first moment at which a slab to cast can be rolled."""
        return max(self.lead_s + self.reheat_s(hot=False), self.outlook_s or 0)

    def ready_s(self, slab: Slab) -> int:
        if slab.is_to_cast:
            return self.cast_ready_s
        if slab.available_at is None:
            return 0
        return max(0, self.seconds(slab.available_at) + self.reheat_s(hot=self._is_hot(slab)))

    def reheated_s(self, slab: Slab, order: Order) -> int:
        """When the slab has had the time in the furnace that both the mill and this order ask for."""
        if slab.available_at is None or not order.reheat_min:
            return self.ready_s(slab)
        return max(self.ready_s(slab), self.seconds(slab.available_at) + self.order_reheat_s(order))

    def needed_by(self, start_s: int, order: Order) -> datetime:
        """The latest time at which a slab to cast must be at hand."""
        return self.moment(self.furnace_by_s(start_s, order, hot=False))

    def not_before_s(self, order: Order) -> int:
        return 0 if order.not_before is None else max(0, self.seconds(order.not_before))

    def due_s(self, order: Order) -> float:
        """Infinite for an order that is never due. One that is overdue is priced as if it were due at the start."""
        return max(0, self._stated_due_s(order))

    def past_due_s(self, order: Order, end_s: int) -> float:
        """How late a coil is for its customer."""
        return max(0, end_s - self._stated_due_s(order))

    def _stated_due_s(self, order: Order) -> float:
        if order.due is None:
            return math.inf
        if order.due.time() != time():
            return self.seconds(order.due)
        return self.seconds(order.due + timedelta(seconds=DAY_S - 1)) + 1  # there is no day after 9999-12-31

    def earliest_s(self, slab: Slab, order: Order) -> int:
        """When the coil may start. Its slab's waiting counts from `ready_s` all the same."""
        return max(self.reheated_s(slab, order), self.not_before_s(order))

    def roll_time_s(self, slab: Slab, order: Order) -> int:
        stated_s = self.order_roll_time_s(order)
        return max(self.least_roll_time_s(slab), self.slab_roll_time_s(slab) if stated_s is None else stated_s)

    def order_roll_time_s(self, order: Order) -> int | None:
        """None where the order, and the paces, leave it to the slab."""
        if order.roll_time_s is not None:
            return self._with_delays(order.roll_time_s)
        pace = self.pace_of(order) if self._settings.paces else None
        return self._with_delays(pace.seconds) if pace else None

    def pace_of(self, order: Order) -> Pace | None:
        """The first that chooses it."""
        if id(order) not in self._paces:  # the order is kept with it, so that its id stays its own
            keys = {column_key(name) for pace in self._settings.paces for name in pace.coils}
            cells = {key: value_of(order, key, self._settings.mill.roll_time_s) for key in keys}
            chosen = next((pace for pace in self._settings.paces if matches(pace.coils, cells)), None)
            self._paces[id(order)] = order, chosen
        return self._paces[id(order)][1]

    def slab_roll_time_s(self, slab: Slab) -> int:
        return self.usual_roll_time_s if slab.roll_time_s is None else self._with_delays(slab.roll_time_s)

    def least_roll_time_s(self, slab: Slab) -> int:
        """At the pace of the furnaces."""
        furnace = self._settings.furnace
        if furnace.hot_t_per_h is None and furnace.cold_t_per_h is None:
            return 0
        t_per_h = furnace.hot_t_per_h if self._is_hot(slab) else furnace.cold_t_per_h
        return self._with_delays(math.ceil(3600 * slab.weight_t / t_per_h - TOLERANCE)) if t_per_h else 0

    def furnace_by_s(self, start_s: int, order: Order | None, *, hot: bool, at_hand: datetime | None = None) -> int:
        """The latest time at which a slab can go into the furnace, which is never before it is `at_hand`."""
        latest_s = start_s - self.reheat_s(hot=hot, order=order)
        return max(latest_s, self.seconds(at_hand)) if at_hand else latest_s

    # A unit.

    def time_unit(
        self,
        state: MillState,
        coils: Sequence[tuple[Slab, Order]],
        missing_warmup: int = 0,
        wait_until: datetime | None = None,
    ) -> UnitTimes:
        """When the unit and each of its coils start and end, on a mill in this `state`."""
        roll_times = [self.usual_roll_time_s] * missing_warmup + [self.roll_time_s(*coil) for coil in coils]
        earliest = [0] * missing_warmup + [self.earliest_s(*coil) for coil in coils]
        spans = self.time_slabs(state, roll_times, earliest, wait_until)
        return UnitTimes(spans[0].start_s, spans[missing_warmup:], spans[:missing_warmup])

    def time_slabs(
        self, state: MillState, roll_times: Sequence[int], earliest: Sequence[int], wait_until: datetime | None
    ) -> list[Span]:
        """The same, from each slab's time in the mill and its earliest start."""
        walk = self.one_by_one if state.is_running else self._with_short_pause
        return walk(self.after_wait_s(state.free_at_s, wait_until), roll_times, earliest)

    def one_by_one(self, from_s: int, roll_times: Sequence[int], earliest: Iterable[int] | None = None) -> list[Span]:
        """Coils that follow one another, and pause for each stop and until each may start."""
        spans = []
        for roll_s, earliest_s in zip(roll_times, earliest or [0] * len(roll_times), strict=True):
            start_s = self.clear_of_stops(max(from_s, earliest_s), roll_s)
            spans.append(Span(start_s, from_s := start_s + roll_s))
        return spans

    def _with_short_pause(self, from_s: int, roll_times: Sequence[int], earliest: Sequence[int]) -> list[Span]:
        """From the first moment at which the coils pause no longer than they may."""
        *offsets, rolling_s = accumulate(roll_times, initial=0)
        all_ready_s = max(earliest_s - offset for earliest_s, offset in zip(earliest, offsets, strict=True))
        from_s = max(from_s, all_ready_s - self.max_pause_s)
        if not self.max_pause_s:
            from_s = self.clear_of_stops(from_s, rolling_s)
        while True:
            spans = self.one_by_one(from_s, roll_times, earliest)
            start_s, end_s = spans[0].start_s, spans[-1].end_s
            from_s = end_s - rolling_s - self.max_pause_s
            if from_s <= start_s:
                return spans
            if end_s - start_s - self.open_s(start_s, end_s) > self.max_pause_s:  # no start before a stop will do
                from_s = max(from_s, self.stops_between(start_s, end_s)[0].end_s)

    def after_wait_s(self, from_s: int, wait_until: datetime | None) -> int:
        return max(from_s, self.seconds(wait_until)) if wait_until else from_s

    def after_roll_change(self, from_s: int) -> MillState:
        """The change may fall within a stop."""
        return MillState(free_at_s=from_s + self.roll_change_s)

    def spare_s(self, from_s: int, until_s: int, *, changes_rolls: bool = False) -> int:
        """How much of a gap could be rolled in, if a roll change in it is made during a stop as far as it can be."""
        return min(self.open_s(from_s, until_s), until_s - from_s - self.roll_change_s * changes_rolls)
