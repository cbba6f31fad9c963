"""Scores a plan. Every cost and time in an output comes from here, and none from the compiled search."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import fsum

from slabplan.model.catalogue import TERMS
from slabplan.model.checking import violations
from slabplan.model.evaluation import Cost, Evaluation, OrderOutcome, RolledCoil, RolledPlan, RolledUnit
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rolling import roll_unit
from slabplan.model.rules.fulfilment import fulfilment_cost, short_and_excess_t
from slabplan.model.rules.lateness import lateness_cost


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    """The plan's times, cost and broken rules. Its orders, and its slabs from the yard, must be the problem's."""
    return evaluate_after(None, problem, plan)


def evaluate_after(earlier: Evaluation | None, problem: Problem, plan: Plan) -> Evaluation:
    """The same, but a sound unit that is just as in an `earlier` evaluation of this problem is taken from there."""
    if not plan.to_cast.keys() <= problem.slab_by_id.keys():
        problem = problem.with_slabs_to_cast(plan.slabs_to_cast)
    broken = {violation.unit for violation in earlier.violations} if earlier else ()
    sound = {unit.number: unit for unit in earlier.units if unit.number not in broken} if earlier else {}
    units = _roll_units(problem, plan, sound)
    coils_of: dict[str, list[RolledCoil]] = defaultdict(list)
    for unit in units:
        for coil in unit.coils:
            coils_of[coil.order.order_id].append(coil)
    orders = tuple(_outcome(problem, order, coils_of[order_id]) for order_id, order in problem.order_book.items())

    rolled_ids = {coil.slab_id for coil in plan.coils}
    unrolled = tuple(slab for slab in problem.yard if slab.slab_id not in rolled_ids)
    rolled = RolledPlan(units, orders, left=tuple(filter(problem.counts_as_left, unrolled)))
    cost = Cost(**{term.name: term.price(problem, rolled) for term in TERMS})
    unchecked = [unit for unit in units if unit is not sound.get(unit.number)]
    return Evaluation(cost, tuple(violations(problem, rolled, unchecked)), units, orders, unrolled)


def _roll_units(problem: Problem, plan: Plan, known: Mapping[int, RolledUnit]) -> tuple[RolledUnit, ...]:
    units: list[RolledUnit] = []
    for number, unit in enumerate(plan.units, start=1):
        state = problem.clock.after_roll_change(units[-1].end_s) if units else plan.state
        rolled, name = known.get(number), plan.names.coils.get(unit[0].slab_id)
        if rolled is None or rolled.state != state or not _is_rolling_of(rolled, unit, problem, plan):
            rolled = roll_unit(problem, unit, number, state, plan.frozen)
        units.append(replace(rolled, unit_id=name.unit_id) if name and name.unit_id != rolled.unit_id else rolled)
    return tuple(units)


def _is_rolling_of(rolled: RolledUnit, unit: Unit, problem: Problem, plan: Plan) -> bool:
    slabs, orders = problem.slab_by_id, problem.order_book
    return (rolled.wait_until, len(rolled.coils)) == (unit.wait_until, len(unit)) and all(
        coil.slab is slabs[slab_id] and coil.order is orders[order_id] and coil.is_frozen == (slab_id in plan.frozen)
        for coil, (slab_id, order_id) in zip(rolled.coils, unit, strict=True)
    )


def _outcome(problem: Problem, order: Order, coils: Sequence[RolledCoil]) -> OrderOutcome:
    made_t = fsum(coil.coil_t for coil in coils)
    short_t, excess_t = short_and_excess_t(problem, order, made_t)
    fulfilment = fulfilment_cost(problem, order, short_t, excess_t)
    lateness = lateness_cost(problem, order, coils, short_t)
    return OrderOutcome(order, tuple(coils), made_t, short_t, excess_t, fulfilment, lateness)
