"""Runs a method, and lets no plan out that the plain evaluator has not allowed."""

import os
from collections.abc import Callable
from importlib import import_module

from slabplan.model.evaluation import Violation
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.result import Result
from slabplan.model.wording import printable
from slabplan.search.task import Found, Task, Watch

#: Imported on use, as numba and OR-Tools are slow to load.
METHODS = {
    "hybrid": "slabplan.search.hybrid.method:search",
    "ide": "slabplan.search.paper.evolution:improved",
    "cde": "slabplan.search.paper.evolution:classical",
    "manual": "slabplan.search.paper.manual:search",
    "exact": "slabplan.search.exact.method:search",
}

#: More threads than this each need their own memory and add little.
MOST_DEFAULT_THREADS = 8


class KeptUnitsError(ValueError):
    """The units to be kept break rules, so no allowed plan holds them."""

    def __init__(self, violations: tuple[Violation, ...]) -> None:
        opening = "the units to be kept break rules, so no plan was made. Keep fewer, or edit them."
        super().__init__("\n".join([opening, *(printable(f"  {each.rule}: {each.message}") for each in violations)]))


def solve(
    problem: Problem,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    earlier: Plan | None = None,
    keep_units: int = 0,
    watch: Watch | None = None,
) -> Result:
    """The best allowed plan that the method finds. It is never costlier than an allowed `earlier` plan."""
    if method not in METHODS:
        raise ValueError(f"no method is called {method!r}; choose from {', '.join(METHODS)}")
    if min(time_limit or 0, generations or 0, seed, threads or 0, keep_units) < 0:
        raise ValueError("time_limit, generations, seed, threads and keep_units cannot be negative")
    earlier = earlier or Plan()
    kept = Plan(earlier.units[:keep_units], earlier.opening) if keep_units and earlier.units else Plan()
    if kept.units and (broken := evaluate(problem, kept).violations):
        raise KeptUnitsError(broken)

    threads = threads or min(_cores(), MOST_DEFAULT_THREADS)
    task = Task(problem, kept, earlier.units[keep_units:], time_limit, generations, seed, threads, watch or Watch())
    found = method_named(method)(task)
    plan = task.whole_plan(found.units)
    scored = evaluate(problem, plan)
    if not scored.is_allowed:
        raise RuntimeError(f"method {method} made a plan that breaks a rule: {scored.violations[0].message}")
    if earlier.units and (before := evaluate(problem, earlier)).is_allowed and before.cost.total <= scored.cost.total:
        plan = earlier
    work = found.seconds, found.generations, found.evaluations, found.bound, found.history
    return Result(plan, method, found.status, seed, threads, *work)


def method_named(name: str) -> Callable[[Task], Found]:
    module, function = METHODS[name].split(":")
    search: Callable[[Task], Found] = getattr(import_module(module), function)
    return search


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
