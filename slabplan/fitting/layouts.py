"""What a fitting is asked for, and one of the plans that it tries on the way there."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from slabplan.fitting.faults import Fault
from slabplan.fitting.pieces import Piece
from slabplan.fitting.rows import Block, Row
from slabplan.fitting.timing import Timed

#: As a `Goal.unit`.
A_NEW_UNIT = 0


class Aim(Enum):
    """What a fitting may do to other orders, and what it then spares most."""

    HARMLESS = "no other order gets more tonnes short or late"
    LEAST_HARM = "they may, as little as can be"
    FEWEST_COILS = "they may, if that takes fewer coils out"


@dataclass(frozen=True)
class Goal:
    by_s: float  # when the order's last coil must end
    aim: Aim = Aim.HARMLESS
    may_cast: bool = False
    unit: int | None = None  # the number of the only unit that may get its coils
    tonnes: float | None = None  # what it must have, where that is less than would complete it
    most_moved: float = math.inf
    most_new_units: float = math.inf
    spares_the_late: bool = False  # it counts as change that an order which is late already gets hours later


class Freeze(NamedTuple):
    """How many coils at the head of the plan stay as they are, and whether the last unit with some may grow."""

    coils: int = 0
    is_open: bool = True


@dataclass(eq=False, slots=True)
class Layout:
    """Its three mappings hold only what differs from the given plan. `judging.py` fills in the rest."""

    rows: tuple[Row, ...]
    holders: Mapping[str, Piece | None]  # by slab id
    coils_of: Mapping[str, Block]  # by order id
    moved: frozenset[Piece]  # the given plan's coils that have left their places
    times: list[Timed] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    lacking_t: dict[str, float] = field(default_factory=dict)  # by order id
    harm: float = 0  # to other orders, where the aim allows it
    change: float = 0
    new_units: int = 0
    cost: float = 0  # roughly; it only tells equal changes apart
    distance: float = 0  # from a layout with no fault, in coils to move
    is_thorough: bool = False  # the mill's own rules on a unit have been asked as well
