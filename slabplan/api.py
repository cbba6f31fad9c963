"""The functions behind the public names: load a problem, solve it, evaluate a plan, write it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from os import PathLike
from pathlib import Path

import tomlkit

from slabplan.calibrate.backtest import Backtest, backtest_log
from slabplan.calibrate.backtest_workbook import backtest_workbook
from slabplan.calibrate.learning import Learning, learn_from
from slabplan.inputs.findings import Findings, InputError
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Overrides, Reading
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem, Source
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
from slabplan.scenarios import USUAL_RUNS, Comparison, compare_scenarios, scenario_problems
from slabplan.search import solver
from slabplan.search.solver import Effort, Outset
from slabplan.search.task import Watch

__all__ = [
    "Backtest",
    "Coil",
    "Comparison",
    "Evaluation",
    "InputError",
    "Learning",
    "Order",
    "Plan",
    "Problem",
    "Result",
    "Settings",
    "Slab",
    "StoredPlan",
    "backtest",
    "compare",
    "evaluate",
    "learn",
    "load_plan",
    "load_problem",
    "read_plan",
    "replan",
    "solve",
    "write_plan",
]  # fmt: skip

_File = str | PathLike[str]
_Values = Mapping[str, object] | None


def load_problem(
    orders: _File, slabs: _File, *, mill: _File | None = None, start: datetime | None = None, overrides: _Values = None
) -> Problem:
    """Reads the files as the command line does. Raises InputError with every fault; warnings are in the Problem."""
    return Reading.of(Path(orders), Path(slabs), Path(mill) if mill else None, _assignments(overrides)).problem(start)


def _assignments(overrides: _Values) -> list[str]:
    """As --set takes them."""
    return [
        f"{key}={tomlkit.dumps({'a': _inline(value)}).partition('=')[2].strip()}"
        for key, value in (overrides or {}).items()
    ]


def _inline(value: object) -> object:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(each) for key, each in value.items()})
    return table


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
    bound: bool | None = None,
    bound_time_limit: float | None = None,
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
        bound=bound,
        bound_time_limit=bound_time_limit,
    )
    if isinstance(earlier, Plan):
        result = replace(result, plan=result.plan.annotated_like(earlier))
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
    overrides: _Values = None,
    bound: bool | None = None,
    bound_time_limit: float | None = None,
) -> tuple[Problem, Result]:
    """Does what `slabplan replan` does, short of writing. It reads the files itself, to set faulty rows aside."""
    reading = Reading.of(Path(orders), Path(slabs), Path(mill) if mill else None, _assignments(overrides))
    handover = prepare_night(reading, reading.start(start), Path(earlier), Findings())
    result = solver.solve(
        handover.problem,
        handover.outset,
        method=method,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        threads=threads,
        bound=bound,
        bound_time_limit=bound_time_limit,
    )
    return handover.problem, handover.conclude(result)


def write_plan(problem: Problem, plan: Plan | Result, path: _File) -> None:
    """Writes the workbook, or the JSON if the name ends in .json. Given a Result, it records the search too."""
    report = Report(problem, plan.plan, plan) if isinstance(plan, Result) else Report(problem, plan)
    is_json = Path(path).suffix.lower() == ".json"
    refuse_clashes(None if is_json else Path(path), Path(path) if is_json else None, problem.sources)
    save({Path(path): json_bytes(plan_document(report)) if is_json else plan_workbook(report)})


def learn(log: _File, *, mill: _File | None = None, overwrite: bool = False, overrides: _Values = None) -> Learning:
    """Learns the settings from a production log, over those in `mill`. It writes nothing."""
    present = Path(mill) if mill else None
    reading = Reading.of_settings(present, beside=None, overrides=_assignments(overrides))
    return learn_from(read_log(Path(log), reading), reading, present, overwrite=overwrite)


def backtest(
    log: _File,
    *,
    output: _File | None = None,
    mill: _File | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    overrides: _Values = None,
) -> Backtest:
    """Plans each day of a production log anew. Given an `output`, it writes the workbook there."""
    reading = Reading.of_settings(Path(mill) if mill else None, beside=Path(log), overrides=_assignments(overrides))
    refuse_clashes(Path(output) if output else None, None, [*reading.sources, Source("log", str(log), "")])
    result = backtest_log(Path(log), reading, Effort(time_limit, generations, seed, threads), Watch())
    if output:
        save({Path(output): backtest_workbook(result)})
    return result


def compare(
    orders: _File,
    slabs: _File,
    scenarios: Mapping[str, _File | Mapping[str, object]],
    *,
    mill: _File | None = None,
    start: datetime | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    runs: int = USUAL_RUNS,
) -> Comparison:
    """Plans the files as they are, and under each scenario: a file of settings, or values by their keys."""
    layers: dict[str, Overrides] = {
        name: _assignments(each) if isinstance(each, Mapping) else [Path(each)] for name, each in scenarios.items()
    }
    read = partial(Reading.of, Path(orders), Path(slabs), Path(mill) if mill else None)
    effort = Effort(time_limit, generations, seed, threads)
    return compare_scenarios(scenario_problems(read, layers, start), effort, runs, Watch())
