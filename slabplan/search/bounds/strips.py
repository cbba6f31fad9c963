"""Sorts the orders into kinds of strip, which are alike in their steps and in how far into a unit they may stand."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from slabplan.model.alike import strip_key
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.cells import Cells, Value, column_key, is_of_slab
from slabplan.model.own_rules.kinds import AnyRule, StepRule, WindowRule
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.search.bounds.program import Indices


class Strips(NamedTuple):
    orders: Indices  # those that can be rolled
    kind_of: Indices  # by each of those
    samples: list[Order]  # one of each kind
    rules: list[StepRule]  # the mill's own, that the kinds tell apart


def strips_of(problem: Problem, orders: Sequence[Order], chosen: Indices, most: int) -> Strips | None:
    """The mill's own steps are left out if they would make more than the `most` kinds."""
    own = [rule for rule in problem.rulebook.rules if isinstance(rule, StepRule) and reads_only_orders(rule)]
    sizes, book = strip_key(), problem.rulebook
    for rules in (own, []):
        numbers: dict[Hashable, int] = {}
        keys = (
            (sizes(order), km_window(problem, order), *(step_cell(problem, rule, book.cells(order)) for rule in rules))
            for order in (orders[at] for at in chosen)
        )
        kind_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
        if 0 < len(numbers) <= most:
            return Strips(
                chosen, kind_of, [orders[at] for at in chosen[np.unique(kind_of, return_index=True)[1]]], rules
            )
    return None


def step_cell(problem: Problem, rule: StepRule, cells: Cells) -> tuple[Value, bool]:
    """The value that the rule reads, and whether it judges a step onto that coil."""
    return dict(cells)[column_key(rule.column)], problem.rulebook.chooses(rule, cells)


def km_window(problem: Problem, order: Order) -> tuple[float, float]:
    """How far into its unit a coil starts at the least, and ends at the most."""
    book = problem.rulebook
    windows = [
        rule
        for rule in book.rules
        if isinstance(rule, WindowRule) and rule.is_hard and reads_only_orders(rule)
        if book.chooses(rule, book.cells(order))
    ]
    ends = [problem.settings.unit.max_km, wear_limit_km(problem, order)]
    ends += [math.inf if rule.to_km is None else rule.to_km for rule in windows]
    return max([0, *((rule.from_km or 0) - TOLERANCE for rule in windows)]), min(ends) + TOLERANCE


def reads_only_orders(rule: AnyRule) -> bool:
    return not any(is_of_slab(column_key(name)) for _, name, _ in rule.columns())
