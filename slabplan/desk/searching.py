"""Searches for a plan: afresh, from an earlier one, or as the night after it. Each works in memory and on files."""

import glob
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from slabplan.desk.draft import Draft
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.opening import Files, stored_plan
from slabplan.desk.precedents import precedents_in
from slabplan.desk.saving import Outputs, dated
from slabplan.explain.patience import Patience
from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from slabplan.inputs.set_aside import without_faulty_rows
from slabplan.inputs.tables.naming.log_vocabulary import LOG_OF_PLAN
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem, Source
from slabplan.model.result import Result
from slabplan.model.stakes import MEND, excessive_stake
from slabplan.model.wording import count
from slabplan.nights.hearing import Told
from slabplan.nights.night import prepare_night
from slabplan.nights.rework import prepare_rework
from slabplan.nights.starting_point import StartingPoint
from slabplan.nights.warm_start import warm_start
from slabplan.search import solver
from slabplan.search.solver import METHODS
from slabplan.search.task import Effort, Task, Watch

__all__ = ["METHODS", "Effort", "Search", "Watch", "replan", "replan_files", "rework", "solve", "solve_files"]


class Search(NamedTuple):
    effort: Effort = Effort()
    method: str = "hybrid"
    bound: bool | None = None  # None gives one to a search that has no limit
    bound_time_limit: float | None = None


def solve(
    problem: Problem,
    search: Search,
    earlier: Plan | StoredPlan | None = None,
    keep_units: int = 0,
    listener: Listener = SILENT,
) -> Draft:
    """It may change anything in the `earlier` plan but its kept units. A stored one is first carried over."""
    if isinstance(earlier, StoredPlan):
        return _solve_from(problem, search, earlier, keep_units, Findings(), listener)
    plan = earlier or Plan()
    problem = problem.with_ordered_t(plan.ordered_t).caught_up(plan.lags).with_slabs_to_cast(plan.slabs_to_cast)
    point = StartingPoint(problem, Task.keeping(problem, plan, keep_units), plan, carried=Plan(lags=plan.lags))
    return _run(point, search, listener)


def replan(
    problem: Problem, search: Search, earlier: StoredPlan | None, told: Told = Told(), listener: Listener = SILENT
) -> Draft:
    """The mill has been rolling the `earlier` plan, which `Draft.as_stored` gives of one in memory."""
    return _replan(problem, search, earlier, told, Findings(), listener)


def solve_files(
    files: Files, search: Search, earlier: Path | None, keep_units: int, outputs: Outputs, listener: Listener = SILENT
) -> Draft:
    def plan(problem: Problem, stored: StoredPlan | None, on_plan: Findings) -> Draft:
        if stored is None:
            return solve(problem, search, listener=listener)
        return _solve_from(problem, search, stored, keep_units, on_plan, listener)

    reading = files.read()
    start = reading.start(files.given_start(reading))
    return _plan_and_save(files.problem(reading, start), reading, dated(earlier, start), plan, outputs, listener)


def replan_files(
    files: Files,
    search: Search,
    earlier: Path,
    outputs: Outputs,
    listener: Listener = SILENT,
    *,
    new_rolls: bool = False,
    keep_units: int = 0,
) -> Draft:
    """It sets a few faulty rows aside. The log of the `files` says what was rolled."""

    def plan(problem: Problem, stored: StoredPlan | None, on_plan: Findings) -> Draft:
        return _replan(problem, search, stored, Told(log, new_rolls, keep_units), on_plan, listener)

    reading = without_faulty_rows(files.read())
    start = reading.start(files.given_start(reading))
    log = read_log(files.log, reading, LOG_OF_PLAN) if files.log else None
    problem = replace(files, log=None).problem(reading, start)
    if log and problem.precedents is None:
        problem = replace(problem, precedents=precedents_in(log, problem.settings))
    return _plan_and_save(problem, reading, _latest(earlier, start), plan, outputs, listener)


def _plan_and_save(
    problem: Problem,
    reading: Reading,
    earlier: Path | None,
    plan: Callable[[Problem, StoredPlan | None, Findings], Draft],
    outputs: Outputs,
    listener: Listener,
) -> Draft:
    """The earlier plan is read under the lock, as it is often the output. An empty plan is not saved."""
    outputs, on_plan = outputs.dated(problem.start), Findings()
    outputs.check_columns(problem)
    with outputs.claimed([*problem.sources, *([Source("plan", str(earlier), "")] if earlier else [])]):
        if earlier and not earlier.exists():
            reading.findings.warn(Place(str(earlier)), "there is no such plan to start from, so this one starts afresh")
            problem, earlier = replace(problem, warnings=reading.findings.warnings()), None
        try:
            stored = stored_plan(earlier, Reading(on_plan, problem.settings)) if earlier else None
            if stored:
                problem = reading.without_advice_on_leftovers(problem, stored.fallen_from_t(problem))
        finally:
            listener.tell(reading.findings)
        draft = plan(problem, stored, on_plan)
        if draft.plan.units and any(outputs):
            listener.scored(draft.report)
            outputs.write_plan(draft.report, listener)
    return draft


def _solve_from(
    problem: Problem, search: Search, stored: StoredPlan, keep_units: int, on_plan: Findings, listener: Listener
) -> Draft:
    try:
        point = warm_start(stored, problem, keep_units, on_plan)
    finally:  # they may say why the kept units break a rule
        listener.tell(on_plan)
    return _run(point, search, listener)


def _replan(
    problem: Problem, search: Search, stored: StoredPlan | None, told: Told, on_plan: Findings, listener: Listener
) -> Draft:
    point = prepare_night(problem, stored, told, on_plan)
    listener.tell(on_plan)
    return _run(point, search, listener)


def rework(draft: Draft, effort: Effort, listener: Listener = SILENT, *, only_mends: bool = False) -> Draft:
    """Searches around a plan's pins, from the same start, and keeps its frozen coils and the slabs taken out."""
    point = prepare_rework(draft.problem, draft.plan, draft.as_stored(), only_mends=only_mends)
    return _run(point, Search(effort, bound=False), listener)


def _run(point: StartingPoint, search: Search, listener: Listener) -> Draft:
    def work(watch: Watch) -> Result:
        task = replace(point.task, revision=point.names.revision).with_effort(search.effort, watch)
        return solver.solve(task, search.method, bound=search.bound, bound_time_limit=search.bound_time_limit)

    problem = point.problem
    if stake := excessive_stake(problem):  # of a problem that was made in memory
        raise ValueError(f"the prices are too large: {stake}. {MEND}")
    listener.say(f"Read {count(len(problem.orders), 'order')} and {count(len(problem.yard), 'slab')}.")
    result = point.conclude(listener.run("Searching", work, makes_plan=True))
    result = replace(result, plan=replace(result.plan, ordered_t=problem.ordered_t))
    return Draft(problem, result, patience=Patience(listener.watch.stop))


def _latest(path: Path, start: datetime) -> Path:
    """Where the name holds {date}, the earlier plan is that of the last day that has one."""
    today = dated(path, start) or path
    days = "[0-9]" * 4 + "-[0-9][0-9]" * 2
    plans = map(Path, glob.glob(glob.escape(str(path)).replace("{date}", days)))  # noqa: PTH207
    return max((plan for plan in plans if str(plan) <= str(today)), default=today)
