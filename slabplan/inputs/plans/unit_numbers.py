"""Reads a plan's unit numbers as they were meant. The order of the rows is the intent, and the numbers follow it."""

import itertools
from collections.abc import Sequence
from itertools import groupby

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import PlanLine


def is_unit_number(unit: float, place: Place, findings: Findings) -> bool:
    if unit != int(unit) or unit < 1:
        findings.fault(
            place, "unit is not a whole number from 1", f"{unit:g}", "Number the units 1, 2, 3 down the file."
        )
    return unit == int(unit) and unit >= 1


def in_row_order(lines: Sequence[PlanLine], findings: Findings) -> list[PlanLine]:
    """Rows that kept the number of another unit join the unit that they stand in."""
    groups = [list(group) for _, group in groupby(lines, key=lambda line: line.unit)]
    while (index := _smallest_stray(groups)) is not None:
        host = groups[index - 1 if index else 1][0].unit
        for line in groups[index]:
            kind = "the row has the number of another unit than its neighbours, and is taken to be in theirs"
            detail = f"slab {line.coil.slab_id} is numbered {line.unit}, and stays here in unit {host}"
            findings.warn(line.slab_place, kind, detail, "If that is wrong, correct its unit.")
        groups[index] = [line._replace(unit=host) for line in groups[index]]
        groups = [list(group) for _, group in groupby(itertools.chain(*groups), key=lambda line: line.unit)]
    _check_numbers(groups, findings)
    return [line for group in groups for line in group]


def _smallest_stray(groups: list[list[PlanLine]]) -> int | None:
    def is_stray(index: int) -> bool:
        size, unit = len(groups[index]), groups[index][0].unit
        if 0 < index < len(groups) - 1 and groups[index - 1][0].unit == groups[index + 1][0].unit:
            return size < len(groups[index - 1]) + len(groups[index + 1])
        return size < largest[unit]

    largest = {group[0].unit: len(group) for group in sorted(groups, key=len)}
    strays = filter(is_stray, range(len(groups)))
    return min(strays, key=lambda index: len(groups[index]), default=None)


def _check_numbers(groups: list[list[PlanLine]], findings: Findings) -> None:
    numbers = [group[0].unit for group in groups]
    for index, group in enumerate(groups):
        if numbers[index] in numbers[:index]:
            mend = "Give the rows of one unit one number, and keep them together."
            findings.fault(group[0].slab_place, "the unit is in two places", f"unit {numbers[index]}", mend)
        elif index and numbers[index] < numbers[index - 1]:
            kind = "the unit numbers do not rise, so the units are taken in the order of the rows and numbered afresh"
            findings.warn(group[0].slab_place, kind, f"unit {numbers[index]} comes after unit {numbers[index - 1]}")
