"""The long answer about one order or one slab, as data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from slabplan.explain.diagnosis import Diagnosis
from slabplan.explain.novelties import Flag, flags_in
from slabplan.explain.reasons import BarredByOwnRule, FreeSlab, InTheWay, MillStopped, OrderOnHold, Priced, Reason
from slabplan.explain.room import Room
from slabplan.explain.rule_costs import priced_breaches, rule_outcomes
from slabplan.model.evaluation import OrderOutcome, RolledCoil, Violation
from slabplan.model.matching import NearMiss
from slabplan.model.misfits import Remedy
from slabplan.model.plan import Coil
from slabplan.model.records import Order, Slab
from slabplan.model.rules.hold import released
from slabplan.model.rules.lateness import is_due
from slabplan.model.rules.shuffles import slabs_to_lift

#: Only then would it help to let one more slab fit.
_LACK_OF_A_MATCH = "no_fit", "slabs_taken", "orders_complete", "on_hold"


@dataclass(frozen=True, kw_only=True)
class Story:
    reasons: Sequence[Reason] = ()
    miss: NearMiss | None = None
    remedies: Sequence[Remedy] = ()  # that would together let the miss fit
    breaches: Sequence[tuple[Violation, float | None]] = ()  # by its coils, each with its price unless it is hard
    flags: Sequence[Flag] = ()


@dataclass(frozen=True, kw_only=True)
class OrderStory(Story):
    order: Order
    outcome: OrderOutcome | None = None  # None for an order on hold
    takers: Counter[str | None] = field(default_factory=Counter)  # of the slabs that fit it; None for those not rolled
    room: Room | None = None


@dataclass(frozen=True, kw_only=True)
class SlabStory(Story):
    slab: Slab
    fits: Sequence[str]  # order ids; for a slab on hold that is not rolled, once it is released
    coil: RolledCoil | None = None
    lifted: Sequence[Slab] | None = None  # to reach it; None if it is itself set aside before its turn


class PastCoil(NamedTuple):
    coil: Coil
    unit: int
    start: datetime | None


@dataclass(frozen=True, kw_only=True)
class GoneStory(Story):
    """Of an order or a slab that is no longer open."""

    of_order: bool
    name: str
    coils: Sequence[PastCoil]  # that the plan had


def order_story(diagnosis: Diagnosis, order: Order, room: Room | None = None) -> OrderStory:
    if order.hold:
        return OrderStory(order=order, reasons=[OrderOnHold("on_hold")])
    outcome = next(each for each in diagnosis.evaluation.orders if each.order is order)
    reasons = diagnosis.of_order(outcome)
    coils = (diagnosis.coil_of.get(slab.slab_id) for slab in diagnosis.slabs.fitting(order))
    takers = Counter(coil.order.order_id if coil else None for coil in coils)
    miss = None if outcome.is_complete else _helpful_miss(diagnosis, order, reasons[0], has_slabs=bool(takers))
    return OrderStory(
        order=order,
        outcome=outcome,
        takers=takers,
        room=room,
        reasons=[_in_the_light_of(room, reason, diagnosis, order) for reason in reasons],
        miss=miss,
        remedies=miss.remedies(diagnosis.problem) if miss else (),
        breaches=_breaches(diagnosis, outcome.coils),
        flags=_flags(diagnosis, outcome.coils),
    )


def _in_the_light_of(room: Room | None, reason: Reason, diagnosis: Diagnosis, order: Order) -> Reason:
    """A trial of the whole order says more than that of one coil."""
    if not (isinstance(reason, FreeSlab) and room and room.best) or isinstance(reason.obstacle, MillStopped):
        return reason
    place, kind = room.best, reason.kind
    if isinstance(reason.obstacle, Priced) and (kind == "could_add" or place.cost >= 0):
        return reason
    if place.cost < 0 or place.is_harmless:
        kind = "could_add" if place.cost < 0 else "too_costly"
    elif kind == "not_tried":
        kind = "no_room" if place.lacks_time else "no_place"
    not_due_t = diagnosis.not_due_t if is_due(diagnosis.problem, order) else 0
    return FreeSlab(kind, reason.slab_id, InTheWay(kind, place, not_due_t))


def _helpful_miss(diagnosis: Diagnosis, order: Order, reason: Reason, *, has_slabs: bool) -> NearMiss | None:
    """Where the slabs that fit are merely used up, no limit is to blame. A hold or a firm order may still be lifted."""
    if isinstance(reason, BarredByOwnRule):
        return reason.miss
    miss = diagnosis.nearest_slab(order) if reason.kind in _LACK_OF_A_MATCH else None
    return None if miss and has_slabs and any(each.rule not in ("hold", "firm") for each in miss.misfits) else miss


def slab_story(diagnosis: Diagnosis, slab: Slab) -> SlabStory:
    problem, coil = diagnosis.problem, diagnosis.coil_of.get(slab.slab_id)
    fits = [order.order_id for order in diagnosis.orders.fitting(slab if coil else released(slab))]
    if coil:
        lifted = slabs_to_lift(problem, (each.slab for each in diagnosis.evaluation.coils)).get(slab.slab_id)
        breaches, flags = _breaches(diagnosis, [coil]), _flags(diagnosis, [coil])
        return SlabStory(slab=slab, fits=fits, coil=coil, lifted=lifted, breaches=breaches, flags=flags)
    reason = diagnosis.of_slab(slab)
    miss = diagnosis.nearest_order(slab) if reason.kind in _LACK_OF_A_MATCH else None
    if slab.hold and fits and miss and len(miss.misfits) > 1:  # to bend a second rule for it is no help
        miss = None
    return SlabStory(slab=slab, fits=fits, reasons=[reason], miss=miss, remedies=miss.remedies(problem) if miss else ())


def _flags(diagnosis: Diagnosis, coils: Sequence[RolledCoil]) -> list[Flag]:
    precedents = diagnosis.problem.precedents
    return [flag for flag in flags_in(diagnosis.evaluation, precedents) if flag.coil in coils] if precedents else []


def _breaches(diagnosis: Diagnosis, coils: Sequence[RolledCoil]) -> list[tuple[Violation, float | None]]:
    places = {(coil.unit, coil.position) for coil in coils}
    found: list[tuple[Violation, float | None]] = [(each, None) for each in diagnosis.evaluation.violations]
    found += priced_breaches(rule_outcomes(diagnosis.problem, diagnosis.evaluation))
    return [(breach, cost) for breach, cost in found if (breach.unit, breach.position) in places]
