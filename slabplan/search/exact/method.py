"""Proves a plan optimal, finds a better one, or says how much better one could be."""

import time
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from threading import Event, Thread
from typing import Any

from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coils
from slabplan.model.proof import Proof
from slabplan.model.result import Status
from slabplan.search.exact.network import Slot, slots_of
from slabplan.search.hybrid import method as hybrid
from slabplan.search.task import Found, MethodUnavailableError, Steadiness, Task

#: A plan is optimal if none costs less by more than this share of it.
PRECISION = 1e-6
#: The first plan comes from `hybrid`, which gets this many generations.
WARM_START_GENERATIONS = 60


def search(task: Task) -> Found:
    if find_spec("ortools") is None:
        raise MethodUnavailableError(
            'the exact method needs OR-Tools: run pip install ortools, or in slabplan\'s folder pip install ".[exact]"'
        )
    if task.steadiness != Steadiness():
        raise MethodUnavailableError("the exact method does not weigh changes, pins or margins. Use it with solve.")
    if unknown := next(_beyond_the_model(task), None):
        raise MethodUnavailableError(f"the exact method does not know {unknown}. Use hybrid.")
    if task.is_open:
        return _after_the_running_unit(task)
    slots = slots_of(task)
    seconds = task.most_seconds
    quiet = replace(task.watch, progress=lambda _share, cost: task.watch.progress(0, cost))
    first = hybrid.search(replace(task, generations=WARM_START_GENERATIONS, time_limit=seconds / 4, watch=quiet))
    proof = _linear_proof(task, first.units, seconds / 4)
    spent = first.seconds + proof.seconds
    found = prove(task, slots, first.units, seconds - spent, proof.bound)
    return _checked(task, replace(found, seconds=found.seconds + spent), proof)


def _beyond_the_model(task: Task) -> Iterator[str]:
    """Its units roll without a pause, and each as soon as it can."""
    problem, clock = task.problem, task.problem.clock
    yield from (
        f'the rule "{rule.name}", which is on the clock' for rule in problem.settings.rules if rule.is_on_the_clock
    )
    if task.pinned_waits.keys() - task.kept_totals.slab_ids:
        yield "a wait_until that a planner wrote"
    is_late = any(slab.available_at for slab in problem.slabs) or any(map(clock.not_before_s, problem.orders))
    if clock.max_pause_s and (
        is_late or any(stop.end_s > 0 and stop.start_s < clock.horizon_s for stop in clock.stops)
    ):
        yield "pauses within a unit, which mill.max_pause_min allows"


def _linear_proof(task: Task, units: tuple[Coils, ...], seconds: float) -> Proof:
    from slabplan.search.bounds import method as bounds

    return bounds.prove(task, evaluate(task.problem, task.whole_plan(units)), seconds)


def _checked(task: Task, found: Found, proof: Proof) -> Found:
    """A linear bound above the plan's cost is wrong, and so is whatever was concluded from it."""
    fault = found.fault or proof.fault(evaluate(task.problem, task.whole_plan(found.units)))
    return replace(found, status="finished", bound=None, fault=fault) if fault else found


def _after_the_running_unit(task: Task) -> Found:
    """The model cannot add to a unit. So `hybrid` finishes that one, and what is proven of the rest is no proof."""
    first = hybrid.search(replace(task, generations=WARM_START_GENERATIONS, time_limit=task.most_seconds / 4))
    going_on, later = first.units[:1] or ((),), first.units[1:]
    task.watch.notice("The first unit is partly rolled, so the exact method improves only the units after it.")
    rest = search(replace(task, kept=task.whole_plan(going_on), earlier=later, is_open=False))
    status: Status = "finished" if rest.status == "optimal" else rest.status
    units = going_on + rest.units
    proof = _linear_proof(task, units, task.most_seconds / 4)
    seconds = first.seconds + rest.seconds + proof.seconds
    return _checked(task, Found(units, status, seconds, bound=proof.bound, fault=rest.fault), proof)


def prove(
    task: Task, slots: dict[str, list[Slot]], units: tuple[Coils, ...], seconds: float, bound: float = 0.0
) -> Found:
    """Looks only for plans cheaper than the allowed `units`: with none, those are optimal. The `bound` is known."""
    from ortools.sat.python import cp_model

    from slabplan.search.exact.formulation import Formulation

    started = time.perf_counter()
    cost = evaluate(task.problem, task.whole_plan(units)).cost.total
    if not any(slots.values()) or bound >= cost * (1 - PRECISION):
        return Found(units, "optimal", 0.0, bound=cost)
    if task.watch.stop.is_set():
        return Found(units, "interrupted", 0.0, bound=bound)
    formulation = Formulation(task, slots)
    status: Status | None = None
    while status is None:
        cutoff = cost * (1 - PRECISION) - 1e-9
        formulation.require_cost_below(cutoff)
        seconds_left = seconds - (time.perf_counter() - started)
        solver = _solver(task, seconds_left, formulation.objective_gap(cost * PRECISION / 4))
        outcome = _solve(solver, formulation.model, task, cost, started, seconds)
        if outcome == cp_model.MODEL_INVALID:
            raise MethodUnavailableError("this case's figures are too large for the exact method. Use hybrid.")
        if outcome in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            scored = evaluate(task.problem, task.whole_plan(formulation.units(solver)))
            if scored.is_allowed and scored.cost.total < cost:
                units, cost = formulation.units(solver), scored.cost.total
            formulation.forbid(solver)  # it is now either the best, or no better than that once it is not rounded
        if outcome == cp_model.INFEASIBLE:
            bound = cutoff
        elif outcome != cp_model.UNKNOWN or solver.best_objective_bound:  # it leaves 0 where it has none
            bound = max(bound, min(cutoff, formulation.cost_of(solver.best_objective_bound)))
        if bound >= cost * (1 - PRECISION) - 1e-9:
            status = "optimal"
        elif outcome != cp_model.OPTIMAL:
            status = _why_unproven(task)
    return Found(units, status, time.perf_counter() - started, bound=max(0.0, min(bound, cost)))


def _why_unproven(task: Task) -> Status:
    if task.watch.stop.is_set():
        return "interrupted"
    return "time limit" if task.generations is None else "generations"


def _solver(task: Task, seconds: float, gap: float) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.presolve_inclusion_work_limit = 0  # that step keeps coefficients in 32 bits, which ours can exceed
    settings.num_workers, settings.random_seed, settings.absolute_gap_limit = task.threads, task.seed % 2**31, gap
    settings.max_time_in_seconds, settings.catch_sigint_signal = max(0.0, seconds), False
    if task.generations is not None:  # counted in the solver's own units of work, each about a second
        settings.max_deterministic_time, settings.interleave_search = task.generations, task.threads > 1
    # The first plan is good already, so every worker goes to the proof, and that needs the full linear relaxation.
    settings.linearization_level, settings.num_full_subsolvers = 2, task.threads
    if task.threads > 1:
        settings.subsolvers.extend(
            ["max_lp", "lb_tree_search", "reduced_costs", "pseudo_costs", "quick_restart_max_lp"]
        )
    return solver


def _solve(solver: Any, model: Any, task: Task, cost: float, started: float, seconds: float) -> Any:
    done = Event()

    def watch() -> None:
        while not done.wait(0.2):
            task.watch.progress(min(1, (time.perf_counter() - started) / max(seconds, 1e-9)), cost)
            if task.watch.stop.is_set():
                solver.stop_search()

    Thread(target=watch, daemon=True).start()
    try:
        return solver.solve(model)
    finally:
        done.set()
