"""A planning problem, and the weights and times that follow from one slab or one order."""

import math
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.own_rules.rulebook import Rulebook
from slabplan.model.records import Order, Slab

if TYPE_CHECKING:  # the settings are made of the rules' parts, and the rules need a Problem
    from slabplan.model.settings import Settings


@dataclass(frozen=True)
class Source:
    """A file that was read. `role` is orders, slabs, settings or plan."""

    role: str
    path: str
    sha256: str


@dataclass(frozen=True)
class Problem:
    """The order book, the slabs and the mill's settings. Times ending in `_s` are whole seconds from `start`."""

    orders: tuple[Order, ...]
    slabs: tuple[Slab, ...]
    settings: "Settings"
    start: datetime
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def order_book(self) -> dict[str, Order]:
        """The orders that may be rolled, by id."""
        return {order.order_id: order for order in self.orders if not order.hold}

    @cached_property
    def slab_by_id(self) -> dict[str, Slab]:
        return {slab.slab_id: slab for slab in self.slabs}

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.settings)

    @cached_property
    def horizon_s(self) -> int:
        return round(self.settings.plan.horizon_h * 3600)

    @cached_property
    def end(self) -> datetime:
        return self.moment(self.horizon_s)

    @cached_property
    def roll_change_s(self) -> int:
        return round(self.settings.mill.roll_change_min * 60)

    @cached_property
    def stock_roll_time_s(self) -> int:
        """The time of a warm-up slab from stock."""
        return round(self.settings.mill.roll_time_s)

    @cached_property
    def downtime_s(self) -> list[tuple[int, int]]:
        return sorted((self.seconds(opens), self.seconds(closes)) for opens, closes in self.settings.plan.downtime)

    def seconds(self, moment: datetime) -> int:
        return round((moment - self.start).total_seconds())

    def moment(self, seconds: float) -> datetime:
        """Placeholders such as 9999-12-31 stay within the calendar."""
        return self.start + min(timedelta(seconds=seconds), datetime(9999, 12, 31) - self.start)

    def coil_t(self, slab: Slab) -> float:
        return slab.weight_t * self.settings.mill.coil_yield

    def heat_c(self, slab: Slab) -> float:
        """Its temperature when it is first at hand. With no heat to lose, that is the ambient one."""
        furnace = self.settings.furnace
        if slab.temperature_c is not None:
            return slab.temperature_c
        if furnace.cut_c is None or slab.available_at is None:
            return float(furnace.ambient_c)
        return self._cooled_c(furnace.cut_c, -self.seconds(slab.available_at))

    def has_heat(self, slab: Slab) -> bool:
        return slab.temperature_c is not None or None not in (slab.available_at, self.settings.furnace.cut_c)

    def is_hot(self, slab: Slab) -> bool:
        return self.has_heat(slab) and not exceeds(self.settings.mill.hot_from_c, self.heat_c(slab))

    def charge_c(self, slab: Slab, start_s: float) -> float:
        """Its temperature as it goes into the furnace, if it is rolled at `start_s`."""
        return self._cooled_c(self.heat_c(slab), start_s - self.ready_s(slab))

    def is_charged_hot(self, slab: Slab, start_s: float) -> bool:
        return self.has_heat(slab) and not exceeds(self.settings.mill.hot_from_c, self.charge_c(slab, start_s))

    def _cooled_c(self, temperature_c: float, seconds: float) -> float:
        furnace = self.settings.furnace
        kept = math.exp(-max(0, seconds) / 3600 / furnace.cooling_h)
        return float(min(temperature_c, furnace.ambient_c + (temperature_c - furnace.ambient_c) * kept))

    def least_roll_time_s(self, slab: Slab) -> int:
        """At the pace of the furnaces."""
        furnace = self.settings.furnace
        if furnace.hot_t_per_h is None and furnace.cold_t_per_h is None:
            return 0
        t_per_h: float | None = furnace.hot_t_per_h if self.is_hot(slab) else furnace.cold_t_per_h
        return math.ceil(3600 * slab.weight_t / t_per_h - TOLERANCE) if t_per_h else 0

    def reheat_s(self, slab: Slab) -> int:
        mill = self.settings.mill
        return round(60 * (mill.hot_reheat_min if self.is_hot(slab) else mill.cold_reheat_min))

    def ready_s(self, slab: Slab) -> int:
        return 0 if slab.available_at is None else max(0, self.seconds(slab.available_at) + self.reheat_s(slab))

    def not_before_s(self, order: Order) -> int:
        return 0 if order.not_before is None else max(0, self.seconds(order.not_before))

    def earliest_s(self, slab: Slab, order: Order) -> int:
        """When the coil may start. Its slab's waiting counts from `ready_s` all the same."""
        return max(self.ready_s(slab), self.not_before_s(order))

    def roll_time_s(self, slab: Slab, order: Order) -> int:
        stated = slab.roll_time_s if order.roll_time_s is None else order.roll_time_s
        return max(self.least_roll_time_s(slab), self.stock_roll_time_s if stated is None else round(stated))

    def counts_as_left(self, slab: Slab) -> bool:
        """Whether the slab, if it is not rolled, is left in the yard at a cost."""
        return not slab.hold and self.ready_s(slab) < self.horizon_s

    def due_s(self, order: Order) -> float:
        """Infinite for an order that is never due."""
        if order.due is None:
            return math.inf
        rest_of_day = 24 * 3600 if order.due.time() == time() else 0
        return max(0, self.seconds(order.due) + rest_of_day)
