"""All of mill.toml. The plan's and the mill's keys are here; those of a rule or a cost term are in its module."""

from collections.abc import Iterable
from datetime import time, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import NaiveDatetime, field_validator
from pydantic.fields import FieldInfo

from slabplan.model.catalogue import DEFINITIONS, RULES
from slabplan.model.input_settings import ColumnSettings, InputSettings
from slabplan.model.own_rules.kinds import AnyRule, OwnRule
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


class HeatSettings(SettingsPart):
    section = "furnace"
    ambient_c: float = setting(25, "The temperature to which slabs cool.", ge=-100, le=1500)
    cooling_h: float = setting(
        12, "The hours in which a slab loses 63% of its heat: about 3 alone, 12 in a stack, 50 or more in a pit.", gt=0
    )
    cut_c: float | None = setting(
        None, "The temperature at available_at of a slab that has no temperature_c. Default: it is cold.", le=2000
    )
    cold_t_per_h: float | None = setting(
        None, "The most that all furnaces heat of cold slabs. Default: no limit.", ge=1
    )
    hot_t_per_h: float | None = setting(None, "The same for hot slabs.", ge=1)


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
        HeatSettings,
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


class FurnaceSettings(*_parts("furnace")): ...  # type: ignore[misc]


class YardSettings(*_parts("yard")): ...  # type: ignore[misc]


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
    furnace: FurnaceSettings = FurnaceSettings()
    yard: YardSettings = YardSettings()
    rules: tuple[OwnRule, ...] = setting((), "The mill's own rules, each in a table headed [[rules]].")
    replan: ReplanSettings = ReplanSettings()
    input: InputSettings = InputSettings()
    columns: ColumnSettings = ColumnSettings()

    @field_validator("rules")
    @classmethod
    def _distinct_names(cls, rules: tuple[AnyRule, ...]) -> tuple[AnyRule, ...]:
        for index, rule in enumerate(rules):
            if clash := name_clash(rule, rules[:index]):
                raise ValueError(clash)
        return rules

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


def name_clash(rule: AnyRule, others: Iterable[AnyRule]) -> str | None:
    if rule.name.casefold() in (each.name for each in RULES):
        return f"{rule.name} is the name of a built-in rule; choose another"
    is_taken = rule.name.casefold() in (each.name.casefold() for each in others)
    return f"another rule is named {rule.name}; give each its own name" if is_taken else None


def setting_fields() -> dict[str, FieldInfo]:
    """Every setting, by `section.key`. `grades` and `rules` have no keys of their own."""
    fields: dict[str, FieldInfo] = {}
    for section, about in Settings.model_fields.items():
        if isinstance(about.default, Section):
            fields |= {f"{section}.{key}": each for key, each in type(about.default).model_fields.items()}
        else:
            fields[section] = about
    return fields
