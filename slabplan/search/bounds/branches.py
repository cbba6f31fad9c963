"""Branches on the number of units. Every plan is in one branch, so the lowest of their bounds holds for all."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from slabplan.search.bounds.relaxation import Relaxation

#: A branch is worked on so many times in a stage at most.
MOST_TRIES = 20
#: A number of units is whole within this.
WHOLE = 1e-4


class Progress(NamedTuple):
    """Of one try at a branch."""

    bound: float
    units: float = 0
    is_settled: bool = True  # another try would gain little


@dataclass
class Branch:
    fewest: float
    most: float
    bound: float
    tries: int = 0  # that are left


class Branches:
    def __init__(self, relaxation: Relaxation, bound: float) -> None:
        self._program, self._units = relaxation.program, relaxation.mill.units
        self._branches = [Branch(0, relaxation.mill.most_new_units, bound)]

    @property
    def bound(self) -> float:
        return self._lowest().bound

    def tighten(self, work: Callable[[float], Progress], goal: float) -> None:
        """Until the lowest reaches the goal, or settles on a whole number. `work` is told the next one's bound."""
        for branch in self._branches:
            branch.tries = MOST_TRIES
        while (branch := self._lowest()).tries and branch.bound < goal:
            with self._program.limited(self._units, branch.fewest, branch.most):
                progress = work(min((other.bound for other in self._branches if other is not branch), default=math.inf))
            branch.bound, branch.tries = (
                max(branch.bound, progress.bound),
                0 if progress.is_settled else branch.tries - 1,
            )
            if abs(progress.units - round(progress.units)) > WHOLE and branch.fewest < progress.units < branch.most:
                self._branches.append(replace(branch, fewest=math.ceil(progress.units), tries=MOST_TRIES))
                branch.most, branch.tries = math.floor(progress.units), MOST_TRIES

    def _lowest(self) -> Branch:
        return min(self._branches, key=lambda branch: branch.bound)
