"""A plan as a question in the daytime finds it: with the coils frozen that a re-plan at its start would freeze."""

from collections.abc import Sequence
from dataclasses import replace

from slabplan.fitting.layouts import Freeze
from slabplan.fitting.search import Given
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.mending import obstacle
from slabplan.nights.position import Position


def with_furnace_frozen(problem: Problem, plan: Plan, evaluation: Evaluation, lines: Sequence[PlanLine]) -> Given:
    """`lines` are the plan's own. One that breaks rules is mended as far as a re-plan does before its search."""
    frozen = freeze(problem, Position.at_start(lines, plan.opening), plan.state)
    if not evaluation.is_allowed:
        plan = _mended(problem, plan, frozen)
        evaluation = evaluate(problem, plan)
    slab_ids = plan.frozen | frozen.plan.frozen
    coils = max((place for place, coil in enumerate(plan.coils, start=1) if coil.slab_id in slab_ids), default=0)
    return Given(problem, plan, evaluation, Freeze(coils, is_open=frozen.is_open or not frozen.plan.units))


def _mended(problem: Problem, plan: Plan, frozen: Frozen) -> Plan:
    """The frozen coils break no rule, and no coil is left that cannot be rolled anywhere."""
    front = list(frozen.plan.units)
    later = [Unit.of(unit).with_coils(coil for coil in unit if not obstacle(problem, coil)) for unit in frozen.later]
    if frozen.is_open:
        front[-1] = front[-1].with_coils((*front[-1], *later.pop(0)))
    mended = replace(plan.with_units(filter(None, (*front, *later))), state=frozen.plan.state)
    return replace(mended.annotated_like(plan), frozen=frozen.plan.frozen)
