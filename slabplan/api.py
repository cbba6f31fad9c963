"""The functions behind the public names: each turns its arguments into one of the desk's jobs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

import tomlkit

from slabplan.desk import comparing, inquiring, learning, opening, reviewing, searching
from slabplan.desk.comparing import USUAL_RUNS, Comparison
from slabplan.desk.draft import Draft
from slabplan.desk.errors import InputError
from slabplan.desk.learning import Backtest, Learning
from slabplan.desk.opening import Files, StoredPlan
from slabplan.desk.promising import Promise, Terms
from slabplan.desk.saving import Outputs
from slabplan.desk.searching import Effort, Search
from slabplan.model.evaluation import Evaluation
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.result import Result
from slabplan.model.review import Review
from slabplan.model.settings import Settings

__all__ = [
    "Backtest",
    "Coil",
    "Comparison",
    "Draft",
    "Evaluation",
    "InputError",
    "Learning",
    "Order",
    "Plan",
    "Problem",
    "Promise",
    "Result",
    "Review",
    "Settings",
    "Slab",
    "StoredPlan",
    "backtest",
    "compare",
    "evaluate",
    "learn",
    "load_plan",
    "load_problem",
    "open_plan",
    "promise",
    "read_plan",
    "replan",
    "review",
    "solve",
    "write_plan",
]  # fmt: skip

_File = str | PathLike[str]
_Values = Mapping[str, object] | None


def load_problem(
    orders: _File, slabs: _File, *, mill: _File | None = None, start: datetime | None = None, overrides: _Values = None
) -> Problem:
    """Reads the files as the command line does. Raises InputError with every fault; warnings are in the Problem."""
    return opening.open_problem(_files(orders, slabs, mill, start, overrides))


def open_plan(
    orders: _File,
    slabs: _File,
    plan: _File,
    *,
    mill: _File | None = None,
    start: datetime | None = None,
    overrides: _Values = None,
) -> Draft:
    """Opens a plan as `slabplan check` does, at the start that its file stores unless one is given."""
    return opening.open_plan(_files(orders, slabs, mill, start, overrides), Path(plan))


def _files(orders: _File, slabs: _File, mill: _File | None, start: datetime | None, overrides: _Values) -> Files:
    return Files(Path(orders), Path(slabs), _path(mill), _assignments(overrides), start)


def _path(file: _File | None) -> Path | None:
    return Path(file) if file else None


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
    return opening.open_stored(Path(path), _path(mill))


def load_plan(problem: Problem, path: _File) -> Plan:
    """Reads a plan file. Raises InputError if it is faulty, or names a slab or an order that the problem lacks."""
    return opening.plan_for(problem, Path(path))


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """The plan's times, cost and broken rules. Its slabs and orders must be the problem's."""
    return Draft(problem, plan).evaluation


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
    Raises ValueError if the method is unknown or unavailable, the prices are too large, or kept units break a rule.
    """
    search = Search(Effort(time_limit, generations, seed, threads), method, bound, bound_time_limit)
    return _result(searching.solve(problem, search, earlier, keep_units))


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
    log: _File | None = None,
    new_rolls: bool = False,
    keep_units: int = 0,
) -> tuple[Problem, Result]:
    """Does what `slabplan replan` does, short of writing. It reads the files itself, to set faulty rows aside."""
    search = Search(Effort(time_limit, generations, seed, threads), method, bound, bound_time_limit)
    files = replace(_files(orders, slabs, mill, start, overrides), log=_path(log))
    draft = searching.replan_files(files, search, Path(earlier), Outputs(), new_rolls=new_rolls, keep_units=keep_units)
    return draft.problem, _result(draft)


def promise(
    orders: _File,
    slabs: _File,
    plan: _File,
    inquiries: _File | Iterable[Order] = (),
    *,
    order: str | None = None,
    together: bool = False,
    displace: bool = False,
    unit: int | str | None = None,
    mill: _File | None = None,
    start: datetime | None = None,
    overrides: _Values = None,
) -> list[Promise]:
    """Answers as `slabplan promise` does, for a file of inquiries, some `Order`s, or one `order` of the book."""
    asked = Path(inquiries) if isinstance(inquiries, str | PathLike) else list(inquiries)
    files, terms = _files(orders, slabs, mill, start, overrides), Terms(together, displace, unit)
    return inquiring.promise_files(files, Path(plan), asked, order, terms)


def review(
    plan: _File,
    log: _File,
    *,
    output: _File | None = None,
    mill: _File | None = None,
    start: datetime | None = None,
    overrides: _Values = None,
) -> Review:
    """Sets a plan beside what the mill then rolled. Given an `output`, it writes the workbook or the JSON there."""
    is_json = output is not None and Path(output).suffix.lower() == ".json"
    outputs = Outputs(json=_path(output)) if is_json else Outputs(_path(output))
    return reviewing.review_files(Path(plan), Path(log), _path(mill), _assignments(overrides), start, outputs)


def _result(found: Draft) -> Result:
    assert found.result
    return found.result


def write_plan(problem: Problem, plan: Plan | Result, path: _File) -> None:
    """Writes the workbook, or the JSON or the flat file, by the name's ending. A Result has its search recorded."""
    Draft(problem, plan).save(path)


def learn(log: _File, *, mill: _File | None = None, overwrite: bool = False, overrides: _Values = None) -> Learning:
    """Learns the settings from a production log, over those in `mill`. It writes nothing."""
    return learning.learn(Path(log), _path(mill), _assignments(overrides), overwrite=overwrite)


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
    effort = Effort(time_limit, generations, seed, threads)
    return learning.backtest(Path(log), _path(mill), _assignments(overrides), effort, Outputs(_path(output)))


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
    layers: dict[str, Sequence[Path | str]] = {
        name: _assignments(each) if isinstance(each, Mapping) else [Path(each)] for name, each in scenarios.items()
    }
    effort = Effort(time_limit, generations, seed, threads)
    return comparing.what_if(_files(orders, slabs, mill, start, None), layers, effort, runs)
