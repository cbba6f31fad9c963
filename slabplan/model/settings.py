"""The mill's rules and prices: one class for each section of mill.toml, with its defaults."""

from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import NaiveDatetime, field_validator, model_validator
from pydantic.fields import FieldInfo

from slabplan.model.input_settings import ColumnSettings, InputSettings
from slabplan.model.records import grade_key
from slabplan.model.sections import Amount, Count, JumpTable, Rows, Section, setting


class PlanSettings(Section):
    start: NaiveDatetime | None = setting(None, "When the plan starts, on the mill's clock. Default: now.")
    timezone: str | None = setting(None, "The mill's time zone, such as Europe/Berlin. Default: the computer's.")
    horizon_h: Amount = setting(24, "Hours from the start by which every unit must end.", le=100_000)
    due_dates: Literal["soft", "hard"] = setting("soft", "soft: a late coil costs; hard: it is forbidden.")
    downtime: tuple[tuple[NaiveDatetime, NaiveDatetime], ...] = setting(
        (), "[from, to] windows in which no unit rolls."
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return ZoneInfo(name).key if name else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError('no such time zone; write one like "Europe/Berlin" or "Asia/Shanghai"') from None

    @field_validator("downtime")
    @classmethod
    def _forward_windows(cls, windows: Any) -> Any:
        for opens, closes in windows:
            if closes < opens:
                raise ValueError(f"the window from {opens} ends before it starts, at {closes}; write [from, to]")
        return windows


class WeightSettings(Section):
    allocation: Amount = setting(1, "A factor on the allocation cost.")
    transition: Amount = setting(1, "A factor on the transition cost.")
    waiting: Amount = setting(1, "A factor on the waiting cost.")
    order_switch: Amount = setting(1, "A factor on the order switch cost.")


class MillSettings(Section):
    coil_yield: float = setting(0.98, "Coil weight as a share of slab weight.", gt=0, le=1)
    roll_time_s: Amount = setting(100, "A slab's time in the mill, where neither it nor its order gives one.")
    roll_change_min: Amount = setting(15, "The stop between two units.")
    hot_from_c: float = setting(400, "A slab is hot at this temperature or more.")
    hot_reheat_min: Amount = setting(120, "A hot slab's time in the furnace.")
    cold_reheat_min: Amount = setting(180, "A cold slab's time in the furnace.")


class AllocationSettings(Section):
    max_width_reduction_mm: Amount = setting(250, "How much wider than its strip a slab may be.")
    max_width_spread_mm: Amount = setting(10, "How much narrower than its strip a slab may be.")
    min_reduction_ratio: Amount = setting(5, "The least slab thickness / gauge.")
    max_reduction_ratio: Amount = setting(200, "The greatest slab thickness / gauge.")
    easy_reduction_ratio: float = setting(80, "Deformation costs only above this ratio.", gt=0)
    weight_cost_per_t: Amount = setting(1, "For each tonne between a coil and its order's coil_t.")
    width_cost_per_mm: Amount = setting(0.02, "For each mm between the slab's width and the strip's.")
    length_cost_per_m: Amount = setting(1, "For each metre between a slab and its order's slab_length_mm.")
    deformation_cost: Amount = setting(10, "Times ln(ratio / easy_reduction_ratio), where that is above 0.")
    reallocation_cost: Amount = setting(20, "For taking a slab from the open order that it has now.")

    @model_validator(mode="after")
    def _ratios_in_order(self) -> Self:
        if self.min_reduction_ratio > self.max_reduction_ratio:
            raise ValueError(
                f"min_reduction_ratio {self.min_reduction_ratio:g} is above max_reduction_ratio "
                f"{self.max_reduction_ratio:g}; lower the first or raise the second"
            )
        return self


class TransitionSettings(Section):
    width_drop_mm: JumpTable = setting(
        ((10, 1), (30, 5), (60, 15), (100, 30), (150, 60), (250, 120), (400, 250)), "Jump table: to narrower strip."
    )
    width_rise_mm: JumpTable = setting(((5, 10), (25, 50), (50, 150)), "Jump table: to wider strip, in the body.")
    gauge_unit: Literal["percent", "mm"] = setting("percent", "Gauge jumps in percent of the thinner gauge, or mm.")
    gauge_thinner: JumpTable = setting(((10, 4), (20, 8), (35, 20), (55, 60)), "Jump table: to thinner strip.")
    gauge_thicker: JumpTable = setting(
        ((10, 2), (20, 4), (35, 10), (60, 25), (120, 80)), "Jump table: to thicker strip."
    )
    hardness: JumpTable = setting(((1, 5), (2, 15), (3, 35), (4, 60)), "Jump table: hardness classes, either way.")
    hot_cold_cost: Amount = setting(5, "For a step between a hot slab and a cold one.")


class OrderSwitchSettings(Section):
    order_cost: Amount = setting(3, "For each change of order within a unit.")
    grade_cost: Amount = setting(10, "On top, where the order's grade changes too.")


class WarmupSettings(Section):
    min_slabs: Count = setting(6, "The warm-up slabs that a unit needs; any missing come from stock.")
    max_slabs: Count = setting(10, "The most slabs that count as warm-up.")
    min_gauge_mm: Amount = setting(3.0, "The thinnest strip fit for a warm-up.")
    max_hardness: Amount = setting(3, "The hardest class fit for a warm-up.")
    max_width_mm: Amount = setting(1550, "The widest strip fit for a warm-up.")
    barred_grades: tuple[str, ...] = setting((), "Order grades that are never warm-up.")
    max_drop_mm: Amount = setting(10, "A greater fall in width ends the warm-up.")
    width_rise_mm: JumpTable = setting(
        ((100, 0), (300, 10), (500, 60)), "Jump table: to wider strip, in the warm-up and onto the body."
    )
    missing_cost: Amount = setting(100, "For each warm-up slab that must come from stock.")


class UnitSettings(Section):
    cost: Amount = setting(500, "For each rolling unit: a set of rolls and a roll change.")
    min_km: Amount = setting(30, "A unit shorter than this wastes its rolls.")
    short_cost_per_km: Amount = setting(10, "For each km that a unit is short of min_km.")
    max_km: Amount = setting(80, "The most strip on one set of rolls.")
    max_slabs: Count = setting(150, "The most slabs in one unit.")
    max_units: Count | None = setting(None, "The most units in a plan. Default: as many as fit.")
    same_width_band_mm: Amount = setting(10, "A step of at most this much counts as the same width.")
    same_width_max_km: Amount = setting(45, "The longest run at the same width.")
    max_climb_mm: Amount = setting(60, "How much wider a body slab may be than the narrowest before it.")
    wide_max_km: Rows = setting(((1400, 60), (1600, 32)), "[this wide or wider, ends within this km of the unit].")
    thin_max_km: Rows = setting(((2.5, 48),), "[this thin or thinner, ends within this km of the unit].")


class OrderSettings(Section):
    tolerance_percent: Amount = setting(10, "An order is complete within this share of its quantity.")
    tolerance_max_t: Amount = setting(10, "The most that this tolerance can be.")
    short_cost_per_t: Amount = setting(40, "For each tonne that an order is short.")
    excess_cost_per_t: Amount = setting(20, "For each tonne made beyond the quantity and its tolerance.")
    incomplete_cost: Amount = setting(50, "For each order that is short.")
    urgency: tuple[tuple[float, Amount], ...] = setting(
        ((0, 3), (48, 2)), "[due at most this many hours after the plan ends, factor on the shortfall]; else 1."
    )
    late_cost_per_t_h: Amount = setting(0.5, "For each tonne and hour past the due time.")


class SlabSettings(Section):
    hot_wait_cost_per_h: Amount = setting(2, "For each hour that a hot slab waits.")
    cold_wait_cost_per_h: Amount = setting(0.02, "For each hour that a cold slab waits.")
    unused_cost_per_t: Amount = setting(1, "For each tonne of slab left in the yard.")


class Settings(Section):
    """All of mill.toml. What a file leaves out keeps its default, key by key."""

    plan: PlanSettings = PlanSettings()
    weights: WeightSettings = WeightSettings()
    mill: MillSettings = MillSettings()
    allocation: AllocationSettings = AllocationSettings()
    grades: dict[str, dict[str, Amount]] = setting({}, "slab grade = { order grade = cost per tonne of slab }.")
    transition: TransitionSettings = TransitionSettings()
    order_switch: OrderSwitchSettings = OrderSwitchSettings()
    warmup: WarmupSettings = WarmupSettings()
    unit: UnitSettings = UnitSettings()
    orders: OrderSettings = OrderSettings()
    slabs: SlabSettings = SlabSettings()
    input: InputSettings = InputSettings()
    columns: ColumnSettings = ColumnSettings()

    @field_validator("grades")
    @classmethod
    def _one_price_a_pair(cls, grades: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        seen: dict[tuple[str, str], float] = {}
        for slab_grade, row in grades.items():
            for order_grade, cost in row.items():
                if seen.setdefault((grade_key(slab_grade), grade_key(order_grade)), cost) != cost:
                    raise ValueError(f"{slab_grade} to {order_grade} is listed twice with two costs; keep one")
        return grades

    @cached_property
    def grade_pairs(self) -> dict[tuple[str, str], float]:
        """The `grades` table by (slab grade, order grade), each as its `grade_key`."""
        return {
            (grade_key(slab_grade), grade_key(order_grade)): cost
            for slab_grade, row in self.grades.items()
            for order_grade, cost in row.items()
        }

    def changed(self, key: str, value: object) -> "Settings":
        """A copy in which the setting `section.key` has another value."""
        section, name = key.split(".", 1)
        values = self.model_dump()
        values[section][name] = value
        return Settings.model_validate(values)

    def by_key(self) -> dict[str, Any]:
        """Every setting's value, by the keys of `setting_fields`."""
        return {key: attrgetter(key)(self) for key in setting_fields()}


def setting_fields() -> dict[str, FieldInfo]:
    """Every setting, by `section.key`. The table `grades` has no keys of its own."""
    fields: dict[str, FieldInfo] = {}
    for section, about in Settings.model_fields.items():
        if isinstance(about.default, Section):
            fields |= {f"{section}.{key}": each for key, each in type(about.default).model_fields.items()}
        else:
            fields[section] = about
    return fields
