"""The hard rules for CP-SAT: one function for each, under the rule's name.

The fit rules and the step rules need none, as the network holds only the slabs and steps that they allow.
"""

from collections import defaultdict
from collections.abc import Callable

from slabplan.model.catalogue import RULES
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.rule_kinds import FitRule, StepRule
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.search.exact.variables import MOST_KM, Variables, down, up
from slabplan.search.task import MethodUnavailableError

_Statement = Callable[[Variables], None]
_STATEMENTS: dict[str, _Statement] = {}


def state_rules(plan: Variables) -> None:
    for rule in RULES:
        if isinstance(rule, FitRule | StepRule):
            continue
        if rule.name not in _STATEMENTS:
            raise MethodUnavailableError(f"the exact method does not know the rule {rule.name}. Use hybrid.")
        _STATEMENTS[rule.name](plan)


def _rule(statement: _Statement) -> _Statement:
    _STATEMENTS[statement.__name__] = statement
    return statement


@_rule
def slab_twice(plan: Variables) -> None:
    takers = defaultdict(list)
    for slot in plan.slots:
        for slab_id, taken in plan.takes[slot].items():
            takers[slab_id].append(taken)
    for choices in takers.values():
        plan.model.add_at_most_one(choices)


@_rule
def order_excess(plan: Variables) -> None:
    for order in plan.problem.order_book.values():
        kept = plan.task.kept_totals.coils_t.get(order.order_id, [])
        lacking_t, coils = order.quantity_t - sum(kept), plan.coils_t(order)
        made = sum(down(coil_t) * taken for coil_t, taken in coils)
        for coil_t, taken in coils:
            plan.model.add(made <= up(lacking_t + min([coil_t, *kept]) + TOLERANCE)).only_enforce_if(taken)


@_rule
def unit_km(plan: Variables) -> None:
    most = up(min(plan.settings.unit.max_km, MOST_KM) + TOLERANCE)
    for slot in plan.slots:
        plan.model.add(plan.unit_km[slot] <= most)
    plan.model.add(sum(plan.km.values()) <= most * plan.units)


@_rule
def unit_slabs(plan: Variables) -> None:
    for slot in plan.slots:
        plan.model.add(plan.position[slot] <= max(1, plan.most_slabs))
    plan.model.add(sum(plan.used.values()) <= plan.most_slabs * plan.units)


@_rule
def unit_count(plan: Variables) -> None:
    if (most := plan.settings.unit.max_units) is not None:
        plan.model.add(plan.units <= most - plan.task.kept_totals.units)


@_rule
def same_width_km(plan: Variables) -> None:
    model, limits = plan.model, plan.settings.unit
    if limits.same_width_max_km >= min(limits.max_km, MOST_KM):
        return
    run = plan.wholes(0, up(limits.same_width_max_km + TOLERANCE))
    for slot in plan.slots:
        model.add(run[slot] >= plan.km[slot]).only_enforce_if(~plan.warm[slot])
    for before, after, made in plan.links:
        if not exceeds(abs(after.order.width_mm - before.order.width_mm), limits.same_width_band_mm):
            model.add(run[after] >= run[before] + plan.km[after]).only_enforce_if(made, ~plan.warm[before])


@_rule
def width_climb(plan: Variables) -> None:
    """Widths count by their rank, which needs no rounding."""
    widths, limit = sorted({slot.order.width_mm for slot in plan.slots}), plan.settings.unit.max_climb_mm
    narrowest = {}
    for slot in plan.slots:
        too_narrow = sum(exceeds(slot.order.width_mm - width, limit) for width in widths)
        narrowest[slot] = plan.whole(too_narrow, widths.index(slot.order.width_mm))
    for before, after, made in plan.links:
        plan.model.add(narrowest[after] <= narrowest[before]).only_enforce_if(made, ~plan.warm[before])


@_rule
def roll_wear(plan: Variables) -> None:
    for slot in plan.slots:
        most_km = min(wear_limit_km(plan.problem, slot.order), MOST_KM)
        plan.model.add(plan.unit_km[slot] <= up(most_km + TOLERANCE))


@_rule
def due_date(plan: Variables) -> None:
    for slot in plan.slots:
        due_s = plan.problem.clock.due_s(slot.order)
        if are_due_dates_hard(plan.problem) and due_s < plan.problem.clock.horizon_s:
            plan.model.add(plan.end[slot] <= int(due_s))


@_rule
def horizon(plan: Variables) -> None:
    for slot in plan.slots:
        plan.model.add(plan.end[slot] <= plan.problem.clock.horizon_s)


@_rule
def pause(_plan: Variables) -> None:
    """It needs no constraint, as the model holds no unit that is on the rolls."""
