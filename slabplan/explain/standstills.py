"""When the mill stands within a plan, and what it waits for."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import accumulate
from typing import Literal, NamedTuple

from slabplan.model.calendar import Span
from slabplan.model.checking import own_charges
from slabplan.model.evaluation import Evaluation, RolledCoil, RolledPlan, RolledUnit
from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.rolling import roll_unit

#: A wait is long if the mill could have rolled for so long meanwhile, or if it lasts the second with its stops.
LONG_IDLE_S, LONG_STOP_S = 30 * 60, 2 * 3600


class Standstill(NamedTuple):
    span: Span
    unit: int
    position: int | None  # of the coil that follows, in a pause; None before the unit
    cause: Literal["slab", "order", "stop", "planner", "rule", "wait"]
    coil: RolledCoil | None = None  # whose slab or order it waits for
    names: tuple[str, ...] = ()  # of the stops or the rules
    stopped_s: int = 0  # how much of it is a stop
    unit_label: str = ""


def long_standstills(problem: Problem, plan: Plan, evaluation: Evaluation) -> list[Standstill]:
    found = []
    for unit in evaluation.units:
        for span, coil in _gaps(unit):
            open_s = problem.clock.open_s(*span)
            if open_s >= LONG_IDLE_S or span.end_s - span.start_s >= LONG_STOP_S:
                why = _before(problem, plan, evaluation, unit, span) if coil is None else _within(problem, coil, span)
                found.append(why._replace(stopped_s=span.end_s - span.start_s - open_s, unit_label=unit.label))
    return found


def pauses_s(unit: RolledUnit) -> dict[int, int]:
    """By position, how long the unit stands before that coil. A pause among its stock slabs counts for the first."""
    lead_s = sum(end_s - start_s for start_s, end_s in unit.stock)
    ends_s = [unit.start_s + lead_s, *(coil.end_s for coil in unit.coils)]
    return {
        coil.position: coil.start_s - end_s
        for coil, end_s in zip(unit.coils, ends_s, strict=False)
        if coil.start_s > end_s
    }


def _gaps(unit: RolledUnit) -> Iterator[tuple[Span, RolledCoil | None]]:
    yield Span(unit.state.free_at_s, unit.start_s), None
    for position, pause_s in pauses_s(unit).items():
        coil = unit.coils[position - 1]
        yield Span(coil.start_s - pause_s, coil.start_s), coil


def _within(problem: Problem, coil: RolledCoil, span: Span) -> Standstill:
    if problem.clock.earliest_s(coil.slab, coil.order) >= span.end_s:
        return _for_coil(problem, coil, span)._replace(position=coil.position)
    return Standstill(span, coil.unit, coil.position, "stop", names=tuple(problem.clock.stop_names(span)))


def _for_coil(problem: Problem, coil: RolledCoil, span: Span) -> Standstill:
    is_order = problem.clock.not_before_s(coil.order) > problem.clock.reheated_s(coil.slab, coil.order)
    return Standstill(span, coil.unit, None, "order" if is_order else "slab", coil)


def _before(problem: Problem, plan: Plan, evaluation: Evaluation, unit: RolledUnit, span: Span) -> Standstill:
    """Of a wait, a late coil and a stop, the cause is the one that accounts for most of the time."""
    clock = problem.clock
    wait_s = clock.seconds(unit.wait_until) if unit.wait_until else 0
    coil, release_s = _last_ready(problem, unit)
    held_s = max(span.start_s, wait_s, release_s)
    if held_s - span.start_s < span.end_s - held_s or not clock.open_s(span.start_s, held_s):
        through = Span(span.start_s, span.end_s + 1)
        return Standstill(span, unit.number, None, "stop", names=tuple(clock.stop_names(through)))
    if release_s >= wait_s:
        return _for_coil(problem, coil, span)
    if _is_pinned(unit, plan.pinned_waits):
        return Standstill(span, unit.number, None, "planner")
    rules = _rules_served(problem, plan, evaluation, unit)
    return Standstill(span, unit.number, None, "rule" if rules else "wait", names=rules)


def _last_ready(problem: Problem, unit: RolledUnit) -> tuple[RolledCoil, int]:
    """The coil that is latest for its place, and the start that it allows the unit."""
    clock = problem.clock
    if unit.state.is_running:
        return unit.coils[0], clock.earliest_s(unit.coils[0].slab, unit.coils[0].order)
    lead_s = unit.missing_warmup * clock.usual_roll_time_s
    offsets = accumulate((coil.end_s - coil.start_s for coil in unit.coils), initial=lead_s + clock.max_pause_s)
    releases = [
        clock.earliest_s(coil.slab, coil.order) - offset for coil, offset in zip(unit.coils, offsets, strict=False)
    ]
    releases[0] += clock.max_pause_s * (not lead_s)
    return unit.coils[releases.index(max(releases))], max(releases)


def _is_pinned(unit: RolledUnit, waits: Mapping[str, datetime]) -> bool:
    return any(waits.get(coil.slab.slab_id) == unit.wait_until for coil in unit.coils)


def _rules_served(problem: Problem, plan: Plan, evaluation: Evaluation, unit: RolledUnit) -> tuple[str, ...]:
    """The rules on the clock that would be broken more without this unit's wait."""
    units, state = list(evaluation.units), unit.state
    for index in range(unit.number - 1, len(units)):
        coils = tuple(plan.units[index]) if index == unit.number - 1 else plan.units[index]
        sooner = roll_unit(problem, coils, index + 1, state, plan.frozen)
        if sooner.start_s == units[index].start_s:
            break
        units[index], state = sooner, problem.clock.after_roll_change(sooner.end_s)
    more = {rule.name: 0.0 for rule in problem.settings.rules if rule.is_on_the_clock}
    for sign, rolled in ((1, tuple(units)), (-1, evaluation.units)):
        for charge, _ in own_charges(problem, RolledPlan(rolled)):
            if charge.rule.is_on_the_clock:
                more[charge.rule.name] += sign * charge.amount
    return tuple(name for name, amount in more.items() if amount > TOLERANCE)
