"""Says which of a planner's edits a new plan has not kept."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise

from slabplan.model.plan import KeptOut, Plan
from slabplan.model.problem import Problem
from slabplan.model.wording import count, some
from slabplan.nights.pins import pinned_units

#: More dropped pins than this share one line.
MOST_LISTED = 6
_TO_KEEP_OUT = {
    KeptOut.NEXT: "Only replan keeps such a slab out.",
    KeptOut.THIS: "To keep one out for longer than one plan, put it on hold.",
}


def lost_pins(problem: Problem, earlier: Plan, plan: Plan, causes: Mapping[str, str]) -> Iterator[str]:
    kept = set(plan.pins)
    lost = [pin for pin in earlier.pins if pin not in kept and pin.slab_id in problem.slab_by_id]
    placeless = [pin.slab_id for pin in lost if pin.slab_id not in causes]
    if len(placeless) > MOST_LISTED:
        slabs = count(len(placeless), "slab")
        yield f"The pins on {slabs} are dropped, as no place was found that the rules allow: {some(placeless)}."
    for slab_id, order_id in (pin for pin in lost if pin.slab_id in causes or len(placeless) <= MOST_LISTED):
        why = causes.get(slab_id, "no place was found for it that the rules allow")
        yield f"The pin on slab {slab_id}, for order {order_id}, is dropped: {why}."


def displaced_pins(earlier: Plan, plan: Plan) -> Iterator[str]:
    """Pinned rows that touch neither of their neighbours any more. So it is if a roll change has come back."""
    placed, together = (
        plan.placings,
        {(one.slab_id, other.slab_id) for unit in plan.units for one, other in pairwise(unit)},
    )
    pins = {pin.slab_id for pin in plan.pins if not plan.annotation(pin.slab_id).wait_until}
    pins -= {coil.slab_id for coil in earlier.roll_changes}
    for unit in earlier.units:
        slab_ids = (coil.slab_id for coil in unit if coil.slab_id in placed)
        runs = [list(run) for _, run in groupby(slab_ids, key=pins.__contains__)]
        joints = [(before[-1], after[0]) in together for before, after in pairwise(runs)]
        for at, run in enumerate(runs):
            if run[0] in pins and joints and not any(joints[max(0, at - 1) : at + 1]):
                unit_id, coil_no = plan.names.coils[run[0]]
                pinned = f"{count(len(run), 'pinned slab')} ({some(run)})"
                yield f"The plan could not leave {pinned} in place: {run[0]} is now coil {coil_no} of {unit_id}."


def displaced_units(earlier: Plan, plan: Plan) -> Iterator[str]:
    """Pinned units that have changed places with a neighbour."""
    ranks = {plan.names.coils[unit[0].slab_id].unit_id: rank for rank, unit in enumerate(plan.units)}
    ids, pinned = [earlier.names.coils[unit[0].slab_id].unit_id for unit in earlier.units], pinned_units(earlier)
    for rank, (first, then) in enumerate(pairwise(ids)):
        if {rank, rank + 1}.intersection(pinned) and ranks.get(first, -1) > ranks.get(then, len(ranks)):
            yield f"The plan could not leave {first} before {then}, as it was pinned: {then} now comes first."


def lost_roll_changes(problem: Problem, earlier: Plan, plan: Plan) -> Iterator[str]:
    for coil in earlier.roll_changes:
        if coil not in plan.roll_changes and coil.slab_id in problem.slab_by_id:
            yield f"The roll change that was made before slab {coil.slab_id} could not be kept."


def doubled_slabs(earlier: Plan, plan: Plan) -> Iterator[str]:
    rows = Counter(coil.slab_id for coil in earlier.coils)
    for slab_id in (slab_id for slab_id, times in rows.items() if times > 1 and slab_id in plan.names.coils):
        unit_id, coil_no = plan.names.coils[slab_id]
        yield f"Slab {slab_id} stood in {rows[slab_id]} rows. It is rolled once, as coil {coil_no} of {unit_id}."


def returned_slabs(earlier: Plan, plan: Plan) -> Iterator[str]:
    placed = plan.placings
    for state, advice in _TO_KEEP_OUT.items():
        if back := sorted(slab_id for slab_id, each in earlier.kept_out.items() if each is state and slab_id in placed):
            yield f"This plan rolls {count(len(back), 'slab')} whose row was deleted: {some(back)}. {advice}"
