"""A plan as a question or a search in the daytime finds it. The mill has not moved on from its start."""

import math
from collections.abc import Sequence
from dataclasses import replace

from slabplan.fitting.layouts import Freeze
from slabplan.fitting.search import Given
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import KeptOut, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Origin
from slabplan.model.rules.units import unit_cost
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.mending import obstacle
from slabplan.nights.night import steady_task
from slabplan.nights.position import Position
from slabplan.nights.starting_point import StartingPoint

#: What a mend would pay to leave one more coil as it is, as a share of a unit's cost.
MEND_CHANGE_COST = 0.1


def with_furnace_frozen(problem: Problem, plan: Plan, evaluation: Evaluation, lines: Sequence[PlanLine]) -> Given:
    """As a re-plan would freeze it, and mend it before its search. `lines` are the plan's own."""
    frozen = freeze(problem, _at_its_start(plan, lines), plan.state)
    if not evaluation.is_allowed:
        plan = _mended(problem, plan, frozen)
        evaluation = evaluate(problem, plan)
    slab_ids = plan.frozen | frozen.plan.frozen
    coils = max((place for place, coil in enumerate(plan.coils, start=1) if coil.slab_id in slab_ids), default=0)
    return Given(problem, plan, evaluation, Freeze(coils, is_open=frozen.is_open or not frozen.plan.units))


def prepare_rework(problem: Problem, plan: Plan, stored: StoredPlan, *, only_mends: bool) -> StartingPoint:
    """Only what the plan itself has frozen stays so."""
    position, frozen = _at_its_start(plan, stored.lines), _as_filed(plan)
    if not evaluate(problem, frozen.plan).is_allowed or (plan.opening and not frozen.plan.units):
        frozen = freeze(problem, position, plan.state)
    searched = problem.with_holds([slab_id for slab_id, state in plan.kept_out.items() if state is KeptOut.NEXT])
    task = steady_task(
        _with_nothing_to_gain(searched, plan) if only_mends else searched, frozen, list(frozen.later), plan, position
    )
    if only_mends:
        change_cost = max(task.steadiness.change_cost, MEND_CHANGE_COST * unit_cost(problem, math.inf, 0), TOLERANCE)
        steadiness = replace(task.steadiness, change_cost=change_cost, margin_km=0, outlook=frozenset())
        task = replace(task, steadiness=steadiness, only_mends=True)
    obstacles = {coil.slab_id: why for coil in plan.coils if (why := obstacle(problem, coil))}
    origin = Origin(replace(plan, outlook=frozenset()), stored.source, causes=obstacles | frozen.causes)
    return StartingPoint(problem, task, plan, origin, Plan(kept_out=plan.kept_out, lags=plan.lags))


def _at_its_start(plan: Plan, lines: Sequence[PlanLine]) -> Position:
    return Position([], [], [], list(lines), plan.opening, False, frozenset(), is_following=True)


def _as_filed(plan: Plan) -> Frozen:
    placings = plan.placings
    units, coils = max((placings[slab_id][:2] for slab_id in plan.frozen & placings.keys()), default=(0, 0))
    front = [*plan.units[: max(0, units - 1)], *(unit.with_coils(unit[:coils]) for unit in plan.units[:units][-1:])]
    rest = [unit[coils:] for unit in plan.units[:units][-1:]]
    kept = Plan(front, state=plan.state, frozen=plan.frozen, charged=plan.charged)
    return Frozen(kept, (*rest, *plan.units[units:]), {}, runs_out=False, is_open=bool(front))


def _with_nothing_to_gain(problem: Problem, plan: Plan) -> Problem:
    """No order wants more than the plan makes for it, or a mend would also roll whatever else pays."""
    made_t = {each.order.order_id: each.made_t for each in evaluate(problem, plan).orders if each.short_t}
    orders = (
        order.model_copy(update={"quantity_t": made_t[order.order_id]}) if order.order_id in made_t else order
        for order in problem.orders
        if made_t.get(order.order_id) != 0
    )
    return replace(problem, orders=tuple(orders))


def _mended(problem: Problem, plan: Plan, frozen: Frozen) -> Plan:
    """The frozen coils break no rule, and no coil is left that cannot be rolled anywhere."""
    front = list(frozen.plan.units)
    later = [Unit.of(unit).with_coils(coil for coil in unit if not obstacle(problem, coil)) for unit in frozen.later]
    if frozen.is_open:
        front[-1] = front[-1].with_coils((*front[-1], *later.pop(0)))
    mended = replace(plan.with_units(filter(None, (*front, *later))), state=frozen.plan.state)
    return replace(mended.annotated_like(plan), frozen=frozen.plan.frozen)
