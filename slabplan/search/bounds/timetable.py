"""The columns and rows for when coils are rolled. The mill's time is cut into slots, which slabs and orders share.

A coil is split between slots as its time in the mill is. Each part is priced at the earliest start that it allows.
"""

import math
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.model.own_rules.kinds import HoursRule
from slabplan.model.own_rules.on_the_clock import barred_spans
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import fuel_cost, heat_worth
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.mill import HOUR, Mill
from slabplan.search.bounds.program import Indices, Program, Reals, Sum
from slabplan.search.bounds.strips import reads_only_orders

#: The horizon is cut into so many slots, and again where the hours of a rule begin or end.
SLOTS = 48
#: Slabs, or orders, whose prices of time differ by less than this factor go into the slots together.
PRICE_STEP = 1.15


class Slots(NamedTuple):
    from_s: Reals
    until_s: Reals
    open_h: Reals
    longest_s: int  # that any coil takes
    barred: list[tuple[HoursRule, NDArray[np.bool_]]]  # the slots in which only coils roll that started against a rule


class Shares(NamedTuple):
    """A column for each group of slabs or orders and each slot that it can use."""

    columns: Indices
    costs: Reals
    groups: Indices
    slots: Indices
    group_of: Indices  # by slab or order


def add_timetable(program: Program, problem: Problem, allocation: Allocation, mill: Mill, kept: Kept) -> None:
    """It charges what waiting, fuel, lateness and the rules of hours cost beyond the floors that the program has."""
    pairs = allocation.kinds.pairs
    if not len(pairs) or not pairs["roll_s"].min():  # a coil that takes no time is in no slot
        return
    slots = _slots(problem, allocation, kept)
    roll_s = np.full(len(allocation.orders), float(slots.longest_s))
    np.minimum.at(roll_s, pairs["order"], pairs["roll_s"])
    slabs = _share_out(program, allocation.rolled, *_slab_costs(problem, allocation, slots))
    keys, costs = _order_costs(problem, allocation, mill, slots)
    coils = _share_out(program, allocation.coils, zip(keys, _steps(roll_s), strict=True), costs)
    program.equal(0 * slots.open_h, Sum(slabs.columns, 1, slabs.slots), Sum(coils.columns, -1, coils.slots))
    least_s = np.full(len(roll_s), float(slots.longest_s))
    np.minimum.at(least_s, coils.group_of, roll_s)
    program.at_most(slots.open_h, Sum(coils.columns, least_s[coils.groups] / HOUR, coils.slots))
    in_queues, late_at_best = Sum(mill.delays, program.costs[mill.delays]), Sum(allocation.pairs, pairs["late_cost"])
    for shares, floor in ((slabs, in_queues), (coils, late_at_best)):
        beyond = program.add(shares.costs @ program.upper[shares.columns], 1)
        program.at_least(0, Sum(beyond), floor, Sum(shares.columns, -shares.costs))


def _slots(problem: Problem, allocation: Allocation, kept: Kept) -> Slots:
    clock, first_s = problem.clock, min(kept.first_start_s, problem.clock.horizon_s)
    of_orders = (clock.order_roll_time_s(order) or 0 for order in allocation.orders)
    heaviest_t = allocation.reach.heaviest_t.max() / problem.settings.mill.coil_yield  # as a slab to cast may be
    slabs = [*allocation.slabs, allocation.slabs[-1].model_copy(update={"weight_t": heaviest_t})]
    of_slabs = (max(clock.slab_roll_time_s(slab), clock.least_roll_time_s(slab)) for slab in slabs)
    longest_s = max([clock.usual_roll_time_s, *of_orders, *of_slabs])
    rules = [rule for rule in problem.rulebook.rules if isinstance(rule, HoursRule) and reads_only_orders(rule)]
    # A coil that starts before the barred hours may run on into them.
    spans = [
        np.reshape(barred_spans(clock, rule, clock.horizon_s), (-1, 2)) + np.array([longest_s, 0]) for rule in rules
    ]
    edges = np.concatenate([np.linspace(first_s, clock.horizon_s, SLOTS + 1).round(), *map(np.ravel, spans)])
    edges = np.unique(edges.clip(first_s, clock.horizon_s))
    open_h = np.array([clock.open_s(int(start), int(end)) / HOUR for start, end in pairwise(edges)])
    barred = (((each[:, :1] <= edges[:-1]) & (edges[1:] <= each[:, 1:])).any(axis=0) for each in spans)
    return Slots(edges[:-1], edges[1:], open_h, longest_s, list(zip(rules, barred, strict=True)))


def _slab_costs(problem: Problem, allocation: Allocation, slots: Slots) -> tuple[Iterable[Hashable], Reals]:
    """A key for each slab, and what each slot costs it more than its earliest start, in waiting and fuel."""
    slabs, earliest_s, cooling_s = allocation.slabs, allocation.earliest_s, HOUR * problem.settings.furnace.cooling_h
    rates = np.array([wait_cost_per_s(problem, slab) for slab in slabs])
    lost = [fuel_cost(problem, slab, at_s) for slab, at_s in zip(slabs, earliest_s, strict=True)]
    to_lose = (np.array([heat_worth(problem, slab) for slab in slabs]) - lost).clip(0)
    delays_s = np.maximum(0, slots.from_s - slots.longest_s - earliest_s[:, None])
    costs = rates[:, None] * delays_s - to_lose[:, None] * np.expm1(-delays_s / cooling_s)
    costs[slots.until_s <= earliest_s[:, None]] = math.inf
    return zip(np.searchsorted(slots.until_s, earliest_s), rates, _steps(to_lose), strict=True), costs


def _order_costs(
    problem: Problem, allocation: Allocation, mill: Mill, slots: Slots
) -> tuple[Iterable[Hashable], Reals]:
    """A key for each order, and what each slot costs one of its coils, in lateness and by the rules of hours."""
    clock, book, orders, coil_t = problem.clock, problem.rulebook, allocation.orders, allocation.reach.lightest_t
    due_s, first_s = (np.array([when(order) for order in orders], float) for when in (clock.due_s, clock.not_before_s))
    rates = coil_t * [late_cost_per_t_s(problem, order) for order in orders] * (due_s < clock.horizon_s)
    costs = rates[:, None] * np.maximum(0, slots.from_s - due_s[:, None])
    costs[slots.until_s <= first_s[:, None]] = math.inf
    keys = [np.searchsorted(slots.until_s, due_s), np.searchsorted(slots.until_s, first_s), _steps(rates)]
    for rule, is_barred in slots.barred:
        keys.append(is_chosen := np.array([book.chooses(rule, book.cells(order)) for order in orders]))
        sizes = {"slabs": np.ones(len(orders)), "t": coil_t, "km": coil_t * mill.km_per_t}[rule.measure]
        costs += np.where(
            np.outer(is_chosen, is_barred), math.inf if rule.cost is None else rule.cost * sizes[:, None], 0
        )
    return zip(*keys, strict=True), costs


def _share_out(program: Program, amounts: Indices, keys: Iterable[Hashable], costs: Reals) -> Shares:
    """Those with like keys are one group, which has the least of their costs."""
    numbers: dict[Hashable, int] = {}
    group_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    least = np.full((len(numbers), costs.shape[1]), math.inf)
    np.minimum.at(least, group_of, costs)
    groups, slots = np.nonzero(np.isfinite(least))
    columns = program.add(np.bincount(group_of, program.upper[amounts])[groups])
    program.equal(np.zeros(len(numbers)), Sum(columns, 1, groups), Sum(amounts, -1, group_of))
    return Shares(columns, least[groups, slots], groups, slots, group_of)


def _steps(prices: Reals) -> Reals:
    return np.floor(np.log(prices + 1e-9) / math.log(PRICE_STEP))
