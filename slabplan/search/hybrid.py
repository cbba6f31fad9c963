"""The default method: a differential evolution whose individuals are whole plans, each improved by local search."""

import math
from dataclasses import dataclass, replace

from slabplan.model.result import Status
from slabplan.search.case import Sheet
from slabplan.search.differences import add_difference, difference, graft, split_units
from slabplan.search.local_search import MOVES_PER_SECOND, Cooling, Individual, K, cool
from slabplan.search.run import Run, run_compiled
from slabplan.search.scales import Scales
from slabplan.search.seeding import PAPERS_HEURISTICS, by_urgency
from slabplan.search.task import Found, Task
from slabplan.search.workbench import Scored, Workbench

MOST_INDIVIDUALS = 12
#: With no bound from the user, the run is planned for this many moves a slab, and goes on while it gains.
UNBOUNDED_MOVES_PER_SLAB = 40_000
#: A gain of less than this many times the coldest temperature counts as stalling.
LEAST_GAIN = 3


def search(task: Task) -> Found:
    return run_compiled(task, lambda run: _Evolution(run).evolve())


def local_search_alone(task: Task) -> Found:
    """For comparison: each thread spends all its time on cooling one seed."""
    return run_compiled(task, lambda run: _Evolution(run).cool_only())


@dataclass(frozen=True)
class _Trial:
    target: Individual
    sheet: Sheet
    cooling: Cooling
    is_grafted: bool


class _Evolution:
    def __init__(self, run: Run) -> None:
        self.run, self.rng = run, run.rng
        self.slabs = len(run.case.slabs)
        self.seeds = self._seeds()
        run.benches[0].load(self.seeds[0].sheet)
        self.scales = Scales.of(run.benches[0])
        self.scales = replace(self.scales, hot=self.scales.hot * K["hot"], cold=self.scales.cold * K["cold"])
        self.planned_moves = self._planned_moves()
        self._began_s = run.seconds

    def evolve(self) -> Status:
        run = self.run
        seeding_moves = K["seed"] * self.planned_moves
        rounds = int(seeding_moves / (K["L0"] * self.slabs) / run.task.threads)
        size = max(K["least"], run.task.threads * max(1, min(rounds, MOST_INDIVIDUALS // run.task.threads)))
        population = self._first_population(size, seeding_moves)
        gained_at, gained_to = self._progress(), run.best.cost
        if K["polish"]:
            best = [population[i % K["nbest"]] for i in range(run.task.threads)]
            cooling = Cooling(K["polish"] * self.planned_moves / len(best), self.scales.hot / K["phot"], 0, K["pq"])
            trials = [_Trial(each, each.plan.sheet, cooling, False) for each in best]
            population[: len(best)] = self._select(trials, run.each(self._improve, trials))
        while not (status := run.ending()) and run.task.generations != 0:
            trials = [self._trial(target, population) for target in population]
            outcomes = run.each(self._improve, trials)
            population = self._renew(self._select(trials, outcomes), size)
            run.generations += 1
            run.mark()
            run.report(self._progress())
            if run.best.cost < gained_to - LEAST_GAIN * self.scales.cold:
                gained_at, gained_to = self._progress(), run.best.cost
            if run.may_stall and self._progress() > max(1, gained_at + 0.25):
                return "stalled"
        return status or "generations"

    def cool_only(self) -> Status:
        self._first_population(self.run.task.threads, self.planned_moves)
        return self.run.ending() or "finished"

    def _seeds(self) -> list[Scored]:
        """Allowed plans by the rules of thumb, cheapest first."""
        heuristics = by_urgency, *PAPERS_HEURISTICS
        seeds = self.run.each(lambda bench, heuristic: bench.mend(bench.decode(heuristic(bench))), heuristics)
        seeds.sort(key=lambda seed: seed.cost)
        self.run.offer(seeds[0])
        self.run.report(0)
        return seeds

    def _planned_moves(self) -> float:
        task = self.run.task
        if task.generations is not None:
            return task.generations * min(max(300 * self.slabs, 5000), 200_000)
        in_time = max(0, self.run.most_seconds - self.run.seconds) * MOVES_PER_SECOND * task.threads
        return min(in_time, UNBOUNDED_MOVES_PER_SLAB * max(self.slabs, 20)) if self.run.may_stall else in_time

    def _progress(self) -> float:
        run = self.run
        timed_moves = (run.seconds - self._began_s) * MOVES_PER_SECOND * run.task.threads
        return (timed_moves if run.task.generations is None else run.evaluations) / max(1, self.planned_moves)

    def _first_population(self, size: int, moves: float) -> list[Individual]:
        """Each seed is cooled all the way. An earlier plan is only warmed, so that what is good in it stays."""
        run = self.run
        jobs = []
        for index in range(size):
            pull = K["pull"] * (1 if index == 0 else self.rng.uniform(0.3, 1.5))
            cooling = Cooling(max(1, moves / size), self.scales.hot, pull, K["q"], cold=K["scold"])
            jobs.append((self.seeds[index // 2 % len(self.seeds)].sheet, cooling))
        if run.task.earlier:
            earlier = run.benches[0].mend(run.case.sheet_of(run.task.earlier))
            jobs[-1] = earlier.sheet, replace(jobs[-1][1], hot=self.scales.hot / 5, pull=0)

        def report(_share: float, cost: float) -> None:
            run.report(self._progress(), cost)

        population = run.each(lambda bench, job: cool(run, bench, self.scales, job[0], None, job[1], report), jobs)
        population.sort(key=lambda individual: individual.plan.cost)
        run.offer(population[0].plan)
        run.mark()
        return population

    def _trial(self, target: Individual, population: list[Individual]) -> _Trial:
        """Mutation and crossover: target + a unit of (x2 - x3), with only some of the units open to change."""
        sheet, rng = target.plan.sheet, self.rng
        units = len(split_units(sheet))
        width = int(rng.choice([2, 2, 3, 4, 6]))
        first = int(rng.integers(1 - width, max(1, units)))
        hot = self.scales.hot / K["tlo"] ** rng.random()
        pull = K["pull"] * (rng.random() < K["tpull"])

        second, third = (population[index].plan.sheet for index in rng.permutation(len(population))[[0, -1]])
        donors = difference(second, third) if units and second is not sheet and rng.random() < K["graft"] * 2 else []
        if donors:
            sheet, rank = graft(sheet, donors[rng.integers(len(donors))])
            width, first, hot, pull = 8, rank - 4, self.scales.hot / 6, 0
        before = max(0, min(first, units - width))
        frozen = before, max(0, units - before - width)
        return _Trial(
            target, sheet, Cooling(self._trial_moves(len(population)), hot, pull, K["tq"], frozen), bool(donors)
        )

    def _trial_moves(self, size: int) -> float:
        run = self.run
        if run.task.generations is not None:
            return (1 - K["seed"]) * self.planned_moves / run.task.generations / size
        left = (run.most_seconds - run.seconds) * MOVES_PER_SECOND / math.ceil(size / run.task.threads)
        return max(1, min(K["trial"] * min(max(self.slabs, 20), 500), left))

    def _improve(self, bench: Workbench, trial: _Trial) -> Individual:
        """Repair and local search."""
        sheet = bench.admit(trial.sheet) if trial.is_grafted else trial.sheet
        cooling = trial.cooling
        if sum(cooling.frozen) >= len(split_units(sheet)):
            cooling = replace(cooling, frozen=(0, 0))
        return cool(self.run, bench, self.scales, sheet, trial.target.penalties, cooling)

    def _select(self, trials: list[_Trial], outcomes: list[Individual]) -> list[Individual]:
        """A trial replaces its target unless it costs more. What it gained is also added to the best, if it fits."""
        pairs = sorted(
            zip(trials, outcomes, strict=True), key=lambda pair: min(pair[0].target.plan.cost, pair[1].plan.cost)
        )
        population = [
            outcome if outcome.plan.cost <= trial.target.plan.cost else trial.target for trial, outcome in pairs
        ]
        for trial, outcome in pairs[1:]:
            best = population[0]
            if outcome.plan.cost < trial.target.plan.cost:
                merged = add_difference(best.plan.sheet, outcome.plan.sheet, trial.target.plan.sheet)
                if merged is not None and (plan := self.run.benches[0].mend(merged)).cost < best.plan.cost:
                    population[0] = Individual(plan, best.penalties)
        self.run.offer(population[0].plan)
        return population

    def _renew(self, population: list[Individual], size: int) -> list[Individual]:
        """As the work runs out, ever more of the poorest give way to copies of the best."""
        spent = (self._progress() - K["seed"]) / (1 - K["seed"])
        kept = max(1, round(size * (1 - spent * K["shrink"])))
        distinct = list({individual.plan.cost: individual for individual in population}.values())[:kept]
        return [*distinct, *[population[0]] * (size - len(distinct))]
