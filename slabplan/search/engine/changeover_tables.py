"""A changeover's table, cut down to the values that the slabs or the orders have."""

from collections.abc import Iterable

import numpy as np

from slabplan.model.own_rules.cells import Value
from slabplan.model.own_rules.changeovers import ChangeoverTable
from slabplan.search.engine.fields import NEVER


class Square:
    """A value's code is its row and its column in `cells`. All those that the table lacks share one."""

    def __init__(self, table: ChangeoverTable, values: Iterable[Value], first_cell: int) -> None:
        self.first_cell, beyond = first_cell, (len(table.befores), len(table.afters))
        places: dict[tuple[int | None, int | None], int] = {}
        self.codes = {
            value: places.setdefault((table.row_of(value), table.column_of(value)), len(places))
            for value in dict.fromkeys(values)
        }
        rows, columns = ([beyond[side] if each[side] is None else each[side] for each in places] for side in (0, 1))
        padded = np.pad(np.array(table.cells, float).reshape(beyond), (0, 1))
        self.cells = np.minimum(padded[np.ix_(np.array(rows, int), np.array(columns, int))], NEVER)
