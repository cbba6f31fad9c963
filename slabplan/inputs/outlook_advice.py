"""Warns of settings of the outlook and the caster that do nothing, or that would leave the mill without a plan."""

import math
from collections.abc import Callable

from slabplan.inputs.findings import Findings, Place
from slabplan.model.calendar import DAY_S
from slabplan.model.problem import Problem
from slabplan.model.wording import brief


def advise_on_the_outlook(problem: Problem, place_of: Callable[[str], Place], findings: Findings) -> None:
    clock, settings = problem.clock, problem.settings
    is_priced, horizon = settings.caster.cost_per_t is not None, f"plan.horizon_h is {brief(settings.plan.horizon_h)}"
    if clock.outlook_s is None:
        if is_priced:
            kind = "caster.cost_per_t does nothing, as only an outlook may roll slabs that are yet to be cast"
            mend = "Set plan.outlook_after_h, such as to 36, and plan.horizon_h, such as to 168."
            findings.warn(place_of("caster.cost_per_t"), kind, mend=mend)
        return
    place, begins = place_of("plan.outlook_after_h"), f"plan.outlook_after_h is {brief(clock.outlook_s / 3600)}"
    if clock.outlook_s >= clock.horizon_s:
        kind = "the plan ends before its outlook begins" + ", so caster.cost_per_t does nothing" * is_priced
        findings.warn(place, kind, f"{begins}, and {horizon}", "Raise plan.horizon_h, such as to 168.")
        return
    if is_priced and not problem.plans_casting:
        kind = "caster.cost_per_t does nothing, as no new slab could be cast and heated before the plan ends"
        detail = f"caster.lead_h is {brief(settings.caster.lead_h)}, and {horizon}"
        findings.warn(place_of("caster.cost_per_t"), kind, detail, "Raise plan.horizon_h, or check caster.lead_h.")
    freeze_h = settings.replan.freeze_min / 60
    mend = f"Raise it to at least {math.ceil(DAY_S / 3600 + freeze_h)}, which is a day and replan.freeze_min."
    if clock.outlook_s < 3600 * freeze_h:
        kind = "the outlook begins among the slabs that are in the furnace, so the sheet Furnace will lack some"
        findings.warn(place, kind, f"{begins}, and replan.freeze_min is {brief(settings.replan.freeze_min)}", mend)
    elif clock.outlook_s < DAY_S:
        kind = "the outlook begins within a day, so the mill's lists will run out before the next nightly run"
        findings.warn(place, kind, begins, f"{mend} If you plan more often, it may stay.")
