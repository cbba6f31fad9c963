"""All of mill.toml. The plan's and the mill's keys are here; those of a rule or a cost term are in its module."""

from datetime import time, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import NaiveDatetime, field_validator
from pydantic.fields import FieldInfo

from slabplan.model.catalogue import DEFINITIONS
from slabplan.model.input_settings import ColumnSettings, InputSettings
from slabplan.model.records import grade_key
from slabplan.model.rules.grade import GradeTable
from slabplan.model.sections import Amount, Section, SettingsPart, setting
from slabplan.model.warmup import WarmupLimits


class PlanSettings(Section):
    start: NaiveDatetime | None = setting(None, "When the plan starts, on the mill's clock. Default: now.")
    timezone: str | None = setting(None, "The mill's time zone, such as Europe/Berlin. Default: the computer's.")
    horizon_h: Amount = setting(24, "Hours from the start by which every unit must end.", le=100_000)
    due_dates: Literal["soft", "hard"] = setting("soft", "soft: a late coil costs; hard: it is forbidden.")
    downtime: tuple[tuple[NaiveDatetime, NaiveDatetime], ...] = setting(
        (), "[from, to] windows in which no unit rolls. A date alone is 00:00, but one date twice is that whole day."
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
        return tuple(
            (opens, closes + timedelta(days=opens == closes and opens.time() == time())) for opens, closes in windows
        )


class MillSettings(Section):
    coil_yield: float = setting(0.98, "Coil weight as a share of slab weight.", gt=0, le=1)
    roll_time_s: Amount = setting(100, "A slab's time in the mill, where neither it nor its order gives one.")
    roll_change_min: Amount = setting(15, "The stop between two units.")
    hot_from_c: float = setting(400, "A slab is hot at this temperature or more.")
    hot_reheat_min: Amount = setting(120, "A hot slab's time in the furnace.")
    cold_reheat_min: Amount = setting(180, "A cold slab's time in the furnace.")


class ReplanSettings(Section):
    freeze_min: Amount = setting(
        180, "replan leaves the coils of so many minutes as they are: they are in the furnace."
    )
    change_cost: Amount = setting(
        10, "What replan would pay to leave one more coil as it was. It is no part of the total."
    )
    margin_km: Amount = setting(0.5, "replan keeps the coils that it places this far inside every km limit.")
    gone_when: Literal["rolled", "charged"] = setting("rolled", "When a slab leaves the slab list: rolled or charged.")
    max_vanished_percent: Amount = setting(10, "If more of the plan than this has vanished, an export is cut short.")
    max_faulty_percent: Amount = setting(
        2, "replan sets aside faulty rows up to this share of a file, and at least one."
    )


def _parts(section: str) -> Any:
    """As base classes. They are reversed, as pydantic lists the fields of the last base first."""
    parts: list[type[SettingsPart]] = [
        WarmupLimits,
        *(part for definition in DEFINITIONS for part in definition.settings),
    ]
    return [part for part in reversed(parts) if part.section == section]


class WeightSettings(*_parts("weights")): ...  # type: ignore[misc]


class AllocationSettings(*_parts("allocation")): ...  # type: ignore[misc]


class TransitionSettings(*_parts("transition")): ...  # type: ignore[misc]


class OrderSwitchSettings(*_parts("order_switch")): ...  # type: ignore[misc]


class WarmupSettings(*_parts("warmup")): ...  # type: ignore[misc]


class UnitSettings(*_parts("unit")): ...  # type: ignore[misc]


class OrderSettings(*_parts("orders")): ...  # type: ignore[misc]


class SlabSettings(*_parts("slabs")): ...  # type: ignore[misc]


class Settings(Section):
    """All of mill.toml. What a file leaves out keeps its default, key by key."""

    plan: PlanSettings = PlanSettings()
    weights: WeightSettings = WeightSettings()
    mill: MillSettings = MillSettings()
    allocation: AllocationSettings = AllocationSettings()
    grades: GradeTable = setting({}, "slab grade = { order grade = cost per tonne of slab }.")
    transition: TransitionSettings = TransitionSettings()
    order_switch: OrderSwitchSettings = OrderSwitchSettings()
    warmup: WarmupSettings = WarmupSettings()
    unit: UnitSettings = UnitSettings()
    orders: OrderSettings = OrderSettings()
    slabs: SlabSettings = SlabSettings()
    replan: ReplanSettings = ReplanSettings()
    input: InputSettings = InputSettings()
    columns: ColumnSettings = ColumnSettings()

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
