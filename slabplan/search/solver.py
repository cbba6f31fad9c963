"""Runs a method, and lets no plan out that the plain evaluator has not allowed."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import NamedTuple

from slabplan.model.evaluation import Evaluation, Violation
from slabplan.model.evaluator import evaluate
from slabplan.model.own_rules.breaches import finishing_length
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Result
from slabplan.model.rolling import waits
from slabplan.model.wording import printable
from slabplan.search.task import Found, Steadiness, Task, Watch

#: Imported on use, as the engine and OR-Tools are slow to load.
METHODS = {
    "hybrid": "slabplan.search.hybrid.method:search",
    "ide": "slabplan.search.paper.evolution:improved",
    "cde": "slabplan.search.paper.evolution:classical",
    "manual": "slabplan.search.paper.manual:search",
    "exact": "slabplan.search.exact.method:search",
}

#: More threads than this each need their own memory and add little.
MOST_DEFAULT_THREADS = 8
#: A bound that is asked for gets the first. One that is not gets as long as the search took, between the two.
BOUND_SECONDS, LEAST_BOUND_SECONDS = 50.0, 2.0


class KeptUnitsError(ValueError):
    """The units to be kept break rules, so no allowed plan holds them."""

    def __init__(self, violations: tuple[Violation, ...]) -> None:
        opening = "the units to be kept break rules, so no plan was made. Keep fewer, or edit them."
        super().__init__("\n".join([opening, *(printable(f"  {each.rule}: {each.message}") for each in violations)]))


class Effort(NamedTuple):
    """The keywords of `solve` that bound and seed a search."""

    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    threads: int | None = None


@dataclass(frozen=True)
class Outset:
    """What a search sets out from. The fields are those of its Task."""

    kept: Plan = field(default_factory=Plan)
    earlier: tuple[Unit, ...] = ()
    is_open: bool = False
    steadiness: Steadiness = field(default_factory=Steadiness)

    @classmethod
    def keeping(cls, problem: Problem, earlier: Plan, keep_units: int) -> "Outset":
        """With no unit kept, a plan still goes on from the rolls that are in the mill, with the next coil."""
        if keep_units < 0:
            raise ValueError("keep_units cannot be negative")
        if keep_units and earlier.units:
            kept = replace(earlier, units=earlier.units[:keep_units])
            if broken := evaluate(problem, kept).violations:
                raise KeptUnitsError(broken)
            return cls(kept, earlier.units[keep_units:])
        if earlier.opening and earlier.units:
            first, *later = earlier.units
            length = finishing_length(problem, earlier.opening, first, 1)
            kept = replace(earlier, units=(first[:length],), resumes=True)
            scored = evaluate(problem, kept)
            if scored.is_allowed and not waits(problem, scored.units[0], kept.free_at_s):
                return cls(kept, (first[length:], *later), is_open=True)
        return cls(Plan(free_at_s=earlier.free_at_s), earlier.units)


def solve(
    problem: Problem,
    outset: Outset | None = None,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    bound: bool | None = False,
    bound_time_limit: float | None = None,
    watch: Watch | None = None,
) -> Result:
    """The best allowed plan that the method finds. It is never costlier than an allowed earlier plan.

    With `bound` None, there is one if it has a time limit, or if the search has no limit of any kind.
    """
    if method not in METHODS:
        raise ValueError(f"no method is called {method!r}; choose from {', '.join(METHODS)}")
    if not all((each or 0) >= 0 for each in (time_limit, generations, seed, threads, bound_time_limit)):
        raise ValueError("time_limit, generations, seed, threads and bound_time_limit cannot be negative or NaN")
    outset, threads = outset or Outset(), threads or default_threads()
    task = Task(problem, time_limit=time_limit, generations=generations, seed=seed, threads=threads, **vars(outset))
    task = replace(task, watch=watch) if watch else task
    found = method_named(method)(task)
    plan = task.whole_plan(found.units)
    scored = evaluate(problem, plan)
    if not scored.is_allowed:
        raise RuntimeError(f"method {method} made a plan that breaks a rule: {scored.violations[0].message}")
    if any(task.earlier) and _is_no_worse(task, scored):
        plan = task.whole_plan(task.earlier)
        scored = evaluate(problem, plan)
    work = found.seconds, found.generations, found.evaluations, found.bound, found.history
    result = Result(plan, method, found.status, seed, threads, *work)
    if found.fault:
        return replace(result, faults=(found.fault,))
    seconds = _seconds_for_bound(task, found, bound, bound_time_limit)
    return result if seconds is None else _with_proof(result, task, scored, seconds)


def _seconds_for_bound(task: Task, found: Found, is_wanted: bool | None, limit: float | None) -> float | None:
    if is_wanted is False or task.watch.stop.is_set():
        return None
    if is_wanted or limit is not None:
        return BOUND_SECONDS if limit is None else limit
    is_unlimited = task.time_limit is None and task.generations is None
    return min(max(found.seconds, LEAST_BOUND_SECONDS), BOUND_SECONDS) if is_unlimited else None


def _with_proof(result: Result, task: Task, plan: Evaluation, seconds: float) -> Result:
    from slabplan.search.bounds.method import prove  # HiGHS is slow to load

    task.watch.notice(f"Working out how much better a plan could be, for up to {seconds:.0f} s.")
    proof = prove(task, plan, seconds)
    if fault := proof.fault(plan):
        return replace(result, bound=None, faults=(fault,))
    return replace(result, bound=min(max(proof.bound, result.bound or 0), plan.cost.total), proof=proof)


def _is_no_worse(task: Task, found: Evaluation) -> bool:
    """Whether the earlier plan is allowed as it stands, and costs no more than the one that was found."""
    before = evaluate(task.problem, task.whole_plan(task.earlier))
    is_sound = before.is_allowed and not (task.is_open and waits(task.problem, before.units[0], task.kept.free_at_s))
    return is_sound and before.cost.total <= found.cost.total


def method_named(name: str) -> Callable[[Task], Found]:
    module, function = METHODS[name].split(":")
    search: Callable[[Task], Found] = getattr(import_module(module), function)
    return search


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_DEFAULT_THREADS)
