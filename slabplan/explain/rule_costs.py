"""What each of the mill's own rules found in a plan, and what that cost."""

from collections import defaultdict
from typing import NamedTuple

from slabplan.model.checking import own_charges
from slabplan.model.evaluation import Evaluation, RolledPlan, Violation
from slabplan.model.own_rules.kinds import AnyRule
from slabplan.model.problem import Problem


class RuleOutcome(NamedTuple):
    rule: AnyRule
    cost: float
    breaches: list[tuple[Violation, float]]  # each with its cost


def rule_outcomes(problem: Problem, evaluation: Evaluation) -> list[RuleOutcome]:
    costs: dict[str, float] = defaultdict(float)
    breaches = defaultdict(list)
    for charge, breach in own_charges(problem, RolledPlan(evaluation.units)):
        costs[breach.rule] += charge.cost
        if charge.amount:
            breaches[breach.rule].append((breach, charge.cost))
    for rule in problem.rulebook.matches:
        breaches[rule.name] += [(each, 0.0) for each in evaluation.violations if each.rule == rule.name]
    return [RuleOutcome(rule, costs[rule.name], breaches[rule.name]) for rule in problem.settings.rules]


def priced_breaches(outcomes: list[RuleOutcome]) -> list[tuple[Violation, float]]:
    return [breach for outcome in outcomes if not outcome.rule.is_hard for breach in outcome.breaches]
