"""Raises the bound in stages. Each is valid alone, so the work may end at any moment."""

import math
from contextlib import suppress
from dataclasses import replace
from math import fsum
from typing import Any

from slabplan.model.evaluation import Evaluation
from slabplan.model.matching import OrderIndex
from slabplan.model.proof import ROUNDING, USELESS_GAP, Proof
from slabplan.model.rules.unused import unused_cost
from slabplan.search.bounds import floors
from slabplan.search.bounds.apart import Apart
from slabplan.search.bounds.branches import Branches
from slabplan.search.bounds.deadline import Deadline, OutOfTimeError
from slabplan.search.bounds.joined import Joined
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.kinds import FEW_SLABS
from slabplan.search.bounds.loads import km_load, min_km_load, warmup_load
from slabplan.search.bounds.relaxation import Relaxation, Routing
from slabplan.search.bounds.whole_plans import whole_bounds
from slabplan.search.task import Task

#: Within the first gap a large case gets no more loads. Within the second, a small one is not solved in whole numbers.
CLOSE_ENOUGH, CLOSE_ENOUGH_IF_SMALL = 0.01, 0.005
#: Nor is it solved so again while its gap is too wide to be of use, and closed by less than this share.
LEAST_CLOSING = 0.1
#: The network takes memory by the square of its kinds of strip, so it is left out past so many.
MOST_STRIPS = 2000
#: Past so many nodes, a program whose paths carry loads takes minutes.
MOST_NODES_WITH_LOADS = 600
#: What the units' paths come to carry, one after the other.
LOADS = min_km_load, warmup_load, km_load


def prove(task: Task, plan: Evaluation | None, seconds: float) -> Proof:
    """Of all plans that begin with the task's kept coils. The `plan` has no part in it, but tells when to stop."""
    return _Prover(task, plan, Deadline(seconds, task.watch.stop)).run()


class _Prover:
    def __init__(self, task: Task, plan: Evaluation | None, deadline: Deadline) -> None:
        self._task, self._plan, self._deadline, self._kept = task, plan, deadline, Kept.of(task)
        self._proof = Proof(self._kept.cost, kept_coils=len(task.kept.coils))

    def run(self) -> Proof:
        with suppress(OutOfTimeError):
            self._count_misfits()
            self._solve()
            self._deadline.check()
            self._note(is_finished=True)
        return replace(self._proof, seconds=self._deadline.spent)

    def _count_misfits(self) -> None:
        problem, plan = self._task.problem, self._plan
        index, misfits = OrderIndex(problem, problem.order_book.values()), []
        for slab in filter(problem.counts_as_left, plan.unrolled if plan else problem.slabs):
            self._deadline.check()
            misfits += [] if next(index.fitting(slab), None) else [unused_cost(problem, slab)]
        self._note(misfit_slabs=len(misfits), misfit_cost=fsum(misfits))
        self._raise_to(self._kept.cost + fsum(misfits))

    def _solve(self) -> None:
        if not self._task.problem.order_book:
            return
        relaxation = Relaxation(self._task, self._kept, self._deadline)
        self._raise_to(relaxation.program.solve().bound)
        is_short = self._plan is not None and any(order.short_t for order in self._plan.orders)
        if is_short:
            self._note(shortfall=floors.least_shortfall(relaxation))
            self._note_worths(relaxation)
        relaxation.add_timetable()
        self._raise_to((solved := relaxation.solve()).bound)
        if self._gap() > ROUNDING and (routing := relaxation.add_routing(MOST_STRIPS)):
            self._follow_units(relaxation, routing, is_full=any(solved.prices[relaxation.mill.capacity_rows]))

    def _note_worths(self, relaxation: Relaxation) -> None:
        if (solved := relaxation.program.solve()).values is not None:
            self._note(hour_worth=floors.hour_worth(relaxation, solved))
            self._note(slab_worths=floors.slab_worths(relaxation, solved))

    def _follow_units(self, relaxation: Relaxation, routing: Routing, *, is_full: bool) -> None:
        is_small = len(relaxation.allocation.slabs) <= FEW_SLABS
        way = Joined(relaxation, routing) if is_full and not is_small else Apart(relaxation, routing)
        branches, close = Branches(relaxation, self._proof.bound), ROUNDING if is_small else CLOSE_ENOUGH
        self._tighten(branches, way)
        for load in LOADS if len(routing.network.nodes.strip) <= MOST_NODES_WITH_LOADS else ():
            # Each load makes the program slower, and none narrows the gap of a large case by more than a few percent.
            if close < self._gap() <= (math.inf if is_small else USELESS_GAP):
                way.paths.carry(load)
                self._tighten(branches, way)
        if is_small and self._gap() > CLOSE_ENOUGH_IF_SMALL:
            self._solve_whole(relaxation, routing)

    def _tighten(self, branches: Branches, way: Apart | Joined) -> None:
        try:
            branches.tighten(way.work, (1 - ROUNDING) * self._plan.cost.total if self._plan else math.inf)
        finally:
            self._raise_to(branches.bound)

    def _solve_whole(self, relaxation: Relaxation, routing: Routing) -> None:
        for bound in whole_bounds(relaxation, routing):
            before = self._gap()
            self._raise_to(bound)
            if not CLOSE_ENOUGH < self._gap() <= max(USELESS_GAP, (1 - LEAST_CLOSING) * before):
                return

    def _gap(self) -> float:
        """Without a plan, it is taken to be as wide as is still of use."""
        if self._plan is None:
            return USELESS_GAP
        return 1 - self._proof.bound / total if (total := self._plan.cost.total) else 0

    def _raise_to(self, bound: float) -> None:
        if self._proof.bound < bound < math.inf:
            self._note(bound=bound)

    def _note(self, **found: Any) -> None:
        self._proof = replace(self._proof, **found)
