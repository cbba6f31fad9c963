"""A plan: rolling units in rolling order, each a list of coils."""

from dataclasses import dataclass
from typing import NamedTuple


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


Unit = tuple[Coil, ...]


@dataclass(frozen=True)
class Plan:
    """Non-empty units in rolling order. `opening` is what the first unit's rolls have already rolled."""

    units: tuple[Unit, ...] = ()
    opening: tuple[Strip, ...] = ()

    def __post_init__(self) -> None:
        if not all(self.units):
            raise ValueError("a plan's units must each hold at least one coil")

    @property
    def coils(self) -> list[Coil]:
        return [coil for unit in self.units for coil in unit]
