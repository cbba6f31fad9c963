"""Tells a Schedule that someone has sorted from one that a planner has edited, and puts it back in rolling order."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Cell, Row
from slabplan.inputs.plans.stored_values import stored_count, stored_time
from slabplan.inputs.tables.table import Table

#: To move one block of rows parts them in three places, if the two ends count.
FEWEST_BREAKS = 4
#: Programs sort text in ways of their own, so a long column counts as sorted from the first share of its steps,
#: if in rolling order it has less than the second.
NEARLY_SORTED, UNSORTED, MANY_STEPS = 0.9, 0.75, 10
#: A planner may fill these in so that they look sorted.
_PLANNERS = "pin", "note", "wait_until"


def undo_sorting(table: Table, findings: Findings) -> None:
    """The columns unit and position still hold the rolling order."""
    headers = [str(cell).lower() for cell in table.header.cells]
    if "position" not in headers:
        return
    rows = table.rows
    in_turn = _by_position(rows, table.matches["unit"].index, headers.index("position"), table.matches["slab_id"].index)
    # A planner who changes some rows' unit has not moved them, as their starts still show.
    has_starts = "start" in headers and any(stored_time(row.at(headers.index("start"))) for row in rows)
    orders = [in_turn, _by_start(rows, headers.index("start"))] if has_starts else [in_turn]
    if (breaks := min(_breaks(rows, each) for each in orders)) < FEWEST_BREAKS:
        return
    ours = (index for index, header in enumerate(headers) if header not in _PLANNERS)
    column = next((index for index in ours if all(_is_sorted_by(index, rows, each) for each in orders)), None)
    if column is None and breaks < max(MANY_STEPS, len(rows) / 2):
        return
    table.rows = in_turn
    by = "" if column is None else f" by {quoted(table.header.at(column))}"
    kind = f"the rows look sorted{by}, so they are taken in the order of their unit and position"
    findings.warn(table.grid.place(), kind, mend="If you meant the rows' own order, clear the column position.")


def _by_position(rows: Sequence[Row], unit: int, position: int, slab_id: int) -> list[Row]:
    """A call for warm-up slabs leads its unit. An added row stays behind the row above it."""
    keys, key = {}, (0, 0)
    for row in rows:
        number, place = stored_count(row.at(unit)), stored_count(row.at(position))
        if number and (place or row.at(slab_id) == ""):
            key = number, place or 0
        keys[row.number] = key
    return sorted(rows, key=lambda row: keys[row.number])


def _by_start(rows: Sequence[Row], column: int) -> list[Row]:
    """A row without one stays behind the row above it."""
    keys, start = {}, datetime.min
    for row in rows:
        keys[row.number] = start = stored_time(row.at(column)) or start
    return sorted(rows, key=lambda row: keys[row.number])


def _breaks(rows: Sequence[Row], in_turn: Sequence[Row]) -> int:
    following = dict(pairwise([0, *(row.number for row in in_turn), 0]))
    return sum(following[before] != after for before, after in pairwise([0, *(row.number for row in rows), 0]))


def _is_sorted_by(column: int, rows: Sequence[Row], in_turn: Sequence[Row]) -> bool:
    (steps, share), (_, share_in_turn) = _one_way(rows, column), _one_way(in_turn, column)
    is_nearly = steps >= MANY_STEPS and share >= NEARLY_SORTED and share_in_turn < UNSORTED
    return is_nearly or (steps > 0 and share_in_turn < share == 1)


def _one_way(rows: Sequence[Row], column: int) -> tuple[int, float]:
    """How often the column's value changes, and what share of that is in the commoner direction. Blanks sort last."""
    cells = [row.at(column) for row in rows]
    while cells and cells[-1] == "":
        cells.pop()
    steps = [(before, after) for before, after in pairwise(map(_sort_key, cells)) if before != after]
    rises = sum(before < after for before, after in steps)
    if "" in cells:
        return len(steps), 0
    return len(steps), max(rises, len(steps) - rises) / len(steps) if steps else 1


def _sort_key(cell: Cell) -> tuple[bool, float, str]:
    """As a spreadsheet has it: numbers before text, in which case and hyphens do not count."""
    return (False, cell, "") if isinstance(cell, int | float) else (True, 0, re.sub("[-']", "", str(cell).casefold()))
