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

import json
import os

K = dict(
    polish=0.3,
    nbest=2,
    phot=12,
    pq=0.3,
    least=2,
    scold=1,
    shape=0.7,
    q=0.5,
    qj=0.4,
    qend=0.6,
    gain=60,
    floor=0.8,
    pend=0.5,
    dp=2,
    adapt=0.2,
    L0=5000,
    seed=0.45,
    graft=0.3,
    trial=500,
    pull=3,
    tlo=15,
    tq=0.3,
    hot=1,
    cold=1,
    shrink=1,
    tpull=0.3,
) | json.loads(os.environ.get("K", "{}"))


@dataclass(frozen=True)
class Individual:
    """An allowed plan, and the penalties that were needed to make it so."""

    plan: Scored
    penalties: Reals | None = None


@dataclass(frozen=True)
class Cooling:
    moves: float
    hot: float
    pull: float  # on small units, in units' costs
    leeway: float  # the share of units that may break each rule at first
    frozen: tuple[int, int] = (0, 0)
    cold: float = 1


def cool(
    run: Run,
    bench: Workbench,
    scales: Scales,
    sheet: Sheet,
    penalties: Reals | None,
    cooling: Cooling,
    report: Callable[[float, float], None] | None = None,
) -> Individual:
    """Anneals the sheet, and returns the best allowed plan on the way. `report` gets the progress and its cost."""
    prices, mill = bench.board.penalties, run.case.mill
    prices[:] = _first_penalties(scales) if penalties is None else penalties
    bench.load(sheet, cooling.frozen)
    batch = int(np.clip(cooling.moves / 400, USUAL_BATCH, LONGEST_BATCH))
    batch = max(1, min(batch, int(cooling.moves / FEWEST_BATCHES)))
    leeway = np.full(RULES, cooling.leeway)
    leeway[[JUMP, CLIMB]] *= K["qj"]
    mix, started, moves, progress = _MoveMix(), run.seconds, 0, 0.0

    while progress < 1 and not run.ending():
        temperature = (
            cooling.hot
            * (cooling.cold * scales.cold / cooling.hot) ** progress ** K["shape"]
            * (0.1 if progress > 0.97 else 1)
        )
        unit_cost = mill["unit_cost"] + prices[HORIZON] * mill["roll_change_s"] / mill["typical_s"]
        bench.tally["pull"] = cooling.pull * unit_cost * max(0, 1 - (progress / K["pend"]) ** 2)
        breaches = bench.anneal(batch, temperature, mix.menu(batch), mix.made)
        moves += batch
        spent = moves if run.task.generations is not None else (run.seconds - started) * MOVES_PER_SECOND
        step, progress = spent / cooling.moves - progress, min(1, spent / cooling.moves)

        # A penalty rises while its rule is broken more than is tolerated, and falls, ever more slowly, while less.
        tolerated = np.maximum(0.003, leeway * (1 - progress / K["qend"]))
        error = np.clip((breaches - tolerated) / (tolerated + 0.02), -((1 - progress) ** K["dp"]), 1)
        prices *= np.exp(min(0.7, K["gain"] * step) * error)
        np.clip(prices, K["floor"] * temperature, scales.most_penalty, out=prices)
        if report:
            report(progress, float(bench.tally["best_cost"]))

    run.count(moves)
    learnt, best = prices.copy(), bench.best()
    if bench.tally["broken"]:
        best = min(best, bench.mend(bench.current()), key=lambda plan: plan.cost)
    return Individual(best, learnt)


def _first_penalties(scales: Scales) -> Reals:
    penalties = np.full(RULES, scales.hot)
    penalties[JUMP] *= 5
    return penalties


class _MoveMix:
    """Tries a kind of move less often while it is seldom made: on some cases, whole kinds are of no use."""

    REVIEW_EVERY = 20_000
    PAYING_RATE = 0.005

    def __init__(self) -> None:
        self.made = np.zeros(len(Move))
        self._shares = np.array([SHARES[move] for move in Move])
        self._menu = self._menu_of(self._shares)
        self._moves = 0

    def menu(self, moves: int) -> Wholes:
        if self._moves >= self.REVIEW_EVERY:
            tried = np.bincount(self._menu) / len(self._menu) * self._moves
            self._menu = self._menu_of(self._shares * np.clip(self.made / tried / self.PAYING_RATE, K["adapt"], 1))
            self.made[:], self._moves = 0, 0
        self._moves += moves
        return self._menu

    @staticmethod
    def _menu_of(shares: Reals) -> Wholes:
        return np.repeat(np.arange(len(shares)), np.ceil(10 * shares).astype(int))
