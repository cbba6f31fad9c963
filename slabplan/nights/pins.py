"""Prepares the planner's pins for the search."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from slabplan.model.evaluator import evaluate
from slabplan.model.limits import exceeds
from slabplan.model.plan import Coil, Coils, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.search.task import Task

#: Fewer pinned rows at one end of a unit were moved there, and were no unit of their own.
FEWEST_JOINED = 4


def with_room_for_pins(problem: Problem, frozen: Plan, later: Sequence[Coils], pins: Collection[Coil]) -> list[Coils]:
    """Where a pinned coil overfills its order, the order's last unpinned coils give way."""
    coils = [coil for unit in later for coil in unit]
    dropped = set()
    for order_id in {pin.order_id for pin in pins} & problem.order_book.keys():
        own = [coil for coil in (*frozen.coils, *coils) if coil.order_id == order_id]
        weights = {coil: problem.coil_t(problem.slab_by_id[coil.slab_id]) for coil in own}
        for coil in reversed(own):
            excess_t = sum(weights.values()) - problem.order_book[order_id].quantity_t
            if coil in coils and coil not in pins and exceeds(excess_t, min(weights.values())):
                dropped.add(coil)
                weights.pop(coil, None)
    return [Unit.of(unit).with_coils(coil for coil in unit if coil not in dropped) for unit in later]


def apart_from_waits(later: Sequence[Coils], waits: Mapping[str, datetime], wait_until: datetime | None) -> list[Coils]:
    """The open unit, the first of `later`, waits only until then. It ends before a coil that must wait longer."""
    rest, *others = later
    at = next(
        (at for at, coil in enumerate(rest) if waits.get(coil.slab_id, datetime.min) > (wait_until or datetime.min)),
        None,
    )
    return list(later) if at is None else [rest[:at], Unit(rest[at:]).held_by(waits), *others]


def with_roll_changes_back(task: Task, pins: Collection[Coil]) -> Task:
    """Where two units that a planner has joined break rules as one, they are parted again, and so keep their pins."""

    def breaches(units: tuple[Coils, ...]) -> int:
        return len(evaluate(task.problem, task.whole_plan(units)).violations)

    units = task.earlier
    for index in reversed(range(len(units))):
        unit, is_pinned = Unit.of(units[index]), [coil in pins for coil in units[index]]
        at = next((at for at, each in enumerate(is_pinned) if each != is_pinned[0]), 0)
        if at and len(set(is_pinned[at:])) == 1 and sum(is_pinned) >= FEWEST_JOINED:
            parted = *units[:index], unit.with_coils(unit[:at]), unit[at:], *units[index + 1 :]
            units = parted if breaches(parted) < breaches(units) else units
    return replace(task, earlier=units)


def neighbours_of_pins(
    problem: Problem, plan: Plan, pins: Collection[Coil], openers: Collection[Coil]
) -> frozenset[Coil]:
    """The neighbours of each pin whose place the rules allow. They hold a row where the planner has put it."""
    if not pins:
        return frozenset()
    blamed = {violation.slab_id for violation in evaluate(problem, plan).violations}
    neighbours: set[Coil] = set()
    for unit in plan.units:
        for index, coil in enumerate(unit):
            if coil in pins and not any(each.slab_id in blamed for each in unit[index : index + 2]):
                neighbours.update(unit[max(0, index - 1) : index + 2])
    neighbours.update(before[-1] for before, unit in pairwise(plan.units) if unit[0] in openers)
    return frozenset(neighbours)


def breaks_a_pinned_unit(problem: Problem, plan: Plan, pins: Collection[Coil]) -> bool:
    numbers = {each.unit for each in evaluate(problem, plan).violations} if pins else ()
    return any(not set(pins).isdisjoint(plan.units[number - 1]) for number in numbers if number)


def pinned_units(plan: Plan) -> list[int]:
    """The ranks of those that are mostly pins, as is one that a planner has moved."""
    pins = set(plan.pins)
    return [rank for rank, unit in enumerate(plan.units) if 2 * len(pins.intersection(unit)) > len(unit)]


def beside_pinned_units(plan: Plan) -> frozenset[Coil]:
    """A search could undo a unit's move by moving its neighbour past it, so their coils hold it in its place."""
    ranks = {near for rank in pinned_units(plan) for near in (rank - 1, rank + 1) if 0 <= near < len(plan.units)}
    return frozenset(coil for rank in ranks for coil in plan.units[rank])
