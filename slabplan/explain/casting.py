"""The slabs to ask the caster for, so that the orders that lack any can be made."""

import math
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from slabplan.explain.caster import Caster, SlabKind
from slabplan.explain.patience import Patience
from slabplan.model.evaluation import Evaluation
from slabplan.model.limits import exceeds
from slabplan.model.matching import SlabIndex
from slabplan.model.problem import Problem
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.model.rules.hold import released


class Request(NamedTuple):
    """`kind` is None for orders that no size in the yard list would fit."""

    kind: SlabKind | None
    slabs: dict[str, int]  # by order id
    needed_by: datetime | None  # as available_at


def casting_requests(problem: Problem, evaluation: Evaluation, patience: Patience) -> list[Request]:
    """Once the patience is over, the orders that have no kind yet are left out."""
    lacking_t, requests = _lacking_tonnes(problem, evaluation, patience), []
    for kind, slabs in Caster(problem.with_slabs_to_cast(()), lacking_t, patience).fewest_kinds() if lacking_t else ():
        requests.append(Request(kind, slabs, needed_by(problem, kind, slabs)))
    requests.sort(key=lambda request: request.needed_by or datetime.max)
    served = {order_id for request in requests for order_id in request.slabs}
    unfit = [order_id for order_id in lacking_t if order_id not in served and not patience.ran_out]
    return [*requests, Request(None, dict.fromkeys(unfit, 0), None)] if unfit else requests


def _lacking_tonnes(problem: Problem, evaluation: Evaluation, patience: Patience) -> dict[str, float]:
    """What each order would still lack if it got the slabs that are left, held and late ones too."""
    short = [outcome for outcome in evaluation.orders if outcome.short_t]
    left = SlabIndex(problem, (released(slab) for slab in evaluation.unrolled if short))
    taken: set[str] = set()
    lacking_t = {}
    choices = {
        each.order.order_id: len(list(islice(left.fitting(each.order), 50))) for each in short if not patience.is_over()
    }
    for outcome in sorted(short, key=lambda each: choices.get(each.order.order_id, 0)):
        if patience.is_over():
            return {}
        tonnes, allowed_t = outcome.short_t, tolerance_t(problem, outcome.order)
        has_choice = choices[outcome.order.order_id] and len(taken) < len(evaluation.unrolled)
        for slab in left.fitting(outcome.order) if has_choice else ():
            if not exceeds(tonnes, allowed_t):
                break
            if slab.slab_id not in taken:
                taken.add(slab.slab_id)
                tonnes -= problem.coil_t(slab)
        if exceeds(tonnes, allowed_t):
            lacking_t[outcome.order.order_id] = tonnes
    return lacking_t


def needed_by(problem: Problem, kind: SlabKind, slabs: dict[str, int]) -> datetime | None:
    """In time to be heated from cold and rolled by the first due time."""
    clock, slab = problem.clock, kind.slab()
    latest_s = [
        clock.furnace_by_s(
            clock.latest_start_s(int(due_s), slabs[order.order_id] * clock.roll_time_s(slab, order)),
            order,
            hot=False,
            at_hand=problem.start,
        )
        for order in map(problem.order_book.__getitem__, slabs)
        if math.isfinite(due_s := clock.due_s(order))
    ]
    return clock.moment(min(latest_s)) if latest_s else None
