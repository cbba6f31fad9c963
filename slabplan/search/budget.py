"""How `hybrid` shares out its work, which it counts in moves whether the user bounds the time or the generations."""

import math

from slabplan.search.local_search import MOVES_PER_SECOND
from slabplan.search.run import Run

MOST_INDIVIDUALS = 10
#: The shares of the work for the first population and, at most, for the first generation.
SEEDING, RECOOLING = 0.33, 0.47
#: With no bound from the user, the run is planned for this many moves a slab, and goes on while it gains.
UNBOUNDED_MOVES_PER_SLAB = 40_000


class Budget:
    def __init__(self, run: Run) -> None:
        self._run, self._threads, self._began_s = run, run.task.threads, run.seconds
        self._began_moves = run.evaluations
        self._slabs = max(20, len(run.case.slabs))
        #: About what it takes to cool a plan well; more gains little.
        self._enough = 200 * self._slabs**1.5
        if run.task.generations is not None:
            self.moves = float(run.task.generations * min(300 * self._slabs, 200_000))
        else:
            in_time = self._moves_in_time() * self._threads
            self.moves = min(in_time, UNBOUNDED_MOVES_PER_SLAB * self._slabs) if run.may_stall else in_time
        rounds = min(int(SEEDING * self.moves / self._enough), MOST_INDIVIDUALS) // self._threads
        self.individuals = max(2, self._threads * max(1, rounds))

    @property
    def progress(self) -> float:
        """It passes 1 only in a run that goes on until it stalls."""
        timed = (self._run.seconds - self._began_s) * MOVES_PER_SECOND * self._threads
        counted = self._run.evaluations - self._began_moves
        return (timed if self._run.task.generations is None else counted) / max(1, self.moves)

    def for_seed(self) -> float:
        return SEEDING * self.moves / self.individuals

    def for_recooling(self) -> float:
        """Where time is short, one good cooling gains more than any trials could."""
        each = self.moves / self._threads
        is_short = each < self._enough and self._run.task.generations is None
        return min(each * (0.98 - SEEDING if is_short else RECOOLING), 2.5 * self._enough)

    def for_trial(self) -> float:
        run = self._run
        if run.task.generations is not None:
            return self.moves * (1 - self.progress) / (run.task.generations - run.generations) / self.individuals
        return min(500 * min(self._slabs, 500), self._moves_in_time() / math.ceil(self.individuals / self._threads))

    def _moves_in_time(self) -> float:
        """For one thread."""
        return max(0, self._run.most_seconds - self._run.seconds) * MOVES_PER_SECOND
