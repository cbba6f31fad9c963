"""The few things in a plan that need a person."""

from collections import defaultdict
from typing import NamedTuple

from slabplan.explain.reasons import IN_SHORT, Kind, Reason
from slabplan.model.evaluation import Evaluation, OrderOutcome
from slabplan.model.problem import Problem
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.waiting import left_waiting_cost
from slabplan.model.wording import count, some

MOST_CONCERNS = 7


class Concern(NamedTuple):
    text: str
    cost: float | None  # None for broken rules, which outrank any cost


def concerns(problem: Problem, evaluation: Evaluation, reasons: dict[str, list[Reason]]) -> list[Concern]:
    """Most costly first. `reasons` are those of the orders, by id."""
    found = [
        *_orders(problem, evaluation, reasons),
        *_warmups(problem, evaluation),
        *_cooling_slabs(problem, evaluation),
    ]
    found.sort(key=lambda concern: -(concern.cost or 0))
    if broken := evaluation.violations:
        rules = some((violation.rule for violation in broken), 5)
        found.insert(0, Concern(f"Do not roll this plan: it has {count(len(broken), 'broken rule')} ({rules}).", None))
    return found[:MOST_CONCERNS]


def _orders(problem: Problem, evaluation: Evaluation, reasons: dict[str, list[Reason]]) -> list[Concern]:
    groups: dict[tuple[str, Kind], list[tuple[float, float, OrderOutcome]]] = defaultdict(list)
    for outcome in evaluation.orders:
        why = reasons[outcome.order.order_id]
        late_cost = late_cost_per_t_s(problem, outcome.order) * sum(coil.coil_t * coil.late_s for coil in outcome.coils)
        if outcome.short_t:
            short_cost = outcome.fulfilment_cost + outcome.lateness_cost - late_cost
            groups["short", why[0].kind].append((short_cost, outcome.short_t, outcome))
        if outcome.late_t:
            groups["late", why[-1].kind].append((late_cost, outcome.late_t, outcome))

    found = []
    for (state, kind), members in groups.items():
        members.sort(key=lambda member: -member[0])
        costs, tonnes, outcomes = zip(*members, strict=True)
        ids = [outcome.order.order_id for outcome in outcomes]
        extent = f"{state} {'by' if state == 'short' else 'with'} {sum(tonnes):,.1f} t"
        if len(ids) == 1:
            text = f"Order {ids[0]} is {extent}. {reasons[ids[0]][0 if state == 'short' else -1].text}"
        else:
            text = f"{len(ids):,} orders are {extent} in all, because {IN_SHORT[kind]}: {some(ids)}."
        found.append(Concern(text, sum(costs)))
    return found


def _warmups(problem: Problem, evaluation: Evaluation) -> list[Concern]:
    lacking = [unit for unit in evaluation.units if unit.missing_warmup]
    slabs = sum(unit.missing_warmup for unit in lacking)
    units = some((f"{unit.missing_warmup} for unit {unit.number}" for unit in lacking), 6)
    text = f"Supply {count(slabs, 'warm-up slab')} from stock: {units}."
    return [Concern(text, slabs * problem.settings.warmup.missing_cost)] if lacking else []


def _cooling_slabs(problem: Problem, evaluation: Evaluation) -> list[Concern]:
    hot = [slab for slab in evaluation.unrolled if problem.is_hot(slab) and problem.counts_as_left(slab)]
    cost = sum(left_waiting_cost(problem, slab) for slab in hot)
    text = f"{count(len(hot), 'hot slab')} will not be rolled, and will cool: {some(slab.slab_id for slab in hot)}."
    return [Concern(text, cost)] if hot else []
