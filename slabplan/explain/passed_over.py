"""Why orders that are due are left short while tonnes that are not due are rolled, and what would change that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from slabplan.explain import reasons
from slabplan.explain.attention import Concern, named
from slabplan.explain.reasons import Reason
from slabplan.model.checking import violations
from slabplan.model.evaluation import Evaluation, OrderOutcome, RolledCoil, RolledPlan
from slabplan.model.matching import SlabIndex
from slabplan.model.plan import Coil, MillState
from slabplan.model.problem import Problem
from slabplan.model.rolling import roll_unit
from slabplan.model.rules.fulfilment import FulfilmentPrices, short_and_excess_t, urgency
from slabplan.model.rules.lateness import is_due
from slabplan.model.savings import incomplete_cost, left_cost, short_cost_per_t
from slabplan.model.wording import brief, count

#: So many orders are priced, each with no more than so many slabs.
MOST_ORDERS, MOST_SLABS = 20, 20
#: The factors that are suggested are these, times a power of ten.
_ROUND_FACTORS = 1, 1.5, 2, 3, 5, 7, 10


def passed_over(problem: Problem, evaluation: Evaluation, why: Mapping[str, Sequence[Reason]]) -> Iterator[Concern]:
    """One concern at most. It blames the prices only for orders that would not pay for a unit of their own."""
    not_due = [coil for coil in evaluation.coils if not coil.is_frozen and not is_due(problem, coil.order)]
    short = [each for each in evaluation.orders if each.short_t and is_due(problem, each.order)]
    short = [each for each in short if _has_free_slab(why[each.order.order_id][0])]
    if not (not_due and short):
        return
    free, worth_per_s = SlabIndex(problem, evaluation.unrolled), _worth_per_s(problem, not_due)
    clock, units = problem.clock, evaluation.units
    spare_s = clock.spare_s(units[-1].end_s, clock.horizon_s)
    factors = [_least_factor(problem, each, free, worth_per_s, spare_s) for each in short[:MOST_ORDERS]]
    needs = [(factor, each) for factor, each in zip(factors, short, strict=False) if factor is not None]
    if not needs:
        return
    ids = [each.order.order_id for each in short]
    who = f"Order {ids[0]} is" if len(ids) == 1 else f"{count(len(ids), 'order')} ({named(ids, 'Orders')}) are"
    text = (
        f"{who} due and short with a free slab, while {sum(coil.coil_t for coil in not_due):,.0f} t that are not due "
        "are rolled."
    )
    unpaid = (need for need in needs if why[need[1].order.order_id][0].kind != "could_add")
    if dear := [factor for factor, each in unpaid if factor > urgency(problem, each.order)]:
        text += " The prices chose so: making room costs more than the shortfall. To put due orders first, try"
    else:
        text += " The prices favour what is due, so search for longer. To press harder, try"
    least = max(dear) if dear else 2 * max(urgency(problem, each.order) for _, each in needs)
    yield Concern(f"{text} orders.urgency = {_urgency_text(problem, _round_up(least))}.", 0)


def _has_free_slab(reason: Reason) -> bool:
    return isinstance(reason, reasons.FreeSlab) and not isinstance(reason.obstacle, reasons.MillStopped)


def _worth_per_s(problem: Problem, coils: Sequence[RolledCoil]) -> float:
    """What a second of the mill saves by rolling these."""
    saving = sum(coil.coil_t * short_cost_per_t(problem, coil.order) + left_cost(problem, coil.slab) for coil in coils)
    return saving / max(1, sum(coil.end_s - coil.start_s for coil in coils))


def _least_factor(
    problem: Problem, outcome: OrderOutcome, free: SlabIndex, worth_per_s: float, spare_s: int
) -> float | None:
    """The urgency at which its free slabs pay for a unit of their own, and for the mill time that this takes.

    None where a rule forbids that unit, or where no urgency would make a difference.
    """
    order, clock, coils, made_t = outcome.order, problem.clock, list[Coil](), outcome.made_t
    in_time = (slab for slab in free.fitting(order) if clock.earliest_s(slab, order) < clock.horizon_s)
    for slab in sorted(islice(in_time, MOST_SLABS), key=clock.ready_s):
        if short_and_excess_t(problem, order, made_t)[0]:
            coils.append(Coil(slab.slab_id, order.order_id))
            made_t += problem.coil_t(slab)
    short_t = short_and_excess_t(problem, order, made_t)[0]
    per_factor = order.priority * FulfilmentPrices.of(problem).short_cost_per_t * (outcome.short_t - short_t)
    if not (coils and per_factor):
        return None
    unit = roll_unit(problem, tuple(coils), 1, MillState())
    if any(each.rule != "horizon" for each in violations(problem, RolledPlan((unit,)))):
        return None
    cost = unit.cost + sum(coil.allocation_cost - left_cost(problem, coil.slab) for coil in unit.coils)
    cost += worth_per_s * max(0, unit.rolling_s + clock.roll_change_s - spare_s)
    return (cost - incomplete_cost(problem, order) * (not short_t)) / per_factor


def _round_up(factor: float) -> float:
    scale = 10.0 ** math.floor(math.log10(max(1, factor)))
    return next((each * scale for each in _ROUND_FACTORS if each * scale > factor), 10 * scale)


def _urgency_text(problem: Problem, factor: float) -> str:
    """The present rows, with at least this factor for all that is due within the plan."""
    rows = FulfilmentPrices.of(problem).urgency
    due = {hours: max(factor, own) for hours, own in rows if hours <= 0}
    due.setdefault(0, factor)
    every = (*due.items(), *(row for row in rows if row[0] > 0))
    return f"[{', '.join(f'[{hours:g}, {brief(own)}]' for hours, own in every)}]"
