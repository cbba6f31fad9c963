"""Each way in which the mill departed from a plan."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

from slabplan.actual.logged import Actual, Logged, by_rolls
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.review import Departure, DepartureKind
from slabplan.model.sequences import longest_rising

#: A roll change with no more of its unit left than this is the planned one, and those coils were skipped.
FEW_LEFT = 3


def has_other_order(actual: Actual, coil: Logged) -> bool:
    line = actual.line_of(coil)
    return line is not None and coil.order_id not in (None, line.coil.order_id)


def in_sequence(actual: Actual) -> list[Logged]:
    """A longest common subsequence of the log's and the plan's pairs of slab and order."""
    coils = [coil for coil in actual.since_start if coil.place is not None and not has_other_order(actual, coil)]
    return [coils[index] for index in sorted(longest_rising([coil.place for coil in coils]))]


def departures(actual: Actual) -> list[Departure]:
    """In time order. A unit that was taken out of turn is one departure, and not one for each of its coils."""
    found, rolled, begun = [], {coil.place for coil in actual.coils}, set[int]()
    units = by_rolls(actual.since_start)
    reached: dict[int, int] = {}  # by the plan's unit, the place up to which its coils have had their turn
    for index, coils in enumerate(units):
        unit = actual.planned_unit(coils)
        own = [coil for coil in coils if (line := actual.line_of(coil)) and line.unit == unit]
        in_turn = {own[at].row for at in longest_rising([coil.place for coil in own])}
        if unit is not None and own:
            if unit not in begun and unit != next(line.unit for line in actual.lines if line.unit not in begun):
                found.append(_departure("unit_out_of_turn", actual.line_of(own[0]), own[0]))
            begun.add(unit)
            last = max(coil.place or 0 for coil in own if coil.row in in_turn)
            reached[unit] = last if index == len(units) - 1 else len(actual.lines)
        for coil in coils:
            line = actual.line_of(coil)
            kinds: dict[DepartureKind, bool] = {
                "unplanned": line is None and not coil.is_from_stock,
                "other_order": has_other_order(actual, coil),
                "out_of_sequence": line is not None and coil.row not in in_turn,
            }
            found += [_departure(kind, line, coil) for kind, holds in kinds.items() if holds][:1]
    passed = (
        line for place, line in enumerate(actual.lines) if place < reached.get(line.unit, 0) and place not in rolled
    )
    found += [*(_departure("skipped", line, None) for line in passed), *_of_roll_changes(actual)]
    return sorted(found, key=lambda each: each.rolled_at or each.planned_at or datetime.min)


def _of_roll_changes(actual: Actual) -> Iterator[Departure]:
    """Only where the mill was following the plan."""
    turns = [
        (rolls, coil, line)
        for rolls, coils in enumerate(by_rolls(actual.since_start))
        if actual.planned_unit(coils)
        for coil in coils
        if coil.is_in_turn and (line := actual.line_of(coil))
    ]
    for (rolls_before, before, last), (rolls, coil, line) in pairwise(turns):
        if rolls == rolls_before:
            yield from [_departure("no_roll_change", line, coil)] * (last.unit != line.unit)
        elif (
            last.unit == line.unit
            or sum(each.unit == last.unit for each in actual.lines[before.place :]) > FEW_LEFT + 1
        ):
            yield _departure("extra_roll_change", line, coil)


def _departure(kind: DepartureKind, line: PlanLine | None, coil: Logged | None) -> Departure:
    unit_id, coil_no = line.name if line and line.name else (None, None)
    slab_id = coil.slab_id if coil else line.coil.slab_id if line else ""
    planned_order_id, planned_at = (line.coil.order_id, line.start) if line else (None, None)
    order_id, rolled_at = (coil.order_id, coil.at) if coil else (None, None)
    return Departure(kind, slab_id, unit_id, coil_no, planned_order_id, order_id, planned_at, rolled_at)
