"""What in a plan the mill has never done, by its log."""

from collections.abc import Iterable
from typing import NamedTuple

from slabplan.model.evaluation import Evaluation, RolledCoil
from slabplan.model.precedent.record import Novelty, Precedents
from slabplan.model.precedent.rolled import Rolled


class Flag(NamedTuple):
    coil: RolledCoil
    novelty: Novelty


def flags_in(evaluation: Evaluation, precedents: Precedents) -> list[Flag]:
    """What is on the rolls counts, but is not flagged."""
    coils = [coil for unit in evaluation.units for coil in (*(None for _ in unit.opening), *unit.coils)]
    novelties = precedents.novelties(Rolled.of_units([unit.strips for unit in evaluation.units])) if coils else []
    return [Flag(coil, each) for each in novelties if (coil := coils[each.at])]


def counted(novelties: Iterable[Novelty], *kinds: str) -> int:
    """A coil counts once, by however many measures it is new."""
    return len({each.at for each in novelties if each.kind in kinds})
