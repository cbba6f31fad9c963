"""What keeps an order from being done by some time: slabs, the mill's time or a rule. `words` says them."""

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Literal

from slabplan.fitting.faults import MISSED, OF_TIME, Fault
from slabplan.fitting.search import Attempt, Fitter
from slabplan.fitting.supply import MOST_CAST
from slabplan.model.limits import exceeds
from slabplan.model.matching import NearMiss, SlabIndex


@dataclass(frozen=True)
class Obstacle:
    kind: ClassVar[Literal["slabs", "mill_time", "rule"]] = "mill_time"


@dataclass(frozen=True)
class TooSoon(Obstacle):
    """The mill could not roll it by then, whatever gave way."""

    free_at: datetime
    frozen: int  # coils
    unit: int | None  # that was asked for


@dataclass(frozen=True)
class TooLarge(Obstacle):
    coils: int


@dataclass(frozen=True)
class UnitFrozen(Obstacle):
    unit: int


@dataclass(frozen=True)
class NoTime(Obstacle):
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class NotBefore(Obstacle):
    kind = "rule"
    at: datetime


@dataclass(frozen=True)
class Breaks(Obstacle):
    kind = "rule"
    unit: int | None  # None for one of its own
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class TooFewSlabs(Obstacle):
    kind = "slabs"
    in_time_t: float  # of all that fit, are not frozen or pinned, and could be rolled by then
    lacking_t: float
    miss: NearMiss | None  # where none fits at all
    can_cast: bool


@dataclass(frozen=True)
class SlabsWanted(Obstacle):
    """The slabs that fit are other orders', and no substitute was found."""

    kind = "slabs"
    can_cast: bool


def plain_obstacle(fitter: Fitter, by_s: float, unit: int | None) -> Obstacle | None:
    """One that takes no search to see."""
    space, given, order = fitter.space, fitter.given, fitter.space.order
    clock, frozen = given.problem.clock, given.freeze.coils
    if unit is not None and unit - 1 < space.open_from[0]:
        return UnitFrozen(unit)
    free_s = max(given.plan.state.free_at_s, given.evaluation.coils[frozen - 1].end_s if frozen else 0)
    if unit is not None and not space.is_small:
        free_s = max(free_s, given.evaluation.units[unit - 1].start_s)
    if clock.clear_of_stops(free_s, 1) >= by_s:
        return TooSoon(clock.moment(clock.clear_of_stops(free_s, 1)), frozen, unit)
    if clock.not_before_s(order) >= by_s:
        return NotBefore(clock.moment(clock.not_before_s(order)))
    own = space.coils_of(space.given, order.order_id)
    lacking_t = space.floor_t(order.order_id) - sum(piece.tonnes for piece in own if piece.is_fixed)
    fitting = fitter.supply.fitting(order)
    if (coils := lacking_t / space.usual_t) > MOST_CAST:
        return TooLarge(round(coils))
    holders = ((slab, space.holder(space.given, slab.slab_id)) for slab, end_s in fitting if end_s <= by_s)
    in_time_t = sum(given.problem.coil_t(slab) for slab, holder in holders if not (holder and holder.is_fixed))
    if not exceeds(lacking_t, in_time_t):
        return None
    can_cast = _can_cast(fitter)
    if can_cast and clock.cast_ready_s < by_s:
        return None
    miss = None if fitting else SlabIndex(given.problem, given.problem.yard).nearest_miss(order)
    return TooFewSlabs(in_time_t, lacking_t, miss, can_cast)


def tried_obstacles(fitter: Fitter, forced: Attempt, by_s: float, unit: int | None) -> tuple[Obstacle, ...]:
    """What the order ran into where it was put in whoever paid."""
    if not (forced.proof or _may_get_slabs(fitter, by_s)):  # what it ran into on the way is then beside the point
        return (SlabsWanted(_can_cast(fitter)),)
    found: list[Obstacle] = []
    payers = forced.proof.payers if forced.proof else []
    if any(payer.short_t and payer.order.order_id in forced.takes_from for payer in payers):
        found.append(SlabsWanted(_can_cast(fitter)))
        if all(payer.order.order_id in forced.takes_from for payer in payers):
            return tuple(found)
    # By how much the first place that was tried would miss the date says nothing, once another has met it.
    of_time = tuple(each for each in forced.faults if each.rule in OF_TIME and not (payers and each.rule == MISSED))
    if of_rules := tuple(fault for fault in forced.faults if fault.rule not in OF_TIME):
        found.append(Breaks(unit or forced.unit, of_rules))
    if of_time or not found or any(payer.late_t for payer in payers):
        found.insert(len(found) - bool(of_rules and of_time), NoTime(of_time))
    return tuple(found)


def _may_get_slabs(fitter: Fitter, by_s: float) -> bool:
    space, order = fitter.space, fitter.space.order
    lacking_t = space.floor_t(order.order_id) - space.made_t(space.given, order.order_id)
    is_cast_in_time = space.problem.clock.cast_ready_s < by_s and _can_cast(fitter)
    return is_cast_in_time or fitter.supply.may_have_stock(order, lacking_t)


def _can_cast(fitter: Fitter) -> bool:
    return fitter.supply.design(fitter.space.order, fitter.space.order.quantity_t) is not None
