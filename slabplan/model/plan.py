"""A plan: rolling units in rolling order, each a list of coils."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple, Self

from slabplan.model.names import Names
from slabplan.model.own_rules.cells import Cells
from slabplan.model.records import STEEL_T_PER_M3, Slab


class Coil(NamedTuple):
    """One slab, rolled for one order."""

    slab_id: str
    order_id: str


class Strip(NamedTuple):
    """A coil as the rolls see it. It stands alone, so it outlives its slab's and its order's rows."""

    slab_id: str
    order_id: str
    grade: str
    width_mm: float
    gauge_mm: float
    hardness: float
    km: float
    hot: bool
    cells: Cells = ()  # in the columns that the mill's own rules read


def size_of(strip: Strip, measure: str) -> float:
    """In slabs, km or t."""
    if measure == "slabs":
        return 1
    return strip.km if measure == "km" else strip.km * STEEL_T_PER_M3 * strip.width_mm * strip.gauge_mm / 1000


#: A stretch of coils in rolling order, which may be empty.
Coils = tuple[Coil, ...]


class Unit(tuple[Coil, ...]):
    """The coils that one set of rolls makes, with what a plan says of the unit as a whole."""

    #: The mill stands until then, even if the unit could start sooner.
    wait_until: datetime | None

    def __new__(cls, coils: Iterable[Coil] = (), *, wait_until: datetime | None = None) -> Self:
        unit = super().__new__(cls, coils)
        unit.wait_until = wait_until
        return unit

    @classmethod
    def of(cls, coils: Iterable[Coil]) -> "Unit":
        """A unit stays as it is, and plain coils become one."""
        return coils if isinstance(coils, Unit) else cls(coils)

    def with_coils(self, coils: Iterable[Coil]) -> "Unit":
        """The same unit with other coils. A slice or a sum of units is only a plain tuple."""
        return Unit(coils, **vars(self))

    def held_by(self, waits: Mapping[str, datetime]) -> "Unit":
        """The same unit, if it also waits until these times for the slabs that it has, by id."""
        times = [waits[coil.slab_id] for coil in self if coil.slab_id in waits] if waits else []
        return Unit(self, wait_until=max(filter(None, [self.wait_until, *times]))) if times else self

    def after(self, moment: datetime) -> "Unit":
        """The same unit, without a wait that is over by then."""
        return Unit(self) if self.wait_until and self.wait_until <= moment else self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and tuple(self) == tuple(other) and vars(self) == vars(Unit.of(other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


@dataclass(frozen=True)
class MillState:
    """What a unit finds when its turn comes. The default is a mill that is free, with fresh rolls."""

    opening: tuple[Strip, ...] = ()  # what the rolls in the mill have rolled
    free_at_s: int = 0  # when the mill is done with the coils before, and with any roll change
    resumes: bool = False  # the unit on those rolls goes on at once and pauses for stops, and does not wait them out

    @property
    def is_running(self) -> bool:
        return bool(self.opening) and self.resumes


class Placing(NamedTuple):
    """Where a plan has a slab, counted from 1, and for which order."""

    unit: int
    position: int
    order_id: str


class Annotation(NamedTuple):
    """What a planner has written beside a coil."""

    pin: bool = False
    note: str = ""
    wait_until: datetime | None = None  # whichever unit has the coil waits until then
    roll_change: bool = False  # the planner made one before it, so it stays the first of its unit


class KeptOut(StrEnum):
    """A slab whose row a planner deleted stays out of one re-plan."""

    NEXT = "of the next plan"
    THIS = "of this plan"


class Lag(NamedTuple):
    """A coil that is rolled, though one of the exports does not show that yet."""

    slab_id: str
    order_id: str
    coil_t: float
    is_listed: bool  # the slabs file still has its slab
    balance_t: float | None  # what the orders file gives its order, if the coil has yet to come off that


class Charging(NamedTuple):
    """Into which furnace a slab goes, counted from 1, and when."""

    furnace: int
    at: datetime


@dataclass(frozen=True, init=False)
class Plan:
    """Non-empty units in rolling order. `opening` is what the first unit's rolls have already rolled."""

    units: tuple[Unit, ...]
    state: MillState  # that the first unit finds
    annotations: Mapping[str, Annotation] = field(compare=False, repr=False)  # by slab id
    #: By order id, the tonnes first ordered, as earlier nights saw them. They stand in where an order gives none.
    ordered_t: Mapping[str, float] = field(compare=False, repr=False)
    #: The ids of the slabs that a re-plan could not change, and where and since when some of them are in a furnace.
    frozen: frozenset[str] = field(compare=False, repr=False)
    charged: Mapping[str, Charging] = field(compare=False, repr=False)
    names: Names = field(compare=False, repr=False)
    kept_out: Mapping[str, KeptOut] = field(compare=False, repr=False)  # by slab id
    lags: tuple[Lag, ...] = field(compare=False, repr=False)  # in rolling order
    #: By id, the slabs that it may name and no file has yet.
    to_cast: Mapping[str, Slab] = field(compare=False, repr=False)
    #: The ids of the slabs that its file has in the outlook.
    outlook: frozenset[str] = field(compare=False, repr=False)

    def __init__(
        self,
        units: Iterable[Iterable[Coil]] = (),
        opening: Iterable[Strip] | None = None,
        *,
        state: MillState = MillState(),
        annotations: Mapping[str, Annotation] | None = None,
        ordered_t: Mapping[str, float] | None = None,
        frozen: Iterable[str] = (),
        charged: Mapping[str, Charging] | None = None,
        names: Names | None = None,
        kept_out: Mapping[str, KeptOut] | None = None,
        lags: Iterable[Lag] = (),
        to_cast: Mapping[str, Slab] | None = None,
        outlook: Iterable[str] = (),
    ) -> None:
        state = state if opening is None else replace(state, opening=tuple(opening))
        vars(self).update(units=tuple(map(Unit.of, units)), state=state)
        vars(self).update(annotations=annotations or {}, ordered_t=ordered_t or {})
        vars(self).update(frozen=frozenset(frozen), charged=charged or {})
        vars(self).update(names=names or Names(), kept_out=kept_out or {}, lags=tuple(lags))
        vars(self).update(to_cast=to_cast or {}, outlook=frozenset(outlook))
        if not all(self.units):
            raise ValueError("a plan's units must each hold at least one coil")

    @property
    def opening(self) -> tuple[Strip, ...]:
        return self.state.opening

    @property
    def coils(self) -> list[Coil]:
        return [coil for unit in self.units for coil in unit]

    @property
    def slabs_to_cast(self) -> list[Slab]:
        """Those that it rolls, in rolling order."""
        slab_ids = dict.fromkeys(coil.slab_id for coil in self.coils) if self.to_cast else ()
        return [self.to_cast[slab_id] for slab_id in slab_ids if slab_id in self.to_cast]

    @property
    def placings(self) -> dict[str, Placing]:
        """By slab id."""
        return {
            coil.slab_id: Placing(number, position, coil.order_id)
            for number, unit in enumerate(self.units, start=1)
            for position, coil in enumerate(unit, start=1)
        }

    @property
    def last_frozen(self) -> tuple[int, int]:
        """Its unit and position, before which nothing can go; or (0, 0)."""
        placings = self.placings if self.frozen else {}
        return max((placings[slab_id][:2] for slab_id in self.frozen & placings.keys()), default=(0, 0))

    @property
    def pins(self) -> list[Coil]:
        return [coil for coil in self.coils if self.annotation(coil.slab_id).pin]

    @property
    def pinned_waits(self) -> dict[str, datetime]:
        """By slab id."""
        return {slab_id: each.wait_until for slab_id, each in self.annotations.items() if each.wait_until}

    @property
    def roll_changes(self) -> list[Coil]:
        """The coils before which a planner has made one."""
        return [unit[0] for unit in self.units if self.annotation(unit[0].slab_id).roll_change]

    def named(self) -> "Plan":
        """With a name for each coil. Those that it has last as far as they can."""
        if vars(self).get("_is_named"):  # a copy with any change lacks this
            return self
        units = [[coil.slab_id for coil in unit] for unit in self.units]
        named = replace(self, names=self.names.passed_to(units, self.frozen, len(self.opening)))
        vars(named)["_is_named"] = True
        return named

    def annotation(self, slab_id: str) -> Annotation:
        return self.annotations.get(slab_id, Annotation())

    def with_units(self, units: Iterable[Iterable[Coil]]) -> "Plan":
        return replace(self, units=tuple(map(Unit.of, units)))

    def with_waits_after(self, moment: datetime) -> "Plan":
        """Waits that are over by then are dropped, and each unit keeps to those that are pinned to its coils."""
        waits = {slab_id: wait_until for slab_id, wait_until in self.pinned_waits.items() if wait_until > moment}
        annotations = {key: each._replace(wait_until=waits.get(key)) for key, each in self.annotations.items()}
        return replace(
            self, units=tuple(unit.after(moment).held_by(waits) for unit in self.units), annotations=annotations
        )

    def first_units(self, count: int) -> "Plan":
        kept = self.with_units(self.units[:count])
        return replace(kept, frozen=self.frozen & kept.placings.keys())

    def annotated_like(self, earlier: "Plan") -> "Plan":
        """A note follows its slab, and a pin holds for as long as the slab has the same order."""
        pins = set(earlier.pins)
        openers = {unit[0] for unit in self.units[bool(self.opening) :]}.intersection(earlier.roll_changes)
        carried = {
            coil.slab_id: earlier.annotation(coil.slab_id)._replace(pin=coil in pins, roll_change=coil in openers)
            for coil in self.coils
            if coil.slab_id in earlier.annotations
        }
        return replace(self, annotations=carried)
