"""The default method: a differential evolution whose individuals are whole plans, each improved by local search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabplan.model.result import Status
from slabplan.search.budget import Budget
from slabplan.search.differences import add_difference, difference, graft, split_units
from slabplan.search.kernels.board import RULES
from slabplan.search.local_search import Cooling, Individual, cool, first_penalties
from slabplan.search.run import Run, run_compiled
from slabplan.search.scales import Scales
from slabplan.search.seeding import PAPERS_HEURISTICS, by_urgency
from slabplan.search.stages import is_long, stages
from slabplan.search.task import Found, Task
from slabplan.search.workbench import Scored

#: How often a trial takes a unit from the difference of two individuals, and how often it pulls on small units.
GRAFTING, PULLING = 0.5, 0.3
PULL = 3.0
#: How many neighbouring units a trial opens to change, and how many around a graft.
OPEN_UNITS, OPEN_AROUND_GRAFT = (2, 2, 3, 4, 6), 8
#: The share of units that may break a rule at first, in a seed and in a trial.
SEED_LEEWAY, TRIAL_LEEWAY = 0.5, 0.3
#: A run has stalled once this share of its planned work has gained less than a few times the coldest temperature.
PATIENCE = 0.25
#: The share of the time that a very long plan spends on its stages.
STAGING = 0.7


def search(task: Task) -> Found:
    return run_compiled(task, lambda run: _Evolution(run).evolve())


def local_search_alone(task: Task) -> Found:
    """For comparison: each thread spends all its time on cooling one seed."""
    return run_compiled(task, lambda run: _Evolution(run).cool_only())


class _Trial(NamedTuple):
    target: Individual
    cooling: Cooling


class _Evolution:
    def __init__(self, run: Run) -> None:
        self.run, self.rng = run, run.rng
        self.is_long = is_long(run)
        self.seeds = [self._staged_seed()] if self.is_long else self._seeds()
        run.benches[0].load(self.seeds[0].sheet)
        self.scales = Scales.of(run.benches[0])
        self.budget = Budget(run)

    def evolve(self) -> Status:
        run, budget = self.run, self.budget
        if self.is_long:
            population = [Individual(run.best, np.full(RULES, self.scales.most_penalty / 100))] * budget.individuals
            run.mark()
        else:
            population = self._first_population(budget.individuals, budget.for_seed(), 2 * self.scales.cold)
        gained_at, gained_to = budget.progress, run.best.cost
        while not (status := run.ending()):
            if run.generations == 0:
                trials, others = [self._recooling(population[0])] * run.task.threads, population[1:]
            else:
                trials, others = [self._trial(target, population) for target in population], []
            outcomes = self._cool([trial.cooling for trial in trials])
            population = self._renew([*self._select(trials, outcomes), *others])
            run.generations += 1
            run.mark()
            if run.best.cost < gained_to - 3 * self.scales.cold:
                gained_at, gained_to = budget.progress, run.best.cost
            if run.may_stall and budget.progress > max(1, gained_at + PATIENCE):
                return "stalled"
        return status

    def cool_only(self) -> Status:
        self._first_population(self.run.task.threads, self.budget.moves / self.run.task.threads, self.scales.cold)
        return self.run.ending() or "finished"

    def _seeds(self) -> list[Scored]:
        """Allowed plans by the rules of thumb, cheapest first."""
        heuristics = by_urgency, *PAPERS_HEURISTICS
        seeds = self.run.each(lambda bench, heuristic: bench.mend(bench.decode(heuristic(bench))), heuristics)
        seeds.sort(key=lambda seed: seed.cost)
        self.run.offer(seeds[0])
        self.run.report(0)
        return seeds

    def _staged_seed(self) -> Scored:
        run = self.run
        for units in stages(run, search, STAGING):
            run.offer(run.benches[0].mend(run.case.sheet_of(units)))
            run.report(0)
        return run.best

    def _first_population(self, size: int, moves: float, cold: float) -> list[Individual]:
        """Pulls of different strength give different numbers of units, which the local search seldom changes later."""
        hot, penalties = self.scales.hot, first_penalties(self.scales)
        pulls = [PULL, *(PULL * self.rng.uniform(0.3, 1.5, size - 1))]
        coolings = [
            Cooling(self.seeds[index // 2 % len(self.seeds)].sheet, penalties, moves, hot, cold, SEED_LEEWAY, pull)
            for index, pull in enumerate(pulls)
        ]
        if self.run.earlier:  # only warmed, so that what is good in it stays
            coolings[-1] = replace(coolings[-1], sheet=self.run.earlier.sheet, hot=hot / 5, pull=0)
        population = sorted(self._cool(coolings), key=lambda individual: individual.plan.cost)
        self.run.offer(population[0].plan)
        self.run.mark()
        return population

    def _recooling(self, best: Individual) -> _Trial:
        """The first generation. The best seed has settled its units in haste, and now gets time for what is in them."""
        moves, cold = self.budget.for_recooling(), self.scales.cold
        if self.is_long:  # there is no time to undo the stages, only to mend what lies between them
            return _Trial(best, Cooling(best.plan.sheet, best.penalties, moves, 2 * cold, cold, leeway=0))
        hot = self.scales.hot / 4
        return _Trial(best, Cooling(best.plan.sheet, best.penalties, moves, hot, cold, TRIAL_LEEWAY))

    def _trial(self, target: Individual, population: list[Individual]) -> _Trial:
        """Mutation: the target + one unit of (x2 - x3). Crossover: all but a few units stay the target's."""
        sheet, rng, scales = target.plan.sheet, self.rng, self.scales
        second, third = (population[index].plan.sheet for index in rng.choice(len(population), 2, replace=False))
        donors = difference(second, third) if len(sheet) and second is not sheet and rng.random() < GRAFTING else []
        if donors:
            sheet, rank = graft(sheet, donors[rng.integers(len(donors))])
            sheet = self.run.benches[0].admit(sheet)
        units = len(split_units(sheet))
        if donors:
            width, first, hot, pull = OPEN_AROUND_GRAFT, rank - OPEN_AROUND_GRAFT // 2, scales.hot / 6, 0.0
        else:
            width = int(rng.choice(OPEN_UNITS))
            first = int(rng.integers(1 - width, max(1, units)))
            hot, pull = scales.hot / 6 ** rng.random(), PULL * (rng.random() < PULLING)
        before = max(0, min(first, units - width))
        frozen, moves = (before, max(0, units - before - width)), self.budget.for_trial()
        return _Trial(target, Cooling(sheet, target.penalties, moves, hot, scales.cold, TRIAL_LEEWAY, pull, frozen))

    def _cool(self, coolings: list[Cooling]) -> list[Individual]:
        def report(cost: float) -> None:
            self.run.report(self.budget.progress, cost)

        return self.run.each(lambda bench, cooling: cool(self.run, bench, cooling, self.scales, report), coolings)

    def _select(self, trials: list[_Trial], outcomes: list[Individual]) -> list[Individual]:
        """A trial replaces its target unless it costs more. What it gained is also added to the best, if it fits."""
        pairs = [(trial.target, outcome) for trial, outcome in zip(trials, outcomes, strict=True)]
        pairs.sort(key=lambda pair: min(each.plan.cost for each in pair))
        population = [outcome if outcome.plan.cost <= target.plan.cost else target for target, outcome in pairs]
        for target, outcome in pairs[1:]:
            best = population[0]
            if outcome.plan.cost < target.plan.cost:
                merged = add_difference(best.plan.sheet, outcome.plan.sheet, target.plan.sheet)
                if merged is not None and (plan := self.run.benches[0].mend(merged)).cost < best.plan.cost:
                    population[0] = Individual(plan, best.penalties)
        self.run.offer(population[0].plan)
        return population

    def _renew(self, population: list[Individual]) -> list[Individual]:
        """As the work runs out, ever more of the poorest give way to copies of the best."""
        size = self.budget.individuals
        by_cost = {round(each.plan.cost / self.scales.cold, 4): each for each in reversed(population)}
        kept = [by_cost[cost] for cost in sorted(by_cost)][
            : max(1, min(size, round(1.5 * size * (1 - self.budget.progress))))
        ]
        return kept + kept[:1] * (size - len(kept))
