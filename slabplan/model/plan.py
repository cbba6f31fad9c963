"""A plan: rolling units in rolling order, each a list of coils."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from slabplan.model.own_rules.cells import Cells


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


Unit = tuple[Coil, ...]


class Annotation(NamedTuple):
    """What a planner has written beside a coil."""

    pin: bool = False
    note: str = ""


@dataclass(frozen=True)
class Plan:
    """Non-empty units in rolling order. `opening` is what the first unit's rolls have already rolled."""

    units: tuple[Unit, ...] = ()
    opening: tuple[Strip, ...] = ()
    free_at_s: int = 0  # until then, the mill is busy with slabs that have left the yard list
    resumes: bool = False  # the unit on the rolls pauses for downtime, and does not wait to run unbroken
    annotations: Mapping[str, Annotation] = field(default_factory=dict, compare=False, repr=False)  # by slab id

    def __post_init__(self) -> None:
        if not all(self.units):
            raise ValueError("a plan's units must each hold at least one coil")

    @property
    def coils(self) -> list[Coil]:
        return [coil for unit in self.units for coil in unit]

    @property
    def pins(self) -> list[Coil]:
        return [coil for coil in self.coils if self.annotations.get(coil.slab_id, Annotation()).pin]

    def annotated_like(self, earlier: "Plan") -> "Plan":
        """A note follows its slab, and a pin holds for as long as the slab has the same order."""
        pins = set(earlier.pins)
        annotated = (coil for coil in self.coils if coil.slab_id in earlier.annotations)
        return replace(
            self,
            annotations={
                coil.slab_id: Annotation(coil in pins, earlier.annotations[coil.slab_id].note) for coil in annotated
            },
        )
