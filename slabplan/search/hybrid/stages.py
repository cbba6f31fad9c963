"""A first plan for a very long horizon, built in time order, a few days at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from slabplan.model.evaluator import evaluate
from slabplan.model.matching import SlabIndex
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.search.context import SearchContext
from slabplan.search.hybrid.parameters import STAGES
from slabplan.search.task import Found, Task, Watch


def is_long(context: SearchContext) -> bool:
    """A plan that must stay close to an earlier one starts from that instead."""
    return not context.arrays.is_steady and context.arrays.slabs_to_roll > STAGES.long_plan * STAGES.slabs


def stages(context: SearchContext, search: Callable[[Task], Found], share: float) -> Iterator[tuple[Unit, ...]]:
    """Spends this `share` of the run's work, and yields the units so far after each stage."""
    task, problem = context.task, context.task.problem
    slabs, free_at_s = context.arrays.slab_records, task.kept_totals.free_at_s
    made_t = defaultdict(float, {order_id: sum(coils_t) for order_id, coils_t in task.kept_totals.coils_t.items()})
    units: tuple[Unit, ...] = ()
    if unit := task.kept_totals.open_unit:
        units, free_at_s = ((),), unit.end_s + problem.roll_change_s
    left = context.arrays.slabs_to_roll
    watch = Watch(task.watch.stop, lambda _share, _cost: context.report(0))
    while free_at_s < problem.horizon_s:
        stages_left = max(1, 1 + (left - STAGES.slabs) / (STAGES.kept_share * STAGES.slabs))
        is_last = stages_left < STAGES.last_stage
        stage = _stage(context, slabs, made_t, free_at_s, len(units), 1 if is_last else STAGES.slabs / left)
        seconds = max(0, share * context.most_seconds - context.seconds) / (1 if is_last else stages_left)
        time_limit = seconds if seconds < math.inf else None
        found = search(
            replace(task, problem=stage, kept=Plan(), earlier=(), is_open=False, time_limit=time_limit, watch=watch)
        )
        context.count(found.evaluations)

        kept = found.units if is_last else found.units[: max(1, round(STAGES.kept_share * len(found.units)))]
        scored = evaluate(stage, Plan(kept))
        units += kept
        yield units
        if is_last or context.ending() in ("interrupted", "time limit"):
            return
        for coil in scored.coils:
            made_t[coil.order.order_id] += coil.coil_t
        rolled = {coil.slab.slab_id for coil in scored.coils}
        slabs = [slab for slab in slabs if slab.slab_id not in rolled]
        left -= max(len(rolled), STAGES.least_advance * STAGES.slabs)
        free_at_s += scored.units[-1].end_s + problem.roll_change_s if kept else 0


def _stage(
    context: SearchContext, slabs: list[Slab], made_t: dict[str, float], from_s: int, units: int, part: float
) -> Problem:
    """This `part` of what is left: of the time, of the orders by due date, and of the slabs by arrival."""
    problem, mill = context.task.problem, context.arrays.mill
    wanting = sorted(_still_wanting(problem, made_t), key=lambda order: (problem.due_s(order), order.order_id))
    span_s = (problem.horizon_s - from_s) * part
    if part < 1:
        in_time_s = from_s + STAGES.arrival_share * span_s
        slabs = sorted(slabs, key=problem.ready_s)
        slabs = slabs[: max(STAGES.slabs, sum(problem.ready_s(slab) <= in_time_s for slab in slabs))]
        wanting = _first_tonnes(
            wanting, SlabIndex(problem, slabs), STAGES.slabs * context.arrays.slabs["coil_t"].mean()
        )
    settings = problem.settings.changed("plan.horizon_h", span_s / 3600)
    settings = settings.changed("unit.max_units", max(0, int(mill["max_units"]) - units))
    return Problem(tuple(wanting), tuple(slabs), settings, problem.moment(from_s))


def _still_wanting(problem: Problem, made_t: dict[str, float]) -> Iterator[Order]:
    for order_id, order in problem.order_book.items():
        lacking_t, allowed_t = order.quantity_t - made_t[order_id], tolerance_t(problem, order)
        if lacking_t > allowed_t:
            yield order.model_copy(update={"quantity_t": lacking_t, "ordered_t": order.ordered_t or order.quantity_t})


def _first_tonnes(orders: list[Order], index: SlabIndex, tonnes: float) -> list[Order]:
    first = []
    for order in orders:
        if tonnes > 0 and next(index.fitting(order), None):
            first.append(order)
            tonnes -= order.quantity_t
    return first
