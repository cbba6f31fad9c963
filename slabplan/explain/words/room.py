"""The places where an order could go, as lines of text."""

from collections.abc import Iterable, Iterator

from slabplan.explain.obstacles import TooSoon, UnitFrozen
from slabplan.explain.room import Place, Room
from slabplan.explain.words.obstacles import faults_text, obstacle_text, payers_text
from slabplan.fitting.proof import Proof
from slabplan.model.evaluation import RolledCoil
from slabplan.model.problem import Problem
from slabplan.model.wording import count, duration, some, time_text


def room_lines(problem: Problem, room: Room) -> Iterator[str]:
    if room.broken:
        yield f"Room for it is looked for only in a plan that breaks no rule, and this one breaks {room.broken}."
        return
    best = room.best
    yield f"What would make room for {_what_it_lacks(room)}:"
    too_late = [place for place in room.places if place.unit and isinstance(place.obstacle, TooSoon)]
    for place in room.places:
        if len(too_late) > 1 and any(place is each for each in too_late):
            if place is too_late[0]:
                yield f"  Units {some((each.label for each in too_late), 6)} can take no coil until it is too late."
            continue
        yield f"  {f'Unit {place.label}' if place.unit else 'A new unit'}{_place_text(problem, place)}"
        if place.proof and place.coils:
            yield from (f"    {line}" for line in (*_mend(place, place.proof), _result(place, place.proof)))
    if best and best.proof and len(room.places) > 1:
        yield f"The cheapest place is {_where(best)}."
    charged = (each for each in room.places if each.coils and room.furnace_until)
    if any(problem.clock.is_in_furnace(each.coils[0].start_s) for each in charged) and room.furnace_until:
        yield f"If the mill is following this plan, its coils until {time_text(room.furnace_until)} are in the furnace."


def _what_it_lacks(room: Room) -> str:
    short_t, late_t = room.outcome.short_t, room.outcome.late_t
    if room.part_t:
        return f"{room.part_t:,.1f} t of the {short_t:,.1f} t that it lacks, as its slabs or one unit allow no more"
    return (
        f"the {short_t:,.1f} t that it lacks" if short_t else f"its {late_t:,.1f} t that are late" if late_t else "it"
    )


def _where(place: Place) -> str:
    return f"unit {place.label}" if place.unit else "a new unit"


def _place_text(problem: Problem, place: Place) -> str:
    """It goes on from the unit's name."""
    if isinstance(place.obstacle, TooSoon):
        return f": it can take no coil before {time_text(place.obstacle.free_at)}, which is too late."
    if place.obstacle:
        return (
            ": it is frozen."
            if isinstance(place.obstacle, UnitFrozen)
            else f": {obstacle_text(problem, place.obstacle)}."
        )
    if place.proof is None and place.faults:
        return f": it would {faults_text(place.faults)}, and no coils were found whose going would mend that."
    if place.proof is None:
        return ": no place was found there at which its slabs are ready and it is in time."
    if not place.coils:
        return ": its coils are there already, or are frozen or pinned where they are."
    at = f", position {place.coils[0].position}" if place.unit else f", as unit {place.coils[0].unit}"
    return f"{at}: it would {faults_text(place.faults) if place.faults else 'break no rule'}."


def _mend(place: Place, proof: Proof) -> Iterator[str]:
    others = [each for each in place.taken_out if each.coil.order.order_id != proof.order_id]
    if exchanged := [each.coil for each in others if each.is_for_order]:
        yield f"Give it {count(len(exchanged), 'slab')} of other orders: {_listed(exchanged)}."
    if out := [each for each in others if not each.is_for_order]:
        units = [f"unit {each.to_unit}" if each.to_unit else "a new unit" for each in out if each.to_unit is not None]
        which = f"{len(units)} of them" if len(units) < len(out) else "them" if len(out) > 1 else "it"
        elsewhere = f" Roll {which} in {some(units)}." * bool(units)
        yield f"Take out {count(len(out), 'coil')}: {_listed(each.coil for each in out)}.{elsewhere}"
    if stand_ins := proof.stand_ins:
        yield f"Roll in their stead {some((f'{slab_id} for {order_id}' for slab_id, order_id in stand_ins), 4)}."
    if (new_units := len(proof.plan.units) - len(proof.given.units) - (not place.unit)) > 0:
        yield f"That takes {count(new_units, 'more roll change')}."
    waits = {unit.wait_until for unit in proof.plan.units} - {unit.wait_until for unit in proof.given.units}
    yield from (f"Let a unit wait until {time_text(until)}." for until in sorted(filter(None, waits)))


def _listed(coils: Iterable[RolledCoil]) -> str:
    return some((f"{coil.slab.slab_id} of {coil.order.order_id}" for coil in coils), 4)


def _result(place: Place, proof: Proof) -> str:
    late_s = max(proof.problem.clock.past_due_s(coil.order, coil.end_s) for coil in place.coils)
    done = f"It is then rolled by {time_text(proof.problem.clock.moment(place.coils[-1].end_s))}"
    payers = f"These pay: {payers_text(proof.payers, 3)}." if proof.payers else "No other order pays."
    return f"{done}{f', {duration(late_s)} late' if late_s else ''}, and {_total(place)}. {payers}"


def _total(place: Place) -> str:
    return f"the total {'falls' if place.cost < 0 else 'rises'} by {abs(place.cost):,.2f}"


def in_the_way_text(place: Place, not_due_t: float) -> str:
    text = f"At its best place, in {_where(place)}, it would "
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
