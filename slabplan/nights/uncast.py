"""Carries on the earlier plan's slabs that are still to be cast."""

from collections import defaultdict
from dataclasses import replace

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.plan import size_of
from slabplan.model.problem import Problem
from slabplan.model.wording import count, some, time_text


def with_uncast_slabs(
    stored: StoredPlan, problem: Problem, findings: Findings, *, has_log: bool
) -> tuple[StoredPlan, Problem]:
    """They stay on offer, but a coil keeps its place only if a slab that is asked for now would be in time for it.

    Where the mill has run on into the outlook, one may have been cast and rolled unseen. With no log to say so, its
    coil stays if its tonnes have come off the order's balance, and so counts as gone.
    """
    if not stored.to_cast:
        return stored, problem
    clock, unseen = problem.clock, set() if has_log else _rolled_unseen(stored, problem)
    on_offer = {key: slab for key, slab in stored.to_cast.items() if problem.plans_casting and key not in unseen}

    def stays(line: PlanLine) -> bool:
        slab_id, order = line.coil.slab_id, problem.order_book.get(line.coil.order_id)
        if slab_id not in stored.to_cast or slab_id in unseen:
            return True
        first_s = max(clock.cast_ready_s, clock.lead_s + clock.order_reheat_s(order))
        return slab_id in on_offer and (line.start is None or clock.seconds(line.start) >= first_s)

    lapsed = [line for line in stored.lines if not stays(line)]
    if overdue := [line for line in lapsed if line.start and clock.seconds(line.start) < clock.cast_ready_s]:
        slabs, until = count(len(overdue), "slab"), time_text(clock.moment(clock.cast_ready_s))
        kind = f"the file lacks {slabs} that the earlier plan asked the caster for, to be rolled before {until}"
        mend = "Those orders are planned anew. List each slab, with its planned_id, once the caster has taken it on."
        findings.warn(Place(problem.path_of("slabs")), kind, some(line.coil.slab_id for line in overdue), mend)
    deleted = tuple(line for line in stored.deleted if line.coil.slab_id not in stored.to_cast)
    stored = replace(stored, lines=tuple(filter(stays, stored.lines)), deleted=deleted)
    return stored, problem.with_slabs_to_cast(on_offer.values())


def _rolled_unseen(stored: StoredPlan, problem: Problem) -> set[str]:
    open_t = {order.order_id: order.quantity_t for order in problem.orders}
    planned_t, unseen = defaultdict[str, float](float), set()
    for line in stored.lines:
        slab_id, order_id = line.coil
        if line.start is None or line.start >= problem.start or line.strip is None:
            continue
        coil_t = size_of(line.strip, "t")
        planned_t[order_id] += coil_t
        fall_t = stored.quantities_t.get(order_id, 0) - open_t.get(order_id, 0)
        if slab_id in stored.to_cast and fall_t > planned_t[order_id] - coil_t / 2:
            unseen.add(slab_id)
    return unseen
