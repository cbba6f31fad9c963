"""What a planner could choose from for an edit: coils for a short order, another slab, and places."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from slabplan.desk.draft import Draft
from slabplan.desk.editor.edits import check_known
from slabplan.desk.errors import UsageError
from slabplan.fitting.dropping import Drop, Dropping, Scorer
from slabplan.fitting.faults import Fault
from slabplan.fitting.rows import longest_run_km
from slabplan.model.evaluation import RolledCoil
from slabplan.model.fit import fits
from slabplan.model.limits import exceeds
from slabplan.model.plan import Coil
from slabplan.model.records import Slab
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.fulfilment import short_and_excess_t

__all__ = ["Drop", "Fault", "OtherSlab", "coils_for", "dropping", "other_slabs"]

MOST_SLABS_OFFERED = 100


class OtherSlab(NamedTuple):
    slab: Slab
    holder: RolledCoil | None  # that would get this coil's slab in return
    cost: float  # by which the term allocation would rise
    is_ready: bool  # both slabs are, when their coils are to start


def coils_for(draft: Draft, order_id: str) -> list[Coil]:
    """From the free slabs that are ready first: what the order lacks, as far as one run in a unit can have it."""
    problem, limits = draft.problem, draft.problem.settings.unit
    outcome = next((each for each in draft.evaluation.orders if each.order.order_id == order_id), None)
    if outcome is None or outcome.is_complete:
        raise UsageError(f"Order {order_id} lacks nothing, so there is nothing to add.")
    order, made_t, placings, coils = outcome.order, outcome.made_t, draft.plan.placings, list[Coil]()
    room_t = longest_run_km(problem, order) / order.km_per_t
    lightest_t = min((coil.coil_t for coil in outcome.coils), default=room_t)
    free = (slab for slab in draft.report.diagnosis.slabs.fitting(order) if slab.slab_id not in placings)
    for slab in sorted(free, key=lambda slab: (problem.clock.ready_s(slab), allocation_cost(problem, slab, order))):
        coil_t = problem.coil_t(slab)
        is_too_much = exceeds(made_t + coil_t - order.quantity_t, min(lightest_t, coil_t))
        has_room = len(coils) < limits.max_slabs and (not coils or made_t + coil_t - outcome.made_t <= room_t)
        if has_room and not is_too_much and short_and_excess_t(problem, order, made_t)[0]:
            coils.append(Coil(slab.slab_id, order_id))
            made_t, lightest_t = made_t + coil_t, min(lightest_t, coil_t)
    if not coils:
        raise UsageError(f"No free slab fits order {order_id}. Promise can look for an exchange, or ask the caster.")
    return coils


def other_slabs(draft: Draft, slab_id: str) -> list[OtherSlab]:
    """Those that fit the coil's order. The ready ones come first, and of those the free ones, and the cheapest."""
    problem, diagnosis = draft.problem, draft.report.diagnosis
    if (coil := diagnosis.coil_of.get(slab_id)) is None:
        raise UsageError(f"The plan does not roll slab {slab_id}.")

    def given_to(taker: RolledCoil, slab: Slab) -> tuple[float, bool]:
        cost = allocation_cost(problem, slab, taker.order) - taker.allocation_cost
        return cost, problem.clock.earliest_s(slab, taker.order) <= taker.start_s

    found = []
    for slab in diagnosis.slabs.fitting(coil.order):
        holder, (cost, is_ready) = diagnosis.coil_of.get(slab.slab_id), given_to(coil, slab)
        if holder is None:
            found.append(OtherSlab(slab, None, cost, is_ready))
        elif holder is not coil and not holder.is_frozen and fits(problem, coil.slab, holder.order):
            more, is_ready_too = given_to(holder, coil.slab)
            found.append(OtherSlab(slab, holder, cost + more, is_ready and is_ready_too))
    found.sort(key=lambda each: (not each.is_ready, each.holder is not None, each.cost))
    return found[:MOST_SLABS_OFFERED]


def dropping(draft: Draft, coils: Sequence[Coil]) -> Dropping:
    check_known(draft.problem, coils)
    return Dropping(_scorer(draft), list({coil.slab_id: coil for coil in coils}.values()))


@lru_cache(maxsize=1)
def _scorer(draft: Draft) -> Scorer:
    return Scorer(draft.problem, draft.plan, draft.evaluation)
