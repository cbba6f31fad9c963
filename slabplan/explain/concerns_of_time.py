"""What needs a person in a plan's times: long waits, orders at risk, and what the furnaces cannot do."""

from collections.abc import Iterator, Sequence

from slabplan.explain.attention import Concern, named
from slabplan.explain.charging import UnitCharges
from slabplan.explain.outlook import Zoning, reliance_text
from slabplan.explain.safe_times import safe_times
from slabplan.explain.standstills import Standstill
from slabplan.explain.words.clock import standstill_text
from slabplan.model.calendar import Span
from slabplan.model.checking import own_charges
from slabplan.model.evaluation import Evaluation, RolledPlan
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.wording import brief, count, duration

#: A shorter stop of the unit on the rolls is not worth a warning, whatever mill.max_pause_min is.
COOLING_S = 3600


def frozen_breaches(problem: Problem, evaluation: Evaluation) -> list[str]:
    """A line for each hard rule on the clock that only frozen coils break."""
    if not any(coil.is_frozen for coil in evaluation.coils):
        return []
    messages: dict[str, list[str]] = {}
    for charge, breach in own_charges(problem, RolledPlan(evaluation.units)):
        if charge.rule.is_hard and charge.is_excused:
            messages.setdefault(breach.rule, []).append(breach.message)
    return [
        f'Frozen coils break the rule "{name}", and cannot be moved: {first}.'
        + (f" The sheet Rules has {len(others):,} more." if others else "")
        for name, (first, *others) in messages.items()
    ]


def early_castings(problem: Problem, plan: Plan, standstills: Sequence[Standstill]) -> dict[Span, str]:
    """The words for each wait for a slab to cast that a planner has placed, or that begins before the outlook."""
    clock, found = problem.clock, {}
    if clock.cast_ready_s > clock.lead_s + clock.reheat_s(hot=False):
        why = f"only the outlook may roll it, and plan.outlook_after_h is {brief((clock.outlook_s or 0) / 3600)}"
    else:
        why = f"caster.lead_h is {brief(problem.settings.caster.lead_h)}, and it must then be heated"
    for each in standstills:
        slab = each.coil.slab if each.coil and each.cause == "slab" else None
        if slab and slab.is_to_cast and (plan.annotation(slab.slab_id).pin or _is_before_outlook(problem, each)):
            text = f"{standstill_text(problem, each)} That slab is yet to be cast: {why}."
            if plan.annotation(slab.slab_id).pin:
                text += " Move its row further down, or give the row a slab from the yard."
            found[each.span] = text
    return found


def _is_before_outlook(problem: Problem, standstill: Standstill) -> bool:
    return problem.clock.outlook_s is None or standstill.span.start_s < problem.clock.outlook_s


def _cold_rolls(problem: Problem, evaluation: Evaluation) -> Iterator[Concern]:
    """Any other unit would wait for the end of such a stop, but the one on the rolls has begun."""
    clock = problem.clock
    for unit in (unit for unit in evaluation.units[:1] if unit.opening):
        stood_s = max((end_s - start_s for start_s, end_s in clock.stops_between(0, unit.end_s)), default=0)
        if stood_s > max(clock.max_pause_s, COOLING_S):
            stands = (
                f"Unit {unit.label} is on the rolls, and goes on with no new warm-up after {duration(stood_s)} of stop."
            )
            yield Concern(f"{stands} If the rolls are changed meanwhile, run replan with --new-rolls.", None, True)


def concerns_of_time(
    problem: Problem,
    evaluation: Evaluation,
    zoning: Zoning,
    standstills: Sequence[Standstill],
    charges: Sequence[UnitCharges],
) -> Iterator[Concern]:
    """The outlook's waits show as spare hours in the load, unless a planner wrote them."""
    yield from _cold_rolls(problem, evaluation)
    for standstill in standstills:
        if _is_before_outlook(problem, standstill) or standstill.cause == "planner":
            yield Concern(standstill_text(problem, standstill), 0)
    at_risk = [each for each in evaluation.orders if (times := safe_times(problem, each)) and times.is_at_risk]
    if ids := [order.order_id for order in sorted((each.order for each in at_risk), key=problem.clock.due_s)]:
        risk = "on time by the plan, but late if the mill falls as far behind as it does one time in ten"
        text = f"At risk: {count(len(ids), 'order')}, {risk}: {named(ids, 'Orders', 12)}."
        yield Concern(text + reliance_text(at_risk), 0)
    in_turn = zip(zoning.handed, (charge for unit in charges for charge in unit.coils), strict=False)
    if early := {coil.slab.slab_id: charge.too_soon_s for coil, charge in in_turn if charge.too_soon_s}:
        mend = (
            "Roll them later" if problem.settings.furnace.count > 1 else "If there are more furnaces, set furnace.count"
        )
        yield Concern(
            f"{count(len(early), 'slab')} would have to be charged up to {duration(max(early.values()))} before being "
            f"at hand, as slabs behind them in the furnace need longer: {named(list(early), 'Furnace')}. {mend}.",
            0,
        )
