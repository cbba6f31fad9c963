"""What the compiled methods share while they run: the threads, the clock and the best plan so far."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import TypeVar

import numpy as np

from slabplan.model.result import Status
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.cache import prepare_kernels
from slabplan.search.engine.odds import MoveOdds
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.plan_records import ENCODED_COIL
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.task import Found, Task

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class SearchContext:
    """One for each run of a method. It gives each thread a Worker."""

    def __init__(self, task: Task, arrays: ProblemArrays, pool: ThreadPoolExecutor) -> None:
        self.task, self.arrays = task, arrays
        self.rng = np.random.default_rng(task.seed)
        self.workers = [Worker(arrays) for _ in range(task.threads)]
        self.best = ScoredPlan(arrays.empty_cost, np.zeros(0, ENCODED_COIL))
        self._shown_share, self._shown_cost = 0.0, math.inf
        self.generations = self.evaluations = 0
        self.history: list[tuple[float, float]] = []
        #: Without a bound from the user, the method decides when it has stalled.
        self.may_stall = task.time_limit is None and task.generations is None
        self.most_seconds = task.most_seconds
        self._pool, self._lock, self._started = pool, Lock(), task.timer()
        #: The earlier plan, less what breaks a rule.
        self.earlier = self.workers[0].repair(arrays.encode(task.earlier)) if any(task.earlier) else None
        self.offer(self.earlier or self.best)

    @property
    def seconds(self) -> float:
        return self.task.timer() - self._started

    def ending(self) -> Status | None:
        """Why the run must end now, if it must."""
        if self.task.watch.stop.is_set():
            return "interrupted"
        if self.task.generations is not None and self.generations >= self.task.generations:
            return "generations"
        return "time limit" if self.seconds >= self.most_seconds else None

    def each(self, work: Callable[[Worker, Job], Outcome], jobs: Sequence[Job]) -> list[Outcome]:
        """Does the jobs on all threads. Which thread is quicker has no bearing on the outcomes."""
        seeds = self.rng.integers(2**63, size=len(jobs)).tolist()
        threads = len(self.workers)

        def work_share(thread: int) -> list[Outcome]:
            outcomes = []
            for job, seed in zip(jobs[thread::threads], seeds[thread::threads], strict=True):
                self.workers[thread].seed(seed)
                outcomes.append(work(self.workers[thread], job))
            return outcomes

        shares = list(self._pool.map(work_share, range(threads))) if threads > 1 else [work_share(0)]
        return [shares[index % threads][index // threads] for index in range(len(jobs))]

    def offer(self, plan: ScoredPlan) -> None:
        if plan.cost < self.best.cost:
            self.best = plan

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def report(self, share: float, cost: float = math.inf) -> None:
        self._shown_cost = min(self._shown_cost, cost, self.best.cost)
        self._shown_share = max(self._shown_share, share, self.seconds / max(self.most_seconds, 1e-9))
        self.task.watch.progress(min(1, self._shown_share), self._shown_cost)

    def record_history(self) -> None:
        """Notes the best cost of the first population, or of a generation."""
        self.history.append((self.seconds, self.best.cost))


def run_compiled(task: Task, method: Callable[[SearchContext], Status], odds: MoveOdds = MoveOdds()) -> Found:
    slabs, orders = rollable(task)
    limits = task.problem.settings.unit
    if not (slabs and orders and limits.max_slabs) or limits.max_units == task.kept_totals.units:
        return Found((), "finished", 0.0)
    arrays = ProblemArrays(task, slabs, orders, odds)
    prepare_kernels(task.watch.notice)
    with ThreadPoolExecutor(task.threads) as pool:
        context = SearchContext(task, arrays, pool)
        status = method(context)
    if context.best.encoded["wait_s"].any():
        context.best = context.workers[0].trim(context.best.encoded)
        context.history[-1:] = [(context.seconds, context.best.cost)]
    units = arrays.decode_units(context.best.encoded)
    return Found(
        units, status, context.seconds, context.generations, context.evaluations, history=tuple(context.history)
    )
