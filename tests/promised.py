"""Holds promises against the evaluator and against enumeration. It shares nothing with the fitting but its answer."""

import math
import random
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

from slabplan import Coil, Draft, Plan, Slab
from slabplan.model.evaluator import evaluate
from slabplan.model.fit import fits
from slabplan.model.plan import Unit
from slabplan.model.records import CAST_COLUMNS
from tests.drawn import drawn_problem, with_anything
from tests.enumeration import enumerated_optimum

#: A tiny case loses slabs until they can be given to its orders in no more ways than this, or enumeration is too slow.
MOST_WAYS = 110


def harmed(before, after, order_id):
    """The ids of the other orders that have more tonnes short or late."""
    now = {each.order.order_id: each for each in after.orders}
    worse = (
        each
        for each in before.orders
        if max(now[each.order.order_id].short_t - each.short_t, now[each.order.order_id].late_t - each.late_t) > 1e-6
    )
    return {each.order.order_id for each in worse} - {order_id}


def check_promise(draft, promise):
    """As a mill would: from the JSON alone, with the slabs to cast in the yard at the times that it gives."""
    entry, given = promise.document(), draft.problem
    columns = *CAST_COLUMNS, "available_at", "temperature_c"
    cast = [Slab(**{name: each[name] for name in columns if name in each}) for each in entry["slabs_to_cast"]]
    assert all(slab.available_at >= given.start + timedelta(hours=given.settings.caster.lead_h) for slab in cast)
    problem = replace(given, orders=promise.problem.orders, slabs=(*given.yard, *cast))
    units = [list(rows) for _, rows in groupby(entry["schedule"], key=lambda row: row["unit"])]
    units = [
        Unit([Coil(row["slab_id"], row["order_id"]) for row in rows], wait_until=rows[0]["wait_until"])
        for rows in units
    ]
    scored = evaluate(problem, Plan(units, state=draft.plan.state, frozen=draft.plan.frozen))
    assert not scored.violations
    assert [problem.clock.moment(coil.start_s) for coil in scored.coils] == [row["start"] for row in entry["schedule"]]
    own = next(each for each in scored.orders if each.order.order_id == entry["order_id"])
    assert own.is_complete
    assert problem.clock.moment(own.coils[-1].end_s) == entry["done_by"]
    assert harmed(draft.evaluation, scored, entry["order_id"]) == {each["order_id"] for each in entry["displaced"]}
    charged = [coil for coil in draft.evaluation.coils if given.clock.is_in_furnace(coil.start_s)]
    was, now = (
        [(c.unit, c.slab.slab_id, c.order.order_id, c.start_s) for c in each] for each in (charged, scored.coils)
    )
    assert now[: len(was)] == was


class TinyCase(NamedTuple):
    draft: Draft
    inquiry: object
    soonest_s: float  # by enumeration; infinite where no plan has it


def tiny_case(seed):
    """Up to five slabs, the best plan for two orders, and a third as the inquiry. None if no slabs could make that."""
    rng, problem = random.Random(f"promise {seed}"), drawn_problem(seed, slabs=5, orders=3)
    problem = with_anything(problem, seed // 2) if seed % 2 else problem
    settings = problem.settings.changed("replan.freeze_min", rng.choice([0, 0, 0, 2]))
    *book, inquiry = problem.orders
    inquiry = inquiry.model_copy(update={"hold": False, "due": None, "quantity_t": rng.choice([22, 24, 45])})
    whole = replace(problem, orders=(*book, inquiry), settings=settings)
    while math.prod(1 + sum(fits(whole, slab, order) for order in whole.orders) for slab in whole.slabs) > MOST_WAYS:
        whole = replace(whole, slabs=whole.slabs[:-1])
    if not any(fits(whole, slab, inquiry) for slab in whole.slabs):
        return None
    problem, plans = replace(whole, orders=tuple(book)), []

    def noted(scored):
        plans.append((scored.cost.total, len(plans), _plan_of(scored)))
        return scored.cost.total

    enumerated_optimum(problem, measure=noted)
    draft = Draft(problem, min(plans)[2])
    frozen = [coil for coil in draft.evaluation.coils if problem.clock.is_in_furnace(coil.start_s)]

    def done_s(scored):
        own = scored.orders[-1]
        was, now = ([(c.unit, c.slab, c.order, c.start_s) for c in each] for each in (frozen, scored.coils))
        is_promise = own.is_complete and own.coils and not harmed(draft.evaluation, scored, inquiry.order_id)
        return own.coils[-1].end_s if is_promise and now[: len(was)] == was else math.inf

    soonest_s = enumerated_optimum(whole, measure=done_s)
    wish_s = soonest_s + rng.choice([0, 0, 60, 300, -60]) if math.isfinite(soonest_s) else whole.clock.horizon_s
    return TinyCase(draft, inquiry.model_copy(update={"due": whole.clock.moment(max(1, wish_s))}), soonest_s)


def _plan_of(scored):
    return Plan([[Coil(coil.slab.slab_id, coil.order.order_id) for coil in unit.coils] for unit in scored.units])


def against_enumeration(seed):
    """Whether the date wished for was met, or None where enumeration cannot meet it."""
    if (case := tiny_case(seed)) is None:
        return None
    (promise,), clock = case.draft.promise([case.inquiry]), case.draft.problem.clock
    if promise.done_by:
        check_promise(case.draft, promise)
        waits = any(unit.wait_until for unit in promise.plan.units)  # enumeration tries none
        assert waits or clock.seconds(promise.done_by) >= case.soonest_s, seed
    return promise.is_met if case.soonest_s <= clock.due_s(case.inquiry) else None
