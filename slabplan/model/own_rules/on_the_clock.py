"""Checks the rules that judge when coils are rolled. A coil belongs to the hours, shift and day in which it starts."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import fsum
from typing import NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.calendar import Span, between
from slabplan.model.clock import Clock
from slabplan.model.evaluation import RolledCoil, RuleCharge
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.kinds import HoursRule, QuotaRule
from slabplan.model.own_rules.sentences import periods_text, quantity
from slabplan.model.plan import size_of
from slabplan.model.wording import brief, day_and_time


class Allotment(NamedTuple):
    """What a quota asks of one shift or day, as far as that lies within the plan. A stop lowers its min."""

    span: Span
    name: str
    min: float | None
    max: float | None


def is_barred(clock: Clock, rule: HoursRule, at_s: int) -> bool:
    return clock.is_within(rule.periods, at_s) == (rule.only is None)


def barred_spans(clock: Clock, rule: HoursRule, until_s: int) -> list[Span]:
    spans = clock.spans(rule.periods, 0, until_s)
    return spans if rule.only is None else between(spans, 0, until_s)


def hours_charges(problem: BaseProblem, coils: Sequence[RolledCoil]) -> Iterator[RuleCharge]:
    book, clock = problem.rulebook, problem.clock
    for rule in (rule for rule in book.rules if isinstance(rule, HoursRule)):
        for coil in coils:
            if book.chooses(rule, coil.strip.cells) and is_barred(clock, rule, coil.start_s):
                limit = f"{'never' if rule.only is None else 'only'} {periods_text(rule.periods)}"
                detail = f"it starts on {day_and_time(clock.moment(coil.start_s))}, and the rule says {limit}"
                amount = size_of(coil.strip, rule.measure)
                yield RuleCharge(rule, coil.position, detail, amount, amount * (rule.cost or 0), coil.is_frozen)


def allotments(clock: Clock, rule: QuotaRule) -> list[Allotment]:
    """In time order."""
    horizon_s = clock.horizon_s
    if rule.per == "shift":
        named = [(span, f"the {name} shift") for span, name in clock.shifts(0, horizon_s)]
    else:
        named = [(span, "the day") for span in clock.days(0, horizon_s)]
    found = []
    for whole, name in named:
        if rule.when is not None and not clock.is_within(rule.when, whole.start_s):
            continue
        span, whole_s = Span(max(0, whole.start_s), min(horizon_s, whole.end_s)), whole.end_s - whole.start_s
        least = rule.min and rule.min * (clock.open_s(*span) / whole_s)
        most = rule.max and rule.max * ((span.end_s - span.start_s) / whole_s)
        name = f"{name} from {day_and_time(clock.moment(whole.start_s))}"
        found.append(Allotment(span, name, least, most))
    return found


def quota_totals(
    problem: BaseProblem, rule: QuotaRule, coils: Sequence[RolledCoil]
) -> Iterator[tuple[Allotment, float, list[RolledCoil]]]:
    """Each shift or day, with what the rule counts in it, and those coils."""
    parts = allotments(problem.clock, rule)
    chosen = (coil for coil in coils if problem.rulebook.chooses(rule, coil.strip.cells))
    for part, own in zip(parts, coils_in([part.span for part in parts], chosen), strict=True):
        yield part, fsum(size_of(coil.strip, rule.measure) for coil in own), own


def quota_charges(problem: BaseProblem, coils: Sequence[RolledCoil]) -> Iterator[RuleCharge]:
    """Those of the quotas by shift and by day, for a whole plan's coils."""
    for rule in (rule for rule in problem.settings.rules if isinstance(rule, QuotaRule) and rule.is_on_the_clock):
        for part, total, own in quota_totals(problem, rule, coils):
            if part.max is not None and exceeds(total, part.max):
                yield _charge(rule, part, total, "max", part.max, all(coil.is_frozen for coil in own))
            elif part.min is not None and exceeds(part.min, total):
                yield _charge(rule, part, total, "min", part.min, False)


def coils_in(spans: Sequence[Span], coils: Iterable[RolledCoil]) -> list[list[RolledCoil]]:
    """For each of the spans, which are in time order."""
    found: list[list[RolledCoil]] = [[] for _ in spans]
    for coil in coils:
        index = bisect_right(spans, coil.start_s, key=lambda span: span.end_s)
        if index < len(spans) and spans[index].start_s <= coil.start_s:
            found[index].append(coil)
    return found


def _charge(rule: QuotaRule, part: Allotment, total: float, key: str, limit: float, is_frozen: bool) -> RuleCharge:
    share = " for as much of it as the plan can roll in" * (limit != getattr(rule, key))
    counted = f"{quantity(total, rule.measure, limit)} that the rule counts"
    detail, amount = f"{part.name} has {counted}, and {key} is {brief(limit, total)}{share}", abs(total - limit)
    return RuleCharge(rule, None, detail, amount, amount * (rule.cost or 0), is_frozen)
