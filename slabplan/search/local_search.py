"""Cools one plan: sets the temperature, the penalties and the mix of moves for each batch of the compiled annealer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slabplan.search.case import Sheet
from slabplan.search.kernels.annealing import SHARES, Move
from slabplan.search.kernels.board import CLIMB, HORIZON, JUMP, RULES
from slabplan.search.kernels.jit import Reals, Wholes
from slabplan.search.run import Run
from slabplan.search.scales import Scales
from slabplan.search.workbench import Scored, Workbench

#: Work is planned in moves. Under a time limit, this many stand for one second of one thread.
MOVES_PER_SECOND = 1_000_000
#: A batch is short enough to notice a stop, and there are enough of them to steer the penalties.
LONGEST_BATCH, USUAL_BATCH, FEWEST_BATCHES = 30_000, 2000, 30
#: The progress at which the pull on small units ends, at which no breach is tolerated, and at which the quench begins.
PULL_ENDS, LEEWAY_ENDS, QUENCH_BEGINS = 0.5, 0.6, 0.97
#: Over a whole cooling, a penalty can change by this many factors of e.
STEERING = 60


@dataclass(frozen=True)
class Individual:
    """An allowed plan, and the penalties that were needed to make it so."""

    plan: Scored
    penalties: Reals


@dataclass(frozen=True)
class Cooling:
    sheet: Sheet
    penalties: Reals
    moves: float
    hot: float
    cold: float
    leeway: float  # the share of units that may break each rule at first
    pull: float = 0  # on small units, in units' costs
    frozen: tuple[int, int] = (0, 0)

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress**0.7 * (0.1 if progress > QUENCH_BEGINS else 1)

    def tolerated(self, progress: float) -> Reals:
        """By rule. A breach of the profile has less leeway, as it often takes a new unit to mend."""
        shares = np.full(RULES, self.leeway * (1 - progress / LEEWAY_ENDS))
        shares[JUMP] = shares[CLIMB] = 0.4 * shares[JUMP]
        return np.maximum(0.003, shares)


def first_penalties(scales: Scales) -> Reals:
    penalties = np.full(RULES, scales.hot)
    penalties[JUMP] *= 5
    return penalties


def cool(run: Run, bench: Workbench, cooling: Cooling, scales: Scales, report: Callable[[float], None]) -> Individual:
    """Returns the best allowed plan on the way. `report` gets its cost after each batch."""
    penalties, mill = bench.board.penalties, run.case.mill
    penalties[:] = cooling.penalties
    bench.load(cooling.sheet, cooling.frozen)
    batch = max(1, int(min(max(cooling.moves / 400, USUAL_BATCH), LONGEST_BATCH, cooling.moves / FEWEST_BATCHES)))
    mix, started, moves, progress = _MoveMix(), run.seconds, 0, 0.0

    while progress < 1 and not run.ending():
        temperature = cooling.temperature(progress)
        unit_cost = mill["unit_cost"] + penalties[HORIZON] * mill["roll_change_s"] / mill["typical_s"]
        bench.tally["pull"] = cooling.pull * unit_cost * max(0, 1 - (progress / PULL_ENDS) ** 2)
        breaches = bench.anneal(batch, temperature, mix.menu(batch), mix.made)
        moves += batch
        spent = (run.seconds - started) * MOVES_PER_SECOND if run.task.generations is None else moves
        before, progress = progress, min(1, spent / max(1, cooling.moves))

        # A penalty rises while its rule is broken more than is tolerated, and falls, ever more slowly, while less.
        tolerated = cooling.tolerated(progress)
        error = np.clip((breaches - tolerated) / (tolerated + 0.02), -((1 - progress) ** 2), 1)
        penalties *= np.exp(min(0.7, STEERING * (progress - before)) * error)
        np.clip(penalties, 0.8 * temperature, scales.most_penalty, out=penalties)
        report(float(bench.tally["best_cost"]))

    run.count(moves)
    learnt, best = penalties.copy(), bench.best()
    if bench.tally["broken"]:
        best = min(best, bench.mend(bench.current()), key=lambda plan: plan.cost)
    return Individual(best, learnt)


class _MoveMix:
    """Tries a kind of move less often while it is seldom made: on some cases, whole kinds are of no use."""

    REVIEW_EVERY, PAYING_RATE, LEAST_SHARE = 20_000, 0.005, 0.2

    def __init__(self) -> None:
        self.made = np.zeros(len(Move))
        self._shares = np.array([SHARES[move] for move in Move])
        self._menu = self._menu_of(self._shares)
        self._moves = 0

    def menu(self, moves: int) -> Wholes:
        if self._moves >= self.REVIEW_EVERY:
            rates = self.made / (np.bincount(self._menu) / len(self._menu) * self._moves)
            self._menu = self._menu_of(self._shares * np.clip(rates / self.PAYING_RATE, self.LEAST_SHARE, 1))
            self.made[:], self._moves = 0, 0
        self._moves += moves
        return self._menu

    @staticmethod
    def _menu_of(shares: Reals) -> Wholes:
        return np.repeat(np.arange(len(shares)), np.ceil(10 * shares).astype(int))
