"""The three zones of a plan: what is in the furnace, what else is handed to the mill, and the outlook."""

from collections.abc import Iterable
from enum import StrEnum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil


class Zone(StrEnum):
    FROZEN = "frozen"
    PLANNED = "planned"
    OUTLOOK = "outlook"


def zones_of(problem: BaseProblem, coils: Iterable[RolledCoil]) -> list[Zone]:
    """Of coils in rolling order. The mill is never handed a slab that is yet to be cast, nor any coil after one."""
    zones, from_s, is_outlook = [], problem.clock.outlook_s, False
    for coil in coils:
        is_beyond = from_s is not None and coil.start_s >= from_s and not coil.is_frozen
        is_outlook = is_outlook or is_beyond or coil.slab.is_to_cast
        zones.append(Zone.OUTLOOK if is_outlook else Zone.FROZEN if coil.is_frozen else Zone.PLANNED)
    return zones
