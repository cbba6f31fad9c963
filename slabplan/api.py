"""The functions behind the public names: load a problem, solve it, evaluate a plan, write it."""

from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from slabplan.inputs.findings import Findings, InputError
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.reading import Reading
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.result import Result
from slabplan.model.settings import Settings
from slabplan.nights.handover import Handover
from slabplan.nights.night import prepare_night
from slabplan.nights.warm_start import warm_start
from slabplan.reports.excel.workbook import plan_workbook
from slabplan.reports.json_file import json_bytes, plan_document
from slabplan.reports.report import Report
from slabplan.reports.saving import refuse_clashes, save
from slabplan.search import solver
from slabplan.search.solver import Outset

__all__ = [
    "Coil", "Evaluation", "InputError", "Order", "Plan", "Problem", "Result", "Settings", "Slab", "StoredPlan",
    "evaluate", "load_plan", "load_problem", "read_plan", "replan", "solve", "write_plan",
]  # fmt: skip

_File = str | PathLike[str]


def load_problem(orders: _File, slabs: _File, *, mill: _File | None = None, start: datetime | None = None) -> Problem:
    """Reads the files as the command line does. Raises InputError with every fault; warnings are in the Problem."""
    return Reading.of(Path(orders), Path(slabs), Path(mill) if mill else None).problem(start)


def read_plan(path: _File, *, mill: _File | None = None) -> StoredPlan:
    """Reads a plan file of any kind, with its stored `start`. It needs no orders or slabs, so it may be an old one."""
    return _read_plan(path, Reading.of_settings(Path(mill) if mill else None, beside=Path(path)))


def load_plan(problem: Problem, path: _File) -> Plan:
    """Reads a plan file. Raises InputError if it is faulty, or names a slab or an order that the problem lacks."""
    return _read_plan(path, Reading(settings=problem.settings)).plan(problem)


def _read_plan(path: _File, reading: Reading) -> StoredPlan:
    stored = read_stored_plan(Path(path), reading)
    reading.findings.raise_faults()
    return stored


def solve(
    problem: Problem,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    earlier: Plan | StoredPlan | None = None,
    keep_units: int = 0,
) -> Result:
    """Searches for a plan, with the options of `slabplan solve`; `earlier` is its --from. The plan breaks no rule.

    An `earlier` plan from `read_plan` is first carried over to this problem's slabs and orders.
    Raises ValueError if the method is unknown or unavailable, or if the units to be kept break a rule.
    """
    if isinstance(earlier, StoredPlan):
        handover = warm_start(earlier, problem, keep_units, Findings())
    else:
        handover = Handover(problem, Outset.keeping(problem, earlier or Plan(), keep_units))
    result = solver.solve(
        handover.problem,
        handover.outset,
        method=method,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        threads=threads,
    )
    if isinstance(earlier, Plan):
        result = replace(result, plan=result.plan.marked_like(earlier))
    return handover.conclude(result)


def replan(
    orders: _File,
    slabs: _File,
    earlier: _File,
    *,
    mill: _File | None = None,
    start: datetime | None = None,
    method: str = "hybrid",
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> tuple[Problem, Result]:
    """Does what `slabplan replan` does, short of writing. It reads the files itself, to set faulty rows aside."""
    reading = Reading.of(Path(orders), Path(slabs), Path(mill) if mill else None)
    handover = prepare_night(reading, reading.start(start), Path(earlier), Findings())
    result = solver.solve(
        handover.problem,
        handover.outset,
        method=method,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        threads=threads,
    )
    return handover.problem, handover.conclude(result)


def write_plan(problem: Problem, plan: Plan | Result, path: _File) -> None:
    """Writes the workbook, or the JSON if the name ends in .json. Given a Result, it records the search too."""
    report = Report(problem, plan.plan, plan) if isinstance(plan, Result) else Report(problem, plan)
    is_json = Path(path).suffix.lower() == ".json"
    refuse_clashes(None if is_json else Path(path), Path(path) if is_json else None, problem.sources)
    save({Path(path): json_bytes(plan_document(report)) if is_json else plan_workbook(report)})
