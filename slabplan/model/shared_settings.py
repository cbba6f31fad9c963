"""The settings that belong to no one rule: those of the plan, the mill, its clock and plant, and a re-plan."""

from collections.abc import Iterator, Mapping
from datetime import time, timedelta
from typing import Annotated, Any, Literal, Protocol
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import NaiveDatetime, ValidationInfo, field_validator

from slabplan.model.own_rules.cells import column_key, is_of_slab
from slabplan.model.own_rules.kinds import AnyRule, Chosen, Words
from slabplan.model.own_rules.selectors import Selector, Use, uses
from slabplan.model.periods import Periods, clock_text, minutes_of, parse_period, weekday_of
from slabplan.model.sections import (
    MOST_AMOUNT,
    Amount,
    Divisor,
    Duration,
    Range,
    Section,
    SettingsPart,
    SignedAmount,
    setting,
)

_Throughput = Annotated[float, Range(1, MOST_AMOUNT)]


class PlanSettings(Section):
    start: NaiveDatetime | None = setting(None, "When the plan starts, on the mill's clock. Default: now.")
    timezone: str | None = setting(None, "The mill's time zone, such as Europe/Berlin. Default: the computer's.")
    horizon_h: Annotated[float, Range(0, 100_000)] = setting(24, "Hours from the start by which every unit must end.")
    outlook_after_h: Annotated[float, Range(0, 100_000)] | None = setting(
        None, "Coils that start after so many hours are an outlook, and do not go to the mill. Default: all go."
    )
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
    coil_yield: Annotated[float, Range(0.001, 1)] = setting(0.98, "Coil weight as a share of slab weight.")
    roll_time_s: Duration = setting(100, "A slab's time in the mill, where neither it nor its order gives one.")
    roll_change_min: Duration = setting(15, "The stop between two units.")
    max_pause_min: Amount = setting(0, "How long a unit may stand between its coils, in all, for stops and late slabs.")
    hot_from_c: SignedAmount = setting(400, "A slab is hot at this temperature or more.")
    hot_reheat_min: Duration = setting(120, "A hot slab's time in the furnace.")
    cold_reheat_min: Duration = setting(180, "A cold slab's time in the furnace.")


class CalendarSettings(Section):
    shifts: dict[str, str] = setting({}, "Each shift's name, and when it begins. The first one begins the day.")
    stops: Periods = setting((), "The periods in which the mill stands, every day or every week.")

    @field_validator("shifts", mode="before")
    @classmethod
    def _sound_shifts(cls, given: object) -> dict[str, str]:
        if not isinstance(given, dict) or any(isinstance(at, list | dict) for at in given.values()):
            raise ValueError('write each with its name, like { early = "06:00", late = "14:00", night = "22:00" }')
        shifts: dict[str, str] = {}
        for name, begins in ((str(name).strip(), clock_text(minutes_of(str(at)))) for name, at in given.items()):
            if not name or weekday_of(name) is not None or name.casefold() in map(str.casefold, shifts):
                raise ValueError(f'a shift cannot be named "{name}"; give each its own name, which is no day\'s')
            if begins in shifts.values():
                raise ValueError(f"two shifts begin at {begins}; give each its own time")
            shifts[name] = begins
        return shifts

    @field_validator("stops")
    @classmethod
    def _sound_stops(cls, stops: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        for text in stops if "shifts" in info.data else ():
            parse_period(text, info.data["shifts"])
        return stops


class DelaySettings(Section):
    percent: Annotated[float, Range(0, 1000)] = setting(
        0, "Added to each coil's time and each roll change, for the stops that nobody plans."
    )
    spread_h: Annotated[float, Range(0, 1000)] = setting(
        0, "Nine times in ten, the mill is at most so many hours behind after a day."
    )


class Pace(Section):
    coils: Chosen
    seconds: Duration
    evidence: Words | None = None  # from the mill's log

    @field_validator("coils")
    @classmethod
    def _of_orders(cls, coils: Selector) -> Selector:
        if name := next((name for name in coils if is_of_slab(column_key(name))), None):
            raise ValueError(f"a pace reads only the order's columns, so not {name}; a slab has its own roll_time_s")
        return coils

    def columns(self) -> Iterator[tuple[str, str, Use]]:
        """As a rule gives them."""
        return (("coils", name, use) for name, use in uses(self.coils))


class HeatSettings(SettingsPart):
    section = "furnace"
    count: Annotated[int, Range(1, 100)] = setting(1, "How many furnaces there are. Each has its own charging list.")
    ambient_c: Annotated[float, Range(-100, 1500)] = setting(25, "The temperature to which slabs cool.")
    cooling_h: Divisor = setting(
        12, "The hours in which a slab loses 63% of its heat: about 3 alone, 12 in a stack, 50 or more in a pit."
    )
    cut_c: Annotated[float, Range(-10_000, 2000)] | None = setting(
        None, "The temperature at available_at of a slab that has no temperature_c. Default: it is cold."
    )
    cold_t_per_h: _Throughput | None = setting(
        None, "The most that all furnaces heat of cold slabs. Default: no limit."
    )
    hot_t_per_h: _Throughput | None = setting(None, "The same for hot slabs.")


class CasterSettings(Section):
    lead_h: Annotated[float, Range(0, 100_000)] = setting(48, "Hours from the start until a new slab can be at hand.")
    cost_per_t: Amount | None = setting(
        None, "The outlook may roll slabs that are yet to be cast, at this price. Default: only those in the file."
    )


class ReplanSettings(Section):
    freeze_min: Amount = setting(
        180, "replan leaves the coils of so many minutes as they are: they are in the furnace."
    )
    whole_units: bool = setting(False, "true: a unit that has a slab in the furnace is frozen to its end.")
    change_cost: Amount = setting(
        10, "What replan would pay to leave one more coil as it was. It is no part of the total."
    )
    margin_km: Amount = setting(0.5, "replan keeps the coils that it places this far inside every km limit.")
    gone_when: Literal["rolled", "charged"] = setting("rolled", "When a slab leaves the slab list: rolled or charged.")
    max_vanished_percent: Amount = setting(10, "If more of the plan than this has vanished, an export is cut short.")
    max_faulty_percent: Amount = setting(
        2, "replan sets aside faulty rows up to this share of a file, and at least one."
    )


class SharedSettings(Protocol):
    """As much of `Settings` as any rule may read. A rule reads its own keys through its `SettingsPart`."""

    @property
    def plan(self) -> PlanSettings: ...
    @property
    def mill(self) -> MillSettings: ...
    @property
    def calendar(self) -> CalendarSettings: ...
    @property
    def delays(self) -> DelaySettings: ...
    @property
    def paces(self) -> tuple[Pace, ...]: ...
    @property
    def furnace(self) -> HeatSettings: ...
    @property
    def caster(self) -> CasterSettings: ...
    @property
    def replan(self) -> ReplanSettings: ...
    @property
    def rules(self) -> tuple[AnyRule, ...]: ...
    @property
    def grades(self) -> Mapping[str, Mapping[str, float]]: ...
    @property
    def grade_pairs(self) -> Mapping[tuple[str, str], float]: ...
