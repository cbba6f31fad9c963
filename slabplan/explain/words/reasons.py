"""A reason as a sentence or two."""

from slabplan.explain import reasons
from slabplan.explain.reasons import Deadline, Kind, Readiness, Reason
from slabplan.explain.trials import Trial
from slabplan.explain.words.room import in_the_way_text
from slabplan.model.matching import NearMiss
from slabplan.model.wording import count, duration, some, time_text

#: Each kind in a few words, to follow "because".
IN_SHORT: dict[Kind, str] = {
    "on_hold": "the slabs that would fit them are on hold or kept out",
    "no_fit": "no slab, or no further slab, fits",
    "not_ready": "their slabs are not ready in time",
    "slabs_taken": "their slabs went to other orders, or are too few",
    "orders_complete": "the orders that they fit are complete",
    "no_room": "there is no room in the horizon",
    "no_place": "the mill's rules leave no place for another coil",
    "too_costly": "another coil would cost more than it saves",
    "could_add": "the plan passes over a free slab",
    "not_tried": "the search left them out; explain says more",
    "overdue": "they were due before a coil could be rolled",
    "mill_busy": "the plan rolls them after their due time",
}


def reason_text(reason: Reason) -> str:
    text = _of_addition(reason) or _of_short_order(reason) or _of_late_order(reason) or _of_slab(reason)
    if text is None:
        raise TypeError(f"{type(reason).__name__} has no words")
    return text


def _of_addition(reason: Reason) -> str | None:
    match reason:
        case reasons.CutShort():
            return "There was no time to find out why; explain does."
        case reasons.MillBusy(_, until):
            return f"There is no room in the horizon: the mill is busy until it ends, {time_text(until)}."
        case reasons.MillStopped(_, until, deadline):
            return f"The mill is stopped until {time_text(until)}, and {_must_end(deadline)}."
        case reasons.UnitsFull():
            return "There is no room in the horizon for another unit, and every unit is full."
        case reasons.Outranked(_, not_due_t, trials):
            full = f"The plan is full, and {not_due_t:,.0f} t of it are not due"
            tried = "".join(f"; {_breaks(each)}" for each in trials)
            return f"{full}{tried}. For the coils that could make room, use explain --order."
        case reasons.InTheWay(_, place, not_due_t):
            return in_the_way_text(place, not_due_t)
        case reasons.NotTried(_, spare_s):
            return f"The search left it out, with {spare_s / 60:,.0f} minutes of the mill to spare; explain tries it."
        case reasons.Barred(kind, trials):
            lack = (
                "No room was found in the horizon" if kind == "no_room" else "No place was found that the rules allow"
            )
            return f"{lack}: {', and '.join(map(_breaks, trials))}."
        case reasons.Priced("could_add", trial):
            advice = "search for longer, or keep fewer units"
            return f"Rolling it {_where(trial)} would save {-trial.change:,.2f}; {advice}."
        case reasons.Priced(_, trial, barred):
            text = f"Rolling this one coil {_where(trial)} would cost {trial.change:,.2f} more than it saves"
            return f"{text}; {_breaks(barred)}." if barred else f"{text}."
    return None


def _of_short_order(reason: Reason) -> str | None:
    match reason:
        case reasons.OrderOnHold():
            return "It is on hold, so it is left out of the order book."
        case reasons.DueBeforeStart():
            return "It was due before this plan starts, and plan.due_dates is hard."
        case reasons.FreeSlab(_, slab_id, obstacle):
            return f"Slab {slab_id} fits and is free. {reason_text(obstacle)}"
        case reasons.FreeSlabsTooLate(_, slab_id, readiness, deadline):
            return f"Its free slabs are not ready in time. The first is {slab_id}: {_too_late(readiness, deadline)}."
        case reasons.SlabsOnHold(_, (slab_id,)):
            return f"Slab {slab_id} would fit, but is on hold. No free slab fits."
        case reasons.SlabsOnHold(_, slab_ids):
            return f"Slabs {some(slab_ids)} would fit, but are on hold. No free slab fits."
        case reasons.SlabsKeptOut(_, slab_ids):
            return f"A planner deleted the row of slab {some(slab_ids)}, which would fit. No free slab fits."
        case reasons.BarredByOwnRule(_, miss):
            return f"Slab {miss.slab.slab_id} would fit, but {barring_rules(miss)} bars it: {missed_by(miss)}."
        case reasons.SlabsTaken(_, order_ids):
            return f"No slab that fits is left; some went to other orders: {some(order_ids)}."
        case reasons.NoSlabFits(_, slabs, miss):
            if slabs:
                return f"It has {count(slabs, 'slab')}, and no other fits: it needs more from the caster."
            return f"No slab fits. Nearest is slab {miss.slab.slab_id}: {missed_by(miss)}." if miss else "No slab fits."
    return None


def _of_late_order(reason: Reason) -> str | None:
    match reason:
        case reasons.DueTooSoon(_, until):
            stop = f" The mill can roll none until {time_text(until)}." if until else ""
            return f"Late: it was due before a coil could be rolled in this plan.{stop}"
        case reasons.LateSlab(_, late_s, slab_id, readiness):
            return f"Late by {duration(late_s)}: slab {slab_id} is not ready in time; {_ready(readiness)}."
        case reasons.LatePlace(_, late_s, unit, position, start):
            place = f"its last coil is at position {position} of unit {unit}"
            return f"Late by {duration(late_s)}: {place}, which starts {time_text(start)}."
    return None


def _of_slab(reason: Reason) -> str | None:
    match reason:
        case reasons.SlabOnHold():
            return "It is on hold."
        case reasons.SlabKeptOut():
            return "A planner deleted its row."
        case reasons.SlabTooLate(_, readiness, deadline, None):
            return f"Not ready in time: {_ready(readiness)}, and the plan ends {time_text(deadline.at)}."
        case reasons.SlabTooLate(_, readiness, deadline, order_id):
            return f"Not ready in time for order {order_id}: {_too_late(readiness, deadline)}."
        case reasons.OrdersComplete(_, order_ids):
            named = ", ".join(order_ids[:3]) + (" and others" if len(order_ids) > 3 else "")
            return f"Every order that it fits is complete: {named}."
        case reasons.FirmForNoOrder():
            return "No order fits: it is firm, and not for an order in the order book."
        case reasons.NoOrderFits(_, NearMiss() as miss):
            return f"No order fits. Nearest is order {miss.order.order_id}: {missed_by(miss)}."
        case reasons.NoOrderFits():
            return "There is no open order."
        case reasons.ShortOrder(_, order_id, obstacle):
            return f"It fits order {order_id}, which is short. {reason_text(obstacle)}"
    return None


def _ready(readiness: Readiness) -> str:
    waits = "the order's not_before holds it until" if readiness.is_not_before else "it is ready to roll"
    return f"{waits} {time_text(readiness.at)}"


def _too_late(readiness: Readiness, deadline: Deadline) -> str:
    return f"{_ready(readiness)}, and {_must_end(deadline)}"


def _must_end(deadline: Deadline) -> str:
    what = "the order's hard due time" if deadline.is_due_time else "the plan's end"
    return f"its coil must end by {what}, {time_text(deadline.at)}"


def _where(trial: Trial) -> str:
    return "in a unit of its own" if trial.is_new_unit else f"in unit {trial.unit} at position {trial.position}"


def _breaks(trial: Trial) -> str:
    return f"{_where(trial)} it breaks {' and '.join(trial.broken)}"


def in_short(reason: Reason) -> str:
    if isinstance(reason, reasons.BarredByOwnRule):
        return f"{barring_rules(reason.miss)} bars the slabs that would fit them"
    if isinstance(reason, reasons.FreeSlab) and isinstance(reason.obstacle, reasons.Outranked):
        return "the plan is full, partly with orders that are not due"
    return IN_SHORT[reason.kind]


def barring_rules(miss: NearMiss) -> str:
    return " or ".join(f'the rule "{each.rule}"' for each in miss.misfits)


def missed_by(miss: NearMiss) -> str:
    return "; ".join(
        f"{each.detail} ({each.rule}" + (")" if each.by is None else f", by {each.by:.3g})") for each in miss.misfits
    )
