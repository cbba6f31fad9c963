"""One thread's board, and the kernels as plain functions from sheets to sheets."""

from typing import NamedTuple

import numpy as np

from slabplan.search.case import Case, Sheet
from slabplan.search.kernels import annealing, building, filling, sheets
from slabplan.search.kernels.board import NEVER
from slabplan.search.kernels.handle import Handle
from slabplan.search.kernels.jit import Reals, Wholes

assert annealing


class Scored(NamedTuple):
    """An allowed plan."""

    cost: float
    sheet: Sheet


class Workbench:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.board = case.new_board()
        self.handle = Handle(self.board)
        self.tally = self.board.tally[0]

    def seed(self, seed: int) -> None:
        self.board.dice[0] = seed

    def fill(self, order_of: Wholes, queue: Wholes, preference: Reals, cost_weight: float = 0.0) -> Wholes:
        filled = order_of.copy()
        filling.fill_orders(self.handle, filled, queue, preference, cost_weight)
        return filled

    def load(self, sheet: Sheet) -> None:
        self._lay(sheet)
        sheets.load_sheet(self.handle)

    def decode(self, sheet: Sheet) -> Sheet:
        """The sheet's coils in a rolling order that keeps all rules but the clock's, less those that find no place."""
        self.board.penalties[:] = 0
        self._lay(sheet)
        building.decode_sheet(self.handle)
        return self.current()

    def mend(self, sheet: Sheet) -> Scored:
        self.board.penalties[:] = 0
        self._lay(sheet)
        building.mend_sheet(self.handle)
        return self.best()

    def current(self) -> Sheet:
        sheets.write_sheet(self.handle)
        return self.board.sheet[: self.tally["sheet_lines"]].copy()

    def best(self) -> Scored:
        """The cheapest allowed plan since the last load. Its cost is NEVER if there was none."""
        return Scored(float(self.tally["best_cost"]), self.board.best[: self.tally["best_lines"]].copy())

    def _lay(self, sheet: Sheet) -> None:
        self.board.sheet[: len(sheet)] = sheet
        self.tally["sheet_lines"], self.tally["best_lines"], self.tally["best_cost"] = len(sheet), 0, NEVER
