"""The few things in a plan that need a person."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from slabplan.explain.novelties import Flag, counted
from slabplan.explain.outlook import Zoning, reliance_text
from slabplan.explain.reasons import Reason
from slabplan.explain.rule_costs import rule_outcomes
from slabplan.explain.starters import Starter, starter_text
from slabplan.explain.words.reasons import in_short, reason_text
from slabplan.model.evaluation import Evaluation, OrderOutcome
from slabplan.model.problem import Problem
from slabplan.model.rules.lateness import is_due, lateness_cost
from slabplan.model.rules.waiting import left_waiting_cost
from slabplan.model.wording import count, some, time_text

#: So many orders that are due and short get a line each.
MOST_SINGLED_OUT = 5


class Concern(NamedTuple):
    text: str
    cost: float | None  # None for what outranks any cost
    urgent: bool = False  # someone has to act before the plan is rolled


def concerns(
    problem: Problem,
    evaluation: Evaluation,
    zoning: Zoning,
    reasons: dict[str, list[Reason]],
    alerts: Sequence[str],
    flags: Sequence[Flag],
    starters: Mapping[int, Starter | None],
    of_time: Iterable[Concern],
) -> list[Concern]:
    """By harm: broken rules and `alerts`, orders due and short, the times, what has no precedent, the rest by cost.

    A starter or a precedent that only the outlook lacks is none, as the outlook will change before it is rolled.
    """
    flags = [flag for flag in flags if zoning.is_handed(flag.coil)]
    starters = {number: each for number, each in starters.items() if number <= len(zoning.handed_units)}
    first = [Concern(alert, None, urgent=True) for alert in alerts]
    if broken := evaluation.violations:
        rules = some((violation.rule for violation in broken), 5)
        text = f"Do not roll this plan: it has {count(len(broken), 'broken rule')} ({rules})."
        first.insert(0, Concern(text, None, urgent=True))
    rest = [
        *_orders(problem, evaluation, reasons),
        *_priced_rules(problem, evaluation),
        *_warmups(problem, evaluation, starters),
        *_cooling_slabs(problem, evaluation),
    ]
    rest.sort(key=lambda each: -(each.cost or 0))
    return [*first, *_due_and_short(problem, evaluation, reasons), *of_time, *_novelties(evaluation, flags), *rest]


def _short_cost(problem: Problem, outcome: OrderOutcome) -> float:
    return outcome.fulfilment_cost + outcome.lateness_cost - _late_cost(problem, outcome)


def _late_cost(problem: Problem, outcome: OrderOutcome) -> float:
    return lateness_cost(problem, outcome.order, outcome.coils, short_t=0)


def named(ids: Sequence[str], sheet: str, most: int = 3) -> str:
    return some(ids, most) + (f", on the sheet {sheet}" if len(ids) > most else "")


def _due_and_short(problem: Problem, evaluation: Evaluation, reasons: dict[str, list[Reason]]) -> list[Concern]:
    due = [outcome for outcome in evaluation.orders if outcome.short_t and is_due(problem, outcome.order)]
    due.sort(key=lambda outcome: -_short_cost(problem, outcome))
    found = []
    for outcome in due[:MOST_SINGLED_OUT]:
        order = outcome.order
        state = f"is due {time_text(order.stated_due or problem.start)} and is short by {outcome.short_t:,.1f} t"
        text = f"Order {order.order_id} {state}. {reason_text(reasons[order.order_id][0])}{reliance_text([outcome])}"
        found.append(Concern(text, _short_cost(problem, outcome), urgent=True))
    if others := due[MOST_SINGLED_OUT:]:
        ids, tonnes = [each.order.order_id for each in others], sum(each.short_t for each in others)
        text = f"Also due and short, by {tonnes:,.1f} t in all: {named(ids, 'Orders')}.{reliance_text(others)}"
        found.append(Concern(text, sum(_short_cost(problem, each) for each in others), urgent=True))
    return found


def _orders(problem: Problem, evaluation: Evaluation, reasons: dict[str, list[Reason]]) -> list[Concern]:
    groups: dict[tuple[str, str], list[tuple[float, float, OrderOutcome]]] = defaultdict(list)
    for outcome in evaluation.orders:
        why = reasons[outcome.order.order_id]
        if outcome.short_t and not is_due(problem, outcome.order):
            groups["short", in_short(why[0])].append((_short_cost(problem, outcome), outcome.short_t, outcome))
        if outcome.late_t:
            groups["late", in_short(why[-1])].append((_late_cost(problem, outcome), outcome.late_t, outcome))

    found = []
    for (state, because), members in groups.items():
        members.sort(key=lambda member: -member[0])
        costs, tonnes, outcomes = zip(*members, strict=True)
        ids = [outcome.order.order_id for outcome in outcomes]
        extent = f"{state} {'by' if state == 'short' else 'with'} {sum(tonnes):,.1f} t"
        if len(ids) == 1:
            text = f"Order {ids[0]} is {extent}. {reason_text(reasons[ids[0]][0 if state == 'short' else -1])}"
        else:
            text = f"{len(ids):,} orders are {extent} in all, because {because}: {named(ids, 'Orders')}."
        found.append(Concern(text + reliance_text(outcomes), sum(costs)))
    return found


def _priced_rules(problem: Problem, evaluation: Evaluation) -> list[Concern]:
    found = []
    broken = [each for each in rule_outcomes(problem, evaluation) if each.breaches and not each.rule.is_hard]
    if habits := sorted((each for each in broken if each.rule.is_habit), key=lambda each: -each.cost):
        times = count(sum(len(each.breaches) for each in habits), "time")
        names = some(f'"{each.rule.name}"' for each in habits)
        text = f"The plan departs from the mill's habits {times}, at their price: {names}. The sheet Rules has each."
        found.append(Concern(text, sum(each.cost for each in habits)))
    for rule, cost, breaches in broken:
        if not rule.is_habit:
            others = f" The sheet Rules has {len(breaches) - 1:,} more." if len(breaches) > 1 else ""
            found.append(
                Concern(f'The rule "{rule.name}" is broken at its price: {breaches[0][0].message}.{others}', cost)
            )
    return found


def _units(evaluation: Evaluation, numbers: Sequence[int]) -> str:
    labels = (evaluation.units[number - 1].label for number in numbers)
    return f"unit{'s' * (len(set(numbers)) > 1)} {some(labels, 8)}"


def _novelties(evaluation: Evaluation, flags: Sequence[Flag]) -> list[Concern]:
    tally = {kind: counted((flag.novelty for flag in flags), kind) for kind in ("coil", "step", "opening")}
    things = ", ".join(count(number, kind) for kind, number in tally.items() if number)
    units = _units(evaluation, [flag.coil.unit for flag in flags])
    text = f"No precedent in the log: {things}, in {units}. Have a roller look at the Schedule's column no_precedent."
    return [Concern(text, 0)] if flags else []


def _warmups(problem: Problem, evaluation: Evaluation, starters: Mapping[int, Starter | None]) -> Iterator[Concern]:
    if lacking := [unit for unit in evaluation.units if unit.missing_warmup and unit.number in starters]:
        slabs = sum(unit.missing_warmup for unit in lacking)
        units = named([f"{unit.missing_warmup} for unit {unit.label}" for unit in lacking], "Units", 6)
        text = f"Supply {count(slabs, 'warm-up slab')} from stock: {units}."
        if wanted := [starter_text(each) for each in dict.fromkeys(starters[unit.number] for unit in lacking) if each]:
            text += f" Look for {wanted[0]}{'; the Schedule says what suits each unit' * (len(wanted) > 1)}."
        yield Concern(text, slabs * problem.settings.warmup.missing_cost, urgent=True)
    odd = {
        number: each for number, each in starters.items() if each and not evaluation.units[number - 1].missing_warmup
    }
    if odd:
        advice = f"To open as the mill is used to, put a slab from stock first: {starter_text(odd[min(odd)])}."
        yield Concern(f"The plan has no usual starter for {_units(evaluation, list(odd))}. {advice}", 0)


def _cooling_slabs(problem: Problem, evaluation: Evaluation) -> list[Concern]:
    hot = [slab for slab in evaluation.unrolled if problem.is_hot(slab) and problem.counts_as_left(slab)]
    cost = sum(left_waiting_cost(problem, slab) for slab in hot)
    ids = named([slab.slab_id for slab in hot], "Unused slabs")
    text = f"{count(len(hot), 'hot slab')} will not be rolled, and will cool: {ids}."
    return [Concern(text, cost)] if hot else []
