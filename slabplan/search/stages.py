"""A first plan for a very long horizon, built in time order, a few days at a time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

from slabplan.model.evaluator import evaluate
from slabplan.model.matching import SlabIndex
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.search.run import Run
from slabplan.search.task import Found, Task, Watch

#: A stage is planned for about this many slabs, and is the size at which the search works best for its time.
STAGE_SLABS = 3000
#: The share of a stage's units that are kept. The last ones hold what fitted nowhere else, and are planned again.
KEPT = 0.8


def is_long(run: Run) -> bool:
    return run.case.slabs_to_roll > 2.5 * STAGE_SLABS


def stages(run: Run, search: Callable[[Task], Found], share: float) -> Iterator[tuple[Unit, ...]]:
    """Spends this `share` of the run's work, and yields the units so far after each stage."""
    task, problem = run.task, run.task.problem
    slabs, free_at_s = run.case.slab_records, task.head.free_at_s
    made_t = defaultdict(float, {order_id: sum(coils_t) for order_id, coils_t in task.head.coils_t.items()})
    units: tuple[Unit, ...] = ()
    left = run.case.slabs_to_roll
    watch = Watch(task.watch.stop, lambda _share, _cost: run.report(0))
    while free_at_s < problem.horizon_s:
        stages_left = max(1, 1 + (left - STAGE_SLABS) / (KEPT * STAGE_SLABS))
        is_last = stages_left < 1.4
        stage = _stage(run, slabs, made_t, free_at_s, len(units), 1 if is_last else STAGE_SLABS / left)
        seconds = max(0, share * run.most_seconds - run.seconds) / (1 if is_last else stages_left)
        bounds = (seconds if seconds < math.inf else None), task.generations
        found = search(Task(stage, Plan(), (), *bounds, task.seed, task.threads, watch))
        run.count(found.evaluations)

        kept = found.units if is_last else found.units[: max(1, round(KEPT * len(found.units)))]
        scored = evaluate(stage, Plan(kept))
        units += kept
        yield units
        if is_last or run.ending() in ("interrupted", "time limit"):
            return
        for coil in scored.coils:
            made_t[coil.order.order_id] += coil.coil_t
        rolled = {coil.slab.slab_id for coil in scored.coils}
        slabs, left = [slab for slab in slabs if slab.slab_id not in rolled], left - max(len(rolled), STAGE_SLABS / 4)
        free_at_s += scored.units[-1].end_s + problem.roll_change_s if kept else 0


def _stage(run: Run, slabs: list[Slab], made_t: dict[str, float], from_s: int, units: int, part: float) -> Problem:
    """This `part` of what is left: of the time, of the orders by due date, and of the slabs by arrival."""
    problem, mill = run.task.problem, run.case.mill
    wanting = sorted(_still_wanting(problem, made_t), key=lambda order: (problem.due_s(order), order.order_id))
    span_s = (problem.horizon_s - from_s) * part
    if part < 1:
        in_time_s = from_s + 0.6 * span_s
        slabs = sorted(slabs, key=problem.ready_s)
        slabs = slabs[: max(STAGE_SLABS, sum(problem.ready_s(slab) <= in_time_s for slab in slabs))]
        wanting = _first_tonnes(wanting, SlabIndex(problem, slabs), STAGE_SLABS * run.case.slabs["coil_t"].mean())
    settings = problem.settings.changed("plan.horizon_h", span_s / 3600)
    settings = settings.changed("unit.max_units", max(0, int(mill["max_units"]) - units))
    return Problem(tuple(wanting), tuple(slabs), settings, problem.moment(from_s))


def _still_wanting(problem: Problem, made_t: dict[str, float]) -> Iterator[Order]:
    for order_id, order in problem.order_book.items():
        lacking_t, allowed_t = order.quantity_t - made_t[order_id], tolerance_t(problem, order)
        if lacking_t > allowed_t:
            yield order.model_copy(update={"quantity_t": lacking_t, "tolerance_percent": 100 * allowed_t / lacking_t})


def _first_tonnes(orders: list[Order], yard: SlabIndex, tonnes: float) -> list[Order]:
    first = []
    for order in orders:
        if tonnes > 0 and next(yard.fitting(order), None):
            first.append(order)
            tonnes -= order.quantity_t
    return first
