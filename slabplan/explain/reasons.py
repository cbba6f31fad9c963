"""Why an order is short or late, and why a slab is not rolled, as data. `diagnosis` finds them; `words` says them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from slabplan.explain.room import Place
from slabplan.explain.trials import Trial
from slabplan.model.matching import NearMiss

Kind = Literal[
    "on_hold", "no_fit", "not_ready", "slabs_taken", "orders_complete", "no_room", "no_place", "too_costly",
    "could_add", "not_tried", "overdue", "mill_busy",
]  # fmt: skip


class Readiness(NamedTuple):
    """When a coil could start at the soonest."""

    at: datetime
    is_not_before: bool  # it waits for its order, and not for its slab


class Deadline(NamedTuple):
    at: datetime
    is_due_time: bool  # a hard one; or else it is the plan's end


@dataclass(frozen=True)
class Reason:
    """`kind` is what the JSON calls it. Each subclass holds the facts of one case."""

    kind: Kind


@dataclass(frozen=True)
class CutShort(Reason):
    """There was no time to look into it."""


# Why one more coil is not added.


@dataclass(frozen=True)
class MillBusy(Reason):
    until: datetime


@dataclass(frozen=True)
class MillStopped(Reason):
    until: datetime
    deadline: Deadline


@dataclass(frozen=True)
class UnitsFull(Reason):
    pass


@dataclass(frozen=True)
class Outranked(Reason):
    """The order is due, and the room that it lacks has gone to tonnes that are not."""

    not_due_t: float
    trials: tuple[Trial, ...] = ()  # within a unit, where time alone was not in the way


@dataclass(frozen=True)
class InTheWay(Reason):
    """What stands in its way at the best of the places at which the whole order was tried."""

    place: Place
    not_due_t: float  # that the plan rolls, if the order is due


@dataclass(frozen=True)
class NotTried(Reason):
    spare_s: int


@dataclass(frozen=True)
class Barred(Reason):
    trials: tuple[Trial, ...]  # those that break the fewest rules: within a unit, and in one of its own


@dataclass(frozen=True)
class Priced(Reason):
    trial: Trial  # the cheapest that is allowed
    barred: Trial | None = None  # the least bad within a unit, if none of those is allowed


# Why an order is short.


@dataclass(frozen=True)
class OrderOnHold(Reason):
    pass


@dataclass(frozen=True)
class DueBeforeStart(Reason):
    pass


@dataclass(frozen=True)
class FreeSlab(Reason):
    slab_id: str
    obstacle: Reason


@dataclass(frozen=True)
class FreeSlabsTooLate(Reason):
    first_slab_id: str
    readiness: Readiness
    deadline: Deadline


@dataclass(frozen=True)
class SlabsOnHold(Reason):
    slab_ids: tuple[str, ...]


@dataclass(frozen=True)
class SlabsKeptOut(Reason):
    slab_ids: tuple[str, ...]


@dataclass(frozen=True)
class BarredByOwnRule(Reason):
    miss: NearMiss  # which only the mill's own rules keep apart


@dataclass(frozen=True)
class SlabsTaken(Reason):
    order_ids: tuple[str, ...]


@dataclass(frozen=True)
class NoSlabFits(Reason):
    slabs: int  # that it has
    miss: NearMiss | None  # none where it has slabs, as it then lacks only more of them


# Why an order is late.


@dataclass(frozen=True)
class DueTooSoon(Reason):
    stopped_until: datetime | None  # where the mill is what makes it so


@dataclass(frozen=True)
class LateSlab(Reason):
    late_s: float
    slab_id: str
    readiness: Readiness


@dataclass(frozen=True)
class LatePlace(Reason):
    late_s: float
    unit: int
    position: int
    unit_start: datetime


# Why a slab is not rolled.


@dataclass(frozen=True)
class SlabOnHold(Reason):
    pass


@dataclass(frozen=True)
class SlabKeptOut(Reason):
    pass


@dataclass(frozen=True)
class SlabTooLate(Reason):
    readiness: Readiness
    deadline: Deadline
    order_id: str | None = None  # None where it is too late for any


@dataclass(frozen=True)
class OrdersComplete(Reason):
    order_ids: tuple[str, ...]  # the first few


@dataclass(frozen=True)
class FirmForNoOrder(Reason):
    pass


@dataclass(frozen=True)
class NoOrderFits(Reason):
    miss: NearMiss | None


@dataclass(frozen=True)
class ShortOrder(Reason):
    order_id: str
    obstacle: Reason
