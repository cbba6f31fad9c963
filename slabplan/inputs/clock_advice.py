"""Warns of settings on the clock that are sound, but can hardly be meant."""

from collections.abc import Callable

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.model.calendar import between
from slabplan.model.own_rules.kinds import HoursRule
from slabplan.model.own_rules.on_the_clock import barred_spans
from slabplan.model.own_rules.sentences import conditions, periods_text
from slabplan.model.problem import Problem
from slabplan.model.wording import some, time_text


def advise_on_the_clock(
    problem: Problem,
    place_of: Callable[[str], Place],
    place_in_rule: Callable[[str, str], Place],
    place_in_pace: Callable[[int, str], Place],
    findings: Findings,
) -> None:
    clock, settings, book = problem.clock, problem.settings, problem.rulebook
    span = f"from {time_text(problem.start)} to {time_text(clock.end)}"
    if settings.calendar.stops and clock.horizon_s and not clock.open_s(0, clock.horizon_s):
        mend = "A period with no hours is the whole day. Check them, plan.start and plan.horizon_h."
        findings.warn(place_of("calendar.stops"), f"the mill is stopped all the time {span}", mend=mend)
    for rule in (rule for rule in settings.rules if isinstance(rule, HoursRule) and rule.is_hard):
        allowed = between(barred_spans(clock, rule, clock.horizon_s), 0, clock.horizon_s)
        ids = [order.order_id for order in problem.order_book.values() if book.chooses(rule, book.cells(order))]
        if ids and not any(clock.open_s(*each) for each in allowed):
            kind = f"the rule {quoted(rule.name)} leaves its coils no time {span}"
            key = "never" if rule.only is None else "only"
            findings.warn(place_in_rule(rule.name, key), kind, f"{key} {periods_text(rule.periods)}, for {some(ids)}")
    in_use = [clock.pace_of(order) for order in problem.orders] if settings.paces else []
    for index, pace in enumerate(settings.paces):
        if not (pace.evidence or any(each is pace for each in in_use)):
            mend = "An order takes the first pace that matches it, so check its values and the paces above."
            findings.warn(place_in_pace(index, "coils"), "this pace times no order", conditions(pace.coils), mend)
