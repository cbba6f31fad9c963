"""Scores a plan. Every figure that a user sees comes from here, and none from the compiled search."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum

from slabplan.model.evaluation import Cost, Evaluation, OrderOutcome, RolledCoil, RolledUnit
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem, exceeds
from slabplan.model.records import Order
from slabplan.model.rolling import roll_unit
from slabplan.model.rules import violations


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """The plan's times, cost and broken rules. Its slabs and orders must be the problem's."""
    units: list[RolledUnit] = []
    for number, unit in enumerate(plan.units, start=1):
        free_at_s = units[-1].end_s + problem.roll_change_s if units else 0
        units.append(roll_unit(problem, unit, number, free_at_s, () if units else plan.opening))
    coils = [coil for rolled in units for coil in rolled.coils]

    coils_of: dict[str, list[RolledCoil]] = defaultdict(list)
    for coil in coils:
        coils_of[coil.order.order_id].append(coil)
    orders = [_outcome(problem, order, coils_of[order_id]) for order_id, order in problem.order_book.items()]

    last_start_s = {coil.slab.slab_id: coil.start_s for coil in coils}
    unrolled = [slab for slab in problem.slabs if slab.slab_id not in last_start_s]
    left = [slab for slab in unrolled if problem.counts_as_left(slab)]
    waits = [(problem.slab_by_id[slab_id], start_s) for slab_id, start_s in last_start_s.items()]
    waits += [(slab, problem.horizon_s) for slab in left]

    cost = Cost(
        allocation=fsum(coil.allocation_cost for coil in coils),
        transition=fsum(coil.transition_cost for coil in coils),
        waiting=fsum(problem.wait_cost_per_s(slab) * (until_s - problem.ready_s(slab)) for slab, until_s in waits),
        order_switch=fsum(coil.order_switch_cost for coil in coils),
        units=fsum(rolled.cost for rolled in units),
        fulfilment=fsum(outcome.fulfilment_cost for outcome in orders),
        lateness=fsum(outcome.lateness_cost for outcome in orders),
        unused=fsum(problem.unused_cost(slab) for slab in left),
    )
    broken = tuple(violations(problem, units, orders, plan.opening))
    return Evaluation(cost, broken, tuple(units), tuple(orders), tuple(unrolled))


def _outcome(problem: Problem, order: Order, coils: Sequence[RolledCoil]) -> OrderOutcome:
    prices = problem.settings.orders
    made_t = fsum(coil.coil_t for coil in coils)
    tolerance_t = problem.tolerance_t(order)
    short_t = order.quantity_t - made_t if exceeds(order.quantity_t - made_t, tolerance_t) else 0
    excess_t = max(0, made_t - order.quantity_t - tolerance_t)

    fulfilment = prices.excess_cost_per_t * excess_t
    if short_t:
        shortfall = prices.short_cost_per_t * problem.urgency(order) * short_t
        fulfilment += order.priority * (shortfall + prices.incomplete_cost)
    late_t_s = fsum(coil.coil_t * coil.late_s for coil in coils)
    late_t_s += short_t * max(0, problem.horizon_s - problem.due_s(order))
    lateness = problem.late_cost_per_t_s(order) * late_t_s
    return OrderOutcome(order, tuple(coils), made_t, short_t, excess_t, fulfilment, lateness)
