"""The places where an order could go, as lines of text."""

from collections.abc import Iterator

from slabplan.explain.room import Place, Room
from slabplan.explain.words.obstacles import faults_text, obstacle_text, payers_text
from slabplan.fitting.proof import Proof
from slabplan.model.problem import Problem
from slabplan.model.wording import count, duration, some, time_text


def room_lines(problem: Problem, room: Room) -> Iterator[str]:
    if room.broken:
        yield f"Room for it is looked for only in a plan that breaks no rule, and this one breaks {room.broken}."
        return
    outcome, best = room.outcome, room.best
    if room.part_t:
        what = f"{room.part_t:,.1f} t of the {outcome.short_t:,.1f} t that it lacks (all that its slabs, or one unit, can make)"
    else:
        what = f"the {outcome.short_t:,.1f} t that it lacks" if outcome.short_t else "it"
        what = f"its {outcome.late_t:,.1f} t that are late" if outcome.late_t and not outcome.short_t else what
    yield f"What would make room for {what}:"
    for place in room.places:
        yield f"  {where(place).capitalize() if not place.label else 'Unit ' + place.label}{place_text(problem, place)}"
    if best and best.proof and len(room.places) > 1:
        yield f"The cheapest place is {where(best)}."
    charged = (each for each in room.places if each.coils and room.furnace_until)
    if any(problem.clock.is_in_furnace(each.coils[0].start_s) for each in charged) and room.furnace_until:
        yield f"If the mill is following this plan, its coils until {time_text(room.furnace_until)} are in the furnace."


def where(place: Place) -> str:
    return f"unit {place.label}" if place.unit else "a new unit"


def place_text(problem: Problem, place: Place) -> str:
    """It goes on from the unit's name."""
    if place.obstacle:
        return f": {obstacle_text(problem, place.obstacle)}."
    if (proof := place.proof) is None:
        if place.faults:
            return f": it would {faults_text(place.faults)}, and no coils were found whose going would mend that."
        return ": no place was found there at which its slabs are ready and it is in time."
    if not place.coils:
        return ": its coils are there already, or are frozen or pinned where they are."
    first = place.coils[0]
    at = f", position {first.position}" if place.unit else f", as unit {first.unit}"
    in_the_way = f"it would {faults_text(place.faults)}. " if place.faults else ""
    mend = _mend(place, proof)
    return f"{at}: {in_the_way}{mend[0].upper() + mend[1:] if in_the_way else mend} {_result(place, proof)}"


def _mend(place: Place, proof: Proof) -> str:
    others = [each for each in place.taken_out if each.coil.order.order_id != proof.order_id]
    out, exchanged = ([each for each in others if each.is_for_order == side] for side in (False, True))
    parts = []
    if out:
        slabs = some((f"{each.coil.slab.slab_id} of {each.coil.order.order_id}" for each in out), 4)
        placed = [str(each.to_unit) for each in out if each.to_unit]
        fate = f", and roll {'them' if len(placed) == len(out) > 1 else 'it' if len(out) == 1 else len(placed)} in unit {some(placed)}"
        parts.append(f"take out {count(len(out), 'coil')} ({slabs}){fate if placed else ''}")
    if exchanged:
        owners = some(each.coil.order.order_id for each in exchanged)
        parts.append(f"give it {count(len(exchanged), 'slab')} of {owners}")
    if (new_units := len(proof.plan.units) - len(proof.given.units) - (not place.unit)) > 0:
        parts.append(f"make {count(new_units, 'more roll change')}")
    if not parts:
        return "let its unit wait." if place.faults else "it fits as the plan stands."
    return f"{'; '.join(parts)}."


def _result(place: Place, proof: Proof) -> str:
    late_s = max(coil.late_s for coil in place.coils)
    done = f"It is then rolled by {time_text(proof.problem.clock.moment(place.coils[-1].end_s))}"
    payers = f"These pay: {payers_text(proof.payers, 3)}." if proof.payers else "No other order pays."
    return f"{done}{f', {duration(late_s)} late' if late_s else ''}, and {_total(place)}. {payers}"


def _total(place: Place) -> str:
    return f"the total {'falls' if place.cost < 0 else 'rises'} by {abs(place.cost):,.2f}"


def in_the_way_text(place: Place, not_due_t: float) -> str:
    text = f"At its best place, in {where(place)}, it would "
    text += faults_text(place.faults) if place.faults else "break no rule"
    if place.proof is None:
        return f"{text}."
    others = sum(each.coil.order.order_id != place.proof.order_id for each in place.taken_out)
    text += f"; with {count(others, 'other coil')} changed, {_total(place)}." if others else f", and {_total(place)}."
    if not_due_t and not place.is_harmless:
        text += f" The plan rolls {not_due_t:,.0f} t that are not due."
    if place.cost < 0:
        return f"{text} The search has missed that: search for longer, or use promise --order."
    return f"{text} To have it rolled all the same, raise its priority, or use promise --order."
