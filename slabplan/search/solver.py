"""Runs a method, and lets no plan out that the plain evaluator has not allowed."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.limits import exceeds
from slabplan.model.result import Result
from slabplan.search.task import Found, Task

#: Imported on use, as the engine and OR-Tools are slow to load.
METHODS = {
    "hybrid": "slabplan.search.hybrid.method:search",
    "ide": "slabplan.search.paper.evolution:improved",
    "cde": "slabplan.search.paper.evolution:classical",
    "manual": "slabplan.search.paper.manual:search",
    "exact": "slabplan.search.exact.method:search",
}

#: A bound that is asked for gets the first. One that is not gets a share of the search's time, between the two.
BOUND_SECONDS, LEAST_BOUND_SECONDS, BOUND_SHARE = 50.0, 4.0, 1 / 3


def solve(
    task: Task, method: str = "hybrid", *, bound: bool | None = False, bound_time_limit: float | None = None
) -> Result:
    """The best allowed plan that the method finds. It is never costlier than an allowed earlier plan.

    With `bound` None, there is one if it has a time limit, or if the search has no limit of any kind.
    """
    if method not in METHODS:
        raise ValueError(f"no method is called {method!r}; choose from {', '.join(METHODS)}")
    if not (bound_time_limit or 0) >= 0:
        raise ValueError("bound_time_limit cannot be negative or NaN")
    if task.problem.plans_casting and not task.only_mends:
        from slabplan.search.casting import with_slabs_on_offer  # the engine is slow to load

        task = with_slabs_on_offer(task)
    problem = task.problem
    found = method_named(method)(task)
    if problem.plans_casting and found.bound is not None:  # what is proven of the slabs on offer is no proof
        found = replace(found, bound=None, status="finished" if found.status == "optimal" else found.status)
    plan = task.whole_plan(found.units)
    scored = evaluate(problem, plan)
    if not scored.is_allowed:
        raise RuntimeError(f"method {method} made a plan that breaks a rule: {scored.violations[0].message}")
    if any(task.earlier) and _is_no_worse(task, scored):
        plan = task.whole_plan(task.earlier)
        scored = evaluate(problem, plan)
    work = found.seconds, found.generations, found.evaluations, found.bound, found.history
    result = Result(plan, method, found.status, task.seed, task.threads, *work)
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
    return min(max(BOUND_SHARE * found.seconds, LEAST_BOUND_SECONDS), BOUND_SECONDS) if is_unlimited else None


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
    is_on_a_par = before.cost.total <= found.cost.total
    if _waits(before) > _waits(found):  # a wait must pay
        is_on_a_par = exceeds(found.cost.total, before.cost.total)
    return before.is_allowed and is_on_a_par


def _waits(plan: Evaluation) -> int:
    return sum(unit.wait_until is not None for unit in plan.units)


def method_named(name: str) -> Callable[[Task], Found]:
    module, function = METHODS[name].split(":")
    search: Callable[[Task], Found] = getattr(import_module(module), function)
    return search
