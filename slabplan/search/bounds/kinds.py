"""Sorts the slabs into kinds, and pairs each order with the kinds that fit it.

A pair takes the most favourable figure of its slabs that fit, so a coarser kind lowers a bound and never raises it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from slabplan.model.alike import order_price_key, slab_price_key
from slabplan.model.matching import SlabIndex
from slabplan.model.own_rules.kinds import QuotaRule
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.allocation import AllocationPrices, AllocationWeight, allocation_cost
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.search.bounds.deadline import Deadline

Item = TypeVar("Item")
Pairs = NDArray[np.void]

#: Slabs of one kind differ in weight by less than the first of these steps that leaves no more than so many pairs.
WEIGHT_STEPS_T, MOST_PAIRS = (0.1, 0.5, 2.0, math.inf), 30_000
#: Up to so many slabs, only those are of one kind that are alike in all that costs, and ready at the same time.
FEW_SLABS = 150

_FIGURES = "slabs", "cost", "lightest_t", "heaviest_t", "roll_s", "ready_s", "late_cost"
_MERGERS = np.add, np.minimum, np.minimum, np.maximum, np.minimum, np.minimum, np.minimum
PAIR = np.dtype([("order", np.int64), ("kind", np.int64), *((name, float) for name in _FIGURES)])


class Kinds(NamedTuple):
    slabs: list[list[Slab]]  # by kind
    pairs: Pairs  # sorted by order
    is_out_of_time: NDArray[np.bool_]  # by order: no coil of it could end in time, even from a slab that is ready
    to_cast: int = -1  # the kind that stands for the slabs to cast, if there is one


def kinds_of(problem: Problem, slabs: list[Slab], orders: list[Order], first_start_s: int, deadline: Deadline) -> Kinds:
    alike, is_small = slab_price_key(problem), len(slabs) <= FEW_SLABS
    lots = _grouped(slabs, lambda slab: (alike(slab), _apart(problem, slab), is_small and problem.clock.ready_s(slab)))
    like_order, bespoken = order_price_key(problem), {slab.firm_order_id for slab in slabs}
    products = _grouped(
        range(len(orders)), lambda at: (like_order(orders[at]), orders[at].order_id in bespoken and at + 1)
    )
    pairs = _fitting(problem, lots, [orders[product[0]] for product in products], deadline)
    kinds = lots
    if not is_small:
        kinds, pairs = _coarsened(problem, lots, pairs, [len(product) for product in products])
    pairs = _for_each_order(pairs, products)
    pairs, is_out_of_time = in_time(problem, _with_own_slabs(problem, kinds, orders, pairs), orders, first_start_s)
    return Kinds(kinds, pairs[np.argsort(pairs["order"], kind="stable")], is_out_of_time)


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _is_allocated(problem: Problem, slab: Slab) -> bool:
    """Whether it could be taken from its order."""
    return not slab.firm and slab.order_id in problem.order_book


def _apart(problem: Problem, slab: Slab) -> Hashable:
    """What is never mixed in a kind."""
    book, sizes = problem.rulebook, (grade_key(slab.grade), slab.width_mm, slab.thickness_mm)
    quotas = tuple(book.chooses(rule, book.cells(slab)) for rule in book.rules if isinstance(rule, QuotaRule))
    return sizes, slab.firm_order_id, _is_allocated(problem, slab), quotas


def _fitting(problem: Problem, lots: list[list[Slab]], products: list[Order], deadline: Deadline) -> Pairs:
    """Like slabs against like orders, without the cost of reallocation."""
    book, index = problem.rulebook, SlabIndex(problem, (lot[0] for lot in lots))
    known = {
        lot[0].slab_id: (number, lot[0].model_copy(update={"order_id": None}), min(map(problem.clock.ready_s, lot)))
        for number, lot in enumerate(lots)
    }
    priced, rows = [rule for rule in book.matches if rule.cost], []
    for number, order in enumerate(products):
        deadline.check()
        for slab in index.fitting(order):
            lot, unallocated, ready_s = known[slab.slab_id]
            cost, coil_t = allocation_cost(problem, unallocated, order), problem.coil_t(slab)
            cost += sum(rule.cost or 0 for rule in priced if book.is_unmet(rule, book.cells(order) + book.cells(slab)))
            roll_s = problem.clock.roll_time_s(slab, order)
            rows.append((number, lot, len(lots[lot]), cost, coil_t, coil_t, roll_s, ready_s, 0))
    return np.array(rows, PAIR)


def _coarsened(
    problem: Problem, lots: list[list[Slab]], pairs: Pairs, orders_by_product: list[int]
) -> tuple[list[list[Slab]], Pairs]:
    apart = [_apart(problem, lot[0]) for lot in lots]
    for step in WEIGHT_STEPS_T:
        numbers: dict[Hashable, int] = {}
        keys = ((key, lot[0].weight_t // step) for key, lot in zip(apart, lots, strict=True))
        kind_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
        merged = _merged(pairs, kind_of)
        if np.array(orders_by_product, np.int64)[merged["order"]].sum() <= MOST_PAIRS:
            break
    kinds: list[list[Slab]] = [[] for _ in numbers]
    for kind, lot in zip(kind_of, lots, strict=True):
        kinds[kind] += lot
    return kinds, merged


def _merged(pairs: Pairs, kind_of: NDArray[np.int64]) -> Pairs:
    pairs = pairs.copy()
    pairs["kind"] = kind_of[pairs["kind"]]
    pairs = pairs[np.lexsort((pairs["kind"], pairs["order"]))]
    firsts = np.flatnonzero(np.diff(pairs["order"], prepend=-1) | np.diff(pairs["kind"], prepend=-1))
    merged = pairs[firsts]
    for name, merger in zip(_FIGURES, _MERGERS, strict=True):
        merged[name] = merger.reduceat(pairs[name], firsts)
    return merged


def _for_each_order(pairs: Pairs, products: list[list[int]]) -> Pairs:
    ends = np.searchsorted(pairs["order"], range(len(products) + 1))
    parts = [pairs[:0]]
    for product, first, end in zip(products, ends, ends[1:], strict=False):
        parts.append(np.tile(pairs[first:end], len(product)))
        parts[-1]["order"] = np.repeat(product, end - first)
    return np.concatenate(parts)


def _with_own_slabs(problem: Problem, kinds: list[list[Slab]], orders: list[Order], pairs: Pairs) -> Pairs:
    """An allocated slab pays for reallocation, so an order has a second pair for those of a kind that are its own."""
    number_of = {order.order_id: number for number, order in enumerate(orders)}
    is_allocated = np.array([_is_allocated(problem, kind[0]) for kind in kinds], bool)
    owned = Counter(
        (number_of[slab.order_id or ""], kind) for kind in np.flatnonzero(is_allocated).tolist() for slab in kinds[kind]
    )
    own = pairs[is_allocated[pairs["kind"]]]
    own["slabs"] = [owned[pair] for pair in own[["order", "kind"]].tolist()]
    price = AllocationWeight.of(problem).allocation * AllocationPrices.of(problem).reallocation_cost
    pairs["cost"] += price * is_allocated[pairs["kind"]]
    return np.concatenate([pairs, own[own["slabs"] > 0]])


def in_time(problem: Problem, pairs: Pairs, orders: list[Order], first_start_s: int) -> tuple[Pairs, NDArray[np.bool_]]:
    """Without the pairs that cannot be rolled in time. The others pay for being as late as they must be."""
    not_before_s, due_s, late_rate = (
        np.array([figure(order) for order in orders], float)
        for figure in (problem.clock.not_before_s, problem.clock.due_s, partial(late_cost_per_t_s, problem))
    )
    first_s, of_pair = np.maximum(not_before_s, first_start_s), pairs["order"]
    last_s = np.minimum(
        due_s if are_due_dates_hard(problem) else np.full(len(orders), math.inf), problem.clock.horizon_s
    )
    end_s = np.maximum(pairs["ready_s"], first_s[of_pair]) + pairs["roll_s"]
    pairs["late_cost"] = late_rate[of_pair] * pairs["lightest_t"] * np.maximum(0, end_s - due_s[of_pair])
    pairs["cost"] += pairs["late_cost"]
    is_out_of_time = np.bincount(of_pair, minlength=len(orders)) > 0
    is_out_of_time[of_pair[first_s[of_pair] + pairs["roll_s"] <= last_s[of_pair]]] = False
    return pairs[end_s <= last_s[of_pair]], is_out_of_time
