"""Finds the slabs that fit an order and the orders that a slab fits, without trying every pair.

Records are grouped where they are alike, and the groups are indexed by grade and width.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from slabplan.model.alike import order_fit_key, slab_fit_key
from slabplan.model.catalogue import fit_rule
from slabplan.model.fit import fits, misfits
from slabplan.model.limits import TOLERANCE
from slabplan.model.misfits import Misfit, Remedy, price_rule
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.width_fit import WidthLimits

Item = TypeVar("Item", Slab, Order)

#: The nearest miss is sought among this many sizes of each grade, on either side of the widths that would fit.
NEAR_SIZES = 6
_ANY_GRADE = None


class NearMiss(NamedTuple):
    slab: Slab
    order: Order
    misfits: tuple[Misfit, ...]

    @property
    def distance(self) -> tuple[int, float]:
        """Fewer rules first, then the smaller share by which they are missed."""
        return len(self.misfits), sum(misfit.distance for misfit in self.misfits)

    def remedies(self, problem: Problem) -> list[Remedy]:
        """All are needed together."""
        remedies = (rule.remedy if (rule := fit_rule(each.rule)) else price_rule for each in self.misfits)
        return [
            remedy(problem, self.slab, self.order, each) for remedy, each in zip(remedies, self.misfits, strict=True)
        ]


def _nearest(problem: Problem, pairs: Iterable[tuple[Slab, Order]]) -> NearMiss | None:
    misses = (NearMiss(slab, order, tuple(misfits(problem, slab, order))) for slab, order in pairs)
    return min(misses, key=lambda miss: miss.distance, default=None)


def _partner_grades(problem: Problem, *, of_orders: bool) -> dict[str, list[str]]:
    partners = defaultdict(list)
    for slab_grade, order_grade in problem.settings.grade_pairs:
        if slab_grade != order_grade:
            grade, partner = (order_grade, slab_grade) if of_orders else (slab_grade, order_grade)
            partners[grade].append(partner)
    return partners


class _Groups(Generic[Item]):
    """Groups of like records in the order of their widths: for each grade, and once more for all grades together."""

    def __init__(self, records: Iterable[Item], likeness: Callable[[Item], Hashable]) -> None:
        groups: dict[tuple[str | None, Hashable], list[Item]] = defaultdict(list)
        for record in records:
            key = likeness(record)
            groups[grade_key(record.grade), key].append(record)
            groups[_ANY_GRADE, key].append(record)
        self._widths: dict[str | None, list[float]] = defaultdict(list)
        self._groups: dict[str | None, list[list[Item]]] = defaultdict(list)
        for (grade, _), group in sorted(groups.items(), key=lambda entry: entry[1][0].width_mm):
            self._widths[grade].append(group[0].width_mm)
            self._groups[grade].append(group)

    def between(
        self, grades: Sequence[str | None], least_mm: float, most_mm: float, margin: int
    ) -> Iterator[list[Item]]:
        """With a margin: that many more on both sides, and only a sample of those within the ends."""
        for grade in grades:
            widths, groups = self._widths[grade], self._groups[grade]
            first, end = bisect_left(widths, least_mm - TOLERANCE), bisect_right(widths, most_mm + TOLERANCE)
            stride = max(1, (end - first) // (4 * margin)) if margin else 1
            yield from groups[first:end:stride]
            yield from groups[max(0, first - margin) : first]
            yield from groups[end : end + margin]


class SlabIndex:
    """Some slabs, to be searched for an order. Within a group they are sorted by weight."""

    def __init__(self, problem: Problem, slabs: Iterable[Slab]) -> None:
        self._problem = problem
        self._makers = _partner_grades(problem, of_orders=True)
        by_weight = sorted(slabs, key=lambda slab: (slab.weight_t, slab.slab_id))
        self._firm: dict[str | None, list[Slab]] = defaultdict(list)
        for slab in by_weight:
            if slab.firm:
                self._firm[slab.order_id].append(slab)
        self._all = _Groups(by_weight, slab_fit_key(problem, ignoring=("grade", "weight_t", "firm_order_id")))

    def fitting(self, order: Order) -> Iterator[Slab]:
        yield from (slab for slab in self._firm.get(order.order_id, ()) if fits(self._problem, slab, order))
        for group in self._groups(order, self._grades(order), 0):
            first, end = self._weights_within(group, order)
            if first < end and not group[first].firm and fits(self._problem, group[first], order):
                yield from (group[index] for index in range(first, end))

    def nearest_miss(self, order: Order) -> NearMiss | None:
        candidates = list(self._firm.get(order.order_id, ()))
        for group in self._groups(order, [*self._grades(order), _ANY_GRADE], NEAR_SIZES):
            first, end = self._weights_within(group, order)
            candidates += [group[first]] if first < end else group[max(0, first - 1) : first + 1]
        return _nearest(self._problem, ((slab, order) for slab in candidates))

    def _grades(self, order: Order) -> list[str]:
        return [grade_key(order.grade), *self._makers.get(grade_key(order.grade), ())]

    def _groups(self, order: Order, grades: Sequence[str | None], margin: int) -> Iterator[list[Slab]]:
        limits = WidthLimits.of(self._problem)
        widths = order.width_mm - limits.max_width_spread_mm, order.width_mm + limits.max_width_reduction_mm
        return self._all.between(grades, *widths, margin)

    def _weights_within(self, group: list[Slab], order: Order) -> tuple[int, int]:
        lightest, heaviest = (order.min_coil_t or 0) - TOLERANCE, (order.max_coil_t or math.inf) + TOLERANCE
        coil_t = self._problem.coil_t
        return bisect_left(group, lightest, key=coil_t), bisect_right(group, heaviest, key=coil_t)


class OrderIndex:
    """Some orders, to be searched for a slab."""

    def __init__(self, problem: Problem, orders: Iterable[Order]) -> None:
        self._problem = problem
        self._orders = {order.order_id: order for order in sorted(orders, key=lambda order: order.order_id)}
        self._products = _partner_grades(problem, of_orders=False)

    @cached_property
    def _all(self) -> _Groups[Order]:
        return _Groups(self._orders.values(), order_fit_key(self._problem, ignoring=("grade", "order_id")))

    def fitting(self, slab: Slab) -> Iterator[Order]:
        coil_t = self._problem.coil_t(slab)
        for group in self._own(slab) if slab.firm else self._groups(slab, self._grades(slab), 0):
            order = group[0]
            weighs_about_right = (order.min_coil_t or 0) - 1 <= coil_t <= (order.max_coil_t or math.inf) + 1
            if weighs_about_right and fits(self._problem, slab, order):
                yield from group

    def nearest_miss(self, slab: Slab) -> NearMiss | None:
        groups = [*self._own(slab), *self._groups(slab, [*self._grades(slab), _ANY_GRADE], NEAR_SIZES)]
        return _nearest(self._problem, ((slab, group[0]) for group in groups))

    def _own(self, slab: Slab) -> list[list[Order]]:
        return [[self._orders[slab.order_id]]] if slab.order_id in self._orders else []

    def _grades(self, slab: Slab) -> list[str]:
        return [grade_key(slab.grade), *self._products.get(grade_key(slab.grade), ())]

    def _groups(self, slab: Slab, grades: Sequence[str | None], margin: int) -> Iterator[list[Order]]:
        limits = WidthLimits.of(self._problem)
        widths = slab.width_mm - limits.max_width_reduction_mm, slab.width_mm + limits.max_width_spread_mm
        return self._all.between(grades, *widths, margin)
