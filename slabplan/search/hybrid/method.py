"""The default method: a differential evolution whose individuals are whole plans, each improved by local search."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice
from typing import NamedTuple

from slabplan.model.result import Status
from slabplan.search.context import SearchContext, run_compiled
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.allocation import allocate
from slabplan.search.hybrid.budget import Budget
from slabplan.search.hybrid.carrying import held_units
from slabplan.search.hybrid.cooling import Cooler, Cooling, Individual
from slabplan.search.hybrid.differences import add_difference, difference, graft, join_units, split_units
from slabplan.search.hybrid.dissolving import dissolve_a_unit
from slabplan.search.hybrid.due_orders import DueOrders
from slabplan.search.hybrid.long_plan import LongPlan, is_long
from slabplan.search.hybrid.mending import mend_only, mended
from slabplan.search.hybrid.outline import dealt, fewest_units, in_time_order
from slabplan.search.hybrid.scales import Scales
from slabplan.search.hybrid.tuning import Tuning
from slabplan.search.seeding import PAPERS_HEURISTICS, after, by_urgency
from slabplan.search.task import Found, Task


def search(task: Task, tuning: Tuning = Tuning()) -> Found:
    def run(context: SearchContext) -> Status:
        if task.only_mends:
            return mend_only(context, tuning)
        if is_long(context, tuning.long_plan):
            return LongPlan(context, tuning).search()
        return _evolve_until_agreed(context, tuning)

    return run_compiled(task, run, tuning.odds)


def local_search_alone(task: Task, tuning: Tuning = Tuning()) -> Found:
    """For comparison: each thread spends all its time on cooling one seed."""
    return run_compiled(task, lambda context: _Evolution(context, tuning).cool_only(), tuning.odds)


def _evolve_until_agreed(context: SearchContext, tuning: Tuning) -> Status:
    """A search that has stopped gaining may only be stuck. It is believed once another start has ended as low."""
    ends: list[float] = []
    while True:
        evolution = _Evolution(context, tuning)
        if (status := evolution.evolve()) != "stalled":
            return status
        is_first, ends = not ends, sorted([*ends, *evolution.ends])
        near = ends[0] + tuning.evolution.agreement * abs(ends[0]) + evolution.scales.end_temperature
        if len(ends) > 1 and ends[1] <= near:
            return status
        if is_first:
            context.task.watch.notice("No second search has come close to the best plan yet, so more are being tried.")


class _Trial(NamedTuple):
    target: Individual
    cooling: Cooling


class _Evolution:
    def __init__(self, context: SearchContext, tuning: Tuning) -> None:
        self.tuning, self.evolution = tuning, tuning.evolution
        self.context, self.rng = context, context.rng
        self.seeds = self._seeds()
        context.workers[0].load(self.seeds[0].encoded)
        self.scales = Scales.of(context.workers[0], tuning.scales)
        self.budget = Budget(context, tuning.budget)
        self.cooler = Cooler(
            context, self.scales, tuning, self.budget.pace, lambda cost: context.report(self.budget.progress, cost)
        )
        self._first_generation = context.generations
        #: The costs that its first individuals reached, each by itself; but for the cheapest, what the evolution did.
        self.ends: list[float] = []
        self.due_orders = DueOrders(context.workers[0], self.rng, tuning.due_orders)

    def evolve(self) -> Status:
        context, budget = self.context, self.budget
        population = self._first_population(budget.individuals, budget.for_seed)
        self.ends = [each.plan.cost for each in population]
        while not (status := context.ending()):
            population = self._next_generation(population)
            self.ends[0] = population[0].plan.cost
            if budget.has_settled(self.ends[0], self.evolution.notable_gain * self.scales.end_temperature):
                return "stalled"
        return status

    def _next_generation(self, population: list[Individual]) -> list[Individual]:
        context = self.context
        if context.generations == self._first_generation:
            trials, others = [self._recooling(population[0])] * context.task.threads, population[1:]
        else:
            trials, others = [self._trial(target, population) for target in population], []
        outcomes = self._cool([trial.cooling for trial in trials])
        population = self._renew([*self._select(trials, outcomes), *others])
        context.generations += 1
        context.record_history()
        return population

    def cool_only(self) -> Status:
        threads = self.context.task.threads
        self._first_population(threads, lambda: self.budget.moves_left / threads)
        return self.context.ending() or "finished"

    def _seeds(self) -> list[ScoredPlan]:
        """Allowed plans by the rules of thumb, cheapest first."""
        heuristics = by_urgency, *PAPERS_HEURISTICS
        seeds = self.context.each(
            lambda worker, heuristic: worker.repair(worker.sequence(heuristic(worker))), heuristics
        )
        seeds.sort(key=lambda seed: seed.cost)
        self.context.offer(seeds[0])
        self.context.report(0)
        return seeds

    def _first_population(self, size: int, moves_each: Callable[[], float]) -> list[Individual]:
        """The local search seldom changes the number of units, so the individuals start with different numbers."""
        context, scales, arrays = self.context, self.scales, self.context.arrays
        extras = [None] * size if arrays.is_steady else list(islice(cycle(self.evolution.extra_units), size))
        outlines = context.each(self._outline, extras)
        first = Cooling(
            encoded=self.seeds[0].encoded,
            penalties=self.cooler.first_penalties(),
            moves=moves_each(),
            start_temperature=scales.start_temperature,
            end_temperature=scales.end_temperature,
            tolerated_share=self.evolution.seed_tolerated_share,
            merge_pressure=self.evolution.merge_pressure,
        )
        coolings = []
        for index, outline in enumerate(outlines):
            if outline is not None:
                coolings.append(replace(first, encoded=outline, merge_pressure=0, holds_units=True, keeps_coils=True))
            else:
                coolings.append(replace(first, encoded=self.seeds[index // 2 % len(self.seeds)].encoded))
        if self.context.earlier and self.context.arrays.is_steady:
            coolings = self._steady_coolings(mended(self.cooler, self.budget.for_mending()).encoded, coolings)
        elif earlier := self.context.earlier:  # only warmed, so that what is good in it stays
            warm = scales.start_temperature / self.evolution.earlier_plan_divisor
            coolings[-1] = replace(first, encoded=earlier.encoded, start_temperature=warm, merge_pressure=0)
        population = sorted(self._cool(coolings), key=lambda individual: individual.plan.cost)
        self.context.offer(population[0].plan)
        self.context.record_history()
        return population

    def _outline(self, worker: Worker, extra_units: float | None) -> EncodedPlan | None:
        if extra_units is None:
            return None
        order_of = allocate(
            worker, self.scales, self.budget.for_allocation(), self.context.ending, self.tuning.allocating
        )
        coils = in_time_order(worker.arrays, order_of, self.tuning.outline)
        return dealt(worker.arrays, coils, fewest_units(worker.arrays, coils) + extra_units)

    def _steady_coolings(self, earlier: EncodedPlan, coolings: list[Cooling]) -> list[Cooling]:
        """The units after the held ones are cooled from the start temperature, but once only warmed if some are old."""
        worker, carried = self.context.workers[0], split_units(earlier)
        new = worker.sequence(after(worker, earlier))
        extended = worker.repair(join_units([*carried, *split_units(new[new["unit"] != CONTINUED])])).encoded
        held = held_units(self.context.arrays, earlier)
        coolings = [replace(cooling, encoded=extended, immobile=(held, 0)) for cooling in coolings]
        if held < len(carried):
            warm = self.scales.start_temperature / self.evolution.earlier_plan_divisor
            coolings[-1] = replace(coolings[-1], start_temperature=warm, merge_pressure=0)
        return coolings

    def _recooling(self, best: Individual) -> _Trial:
        """The first generation. Every thread cools the best individual again, from too low a heat to melt its units."""
        start, end = self.scales.start_temperature / self.evolution.recooling_divisor, self.scales.end_temperature
        moves = self.budget.for_recooling()
        cooling = Cooling(
            encoded=best.plan.encoded,
            penalties=best.penalties,
            moves=moves,
            start_temperature=start,
            end_temperature=end,
            tolerated_share=self.evolution.trial_tolerated_share,
        )
        held = held_units(self.context.arrays, cooling.encoded)
        return _Trial(best, self.cooler.gentle(cooling) if held else cooling)

    def _trial(self, target: Individual, population: list[Individual]) -> _Trial:
        """Mutation: the target + one unit of (x2 - x3). Crossover: all but a few units stay the target's."""
        encoded, rng, scales = target.plan.encoded, self.rng, self.scales
        if not (len(encoded) or self.context.arrays.is_steady):
            return _Trial(target, self._fresh_start(target))
        if (fuller := self.due_orders.with_one_more(target.plan)) is not None:
            return _Trial(target, self.cooler.polishing(fuller, self.budget.for_trial()))
        held = held_units(self.context.arrays, encoded)
        if (fewer := self._with_a_unit_less(encoded, held)) is not None:
            moves, tolerated = self.budget.for_trial(), self.evolution.seed_tolerated_share
            start, end = scales.start_temperature, scales.end_temperature
            return _Trial(
                target,
                Cooling(
                    encoded=fewer,
                    penalties=self.cooler.first_penalties(),
                    moves=moves,
                    start_temperature=start,
                    end_temperature=end,
                    tolerated_share=tolerated,
                    immobile=(held, 0),
                    holds_units=True,
                ),
            )
        if donors := self._donors(encoded, population):
            encoded, rank = graft(encoded, donors[rng.integers(len(donors))])
            encoded = self.context.workers[0].admit(encoded)
            opened = self.evolution.open_around_graft
            first = rank - opened // 2
            start = scales.start_temperature / self.evolution.trial_divisor
        else:
            opened = int(rng.choice(self.evolution.open_units))
            first = int(rng.integers(1 - opened, max(1, len(split_units(encoded)))))
            start = scales.start_temperature / self.evolution.trial_divisor ** rng.random()
        closed = max(0, len(split_units(encoded)) - opened)
        before = max(0, min(first, closed))
        cooling = Cooling(
            encoded=encoded,
            penalties=target.penalties,
            moves=self.budget.for_trial(),
            start_temperature=start,
            end_temperature=scales.end_temperature,
            tolerated_share=self.evolution.trial_tolerated_share,
            immobile=(before, closed - before),
        )
        is_steady = self._stays_steady(split_units(encoded)[before : before + opened])
        return _Trial(target, self.cooler.gentle(cooling) if is_steady else cooling)

    def _with_a_unit_less(self, encoded: EncodedPlan, held: int) -> EncodedPlan | None:
        if self.context.task.steadiness.pins or self.rng.random() >= self.evolution.dissolve_rate:
            return None
        units = split_units(encoded)
        fewer = dissolve_a_unit(join_units(units[held:]), self.context.arrays, 1, self.rng, self.tuning.dissolving)
        return None if fewer is None else join_units([*units[:held], *split_units(fewer)])

    def _fresh_start(self, target: Individual) -> Cooling:
        """No one move pays for a first unit, so a trial of the empty plan starts from a rule of thumb instead."""
        worker, scales = self.context.workers[0], self.scales
        encoded = worker.sequence(by_urgency(worker))
        start = scales.start_temperature * (scales.end_temperature / scales.start_temperature) ** self.rng.random()
        moves, tolerated = self.budget.for_trial(), self.evolution.trial_tolerated_share
        return Cooling(
            encoded=encoded,
            penalties=target.penalties,
            moves=moves,
            start_temperature=start,
            end_temperature=scales.end_temperature,
            tolerated_share=tolerated,
        )

    def _stays_steady(self, opened: list[EncodedPlan]) -> bool:
        """The more of their coils are new, the more often units are melted down. The others are only polished."""
        if not (self.context.arrays.is_steady and opened):
            return False
        is_held = self.context.arrays.is_held(join_units(opened))
        return bool(self.rng.random() * self.evolution.steady_share < is_held.mean())

    def _donors(self, target: EncodedPlan, population: list[Individual]) -> list[EncodedPlan]:
        """The units of (x2 - x3), if this trial is to graft one."""
        drawn = self.rng.choice(len(population), 2, replace=len(population) < 2)
        second, third = (population[index].plan.encoded for index in drawn)
        if self.context.task.steadiness.pins:  # a graft could put them out of their sequence
            return []
        if len(target) and second is not target and self.rng.random() < self.evolution.graft_rate:
            return difference(second, third)
        return []

    def _cool(self, coolings: list[Cooling]) -> list[Individual]:
        return self.context.each(self.cooler.cool, coolings)

    def _select(self, trials: list[_Trial], outcomes: list[Individual]) -> list[Individual]:
        """A trial replaces its target unless it costs more. What it gained is also added to the best, if it fits."""
        pairs = [(trial.target, outcome) for trial, outcome in zip(trials, outcomes, strict=True)]
        pairs.sort(key=lambda pair: min(each.plan.cost for each in pair))
        population = [outcome if outcome.plan.cost <= target.plan.cost else target for target, outcome in pairs]
        for target, outcome in pairs[1:]:
            best = population[0]
            if outcome.plan.cost < target.plan.cost:
                merged = add_difference(best.plan.encoded, outcome.plan.encoded, target.plan.encoded)
                if merged is not None and (plan := self.context.workers[0].repair(merged)).cost < best.plan.cost:
                    population[0] = Individual(plan, best.penalties)
        self.context.offer(population[0].plan)
        return population

    def _renew(self, population: list[Individual]) -> list[Individual]:
        """As the work runs out, ever more of the poorest give way to copies of the best."""
        size = self.budget.individuals
        by_cost = {round(each.plan.cost / self.scales.end_temperature, 4): each for each in reversed(population)}
        survivors = round(self.evolution.survivors * size * (1 - self.budget.progress))
        kept = [by_cost[cost] for cost in sorted(by_cost)[: max(1, min(size, survivors))]]
        return kept + kept[:1] * (size - len(kept))
