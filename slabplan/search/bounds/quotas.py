"""The columns and rows for the quotas among a mill's own rules: the plan's, and the most that a unit may hold."""

from collections.abc import Sequence
from math import fsum

import numpy as np

from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.cells import column_key, is_of_slab
from slabplan.model.own_rules.kinds import QuotaRule
from slabplan.model.plan import Strip, size_of
from slabplan.model.problem import Problem
from slabplan.search.bounds.allocation import Allocation
from slabplan.search.bounds.mill import Mill
from slabplan.search.bounds.program import Indices, Program, Reals, Sum


def add_quotas(
    program: Program, problem: Problem, allocation: Allocation, mill: Mill, kept: Sequence[Strip], *, is_open: bool
) -> Indices:
    """Returns the rows that can keep a coil from being rolled."""
    book, hard = problem.rulebook, [np.zeros(0, np.int64)]
    for rule in (rule for rule in book.rules if isinstance(rule, QuotaRule) and not rule.is_on_the_clock):
        least, most = _sizes(problem, rule, allocation, mill)
        of_plan = rule.per == "plan"
        made = of_plan * fsum(size_of(strip, rule.measure) for strip in kept if book.chooses(rule, strip.cells))
        if rule.max is not None:
            limit = rule.max + 2 * TOLERANCE
            over = program.add(0 if rule.is_hard else made + most @ program.upper[allocation.pairs], rule.cost or 0)
            sums = Sum(allocation.pairs, least), Sum(over, -1), Sum(mill.units, 0 if of_plan else -limit)
            row = program.at_most(limit - made if of_plan else limit * is_open, *sums)
            hard += [row] * rule.is_hard
        if rule.min is not None and of_plan:
            under = program.add(rule.min, rule.cost or 0)
            program.at_least(rule.min - 2 * TOLERANCE - made, Sum(allocation.pairs, most), Sum(under))
    return np.concatenate(hard)


def _sizes(problem: Problem, rule: QuotaRule, allocation: Allocation, mill: Mill) -> tuple[Reals, Reals]:
    """The least and the most that a coil of each pair counts for."""
    book, pairs = problem.rulebook, allocation.kinds.pairs
    of_orders = np.array([book.chooses(rule, book.cells(order)) for order in allocation.orders], float)
    of_kinds = np.array([book.chooses(rule, book.cells(kind[0])) for kind in allocation.kinds.slabs], float)
    counts = of_orders[pairs["order"]] * (mill.km_per_t[pairs["order"]] if rule.measure == "km" else 1)
    least = most = counts * of_kinds[pairs["kind"]]
    is_cast = pairs["kind"] == allocation.kinds.to_cast
    if any(is_of_slab(column_key(name)) for _, name, _ in rule.columns()):  # a slab to cast may be chosen or not
        least, most = np.where(is_cast, 0, least), np.where(is_cast, counts, most)
    return (least, most) if rule.measure == "slabs" else (least * pairs["lightest_t"], most * pairs["heaviest_t"])
