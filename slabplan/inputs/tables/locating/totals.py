"""Finds the rows of totals that have no label, by their sums."""

from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate

from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, Row
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.table import Table

_SUMMED = "weight_t", "quantity_t"
ROUNDING = 0.051


def unlabelled_totals(table: Table) -> set[int]:
    """The numbers of rows with no id and no sizes, whose weight is that of a run of rows or of one grade's."""
    summed = next((table.matches[name] for name in _SUMMED if name in table.matches), None)
    if summed is None or not {"grade", *table.layout.needed} <= set(table.matches):
        return set()
    own_id, grade, width = (table.matches[name].index for name in (table.layout.needed[0], "grade", "width_mm"))
    suspects = {row.number for row in table.rows if row.at(own_id) == "" and row.at(width) == ""}
    if not suspects:
        return set()
    totals = set()
    for mark in ".,":
        weights = [weight_in(row, summed, mark) for row in table.rows]
        counted = [0 if row.number in suspects else each for row, each in zip(table.rows, weights, strict=True)]
        running = list(accumulate(counted))
        by_grade: dict[Cell, float] = defaultdict(float)
        for row, weight in zip(table.rows, counted, strict=True):
            by_grade[row.at(grade)] += weight
        at = [index for index, row in enumerate(table.rows) if row.number in suspects]
        edges = sorted([0, running[-1], *(running[index] for index in at)])
        for index in at:
            weight, row = weights[index], table.rows[index]
            is_of_run = _is_among(running[index] - weight, edges) or _is_among(running[index] + weight, edges)
            if weight and (is_of_run or _is_among(weight, sorted([by_grade[row.at(grade)], running[-1]]))):
                totals.add(row.number)
    return totals


def weight_in(row: Row, match: Match, mark: str) -> float:
    try:
        return parse_number(row.at(match.index), match.column.measures).values.get(mark, 0)
    except UnreadableError:
        return 0


def _is_among(value: float, rising: list[float]) -> bool:
    index = bisect_left(rising, value - ROUNDING)
    return index < len(rising) and rising[index] <= value + ROUNDING
