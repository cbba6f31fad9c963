"""Goes on from rolls whose unit the earlier plan does not have."""

from collections.abc import Iterator, Sequence
from itertools import islice

from slabplan.model.evaluator import evaluate
from slabplan.model.matching import SlabIndex
from slabplan.model.plan import Coil, MillState, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.steps import jumps
from slabplan.nights.mending import only_for

#: So many orders are tried, each with the best of so many slabs.
ORDERS_TRIED, SLABS_TRIED = 60, 50


def going_on(problem: Problem, state: MillState, pins: Sequence[Coil]) -> Plan:
    """A plan of the one coil that best follows the last, to be added to; or else of none, after a roll change."""
    if not state.opening:
        return Plan(state=state)
    for coil in islice(_candidates(problem, state, {pin.slab_id for pin in pins}), ORDERS_TRIED):
        plan = Plan([[coil]], state=state)
        if evaluate(only_for(plan, problem), plan).is_allowed:
            return plan
    return Plan(state=problem.clock.after_roll_change(state.free_at_s))


def _candidates(problem: Problem, state: MillState, pinned: set[str]) -> Iterator[Coil]:
    clock, last = problem.clock, state.opening[-1]
    ready_s = state.free_at_s + clock.max_pause_s
    slabs = SlabIndex(
        problem, (each for each in problem.slabs if clock.ready_s(each) <= ready_s and each.slab_id not in pinned)
    )

    def unlikeness(order: Order) -> tuple[bool, float, float]:
        steps = jumps(problem, last, order, warming=False)
        return any(jump.is_forbidden for jump in steps), sum(jump.cost for jump in steps), clock.due_s(order)

    for order in sorted(problem.order_book.values(), key=unlikeness):
        fitting = [
            slab for slab in islice(slabs.fitting(order), SLABS_TRIED) if 2 * order.quantity_t > problem.coil_t(slab)
        ]
        if fitting:
            yield Coil(min(fitting, key=lambda slab: allocation_cost(problem, slab, order)).slab_id, order.order_id)
