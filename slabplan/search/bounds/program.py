"""A linear program that is built from arrays, and solved by HiGHS."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from slabplan.search.bounds.deadline import Deadline, OutOfTimeError

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]

#: Taken off a bound: a share of the sums behind it, for their rounding; and of the solver's word, for its tolerances.
ROUNDING, SOLVER_SLACK = 1e-12, 2e-7
#: How far prices go along a ray.
FAR = 1e12
_Status = highspy.HighsModelStatus
_WITH_BOUND = _Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit


class Sum(NamedTuple):
    """A part of some constraints. Without `rows`, its columns go one to each, or all into the only one."""

    columns: ArrayLike
    factors: ArrayLike = 1.0
    rows: ArrayLike | None = None


class Solution(NamedTuple):
    bound: float  # holds whether or not the solver came to its end
    values: Reals | None  # of the columns, if it did
    prices: Reals  # of the rows


class Program:
    """Minimises `constant` + `costs` x columns. Every column has finite limits."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline, self.constant = deadline, 0.0
        self.costs, self.lower, self.upper, self._least, self._most = (np.zeros(0) for _ in range(5))
        self._is_whole = np.zeros(0, bool)
        self._entries: list[tuple[Indices, Indices, Reals]] = []
        self._highs: Any = highspy.Highs()
        self._set(output_flag=False)
        for event in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt, self._highs.cbMipInterrupt):
            event.subscribe(lambda call: call.interrupt(not deadline.left))

    def add(self, upper: ArrayLike, cost: ArrayLike = 0.0, *, whole: bool = False) -> Indices:
        """Columns from 0 up to `upper`."""
        columns = self._note_columns(upper, cost, whole=whole)
        self._highs.addVars(len(columns), self.lower[columns], self.upper[columns])
        return columns

    def add_into_rows(self, upper: ArrayLike, cost: Reals, sums: Sequence[Sum]) -> Indices:
        """Whole columns that have a part in equations, or in rows of `at_least`. The `sums` count them from 0."""
        rows, columns, factors = _entries(sums, 0)
        first, order = len(self.costs), np.argsort(columns, kind="stable")
        order = order[factors[order] != 0]
        rows, columns, factors = rows[order], columns[order], factors[order]
        added = self._note_columns(upper, cost, whole=True)
        starts = np.searchsorted(columns, range(len(added)))
        self._highs.addCols(len(added), cost, self.lower[added], self.upper[added], len(rows), starts, rows, factors)
        self._entries.append((rows, first + columns, factors))
        return added

    def _note_columns(self, upper: ArrayLike, cost: ArrayLike, *, whole: bool) -> Indices:
        uppers, costs = np.broadcast_arrays(np.atleast_1d(np.asarray(upper, float)), cost)
        columns = len(self.costs) + np.arange(len(uppers))
        self.costs, self.upper = np.append(self.costs, costs), np.append(self.upper, uppers)
        self.lower = np.append(self.lower, np.zeros(len(uppers)))
        self._is_whole = np.append(self._is_whole, np.full(len(uppers), whole))
        return columns

    def at_least(self, limits: ArrayLike, *sums: Sum) -> Indices:
        return self._constrain(limits, sums, 1, is_equal=False)

    def at_most(self, limits: ArrayLike, *sums: Sum) -> Indices:
        """The price of such a row is what one more of its limit saves."""
        return self._constrain(limits, sums, -1, is_equal=False)

    def equal(self, limits: ArrayLike, *sums: Sum) -> Indices:
        return self._constrain(limits, sums, 1, is_equal=True)

    def _constrain(self, limits: ArrayLike, sums: tuple[Sum, ...], sign: int, *, is_equal: bool) -> Indices:
        least = sign * np.atleast_1d(np.asarray(limits, float))
        rows, columns, factors = _entries(sums, len(least))
        cells, cell_of = np.unique(rows * len(self.costs) + columns, return_inverse=True)
        factors = sign * totals(cell_of, factors, len(cells))
        (rows, columns), factors = np.divmod(cells[factors != 0], len(self.costs)), factors[factors != 0]
        most, starts = least if is_equal else np.full(len(least), math.inf), np.searchsorted(rows, range(len(least)))
        self._highs.addRows(len(least), least, most, len(rows), starts, columns, factors)
        first = len(self._least)
        self._entries.append((first + rows, columns, factors))
        self._least, self._most = np.append(self._least, least), np.append(self._most, most)
        return first + np.arange(len(least))

    @contextmanager
    def eased(self, rows: Indices, by: float) -> Iterator[None]:
        """For a while, these rows are so much easier to keep. The sum of an equation may be that much lower."""
        least = self._least[rows]
        self._set_least(rows, least - by)
        try:
            yield
        finally:
            self._set_least(rows, least)

    @contextmanager
    def limited(self, columns: Indices, lower: float, upper: float) -> Iterator[None]:
        """For a while, these columns are within those limits."""
        before = self.lower[columns], self.upper[columns]
        self.lower[columns], self.upper[columns] = lower, upper
        try:
            yield
        finally:
            self.lower[columns], self.upper[columns] = before

    def solve(self) -> Solution:
        """With fractions allowed. It goes on from the last solution."""
        time_limit = self._highs.getRunTime() + self._deadline.left
        status = self._run(time_limit=time_limit, presolve="off")  # or a run that is cut short leaves no prices
        found = self._highs.getSolution()
        offers = [np.array(found.row_dual)]
        if status == _Status.kInfeasible:  # along the solver's proof of that, the bound rises without end
            ray = np.array(self._highs.getDualRay()[2])
            offers += [sign * FAR * ray / (np.abs(ray).max(initial=0) or 1) for sign in (1, -1)]
        bound, prices = max(map(self._bound_at, offers), key=lambda each: each[0])
        # An optimum that misses the solver's tolerances still shows where to look, and no bound rests on it.
        is_solved = status in (_Status.kOptimal, _Status.kUnknown) and len(found.col_value) == len(self.costs)
        return Solution(bound, np.array(found.col_value) if is_solved else None, prices)

    def _bound_at(self, prices: Reals) -> tuple[float, Reals]:
        """Any prices give a bound. It is summed here, so that it does not rest on the solver's having been right."""
        prices = prices if len(prices) == len(self._least) else np.zeros(len(self._least))
        prices = np.where(np.isfinite(prices) & np.isfinite(np.where(prices > 0, self._least, self._most)), prices, 0)
        return self.floor_by(np.zeros(0, np.int64), prices)[0], prices

    def floor_by(self, given: Indices, prices: Reals) -> tuple[float, Reals]:
        """A constant and factors. Whatever the `given` columns are, the others cost that much by them at the least."""
        rows, columns, factors = (np.concatenate(each) for each in zip(*self._entries, strict=True))
        self._entries = [(rows, columns, factors)]
        limits = np.where(prices > 0, self._least, np.where(prices < 0, self._most, 0))
        paid = factors * prices[rows]
        earned = totals(columns, paid, len(self.costs))
        levels = np.where(self.costs < earned, self.upper, self.lower)
        levels[given] = self.upper[given]
        size = abs(self.constant) + np.abs(prices * limits).sum() + (np.abs(paid) * levels[columns]).sum()
        levels[given] = 0
        rest = self.constant + (prices * limits).sum() + ((self.costs - earned) * levels).sum()
        return float(rest - ROUNDING * size), -earned[given]

    def solve_whole(self, most_nodes: int, gap: float) -> Solution:
        """By branch and bound, until the bound is within `gap` of the program's optimum. It gives no prices."""
        columns = np.flatnonzero(self._is_whole)
        self._highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        self._highs.clearSolver()
        self._set(presolve="on", mip_max_nodes=most_nodes, mip_rel_gap=0.0, mip_abs_gap=gap)
        status = self._run(time_limit=self._deadline.left)
        bound = self.constant + self._highs.getInfo().mip_dual_bound if status in _WITH_BOUND else -math.inf
        values = np.array(self._highs.getSolution().col_value) if status == _Status.kOptimal else None
        return Solution(bound - SOLVER_SLACK * (abs(bound) + 1), values, np.zeros(0))

    def _set_least(self, rows: Indices, least: Reals) -> None:
        self._least[rows] = least
        for row in rows.tolist():
            self._highs.changeRowBounds(row, self._least[row], self._most[row])

    def _run(self, **options: object) -> Any:
        self._deadline.check()
        self._set(**options)
        columns = np.arange(len(self.costs))
        self._highs.changeColsCost(len(columns), columns, self.costs)
        self._highs.changeColsBounds(len(columns), columns, self.lower, self.upper)
        # HiGHS keeps the threads of its first run, and refuses one that asks for another number. 0 takes what is there.
        if self._runs_on(threads=1):
            highspy.Highs.resetGlobalScheduler(True)  # or a caller's own run on more threads would be refused
        elif not self._runs_on(threads=0):
            raise OutOfTimeError  # so that the work does not count as finished
        return self._highs.getModelStatus()

    def _runs_on(self, threads: int) -> bool:
        self._set(threads=threads)
        return self._highs.run() != highspy.HighsStatus.kError

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def totals(groups: Indices, amounts: Reals, size: int = 0) -> Reals:
    return np.bincount(groups, amounts, size).astype(float)


def _entries(sums: Sequence[Sum], size: int) -> tuple[Indices, Indices, Reals]:
    parts = [
        np.broadcast_arrays(np.arange(size) if rows is None else rows, np.atleast_1d(columns), factors)
        for columns, factors, rows in sums
    ]
    rows, columns, factors = (np.concatenate(each) for each in zip(*parts, strict=True))
    return rows.astype(np.int64), columns.astype(np.int64), factors.astype(float)
