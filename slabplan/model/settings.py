"""All of mill.toml. It joins the shared settings with those that each rule and cost term declares in its module."""

from collections.abc import Iterable
from functools import cached_property
from operator import attrgetter
from typing import Any

from pydantic import ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from slabplan.model.catalogue import DEFINITIONS, RULES
from slabplan.model.input_settings import ColumnSettings, InputSettings
from slabplan.model.output_settings import OutputSettings
from slabplan.model.own_rules.kinds import AnyRule, OwnRule
from slabplan.model.records import grade_key
from slabplan.model.rules.grade import GradeTable
from slabplan.model.sections import Section, SettingsPart, setting
from slabplan.model.shared_settings import (
    CalendarSettings,
    CasterSettings,
    DelaySettings,
    HeatSettings,
    MillSettings,
    Pace,
    PlanSettings,
    ReplanSettings,
)
from slabplan.model.warmup import WarmupLimits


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
    calendar: CalendarSettings = CalendarSettings()
    delays: DelaySettings = DelaySettings()
    paces: tuple[Pace, ...] = setting((), "Times in the mill by product, each in a table headed [[paces]].")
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
    caster: CasterSettings = CasterSettings()
    rules: tuple[OwnRule, ...] = setting((), "The mill's own rules, each in a table headed [[rules]].")
    replan: ReplanSettings = ReplanSettings()
    output: OutputSettings = OutputSettings()
    input: InputSettings = InputSettings()
    columns: ColumnSettings = ColumnSettings()

    @field_validator("rules")
    @classmethod
    def _sound_rules(cls, rules: tuple[AnyRule, ...], info: ValidationInfo) -> tuple[AnyRule, ...]:
        for index, rule in enumerate(rules):
            if clash := name_clash(rule, rules[:index]):
                raise ValueError(clash)
            if "calendar" in info.data and (fault := rule.calendar_fault(info.data["calendar"].shifts)):
                raise ValueError(fault[1])
        return rules

    @cached_property
    def grade_pairs(self) -> dict[tuple[str, str], float]:
        """The `grades` table by (slab grade, order grade), each as its `grade_key`."""
        return {
            (grade_key(slab_grade), grade_key(order_grade)): cost
            for slab_grade, row in self.grades.items()
            for order_grade, cost in row.items()
        }

    def values(self) -> dict[str, Any]:
        """To make a changed copy from. The rules stay whole, as a table that one has read is in no dump."""
        return self.model_dump() | {"rules": self.rules}

    def with_rules(self, rules: Iterable[AnyRule]) -> "Settings":
        """For some of its own rules, so they need no check."""
        return self.model_copy(update={"rules": tuple(rules)})

    def changed(self, key: str, value: object) -> "Settings":
        """A copy in which the setting `section.key` has another value."""
        section, name = key.split(".", 1)
        values = self.values()
        values[section][name] = value
        return Settings.model_validate(values)

    def without_time_limits(self) -> "Settings":
        """A copy in which nothing on the clock keeps a coil out of a plan, and waiting costs nothing."""
        values = self.with_rules(rule for rule in self.rules if not rule.is_on_the_clock).values()
        values["calendar"]["stops"], values["mill"]["max_pause_min"] = (), 0
        values["plan"] |= {"horizon_h": 1000, "outlook_after_h": None, "downtime": (), "due_dates": "soft"}
        values["slabs"] |= {"hot_wait_cost_per_h": 0, "cold_wait_cost_per_h": 0}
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
    """Every setting, by `section.key`. `grades`, `paces` and `rules` have no keys of their own."""
    fields: dict[str, FieldInfo] = {}
    for section, about in Settings.model_fields.items():
        if isinstance(about.default, Section):
            fields |= {f"{section}.{key}": each for key, each in type(about.default).model_fields.items()}
        else:
            fields[section] = about
    return fields
