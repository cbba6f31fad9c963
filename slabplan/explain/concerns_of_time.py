"""What needs a person in a plan's times: long waits, orders at risk, and what the furnaces cannot do."""

from collections.abc import Iterator, Sequence

from slabplan.explain.attention import Concern, named
from slabplan.explain.charging import UnitCharges
from slabplan.explain.safe_times import safe_times
from slabplan.explain.standstills import Standstill
from slabplan.explain.words.clock import standstill_text
from slabplan.model.checking import own_charges
from slabplan.model.evaluation import Evaluation, RolledPlan
from slabplan.model.problem import Problem
from slabplan.model.wording import count, duration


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


def concerns_of_time(
    problem: Problem, evaluation: Evaluation, standstills: Sequence[Standstill], charges: Sequence[UnitCharges]
) -> Iterator[Concern]:
    yield from (Concern(standstill_text(problem, each), 0) for each in standstills)
    at_risk = [each.order for each in evaluation.orders if (times := safe_times(problem, each)) and times.is_at_risk]
    if ids := [order.order_id for order in sorted(at_risk, key=problem.clock.due_s)]:
        risk = "on time by the plan, but late if the mill falls as far behind as it does one time in ten"
        yield Concern(f"At risk: {count(len(ids), 'order')}, {risk}: {named(ids, 'Orders', 12)}.", 0)
    in_turn = zip(evaluation.coils, (charge for unit in charges for charge in unit.coils), strict=True)
    if early := {coil.slab.slab_id: charge.too_soon_s for coil, charge in in_turn if charge.too_soon_s}:
        mend = (
            "Roll them later" if problem.settings.furnace.count > 1 else "If there are more furnaces, set furnace.count"
        )
        yield Concern(
            f"{count(len(early), 'slab')} would have to be charged up to {duration(max(early.values()))} before being "
            f"at hand, as slabs behind them in the furnace need longer: {named(list(early), 'Furnace')}. {mend}.",
            0,
        )
