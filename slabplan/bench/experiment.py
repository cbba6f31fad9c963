"""Runs every method on every case, and keeps each outcome as soon as it has it."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from slabplan.bench.generator import made_up_case
from slabplan.model.evaluator import evaluate
from slabplan.model.problem import Problem
from slabplan.search.paper import evolution
from slabplan.search.solver import method_named
from slabplan.search.task import Found, MethodUnavailableError, Task

#: The paper's cases, as slabs and orders.
SIZES = (
    (3, 3), (5, 5), (10, 10), (15, 10), (20, 15), (20, 20), (25, 20),
    (30, 25), (35, 35), (45, 40), (50, 45), (60, 60), (80, 60), (100, 80),
)  # fmt: skip

ABLATIONS = {
    "ide unseeded": replace(evolution.improved, seeded=False),
    "ide R=0": replace(evolution.improved, r=0),
    "ide R=1": replace(evolution.improved, r=1),
    "cde seeded": replace(evolution.classical, seeded=True),
    "cde R=0.5": replace(evolution.classical, r=evolution.improved.r),
    "cde renewed": replace(evolution.classical, renews=True),
}
METHODS = ("exact", "hybrid", "ide", "cde", "manual", *ABLATIONS)
#: These give one answer whatever the seed, so they run once.
RUN_ONCE = ("exact", "manual")
#: A generation of `hybrid` is this many times the work of one of `ide`, so it gets that many times fewer.
HYBRID_WORK = 5
CURVE_POINTS = 50


@dataclass(frozen=True)
class Design:
    runs: int
    generations: int
    exact_s: float


FULL, QUICK = Design(20, evolution.GENERATIONS, 600), Design(6, 30, 3)
QUICK_SIZES = SIZES[:5]


class Job(NamedTuple):
    case: str
    method: str
    seed: int
    key: str  # tells this case and these bounds from any other, so that a resumed run mixes nothing up


@dataclass(frozen=True)
class Outcome:
    case: str
    method: str
    seed: int
    key: str
    status: str
    cost: float | None = None  # None where the method declined
    bound: float | None = None
    seconds: float = 0
    curve: tuple[tuple[int, float], ...] = ()  # generation and best cost
    start: str = ""  # of the case, which a resumed run takes again where plan.start is not set


def generated_cases(sizes: tuple[tuple[int, int], ...]) -> dict[str, Problem]:
    return {f"{slabs} x {orders}": made_up_case(slabs, orders, seed=0) for slabs, orders in sizes}


def jobs_of(cases: Mapping[str, Problem], design: Design) -> list[Job]:
    jobs = []
    for name, problem in cases.items():
        content = repr((problem.orders, problem.slabs, problem.settings, problem.start))
        for method in METHODS:
            limit = design.exact_s if method == "exact" else design.generations
            key = hashlib.sha256(f"{content} {float(limit)}".encode()).hexdigest()[:12]
            jobs += [Job(name, method, seed, key) for seed in range(1 if method in RUN_ONCE else design.runs)]
    return jobs


def run_job(job: Job, problem: Problem, design: Design) -> Outcome:
    """On one thread, as in the paper."""
    task = Task(problem, seed=job.seed, generations=design.generations)
    if job.method == "exact":
        task = replace(task, generations=None, time_limit=design.exact_s)
    elif job.method == "hybrid":
        task = replace(task, generations=-(-design.generations // HYBRID_WORK))
    method: Callable[[Task], Found] = ABLATIONS.get(job.method) or method_named(job.method)
    try:
        found = method(task)
    except MethodUnavailableError:
        return Outcome(*job, "declined")
    scored = evaluate(problem, task.whole_plan(found.units))
    if not scored.is_allowed:
        raise RuntimeError(f"{job.method} broke a rule on {job.case} with seed {job.seed}")
    curve = [(generation, round(cost, 2)) for generation, (_, cost) in enumerate(found.history)]
    every = max(1, len(curve) // CURVE_POINTS)
    return Outcome(*job, found.status, scored.cost.total, found.bound, round(found.seconds, 3), tuple(curve[::every]))


def kept_outcomes(path: Path) -> Iterator[Outcome]:
    for line in path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else ():
        try:
            yield Outcome(**json.loads(line))
        except (ValueError, TypeError):  # a line cut short when a run was killed; its job is done again
            continue


def keep(path: Path, outcome: Outcome) -> None:
    with path.open("a", encoding="utf-8") as stream:
        stream.write(f"\n{json.dumps(asdict(outcome))}")
