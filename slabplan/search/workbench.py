"""One thread's board, and the kernels as plain functions from sheets to sheets."""

from typing import NamedTuple

import numpy as np

from slabplan.search.case import Case, Sheet
from slabplan.search.kernels import annealing, building, filling, sheets
from slabplan.search.kernels.board import NEVER, NONE, RULES
from slabplan.search.kernels.handle import handle_of
from slabplan.search.kernels.jit import Reals, Wholes


class Scored(NamedTuple):
    """An allowed plan."""

    cost: float
    sheet: Sheet


class Workbench:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.board = case.new_board()
        self.handle = handle_of(self.board)
        self.tally = self.board.tally[0]

    def seed(self, seed: int) -> None:
        self.board.dice[0] = seed

    def fill(self, order_of: Wholes, queue: Wholes, preference: Reals, cost_weight: float = 0.0) -> Wholes:
        filled = order_of.copy()
        filling.fill_orders(self.handle, filled, queue, preference, cost_weight)
        return filled

    def load(self, sheet: Sheet, frozen: tuple[int, int] = (0, 0)) -> None:
        """`frozen` is how many units at the start and at the end no move may change."""
        self._lay(sheet)
        sheets.load_sheet(self.handle)
        self.tally["frozen_before"], self.tally["frozen_after"] = frozen

    def decode(self, sheet: Sheet) -> Sheet:
        """The sheet's coils in a rolling order that keeps all rules but the clock's, less those that find no place."""
        self.board.penalties[:] = 0
        self._lay(sheet)
        building.decode_sheet(self.handle)
        return self.current()

    def mend(self, sheet: Sheet) -> Scored:
        """As much of the sheet, in its own order, as breaks no rule."""
        self.board.penalties[:] = 0
        self._lay(sheet)
        building.mend_sheet(self.handle)
        return self.best()

    def admit(self, sheet: Sheet) -> Sheet:
        """The sheet less the coils that break an allocation rule. Its units may still break others."""
        order_of = np.full(len(self.case.slabs), NONE)
        order_of[sheet["slab"]] = sheet["order"]
        return sheet[self.fill(order_of, order_of[:0], np.zeros(0))[sheet["slab"]] != NONE]

    def anneal(self, count: int, temperature: float, menu: Wholes, made: Reals) -> Reals:
        """Returns, by rule, the share of units that broke it meanwhile."""
        breaches = np.empty(RULES)
        annealing.anneal(self.handle, count, temperature, menu, made, breaches)
        return breaches

    def late_units(self) -> int:
        """How many times a unit on the board breaks the horizon or a hard due date."""
        units = self.board.units[self.board.lineup[: self.tally["units"]]]
        past_horizon = units["start_s"] + units["duration_s"] > self.case.mill["horizon_s"]
        return int(past_horizon.sum() + np.count_nonzero(units["overdue"]))

    def current(self) -> Sheet:
        sheets.write_sheet(self.handle)
        return self.board.sheet[: self.tally["sheet_lines"]].copy()

    def best(self) -> Scored:
        """The cheapest allowed plan since the last load. Its cost is NEVER if there was none."""
        return Scored(float(self.tally["best_cost"]), self.board.best[: self.tally["best_lines"]].copy())

    def _lay(self, sheet: Sheet) -> None:
        self.board.sheet[: len(sheet)] = sheet
        self.tally["sheet_lines"], self.tally["best_lines"], self.tally["best_cost"] = len(sheet), 0, NEVER
        self.tally["pull"] = 0
