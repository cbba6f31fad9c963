"""Finds the slabs that fit an order and the orders that a slab fits, without trying every pair."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from slabplan.model.fit import Misfit, fits, misfits
from slabplan.model.problem import TOLERANCE, Problem
from slabplan.model.records import Order, Slab, grade_key

Item = TypeVar("Item")
#: Like slabs or like orders, by grade, width and whatever else they share. The grade None stands for all grades.
Groups = dict[tuple[str | None, float, object], list[Item]]
#: By grade: the widths in order, and the group at each.
Racks = dict[str | None, tuple[list[float], list[list[Item]]]]

#: The nearest miss is sought among this many sizes of each grade, on either side of the widths that would fit.
NEAR_SIZES = 6
#: How far a miss is that no number measures, beside misses of a share of their limit.
_DISTANCE = {"grade": 0.5, "firm": 0.7, "hold": 0.6}


class Miss(NamedTuple):
    slab: Slab
    order: Order
    misfits: tuple[Misfit, ...]

    @property
    def distance(self) -> tuple[int, float]:
        """Fewer rules first, then the smaller share by which they are missed."""
        shares = (
            _DISTANCE.get(each.rule) or (each.by or 0) / max(abs(each.value or 0), 250 * (each.rule == "width_fit"))
            for each in self.misfits
        )
        return len(self.misfits), sum(shares)


def _nearest(problem: Problem, pairs: Iterable[tuple[Slab, Order]]) -> Miss | None:
    misses = (Miss(slab, order, tuple(misfits(problem, slab, order))) for slab, order in pairs)
    return min(misses, key=lambda miss: miss.distance, default=None)


def _partner_grades(problem: Problem, *, of_orders: bool) -> dict[str, list[str]]:
    partners = defaultdict(list)
    for slab_grade, order_grade in problem.settings.grade_pairs:
        if slab_grade != order_grade:
            grade, partner = (order_grade, slab_grade) if of_orders else (slab_grade, order_grade)
            partners[grade].append(partner)
    return partners


def _racks(groups: Groups[Item]) -> Racks[Item]:
    racks: Racks[Item] = {}
    for (grade, width_mm, _), group in sorted(groups.items(), key=lambda entry: entry[0][1]):
        widths, rack = racks.setdefault(grade, ([], []))
        widths.append(width_mm)
        rack.append(group)
    return racks


def _between(rack: tuple[list[float], list[Item]] | None, least: float, most: float, margin: int = 0) -> list[Item]:
    """With a margin: that many more on both sides, and only as many from within the ends."""
    widths, groups = rack or ([], [])
    first, end = bisect_left(widths, least - TOLERANCE), bisect_right(widths, most + TOLERANCE)
    if not margin:
        return groups[first:end]
    within = groups[first : end : max(1, (end - first) // (4 * margin))]
    return within + groups[max(0, first - margin) : first] + groups[end : end + margin]


class Yard:
    """Some slabs, to be searched for an order."""

    def __init__(self, problem: Problem, slabs: Iterable[Slab]) -> None:
        self._problem = problem
        self._makers = _partner_grades(problem, of_orders=True)
        self._firm: dict[str | None, list[Slab]] = defaultdict(list)
        groups: Groups[Slab] = defaultdict(list)
        for slab in sorted(slabs, key=lambda slab: (slab.weight_t, slab.slab_id)):
            if slab.firm:
                self._firm[slab.order_id].append(slab)
            for grade in (grade_key(slab.grade), None):
                groups[grade, slab.width_mm, (slab.thickness_mm, slab.hold, slab.firm)].append(slab)
        self._racks = _racks(groups)

    def fitting(self, order: Order) -> Iterator[Slab]:
        yield from (slab for slab in self._firm.get(order.order_id, ()) if fits(self._problem, slab, order))
        for group in self._groups(order, self._grades(order), 0):
            first, end = self._weights_within(group, order)
            if first < end and not group[first].firm and fits(self._problem, group[first], order):
                yield from (group[index] for index in range(first, end))

    def nearest_miss(self, order: Order) -> Miss | None:
        candidates = list(self._firm.get(order.order_id, ()))
        for group in self._groups(order, [*self._grades(order), None], NEAR_SIZES):
            first, end = self._weights_within(group, order)
            candidates += [group[first]] if first < end else group[max(0, first - 1) : first + 1]
        return _nearest(self._problem, ((slab, order) for slab in candidates))

    def _grades(self, order: Order) -> list[str]:
        return [grade_key(order.grade), *self._makers.get(grade_key(order.grade), ())]

    def _groups(self, order: Order, grades: Sequence[str | None], margin: int) -> Iterator[list[Slab]]:
        limits = self._problem.settings.allocation
        widths = order.width_mm - limits.max_width_spread_mm, order.width_mm + limits.max_width_reduction_mm
        for grade in grades:
            yield from _between(self._racks.get(grade), *widths, margin)

    def _weights_within(self, group: list[Slab], order: Order) -> tuple[int, int]:
        lightest, heaviest = (order.min_coil_t or 0) - TOLERANCE, (order.max_coil_t or math.inf) + TOLERANCE
        coil_t = self._problem.coil_t
        return bisect_left(group, lightest, key=coil_t), bisect_right(group, heaviest, key=coil_t)


class Book:
    """Some orders, to be searched for a slab."""

    def __init__(self, problem: Problem, orders: Iterable[Order]) -> None:
        self._problem = problem
        self._orders = {order.order_id: order for order in sorted(orders, key=lambda order: order.order_id)}
        self._products = _partner_grades(problem, of_orders=False)

    @cached_property
    def _racks(self) -> Racks[Order]:
        groups: Groups[Order] = defaultdict(list)
        for order in self._orders.values():
            for grade in (grade_key(order.grade), None):
                groups[grade, order.width_mm, (order.gauge_mm, order.min_coil_t, order.max_coil_t)].append(order)
        return _racks(groups)

    def fitting(self, slab: Slab) -> Iterator[Order]:
        coil_t = self._problem.coil_t(slab)
        for group in self._own(slab) if slab.firm else self._groups(slab, self._grades(slab), 0):
            order = group[0]
            weighs_right = (order.min_coil_t or 0) - 1 <= coil_t <= (order.max_coil_t or math.inf) + 1
            if weighs_right and fits(self._problem, slab, order):
                yield from group

    def nearest_miss(self, slab: Slab) -> Miss | None:
        groups = [*self._own(slab), *self._groups(slab, [*self._grades(slab), None], NEAR_SIZES)]
        return _nearest(self._problem, ((slab, group[0]) for group in groups))

    def _own(self, slab: Slab) -> list[list[Order]]:
        return [[self._orders[slab.order_id]]] if slab.order_id in self._orders else []

    def _grades(self, slab: Slab) -> list[str]:
        return [grade_key(slab.grade), *self._products.get(grade_key(slab.grade), ())]

    def _groups(self, slab: Slab, grades: Sequence[str | None], margin: int) -> Iterator[list[Order]]:
        limits = self._problem.settings.allocation
        widths = slab.width_mm - limits.max_width_reduction_mm, slab.width_mm + limits.max_width_spread_mm
        for grade in grades:
            yield from _between(self._racks.get(grade), *widths, margin)
