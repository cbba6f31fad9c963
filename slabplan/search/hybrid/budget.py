"""How `hybrid` shares out its work, which it counts in moves whether the user bounds the time or the generations."""

import math

from slabplan.search.context import SearchContext
from slabplan.search.hybrid.parameters import BUDGET


class Budget:
    def __init__(self, context: SearchContext) -> None:
        self._context, self._threads = context, context.task.threads
        self._generations = context.task.generations
        self._began_s, self._began_moves = context.seconds, context.evaluations
        self._slabs = max(BUDGET.fewest_slabs, len(context.arrays.slabs))
        self._full_cooling = BUDGET.full_cooling_moves * self._slabs**1.5
        self.moves = self._planned_moves()
        full_seeds = int(BUDGET.seeding_share * self.moves / self._full_cooling)
        rounds = min(full_seeds, BUDGET.most_individuals) // self._threads
        self.individuals = max(2 if self._generations is not None else 1, self._threads * max(1, rounds))
        self._gained_at, self._gained_to = 0.0, math.inf

    @property
    def spent(self) -> float:
        if self._generations is None:
            return (self._context.seconds - self._began_s) * BUDGET.moves_per_second * self._threads
        return self._context.evaluations - self._began_moves

    @property
    def progress(self) -> float:
        """It passes 1 only in a run that goes on until it has settled."""
        return self.spent / max(1, self.moves)

    @property
    def moves_left(self) -> float:
        return max(0, self.moves - self.spent)

    def has_settled(self, notable_gain: float) -> bool:
        """Whether a run that the user has not bounded may end. It is asked after each generation."""
        if self._context.best.cost < self._gained_to - notable_gain:
            self._gained_at, self._gained_to = self.progress, self._context.best.cost
        is_idle = self.progress > self._gained_at + BUDGET.patience
        return self._context.may_stall and (is_idle or self.progress > BUDGET.most_progress)

    def for_allocation(self) -> float:
        """In moves without a sequence, which are several times as quick."""
        return min(BUDGET.allocation_moves_per_slab * self._slabs, BUDGET.allocation_share * self.moves / self._threads)

    def for_pilot(self) -> float:
        return min(BUDGET.pilot_share * self.moves, BUDGET.pilot_moves_per_slab * self._slabs)

    def for_seed(self) -> float:
        """Where time is short, one good cooling gains more than any trials could."""
        full = min(self._full_cooling, BUDGET.usable_share * self.moves_left / self.individuals)
        return max(BUDGET.seeding_share * self.moves / self.individuals, full if self._generations is None else 0)

    def for_recooling(self) -> float:
        per_thread = self.moves_left / self._threads
        return min(per_thread * BUDGET.recooling_share, BUDGET.most_full_coolings * self._full_cooling)

    def for_trial(self) -> float:
        if self._generations is not None:
            return self._for_generation() / self.individuals
        usual = BUDGET.trial_moves_per_slab * min(self._slabs, BUDGET.most_trial_slabs)
        trials_per_thread = math.ceil(self.individuals / self._threads)
        return min(usual, self._moves_in_time() / trials_per_thread)

    def for_generation_of_windows(self) -> float:
        if self._generations is not None:
            return self._for_generation()
        in_time = BUDGET.usable_share * self._moves_in_time() * self._threads
        return min(BUDGET.window_trial_moves_per_slab * self._slabs, in_time)

    def _for_generation(self) -> float:
        return self.moves_left / ((self._generations or 0) - self._context.generations)

    def _planned_moves(self) -> float:
        if self._generations is not None:
            each = min(BUDGET.generation_moves_per_slab * self._slabs, BUDGET.most_generation_moves)
            return float(self._generations * each)
        in_time = self._moves_in_time() * self._threads
        return min(in_time, BUDGET.unbounded_moves_per_slab * self._slabs) if self._context.may_stall else in_time

    def _moves_in_time(self) -> float:
        """For one thread."""
        return max(0, self._context.most_seconds - self._context.seconds) * BUDGET.moves_per_second
