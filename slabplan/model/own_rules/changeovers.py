"""A from-to table: what it costs to go from one value of a column to the next, and which steps are forbidden."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from slabplan.model.own_rules.cells import Value, as_number, as_text, sameness

FORBIDDEN = math.inf


class Changeover(NamedTuple):
    """One step, looked up in its table."""

    before: Value
    after: Value
    cell: float

    @property
    def is_forbidden(self) -> bool:
        return self.cell == FORBIDDEN

    @property
    def cost(self) -> float:
        return 0 if self.is_forbidden else self.cell

    @property
    def breach(self) -> str:
        entry = "x" if self.is_forbidden else f"{self.cell:g}"
        return f"goes from {as_text(self.before)} to {as_text(self.after)}, for which the table has {entry}"


@dataclass(frozen=True)
class ChangeoverTable:
    befores: Sequence[Value]
    afters: Sequence[Value]
    cells: Sequence[Sequence[float]]  # a row for each of the `befores`; a blank is 0

    def row_of(self, value: Value) -> int | None:
        return _looked_up(self._indexes[0], value)

    def column_of(self, value: Value) -> int | None:
        return _looked_up(self._indexes[1], value)

    def step(self, before: Value, after: Value) -> Changeover:
        row, column = self.row_of(before), self.column_of(after)
        return Changeover(before, after, 0 if row is None or column is None else self.cells[row][column])

    @cached_property
    def forbidden(self) -> int:
        return sum(row.count(FORBIDDEN) for row in self.cells)

    @cached_property
    def _indexes(self) -> list[dict[str | float, int]]:
        """By text, and failing that by number, so that 2,50 in the table is a gauge of 2.5."""
        return [
            {number: at for at, value in enumerate(values) if (number := _number(value)) is not None}
            | {sameness(value): at for at, value in enumerate(values)}
            for values in (self.befores, self.afters)
        ]


def _number(value: Value) -> float | None:
    return None if (number := as_number(value)) is None else round(number, 6)


def _looked_up(index: dict[str | float, int], value: Value) -> int | None:
    found, number = index.get(sameness(value)), _number(value)
    return index.get(number) if found is None and number is not None else found
