"""Scores a plan. Every cost and time in an output comes from here, and none from the compiled search."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import fsum

from slabplan.model.catalogue import TERMS
from slabplan.model.checking import violations
from slabplan.model.evaluation import Cost, Evaluation, OrderOutcome, RolledCoil, RolledPlan, RolledUnit
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rolling import roll_unit
from slabplan.model.rules.fulfilment import fulfilment_cost, short_and_excess_t
from slabplan.model.rules.lateness import lateness_cost


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """The plan's times, cost and broken rules. Its orders, and its slabs from the yard, must be the problem's."""
    if not plan.to_cast.keys() <= problem.slab_by_id.keys():
        problem = problem.with_slabs_to_cast(plan.slabs_to_cast)
    units = _roll_units(problem, plan)
    coils_of: dict[str, list[RolledCoil]] = defaultdict(list)
    for unit in units:
        for coil in unit.coils:
            coils_of[coil.order.order_id].append(coil)
    orders = tuple(_outcome(problem, order, coils_of[order_id]) for order_id, order in problem.order_book.items())

    rolled_ids = {coil.slab_id for coil in plan.coils}
    unrolled = tuple(slab for slab in problem.yard if slab.slab_id not in rolled_ids)
    rolled = RolledPlan(units, orders, left=tuple(filter(problem.counts_as_left, unrolled)))
    cost = Cost(**{term.name: term.price(problem, rolled) for term in TERMS})
    return Evaluation(cost, tuple(violations(problem, rolled)), units, orders, unrolled)


def _roll_units(problem: Problem, plan: Plan) -> tuple[RolledUnit, ...]:
    units: list[RolledUnit] = []
    for number, unit in enumerate(plan.units, start=1):
        state = problem.clock.after_roll_change(units[-1].end_s) if units else plan.state
        rolled, name = roll_unit(problem, unit, number, state, plan.frozen), plan.names.coils.get(unit[0].slab_id)
        units.append(replace(rolled, unit_id=name.unit_id) if name else rolled)
    return tuple(units)


def _outcome(problem: Problem, order: Order, coils: Sequence[RolledCoil]) -> OrderOutcome:
    made_t = fsum(coil.coil_t for coil in coils)
    short_t, excess_t = short_and_excess_t(problem, order, made_t)
    fulfilment = fulfilment_cost(problem, order, short_t, excess_t)
    lateness = lateness_cost(problem, order, coils, short_t)
    return OrderOutcome(order, tuple(coils), made_t, short_t, excess_t, fulfilment, lateness)
