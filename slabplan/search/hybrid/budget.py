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
        self.individuals = max(2, self._threads * max(1, rounds))

    @property
    def progress(self) -> float:
        """It passes 1 only in a run that goes on until it stalls."""
        if self._generations is None:
            spent = (self._context.seconds - self._began_s) * BUDGET.moves_per_second * self._threads
        else:
            spent = self._context.evaluations - self._began_moves
        return spent / max(1, self.moves)

    def for_seed(self) -> float:
        return BUDGET.seeding_share * self.moves / self.individuals

    def for_recooling(self) -> float:
        """Where time is short, one good cooling gains more than any trials could."""
        per_thread = self.moves / self._threads
        is_short = per_thread < self._full_cooling and self._generations is None
        share = BUDGET.usable_share - BUDGET.seeding_share if is_short else BUDGET.recooling_share
        return min(per_thread * share, BUDGET.most_full_coolings * self._full_cooling)

    def for_trial(self) -> float:
        if self._generations is not None:
            generations_left = self._generations - self._context.generations
            return self.moves * (1 - self.progress) / generations_left / self.individuals
        usual = BUDGET.trial_moves_per_slab * min(self._slabs, BUDGET.most_trial_slabs)
        trials_per_thread = math.ceil(self.individuals / self._threads)
        return min(usual, self._moves_in_time() / trials_per_thread)

    def _planned_moves(self) -> float:
        if self._generations is not None:
            each = min(BUDGET.generation_moves_per_slab * self._slabs, BUDGET.most_generation_moves)
            return float(self._generations * each)
        in_time = self._moves_in_time() * self._threads
        return min(in_time, BUDGET.unbounded_moves_per_slab * self._slabs) if self._context.may_stall else in_time

    def _moves_in_time(self) -> float:
        """For one thread."""
        return max(0, self._context.most_seconds - self._context.seconds) * BUDGET.moves_per_second
