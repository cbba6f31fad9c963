"""Prepares a search around a planner's edits, from the plan's own start. Only what the plan has frozen stays so."""

import math
from dataclasses import replace

from slabplan.fitting.faults import OF_TIME
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import KeptOut, Plan
from slabplan.model.problem import Problem
from slabplan.model.result import Origin
from slabplan.model.rules.units import unit_cost
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.mending import obstacle
from slabplan.nights.night import steady_task
from slabplan.nights.position import Position
from slabplan.nights.starting_point import StartingPoint

#: Of a unit's cost. Chosen on three real days, where a tenth of it changed up to four times as many coils.
MEND_CHANGE_SHARE = 0.2
#: A mend would rather change so many more coils than leave an order short.
CHANGES_FOR_AN_ORDER = 20


def prepare_rework(problem: Problem, plan: Plan, stored: StoredPlan, *, only_mends: bool) -> StartingPoint:
    position, frozen = Position.at_start(stored.lines, plan.opening), _as_filed(plan)
    if not evaluate(problem, frozen.plan).is_allowed or (plan.opening and not frozen.plan.units):
        frozen = freeze(problem, position, plan.state)
    obstacles = {coil.slab_id: why for coil in plan.coils if (why := obstacle(problem, coil))}
    searched = problem.with_holds([slab_id for slab_id, state in plan.kept_out.items() if state is KeptOut.NEXT])
    searched = _with_nothing_to_gain(searched, plan, needs_slabs=bool(obstacles)) if only_mends else searched
    task = steady_task(searched, frozen, list(frozen.later), plan, position, parts_joined=not only_mends)
    if only_mends:
        steadiness = replace(task.steadiness, change_cost=mend_change_cost(problem), margin_km=0, outlook=frozenset())
        task = replace(task, steadiness=steadiness, only_mends=True)
    origin = Origin(replace(plan, outlook=frozenset()), stored.source, causes=obstacles | frozen.causes)
    return StartingPoint(problem, task, plan, origin, Plan(kept_out=plan.kept_out, lags=plan.lags))


def mend_change_cost(problem: Problem) -> float:
    """What a mend would pay to leave one more coil as it is."""
    return max(problem.settings.replan.change_cost, MEND_CHANGE_SHARE * unit_cost(problem, math.inf, 0)) or 1.0


def _as_filed(plan: Plan) -> Frozen:
    units, coils = plan.last_frozen
    front = [*plan.units[: max(0, units - 1)], *(unit.with_coils(unit[:coils]) for unit in plan.units[:units][-1:])]
    rest = [unit[coils:] for unit in plan.units[:units][-1:]]
    kept = Plan(front, state=plan.state, frozen=plan.frozen, charged=plan.charged)
    return Frozen(kept, (*rest, *plan.units[units:]), {}, runs_out=False, is_open=bool(front))


def _with_nothing_to_gain(problem: Problem, plan: Plan, *, needs_slabs: bool) -> Problem:
    """No order wants more than it has, or a mend would also roll whatever pays. Nor are slabs changed for no need."""
    scored = evaluate(problem, plan)
    if not (needs_slabs or any(each.rule in {*OF_TIME, "pause"} for each in scored.violations)):
        problem = problem.with_holds({slab.slab_id for slab in scored.unrolled})
    made_t = {each.order.order_id: each.made_t for each in scored.orders if each.short_t}
    orders = (
        order.model_copy(update={"quantity_t": made_t[order.order_id]}) if order.order_id in made_t else order
        for order in problem.orders
        if made_t.get(order.order_id) != 0
    )
    incomplete_cost = problem.settings.orders.incomplete_cost + CHANGES_FOR_AN_ORDER * mend_change_cost(problem)
    return replace(
        problem, orders=tuple(orders), settings=problem.settings.changed("orders.incomplete_cost", incomplete_cost)
    )
