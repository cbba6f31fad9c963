"""Cools one plan: sets the temperature, the penalties and the mix of moves for each batch of the compiled annealer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.bundles import Bundles
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.penalties import HORIZON_SLOT, JUMP_SLOT, PROFILE_SLOTS, SLOT_COUNT
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.mix import MoveMix
from slabplan.search.hybrid.parameters import BUDGET, BUNDLING, COOLING
from slabplan.search.hybrid.scales import Scales


@dataclass(frozen=True)
class Individual:
    """An allowed plan, and the penalties that were needed to make it so."""

    plan: ScoredPlan
    penalties: Reals


@dataclass(frozen=True)
class Cooling:
    """One run of simulated annealing, from the plan `encoded`."""

    encoded: EncodedPlan
    penalties: Reals
    moves: float
    start_temperature: float
    end_temperature: float
    tolerated_share: float  # the share of units that may break each rule at first
    merge_pressure: float = 0  # on small units, in units' costs
    immobile: tuple[int, int] = (0, 0)  # how many units at the start and at the end stay as they are
    holds_units: bool = False  # no unit is added at first, as the rules that one would mend can be mended without

    @property
    def batch(self) -> int:
        """How many moves are tried at one temperature."""
        usual = max(self.moves / COOLING.usual_batches, COOLING.usual_batch)
        return max(1, int(min(usual, COOLING.longest_batch, self.moves / COOLING.fewest_batches)))

    def temperature(self, progress: float) -> float:
        fallen = np.interp(progress, (0, COOLING.setting_at, 1), (0, COOLING.setting_fall, 1))
        temperature: float = self.start_temperature * (self.end_temperature / self.start_temperature) ** fallen
        return temperature * COOLING.quench_factor if progress > COOLING.quench_begins else temperature

    def pressure(self, progress: float, unit_cost: float) -> float:
        return self.merge_pressure * unit_cost * max(0, 1 - (progress / COOLING.pressure_ends) ** 2)

    def tolerated(self, progress: float) -> Reals:
        """The share of units that may break each rule, by slot."""
        shares = np.full(SLOT_COUNT, 1 - progress / COOLING.tolerance_ends)
        shares[PROFILE_SLOTS] = COOLING.profile_tolerance * (1 - progress / COOLING.profile_tolerance_ends)
        return np.maximum(COOLING.least_tolerated_share, self.tolerated_share * shares)


def first_penalties(scales: Scales) -> Reals:
    penalties = np.full(SLOT_COUNT, scales.start_temperature)
    penalties[JUMP_SLOT] *= COOLING.first_jump_penalty
    return penalties


def cool(
    context: SearchContext, worker: Worker, cooling: Cooling, scales: Scales, report: Callable[[float], None]
) -> Individual:
    """Returns the best allowed plan on the way. `report` gets its cost after each batch."""
    annealer = Annealer(context, worker, cooling, scales, report)
    annealer.run(0, 1)
    learnt, best = worker.state.penalties.copy(), annealer.best
    if worker.counters["broken"]:
        best = min(best, worker.repair(worker.current()), key=lambda plan: plan.cost)
    return Individual(best, learnt)


class Annealer:
    """Takes a plan through a cooling or a part of one, by turns in bundles and in single coils."""

    def __init__(
        self, context: SearchContext, worker: Worker, cooling: Cooling, scales: Scales, report: Callable[[float], None]
    ) -> None:
        self._context, self._worker, self._cooling, self._scales, self._report = (
            context,
            worker,
            cooling,
            scales,
            report,
        )
        self._arrays, self._rng = worker.arrays, np.random.default_rng(worker.state.rng)
        self._single_mix, self._bundled_mix = MoveMix.for_coils(self._arrays), MoveMix.for_bundles()
        self._progress = self._moves = self._first_progress = 0.0
        self._started_s, self._first_units = context.seconds, 0
        mill = self._arrays.mill
        bare_unit_cost = mill["unit_cost"] + mill["warmup_min"] * mill["missing_cost"]
        self._most_held_penalty = COOLING.most_held_penalty * max(bare_unit_cost, 10 * scales.start_temperature)
        self.best = ScoredPlan(NEVER, cooling.encoded[:0])

    def run(self, first: float, last: float) -> None:
        """From one progress to another. The worker then holds the plan, in single coils."""
        worker, cooling = self._worker, self._cooling
        self._progress = self._first_progress = first
        worker.state.penalties[:] = cooling.penalties
        worker.load(cooling.encoded, cooling.immobile)
        self._first_units = int(worker.counters["units"])
        turn = min(last - first, max(1 / BUNDLING.turns, BUNDLING.shortest_turn / max(1, cooling.moves)))
        while self._progress < last and not self._context.ending():
            until = min(last, self._progress + turn)
            if share := self._bundled_share():
                self._anneal_bundles(self._progress + share * (until - self._progress))
            self._anneal(until, self._single_mix)
        self._keep_best()
        self._context.count(int(self._moves))

    def _bundled_share(self) -> float:
        """Of the next turn. Only moves on single coils can change what is rolled, or see piles."""
        arrays, counters = self._arrays, self._worker.counters
        coils = len(arrays.slabs) - counters["free"]
        if arrays.is_steady or coils < BUNDLING.fewest_coils or self._progress > BUNDLING.ends:
            return 0.0
        is_choosing = counters["short"] > BUNDLING.few_short * coils
        return BUNDLING.lesser_share if is_choosing or arrays.mill["shuffle_cost"] else BUNDLING.share

    def _anneal_bundles(self, until: float) -> None:
        worker, immobile = self._worker, self._cooling.immobile
        self._keep_best()
        coils = worker.current()
        odds = np.where(np.diff(coils["order"], prepend=0), BUNDLING.cut_between_orders, BUNDLING.cut_within_order)
        bundles = Bundles(self._arrays, coils, self._rng.random(len(coils)) < odds)
        worker.turn_to(bundles.arrays)
        worker.load(bundles.encoded, immobile)
        self._anneal(until, self._bundled_mix)
        coils = bundles.unbundle(worker.current())
        worker.turn_to(self._arrays)
        worker.load(coils, immobile)

    def _keep_best(self) -> None:
        if self._worker.counters["best_cost"] < self.best.cost:
            self.best = self._worker.best()

    def _anneal(self, until: float, mix: MoveMix) -> None:
        context, worker, cooling, mill = self._context, self._worker, self._cooling, self._arrays.mill
        penalties, counters = worker.state.penalties, worker.counters
        while not context.ending():
            before = self._progress
            temperature = cooling.temperature(before)
            unit_cost = mill["unit_cost"] + penalties[HORIZON_SLOT] * mill["roll_change_s"] / mill["typical_s"]
            counters["merge_pressure"] = cooling.pressure(before, unit_cost)
            is_held = cooling.holds_units and before < COOLING.holding_ends
            is_held = is_held and np.delete(penalties, PROFILE_SLOTS).max() < self._most_held_penalty
            counters["most_units"] = max(1, self._first_units) if is_held else mill["max_units"]
            batch = min(cooling.batch, max(COOLING.shortest_batch, int((until - before) * cooling.moves)))
            breaches = worker.anneal(batch, temperature, mix.menu(batch), mix.made)
            self._moves += batch
            is_timed = context.task.generations is None
            spent = (context.seconds - self._started_s) * BUDGET.moves_per_second if is_timed else self._moves
            self._progress = progress = min(1, self._first_progress + spent / max(1, cooling.moves))
            penalties *= _steering(breaches, cooling.tolerated(progress), before, progress)
            if is_held:  # or the search would rather drop an order, or roll it days late, than wait for a new unit
                penalties[PROFILE_SLOTS] = np.minimum(penalties[PROFILE_SLOTS], self._most_held_penalty)
            penalties[:] = np.minimum(
                np.maximum(penalties, COOLING.least_penalty * temperature), self._scales.most_penalty
            )
            self._report(min(self.best.cost, counters["best_cost"]))
            if progress >= until:
                return


def _steering(breaches: Reals, tolerated: Reals, before: float, progress: float) -> Reals:
    """A penalty rises while its rule is broken more than is tolerated, and falls, ever more slowly, while less."""
    excess = (breaches - tolerated) / (tolerated + COOLING.steering_damping)
    error = np.minimum(np.maximum(excess, -((1 - progress) ** 2)), 1)
    paces = np.ones(SLOT_COUNT)
    paces[PROFILE_SLOTS] = COOLING.profile_pace
    return np.exp(min(COOLING.most_steering, COOLING.steering * (progress - before)) * error * paces)
