"""How `hybrid` shares out its work, which it counts in moves whether the user bounds the time or the generations."""

import math
from typing import NamedTuple

from slabplan.search.context import SearchContext
from slabplan.search.hybrid.tuning import BudgetParameters


class Pace(NamedTuple):
    """The moves that are made count as work, but at no fewer than `least` a second, and no more than any `most`."""

    least: float = 0
    most: float | None = None

    def work(self, moves: float, seconds: float) -> float:
        return moves if self.most is None else max(seconds * self.least, min(moves, seconds * self.most))


class Budget:
    """Of one search from fresh starts. A run that the user has not bounded may make several."""

    def __init__(self, context: SearchContext, tuning: BudgetParameters) -> None:
        self._context, self._tuning, self._threads = context, tuning, context.task.threads
        self._generations = context.task.generations
        self._began_s, self._began_moves = context.seconds, context.evaluations
        self._slabs = max(self._tuning.fewest_slabs, len(context.arrays.slabs))
        self._full_cooling = self._tuning.full_cooling_moves * self._slabs**1.5
        self._wanted_moves = self._tuning.unbounded_moves_per_slab * self._slabs
        self.moves = self._planned_moves()
        self.pace = self._pace()
        full_seeds = int(self._tuning.seeding_share * self.moves / self._full_cooling)
        rounds = min(full_seeds, self._tuning.most_individuals) // self._threads
        self.individuals = max(2 if self._generations is not None else 1, self._threads * max(1, rounds))
        self._gained_at, self._gained_to = 0.0, math.inf

    @property
    def spent(self) -> float:
        seconds = (self._context.seconds - self._began_s) * self._threads
        return self.pace.work(self._context.evaluations - self._began_moves, seconds)

    @property
    def progress(self) -> float:
        """It passes 1 only in a run that goes on until it has settled."""
        return self.spent / max(1, self.moves)

    @property
    def moves_left(self) -> float:
        return max(0, self.moves - self.spent)

    def has_settled(self, cost: float, notable_gain: float) -> bool:
        """Whether a search that the user has not bounded may end. It is asked after each generation.

        One that the clock has hurried never has, so that it runs until its time is up, and says so.
        """
        if cost < self._gained_to - notable_gain:
            self._gained_at, self._gained_to = self.progress, cost
        is_idle = self.progress > self._gained_at + self._tuning.patience
        is_hurried = self._context.evaluations - self._began_moves < self._tuning.seeding_share * self._wanted_moves
        is_done = is_idle or self.progress > self._tuning.most_progress
        return self._context.may_stall and is_done and not is_hurried

    def for_allocation(self) -> float:
        """In moves without a sequence, which are several times as quick."""
        return min(
            self._tuning.allocation_moves_per_slab * self._slabs,
            self._tuning.allocation_share * self.moves / self._threads,
        )

    def for_pilot(self) -> float:
        return min(self._tuning.pilot_share * self.moves, self._tuning.pilot_moves_per_slab * self._slabs)

    def for_mending(self) -> float:
        """For each thread."""
        return min(
            self._tuning.mending_share * self.moves / self._threads, self._tuning.mending_moves_per_slab * self._slabs
        )

    def for_seed(self) -> float:
        """Where time is short, one good cooling gains more than any trials could."""
        full = min(self._full_cooling, self._tuning.usable_share * self.moves_left / self.individuals)
        return max(self._tuning.seeding_share * self.moves / self.individuals, full if self._generations is None else 0)

    def for_recooling(self) -> float:
        per_thread = self.moves_left / self._threads
        return min(per_thread * self._tuning.recooling_share, self._tuning.most_full_coolings * self._full_cooling)

    def for_trial(self) -> float:
        if self._generations is not None:
            return self._for_generation() / self.individuals
        usual = self._tuning.trial_moves_per_slab * min(self._slabs, self._tuning.most_trial_slabs)
        trials_per_thread = math.ceil(self.individuals / self._threads)
        return min(usual, self._moves_in_time() / trials_per_thread)

    def for_generation_of_windows(self) -> float:
        if self._generations is not None:
            return self._for_generation()
        in_time = self._tuning.usable_share * self._moves_in_time() * self._threads
        return min(self._tuning.window_trial_moves_per_slab * self._slabs, in_time)

    def _for_generation(self) -> float:
        return self.moves_left / ((self._generations or 0) - self._context.generations)

    def _planned_moves(self) -> float:
        if self._generations is not None:
            each = min(self._tuning.generation_moves_per_slab * self._slabs, self._tuning.most_generation_moves)
            return float(self._generations * each)
        in_time = self._moves_in_time() * self._threads
        return min(in_time, self._wanted_moves) if self._context.may_stall else in_time

    def _pace(self) -> Pace:
        """With no bound from the user, a slow or busy computer takes longer over the same work, as time allows."""
        if self._generations is not None:
            return Pace()
        usual, in_time = self._tuning.moves_per_second, self._moves_in_time() * self._threads
        return Pace(usual * min(1, self._tuning.most_progress * self.moves / max(1, in_time)), usual)

    def _moves_in_time(self) -> float:
        """For one thread."""
        return max(0, self._context.most_seconds - self._context.seconds) * self._tuning.moves_per_second
