"""Cools one plan: sets the temperature, the penalties and the mix of moves for each batch of the compiled annealer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.moves.kinds import SHARES, MoveKind
from slabplan.search.engine.penalties import HORIZON_SLOT, JUMP_SLOT, SLOT_COUNT
from slabplan.search.engine.pricing.unit_rules import CLIMB_SLOT
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.hybrid.parameters import BUDGET, COOLING, MIX
from slabplan.search.hybrid.scales import Scales

_PROFILE_SLOTS = [JUMP_SLOT, CLIMB_SLOT]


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
    frozen: tuple[int, int] = (0, 0)  # how many units at the start and at the end stay as they are

    @property
    def batch(self) -> int:
        """How many moves are tried at one temperature."""
        usual = max(self.moves / COOLING.usual_batches, COOLING.usual_batch)
        return max(1, int(min(usual, COOLING.longest_batch, self.moves / COOLING.fewest_batches)))

    def temperature(self, progress: float) -> float:
        fall = self.end_temperature / self.start_temperature
        temperature: float = self.start_temperature * fall**progress**COOLING.curve
        return temperature * COOLING.quench_factor if progress > COOLING.quench_begins else temperature

    def pressure(self, progress: float, unit_cost: float) -> float:
        return self.merge_pressure * unit_cost * max(0, 1 - (progress / COOLING.pressure_ends) ** 2)

    def tolerated(self, progress: float) -> Reals:
        """The share of units that may break each rule, by slot."""
        shares = np.full(SLOT_COUNT, self.tolerated_share * (1 - progress / COOLING.tolerance_ends))
        shares[_PROFILE_SLOTS] *= COOLING.profile_tolerance
        return np.maximum(COOLING.least_tolerated_share, shares)


def first_penalties(scales: Scales) -> Reals:
    penalties = np.full(SLOT_COUNT, scales.start_temperature)
    penalties[JUMP_SLOT] *= COOLING.first_jump_penalty
    return penalties


def cool(
    context: SearchContext, worker: Worker, cooling: Cooling, scales: Scales, report: Callable[[float], None]
) -> Individual:
    """Returns the best allowed plan on the way. `report` gets its cost after each batch."""
    penalties, mill = worker.state.penalties, context.arrays.mill
    penalties[:] = cooling.penalties
    worker.load(cooling.encoded, cooling.frozen)
    mix, batch = _MoveMix(has_piles=bool(mill["shuffle_cost"])), cooling.batch
    started, moves, progress = context.seconds, 0, 0.0

    while progress < 1 and not context.ending():
        temperature = cooling.temperature(progress)
        unit_cost = mill["unit_cost"] + penalties[HORIZON_SLOT] * mill["roll_change_s"] / mill["typical_s"]
        worker.counters["merge_pressure"] = cooling.pressure(progress, unit_cost)
        breaches = worker.anneal(batch, temperature, mix.menu(batch), mix.made)
        moves += batch
        spent = (context.seconds - started) * BUDGET.moves_per_second if context.task.generations is None else moves
        before, progress = progress, min(1, spent / max(1, cooling.moves))
        penalties *= _steering(breaches, cooling.tolerated(progress), before, progress)
        np.clip(penalties, COOLING.least_penalty * temperature, scales.most_penalty, out=penalties)
        report(float(worker.counters["best_cost"]))

    context.count(moves)
    learnt, best = penalties.copy(), worker.best()
    if worker.counters["broken"]:
        best = min(best, worker.repair(worker.current()), key=lambda plan: plan.cost)
    return Individual(best, learnt)


def _steering(breaches: Reals, tolerated: Reals, before: float, progress: float) -> Reals:
    """A penalty rises while its rule is broken more than is tolerated, and falls, ever more slowly, while less."""
    excess = (breaches - tolerated) / (tolerated + COOLING.steering_damping)
    error = np.clip(excess, -((1 - progress) ** 2), 1)
    return np.exp(min(COOLING.most_steering, COOLING.steering * (progress - before)) * error)


class _MoveMix:
    """Tries a kind of move less often while it is seldom made: on some cases, whole kinds are of no use."""

    def __init__(self, *, has_piles: bool) -> None:
        self.made = np.zeros(len(MoveKind))
        self._shares = np.array([SHARES[move] for move in MoveKind])
        self._shares[MoveKind.RESTACK] *= has_piles
        self._menu = self._menu_of(self._shares)
        self._moves = 0

    def menu(self, moves: int) -> Wholes:
        """The lots from which the next `moves` are drawn."""
        if self._moves >= MIX.review_every:
            tried = np.bincount(self._menu, minlength=len(MoveKind)) / len(self._menu) * self._moves
            worth = np.clip(self.made / np.maximum(tried, 1) / MIX.paying_rate, MIX.least_share, 1)
            self._menu = self._menu_of(self._shares * worth)
            self.made[:], self._moves = 0, 0
        self._moves += moves
        return self._menu

    @staticmethod
    def _menu_of(shares: Reals) -> Wholes:
        return np.repeat(np.arange(len(shares)), np.ceil(MIX.lots_per_share * shares).astype(int))
