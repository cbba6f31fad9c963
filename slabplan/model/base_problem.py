"""What the rules see of a problem: its records, its clock, and the weight and heat of one slab."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from slabplan.model.clock import Clock
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.rulebook import Rulebook
from slabplan.model.records import Order, Slab
from slabplan.model.shared_settings import SharedSettings


@dataclass(frozen=True)
class BaseProblem:
    """The rules take this and not a `Problem`, since the whole `Settings` are made of their own parts."""

    orders: tuple[Order, ...]
    slabs: tuple[Slab, ...]
    settings: SharedSettings
    start: datetime

    @cached_property
    def order_book(self) -> dict[str, Order]:
        """The orders that may be rolled, by id."""
        return {order.order_id: order for order in self.orders if not order.hold}

    @cached_property
    def slab_by_id(self) -> dict[str, Slab]:
        return {slab.slab_id: slab for slab in self.slabs}

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.settings.rules, self.settings.mill.roll_time_s)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.start, self.settings, self.is_hot)

    @property
    def plans_casting(self) -> bool:
        """Whether a search may give the outlook slabs that are yet to be cast."""
        is_wanted = self.settings.caster.cost_per_t is not None and self.clock.outlook_s is not None
        return is_wanted and self.clock.cast_ready_s < self.clock.horizon_s

    def coil_t(self, slab: Slab) -> float:
        return slab.weight_t * self.settings.mill.coil_yield

    def heat_c(self, slab: Slab) -> float:
        """Its temperature when it is first at hand. With no heat to lose, that is the ambient one."""
        furnace = self.settings.furnace
        if slab.temperature_c is not None:
            return slab.temperature_c
        if furnace.cut_c is None or slab.available_at is None or slab.is_to_cast:
            return float(furnace.ambient_c)
        return self._cooled_c(furnace.cut_c, -self.clock.seconds(slab.available_at))

    def has_heat(self, slab: Slab) -> bool:
        is_cut_hot = None not in (slab.available_at, self.settings.furnace.cut_c) and not slab.is_to_cast
        return slab.temperature_c is not None or is_cut_hot

    def is_hot(self, slab: Slab) -> bool:
        return self.has_heat(slab) and not exceeds(self.settings.mill.hot_from_c, self.heat_c(slab))

    def charge_c(self, slab: Slab, start_s: float) -> float:
        """Its temperature as it goes into the furnace, if it is rolled at `start_s`."""
        return self._cooled_c(self.heat_c(slab), start_s - self.clock.ready_s(slab))

    def is_charged_hot(self, slab: Slab, start_s: float) -> bool:
        return self.has_heat(slab) and not exceeds(self.settings.mill.hot_from_c, self.charge_c(slab, start_s))

    def _cooled_c(self, temperature_c: float, seconds: float) -> float:
        furnace = self.settings.furnace
        kept = math.exp(-max(0, seconds) / 3600 / furnace.cooling_h)
        return float(min(temperature_c, furnace.ambient_c + (temperature_c - furnace.ambient_c) * kept))

    def counts_as_left(self, slab: Slab) -> bool:
        """Whether the slab, if it is not rolled, is left in the yard at a cost."""
        return not (slab.hold or slab.is_to_cast) and self.clock.ready_s(slab) < self.clock.horizon_s
