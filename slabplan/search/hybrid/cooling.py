"""Cools one plan: sets the temperature, the penalties and the mix of moves for each batch of the compiled annealer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.bundles import Bundles
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.penalties import (
    HORIZON_SLOT,
    HOURS_SLOT,
    PROFILE_SLOTS,
    SHIFT_QUOTA_SLOT,
    SLOT_COUNT,
)
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.budget import Pace
from slabplan.search.hybrid.mix import MoveMix
from slabplan.search.hybrid.scales import Scales
from slabplan.search.hybrid.tuning import CoolingParameters, Tuning

#: A new unit is the quick way to mend these, and seldom the best.
_HELD_SLOTS = [*PROFILE_SLOTS, HOURS_SLOT, SHIFT_QUOTA_SLOT]


@dataclass(frozen=True)
class Individual:
    """An allowed plan, and the penalties that were needed to make it so."""

    plan: ScoredPlan
    penalties: Reals


@dataclass(frozen=True, kw_only=True)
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
    keeps_units: bool = False  # nor later, whatever that costs
    keeps_coils: bool = False  # none is left out at first to mend a rule, where another unit would cost less


class _Course(NamedTuple):
    """What a cooling's figures are at each progress, from 0 to 1."""

    cooling: Cooling
    tuning: CoolingParameters

    @property
    def batch(self) -> int:
        """How many moves are tried at one temperature."""
        usual = max(self.cooling.moves / self.tuning.usual_batches, self.tuning.usual_batch)
        return max(1, int(min(usual, self.tuning.longest_batch, self.cooling.moves / self.tuning.fewest_batches)))

    def temperature(self, progress: float) -> float:
        fallen = np.interp(progress, (0, self.tuning.setting_at, 1), (0, self.tuning.setting_fall, 1))
        start, end = self.cooling.start_temperature, self.cooling.end_temperature
        return float(start * (end / start) ** fallen)

    def pressure(self, progress: float, unit_cost: float) -> float:
        return self.cooling.merge_pressure * unit_cost * max(0, 1 - (progress / self.tuning.pressure_ends) ** 2)

    def place_discount(self, progress: float) -> float:
        """At their full price from the start, windows would hold coils wherever the outline happened to put them."""
        return (
            self.cooling.tolerated_share * self.tuning.place_discount * max(0, 1 - progress / self.tuning.discount_ends)
        )

    def tolerated(self, progress: float) -> Reals:
        """The share of units that may break each rule, by slot."""
        shares = np.full(SLOT_COUNT, 1 - progress / self.tuning.tolerance_ends)
        shares[PROFILE_SLOTS] = 0  # it often takes a new unit to mend a jump or a climb
        return np.maximum(self.tuning.least_tolerated_share, self.cooling.tolerated_share * shares)

    def steering(self, breaches: Reals, before: float, progress: float) -> Reals:
        """A penalty rises while its rule is broken more than is tolerated, and falls, ever more slowly, while less."""
        tolerated = self.tolerated(progress)
        excess = (breaches - tolerated) / (tolerated + self.tuning.steering_damping)
        error = np.minimum(np.maximum(excess, -((1 - progress) ** 2)), 1)
        return np.exp(min(self.tuning.most_steering, self.tuning.steering * (progress - before)) * error)


@dataclass(frozen=True)
class Cooler:
    """What all the coolings of one run share. `report` gets the best cost after each batch."""

    context: SearchContext
    scales: Scales
    tuning: Tuning
    pace: Pace
    report: Callable[[float], None]

    def first_penalties(self) -> Reals:
        return np.full(SLOT_COUNT, self.scales.start_temperature)

    def strict_penalties(self) -> Reals:
        return np.full(SLOT_COUNT, self.scales.most_penalty / self.tuning.evolution.strict_penalty_divisor)

    def polishing(self, encoded: EncodedPlan, moves: float) -> Cooling:
        """Too cool to change the shape of any unit."""
        start, end = self.scales.start_temperature / self.tuning.due_orders.divisor, self.scales.end_temperature
        return self.gentle(
            Cooling(
                encoded=encoded,
                penalties=self.strict_penalties(),
                moves=moves,
                start_temperature=max(start, end),
                end_temperature=end,
                tolerated_share=0,
            )
        )

    def gentle(self, cooling: Cooling) -> Cooling:
        """Heat melts an earlier plan, and so do tolerated breaches. No cooling then finds its way back."""
        if not (change_cost := self.context.task.steadiness.change_cost):
            return cooling
        warmest = max(self.tuning.evolution.steady_temperature * change_cost, self.scales.end_temperature)
        return replace(
            cooling,
            penalties=self.strict_penalties(),
            start_temperature=min(cooling.start_temperature, warmest),
            tolerated_share=0,
            merge_pressure=0,
            holds_units=False,
        )

    def cool(self, worker: Worker, cooling: Cooling) -> Individual:
        """Returns the best allowed plan on the way."""
        annealer = Annealer(self, worker, cooling)
        annealer.run(0, 1)
        learnt, best = worker.state.penalties.copy(), annealer.best
        if worker.counters["broken"]:
            best = min(best, worker.repair(worker.current()), key=lambda plan: plan.cost)
        return Individual(best, learnt)


class Annealer:
    """Takes a plan through a cooling or a part of one, by turns in bundles and in single coils."""

    def __init__(self, cooler: Cooler, worker: Worker, cooling: Cooling) -> None:
        context, scales, tuning = cooler.context, cooler.scales, cooler.tuning
        self._context, self._scales, self._tuning, self._report = context, scales, tuning, cooler.report
        self._worker, self._cooling, self._course = worker, cooling, _Course(cooling, tuning.cooling)
        self._arrays, self._rng = worker.arrays, np.random.default_rng(worker.state.rng)
        self._single_mix, self._bundled_mix = (
            MoveMix.for_coils(self._arrays, tuning.mix),
            MoveMix.for_bundles(self._arrays, tuning.mix),
        )
        self._pace = cooler.pace
        self._progress = self._moves = self._first_progress = 0.0
        self._started_s, self._first_units = context.seconds, 0
        mill = self._arrays.mill
        bare_unit_cost = mill["unit_cost"] + mill["warmup_min"] * mill["missing_cost"]
        self._most_held_penalty = tuning.cooling.most_held_penalty * max(bare_unit_cost, 10 * scales.start_temperature)
        self.best = ScoredPlan(NEVER, cooling.encoded[:0])

    def run(self, first: float, last: float) -> None:
        """From one progress to another. The worker then holds the plan, in single coils."""
        worker, cooling, bundling = self._worker, self._cooling, self._tuning.bundling
        self._progress = self._first_progress = first
        worker.state.penalties[:] = cooling.penalties
        worker.load(cooling.encoded, cooling.immobile)
        self._first_units = int(worker.counters["units"])
        is_held = self._arrays.is_steady and self._is_mostly_held()
        turn = min(last - first, max(1 / bundling.turns, bundling.shortest_turn / max(1, cooling.moves)))
        while self._progress < last and not self._context.ending():
            until = min(last, self._progress + turn)
            if not is_held and (share := self._bundled_share()):
                self._anneal_bundles(self._progress + share * (until - self._progress))
            self._anneal(until, self._single_mix)
        self._keep_best()
        self._context.count(int(self._moves))

    def _is_mostly_held(self) -> bool:
        """Of the coils that may move. Held ones stay single, so bundles would then gain nothing."""
        coils, (before, after) = self._worker.current(), self._cooling.immobile
        ranks = np.maximum(0, coils["unit"])
        coils = coils[(before <= ranks) & (ranks < self._first_units - after)]
        return bool(self._arrays.is_held(coils).sum() > self._tuning.bundling.most_held * len(coils))

    def _bundled_share(self) -> float:
        """Of the next turn. Only moves on single coils can change what is rolled, or see piles."""
        arrays, counters, bundling = self._arrays, self._worker.counters, self._tuning.bundling
        coils = len(arrays.slabs) - counters["free"]
        if coils < bundling.fewest_coils or self._progress > bundling.ends:
            return 0.0
        if counters["units"] <= sum(self._cooling.immobile):  # the only move is then to add a coil
            return 0.0
        is_choosing = counters["short"] > bundling.few_short * coils
        return bundling.lesser_share if is_choosing or arrays.mill["shuffle_cost"] else bundling.share

    def _anneal_bundles(self, until: float) -> None:
        worker, immobile, bundling = self._worker, self._cooling.immobile, self._tuning.bundling
        self._keep_best()
        coils = worker.current()
        odds = np.where(np.diff(coils["order"], prepend=0), bundling.cut_between_orders, bundling.cut_within_order)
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
        penalties, counters, course, tuning = (
            worker.state.penalties,
            worker.counters,
            self._course,
            self._tuning.cooling,
        )
        keeps_coils = cooling.keeps_coils and not self._context.arrays.is_overbooked
        while not context.ending():
            before = self._progress
            temperature = course.temperature(before)
            unit_cost = mill["unit_cost"] + penalties[HORIZON_SLOT] * mill["roll_change_s"] / mill["typical_s"]
            counters["merge_pressure"] = course.pressure(before, unit_cost)
            counters["place_discount"] = course.place_discount(before)
            is_held = cooling.holds_units and not cooling.keeps_units and before < tuning.holding_ends
            is_held = is_held and np.delete(penalties, _HELD_SLOTS).max() < self._most_held_penalty
            counters["most_units"] = max(1, self._first_units) if is_held or cooling.keeps_units else mill["max_units"]
            batch = min(course.batch, max(tuning.shortest_batch, int((until - before) * cooling.moves)))
            is_pressed = penalties[_HELD_SLOTS].max() > tuning.keeping_penalty * self._most_held_penalty
            may_drop = not (keeps_coils and is_pressed and before < tuning.keeping_ends)
            breaches = worker.anneal(batch, temperature, mix.menu(batch, may_drop), mix.made)
            self._moves += batch
            spent = self._pace.work(self._moves, context.seconds - self._started_s)
            self._progress = progress = min(1, self._first_progress + spent / max(1, cooling.moves))
            penalties *= course.steering(breaches, before, progress)
            if is_held:  # or the search would rather drop an order, or roll it days late, than wait for a new unit
                penalties[_HELD_SLOTS] = np.minimum(penalties[_HELD_SLOTS], self._most_held_penalty)
            penalties[:] = np.minimum(
                np.maximum(penalties, tuning.least_penalty * temperature), self._scales.most_penalty
            )
            self._report(min(self.best.cost, counters["best_cost"]))
            if progress >= until:
                return
