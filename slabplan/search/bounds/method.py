"""Raises the bound in stages. Each is valid alone, so the work may end at any moment."""

import math
from contextlib import suppress
from dataclasses import replace
from math import fsum
from typing import Any

from slabplan.model.evaluation import Evaluation
from slabplan.model.matching import OrderIndex
from slabplan.model.proof import Proof
from slabplan.model.rules.unused import unused_cost
from slabplan.search.bounds import floors
from slabplan.search.bounds.cuts import add_cuts
from slabplan.search.bounds.deadline import Deadline, OutOfTimeError
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.kinds import FEW_SLABS
from slabplan.search.bounds.program import Solution
from slabplan.search.bounds.relaxation import Relaxation
from slabplan.search.bounds.steps import Steps
from slabplan.search.task import Task

#: Cuts are added for so many rounds at most.
CUT_ROUNDS = 12
#: A small case is then solved in whole numbers: so many times, with so many nodes, to this share of the bound.
WHOLE_ROUNDS, MOST_NODES, WHOLE_GAP = 10, 100, 0.001
#: But only if the plan is further than this above the bound, as that takes most of the time.
CLOSE_ENOUGH = 0.01
#: The graph of steps takes memory by the square of its kinds of strip, so it is left out past so many.
MOST_STRIPS = 2000


def prove(task: Task, plan: Evaluation | None, seconds: float) -> Proof:
    """Of all plans that begin with the task's kept coils. The `plan` has no part in it, but tells what to look into."""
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
        steps = relaxation.add_steps(MOST_STRIPS)
        solved = self._with_cuts(relaxation, steps) if steps else relaxation.program.solve()
        self._raise_to(solved.bound)
        if is_short and solved.values is not None:
            self._note(hour_worth=floors.hour_worth(relaxation, solved))
            self._note(slab_worths=floors.slab_worths(relaxation, solved))
        if steps:
            self._branch_on_units(relaxation, steps, solved)
            if len(relaxation.allocation.slabs) <= FEW_SLABS:
                self._solve_whole(relaxation, steps)

    def _branch_on_units(self, relaxation: Relaxation, steps: Steps, solved: Solution) -> None:
        """A plan has either more units than a solution's fraction, or fewer."""
        program, units = relaxation.program, relaxation.mill.units
        if solved.values is None or abs((count := solved.values[units][0]) - round(count)) < 1e-6:
            return
        most = program.upper[units]
        program.lower[units] = math.ceil(count)
        more = self._with_cuts(relaxation, steps)
        program.lower[units], program.upper[units] = 0, math.floor(count)
        fewer = self._with_cuts(relaxation, steps)
        program.upper[units] = most
        self._raise_to(min((each.bound for each in (more, fewer) if not each.is_infeasible), default=0))

    def _with_cuts(self, relaxation: Relaxation, steps: Steps) -> Solution:
        best = solved = relaxation.program.solve()
        for _ in range(CUT_ROUNDS):
            if solved.values is None or not add_cuts(relaxation.program, steps, solved.values):
                break
            try:
                solved = relaxation.program.solve()
            except OutOfTimeError:
                break
            best = solved._replace(bound=max(best.bound, solved.bound))
        return best

    def _solve_whole(self, relaxation: Relaxation, steps: Steps) -> None:
        for _ in range(WHOLE_ROUNDS):
            if self._plan and self._proof.bound >= (1 - CLOSE_ENOUGH) * self._plan.cost.total:
                return
            solved = relaxation.program.solve_whole(MOST_NODES, WHOLE_GAP * self._proof.bound)
            self._raise_to(solved.bound)
            if solved.values is None or not add_cuts(relaxation.program, steps, solved.values):
                return

    def _raise_to(self, bound: float) -> None:
        if self._proof.bound < bound < math.inf:
            self._note(bound=bound)

    def _note(self, **found: Any) -> None:
        self._proof = replace(self._proof, **found)
