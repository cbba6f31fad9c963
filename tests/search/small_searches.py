"""Searches that take a small case through every part of the engine. They are short enough for plain Python."""

from collections import Counter
from dataclasses import replace
from unittest.mock import patch

from slabplan import Plan, evaluate
from slabplan.model.plan import MillState
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid import method
from slabplan.search.hybrid.tuning import BudgetParameters, BundlingParameters, LongPlanParameters, Tuning
from slabplan.search.solver import method_named
from slabplan.search.task import Steadiness, Task
from tests.drawn import drawn_problem, with_anything

EVERY_PLAN_LONG = Tuning(
    long_plan=LongPlanParameters(
        fewest_units=0, fewest_slabs=0, window_units=3, fewest_window_units=1, trial_units=(2, 3)
    ),
    bundling=BundlingParameters(fewest_coils=2),
)
LITTLE_WORK = BudgetParameters(generation_moves_per_slab=40, allocation_moves_per_slab=10)


def roomy(seed):
    problem = with_anything(drawn_problem(seed, 30, 8), seed)
    settings = problem.settings.changed("plan.horizon_h", 6).changed("unit.max_slabs", 5).changed("unit.max_units", 12)
    return replace(problem, settings=settings)


def going_on(problem, units, steadiness):
    """The first coil is on the rolls, and the second is frozen."""
    first, *later = units
    rolled = evaluate(problem, Plan(units)).coils[0].strip._replace(slab_id="gone")
    kept = Plan([first[1:2] or first], state=MillState((rolled,), resumes=True))
    if not evaluate(problem, kept).is_allowed:
        return Task(problem, earlier=units, generations=1, steadiness=steadiness)
    return Task(problem, kept, (first[2:], *later), generations=1, is_open=True, steadiness=steadiness)


def plans_and_parts(seeds):
    """The plans found, and how many batches of moves each part of the engine got."""
    parts, anneal, plans = Counter(), Worker.anneal, []
    long, short = EVERY_PLAN_LONG._replace(budget=LITTLE_WORK), Tuning(budget=LITTLE_WORK)

    def counting(worker, *arguments):
        mill, is_window = worker.arrays.mill, len(worker.arrays.slabs) < len(worker.arrays.slab_records)
        part = "bundles" if mill["bundled"] else "window" if is_window else "steady" if mill["steady"] else "whole"
        parts[part + " on the rolls" * bool(mill["rolled_coils"])] += 1
        return anneal(worker, *arguments)

    with patch.object(Worker, "anneal", counting):
        for seed in seeds:
            task = Task(roomy(seed), generations=1, seed=seed)
            plans += [method.search(task, short).units, method_named("ide")(replace(task, generations=0)).units]
            plans.append(units := method.search(task, long).units)
            steadiness = Steadiness(7, 0.1, frozenset(Plan(units).coils[3::4]))
            plans.append(method.search(going_on(task.problem, units, Steadiness()), long).units)
            plans.append(method.search(going_on(task.problem, units, steadiness), short).units)
    return plans, dict(sorted(parts.items()))
