"""Where a unit can be cut without leaving a hard minimum half met."""

from collections.abc import Sequence
from itertools import accumulate

from slabplan.model.catalogue import RULES
from slabplan.model.checking import violations
from slabplan.model.evaluation import RolledPlan
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.breaches import UnitCheck
from slabplan.model.own_rules.kinds import QuotaRule, RunRule
from slabplan.model.plan import Coil, MillState, Strip, size_of
from slabplan.model.problem import Problem
from slabplan.model.rolling import roll_unit
from slabplan.model.strips import strip_of, with_all_cells


def finishing_length(problem: Problem, opening: Sequence[Strip], unit: Sequence[Coil], length: int) -> int:
    """How many of the unit's coils, `length` or more, leave no hard minimum half met that later ones go on to meet."""
    return _for_own_rules(problem, opening, unit, _for_built_in_rules(problem, opening, unit, length))


def _for_built_in_rules(problem: Problem, opening: Sequence[Strip], unit: Sequence[Coil], length: int) -> int:
    minimums = {rule.name for rule in RULES if rule.is_minimum}

    def is_enough(coils: int) -> bool:
        rolled = roll_unit(problem, tuple(unit[:coils]), 1, MillState(tuple(opening)))
        return minimums.isdisjoint(each.rule for each in violations(problem, RolledPlan((rolled,))))

    return next(filter(is_enough, range(length, len(unit) + 1)), length) if minimums and length else length


def _for_own_rules(problem: Problem, opening: Sequence[Strip], unit: Sequence[Coil], length: int) -> int:
    rules = [
        rule for rule in problem.rulebook.rules if isinstance(rule, RunRule | QuotaRule) and rule.is_hard and rule.min
    ]
    if not rules:
        return length
    strips = [with_all_cells(problem, strip) for strip in opening]
    strips += [strip_of(problem, problem.slab_by_id[slab], problem.order_book[order]) for slab, order in unit]
    check = UnitCheck(problem, strips, 0)
    spans = []
    for rule in rules:
        for group in check.groups(rule):
            totals = accumulate(size_of(strips[index], rule.measure) for index in group)
            enough = (index for index, total in zip(group, totals, strict=True) if not exceeds(rule.min or 0, total))
            spans.append((group[0] - len(opening), next(enough, group[0]) - len(opening)))
    for first, last in sorted(spans):
        if first < length <= last:
            length = last + 1
    return length
