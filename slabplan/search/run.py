"""What the compiled methods share while they run: the threads, the clock and the best plan so far."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import TypeVar

import numpy as np

from slabplan.model.result import Status
from slabplan.search.cache import prepare_kernels
from slabplan.search.case import Case
from slabplan.search.kernels.board import LINE
from slabplan.search.packing import rollable
from slabplan.search.task import DEFAULT_SECONDS, Found, Task
from slabplan.search.workbench import Scored, Workbench

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class Run:
    def __init__(self, task: Task, case: Case, pool: ThreadPoolExecutor) -> None:
        self.task, self.case = task, case
        self.rng = np.random.default_rng(task.seed)
        self.benches = [Workbench(case) for _ in range(task.threads)]
        self.best = Scored(task.head.cost, np.zeros(0, LINE))
        self._shown_cost = math.inf
        self.generations = self.evaluations = 0
        self.history: list[tuple[float, float]] = []
        #: Without a bound from the user, the method decides when it has stalled.
        self.may_stall = task.time_limit is None and task.generations is None
        self.most_seconds = (
            DEFAULT_SECONDS if self.may_stall else math.inf if task.time_limit is None else task.time_limit
        )
        self._pool, self._lock, self._started = pool, Lock(), time.perf_counter()
        #: The earlier plan, mended.
        self.earlier = self.benches[0].mend(case.sheet_of(task.earlier)) if task.earlier else None
        self.offer(self.earlier or self.best)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def ending(self) -> Status | None:
        """Why the run must end now, if it must."""
        if self.task.watch.stop.is_set():
            return "interrupted"
        if self.task.generations is not None and self.generations >= self.task.generations:
            return "generations"
        return "time limit" if self.seconds >= self.most_seconds else None

    def each(self, work: Callable[[Workbench, Job], Outcome], jobs: Sequence[Job]) -> list[Outcome]:
        """Does the jobs on all threads. Which thread is quicker has no bearing on the outcomes."""
        seeds = self.rng.integers(2**63, size=len(jobs)).tolist()
        threads = len(self.benches)

        def work_share(thread: int) -> list[Outcome]:
            outcomes = []
            for job, seed in zip(jobs[thread::threads], seeds[thread::threads], strict=True):
                self.benches[thread].seed(seed)
                outcomes.append(work(self.benches[thread], job))
            return outcomes

        shares = list(self._pool.map(work_share, range(threads))) if threads > 1 else [work_share(0)]
        return [shares[index % threads][index // threads] for index in range(len(jobs))]

    def offer(self, plan: Scored) -> None:
        if plan.cost < self.best.cost:
            self.best = plan

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def report(self, share: float, cost: float = math.inf) -> None:
        self._shown_cost = min(self._shown_cost, cost, self.best.cost)
        self.task.watch.progress(min(1, max(share, self.seconds / max(self.most_seconds, 1e-9))), self._shown_cost)

    def mark(self) -> None:
        """Notes the best cost of the first population, or of a generation."""
        self.history.append((self.seconds, self.best.cost))


def run_compiled(task: Task, method: Callable[[Run], Status]) -> Found:
    slabs, orders = rollable(task)
    limits = task.problem.settings.unit
    if not (slabs and orders and limits.max_slabs) or limits.max_units == task.head.units:
        return Found((), "finished", 0.0)
    case = Case(task, slabs, orders)
    prepare_kernels(task.watch.notice)
    with ThreadPoolExecutor(task.threads) as pool:
        run = Run(task, case, pool)
        status = method(run)
    units = case.units_of(run.best.sheet)
    return Found(units, status, run.seconds, run.generations, run.evaluations, history=tuple(run.history))
