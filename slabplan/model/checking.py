"""Runs every hard rule of the catalogue over a rolled plan."""

from collections.abc import Iterable, Iterator

from slabplan.model.catalogue import BODY_RULES, COIL_RULES, PLAN_RULES, STEP_RULES, UNIT_RULES
from slabplan.model.evaluation import RolledCoil, RolledPlan, RolledUnit, RuleCharge, Violation
from slabplan.model.fit import misfits
from slabplan.model.own_rules.breaches import plan_charges
from slabplan.model.problem import Problem
from slabplan.model.rule_kinds import BodyStrip, Breach, Rule
from slabplan.model.warmup import warmup_length


def violations(
    problem: Problem, plan: RolledPlan, unchecked: Iterable[RolledUnit] | None = None
) -> Iterator[Violation]:
    """If only some units are `unchecked`, the others are known to keep the rules on a coil and on a unit."""
    for unit in plan.units if unchecked is None else unchecked:
        for coil in unit.coils:
            yield from _of_coil(problem, coil)
        yield from _of_sequence(problem, unit)
        for unit_rule in UNIT_RULES:
            yield from _named(unit_rule, unit_rule.check(problem, unit), unit.number)
    for plan_rule in PLAN_RULES:
        yield from _named(plan_rule, plan_rule.check(problem, plan))
    yield from (breach for charge, breach in own_charges(problem, plan) if charge.is_violation)


def own_charges(problem: Problem, plan: RolledPlan) -> Iterator[tuple[RuleCharge, Violation]]:
    """All that the mill's own rules find, hard or priced, each with its place. A hard match is among the misfits."""
    for unit in plan.units:
        for charge in unit.charges:
            yield charge, _at(unit.coils[(charge.position or 0) - 1], charge.rule.name, charge.detail)
    for charge in plan_charges(problem, plan.coils):
        yield charge, Violation(charge.rule.name, charge.detail)


def _of_coil(problem: Problem, coil: RolledCoil) -> Iterator[Violation]:
    for misfit in misfits(problem, coil.slab, coil.order):
        yield _at(coil, misfit.rule, misfit.detail)
    for rule in COIL_RULES:
        for breach in rule.check(problem, coil):
            yield _at(coil, rule.name, breach.detail)


def _of_sequence(problem: Problem, unit: RolledUnit) -> Iterator[Violation]:
    """What was rolled before the plan counts, but is not blamed."""
    strips = unit.strips
    coils = dict(enumerate(unit.coils, start=len(unit.opening)))
    warmup = warmup_length(problem, strips)
    for index, coil in coils.items():
        for step_rule in STEP_RULES:
            jump = step_rule.jump(problem, strips[max(0, index - 1)], coil.strip, index <= warmup)
            if jump.is_forbidden:
                yield _at(coil, step_rule.name, jump.breach)
    body = [BodyStrip(strips[index], coils.get(index)) for index in range(warmup, len(strips))]
    for body_rule in BODY_RULES:
        yield from _named(body_rule, body_rule.check(problem, body), unit.number)


def _named(rule: Rule, breaches: Iterable[Breach], unit: int | None = None) -> Iterator[Violation]:
    for detail, coil in breaches:
        yield _at(coil, rule.name, detail) if coil else Violation(rule.name, detail, unit)


def _at(coil: RolledCoil, rule: str, detail: str) -> Violation:
    return Violation(rule, detail, coil.unit, coil.position, coil.slab.slab_id, coil.order.order_id)
