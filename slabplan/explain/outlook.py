"""Where a plan's outlook begins: what is handed to the mill, and what is not."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from slabplan.model.evaluation import Evaluation, OrderOutcome, RolledCoil, RolledUnit
from slabplan.model.problem import Problem
from slabplan.model.wording import count
from slabplan.model.zones import Zone, zones_of


@dataclass(frozen=True)
class Zoning:
    """The handed coils are the frozen and the planned ones. They all come before those of the outlook."""

    zones: dict[tuple[int, int], Zone]  # by unit and position
    handed: list[RolledCoil]
    outlook: list[RolledCoil]
    handed_units: tuple[RolledUnit, ...]  # the last may go on in the outlook
    outlook_s: int | None  # when it begins; None for a plan that does not look ahead

    @classmethod
    def of(cls, problem: Problem, evaluation: Evaluation) -> Self:
        coils = evaluation.coils
        zones = zones_of(problem, coils)
        first = len(zones) - zones.count(Zone.OUTLOOK)
        handed, outlook, stated_s = coils[:first], coils[first:], problem.clock.outlook_s
        starts_s = [coil.start_s for coil in outlook[:1]]
        if stated_s is not None and stated_s < problem.clock.horizon_s:
            starts_s.append(max(stated_s, handed[-1].start_s + 1) if handed else stated_s)
        by_place = {(coil.unit, coil.position): zone for coil, zone in zip(coils, zones, strict=True)}
        units = evaluation.units[: handed[-1].unit if handed else 0]
        return cls(by_place, handed, outlook, units, min(starts_s, default=None))

    @property
    def looks_ahead(self) -> bool:
        return self.outlook_s is not None

    def zone(self, coil: RolledCoil) -> Zone:
        return self.zones[coil.unit, coil.position]

    def is_handed(self, coil: RolledCoil) -> bool:
        return self.zone(coil) is not Zone.OUTLOOK

    def zone_of_unit(self, unit: RolledUnit) -> Zone:
        """That in which it begins."""
        return self.zone(unit.coils[0])

    def handed_coils(self, unit: RolledUnit) -> int:
        return sum(map(self.is_handed, unit.coils))

    @property
    def last_before_the_cut(self) -> RolledCoil | None:
        """The last handed coil, if its unit goes on in the outlook."""
        return self.handed[-1] if self.handed and self.outlook and self.outlook[0].position > 1 else None


def to_cast_t(coils: Iterable[RolledCoil]) -> float:
    """The coil tonnes that come from slabs that are yet to be cast."""
    return sum((coil.coil_t for coil in coils if coil.slab.is_to_cast), 0.0)


def reliance_text(outcomes: Iterable[OrderOutcome]) -> str:
    """A sentence to follow another about these orders, if they rest on the caster."""
    slabs = [sum(coil.slab.is_to_cast for coil in outcome.coils) for outcome in outcomes]
    resting = sum(map(bool, slabs))
    who = "It rests" if len(slabs) == 1 else f"Of these, {resting:,} rest{'s' * (resting == 1)}"
    return f" {who} on {count(sum(slabs), 'slab')} yet to be cast." if resting else ""
