"""Turns the rules on the clock into allotments. A rule of hours allots nothing to the spans that it bars."""

from collections.abc import Mapping
from math import fsum
from typing import Any

from slabplan.model.calendar import DAY_S, Span
from slabplan.model.own_rules.kinds import HoursRule, QuotaRule
from slabplan.model.own_rules.on_the_clock import allotments, barred_spans, coils_in, hours_charges, quota_charges
from slabplan.model.plan import size_of
from slabplan.model.problem import Problem
from slabplan.search.engine.fields import NEVER, NONE, Array, table_of
from slabplan.search.engine.penalties import HOURS_SLOT, SHIFT_QUOTA_SLOT
from slabplan.search.engine.problem_records import ALLOTMENT, CLOCK_RULE, MEASURES
from slabplan.search.task import Task


def clock_arrays(task: Task, mill: Mapping[str, Any]) -> dict[str, Array]:
    problem, book, rules, rows = task.problem, task.problem.rulebook, [], list[dict[str, Any]]()
    closed = task.kept_totals.coils[: len(task.kept_totals.coils) - _open_coils(task)]
    for rule in book.rules:
        if not (isinstance(rule, HoursRule | QuotaRule) and rule.is_on_the_clock):
            continue
        is_hours, limits = isinstance(rule, HoursRule), _limits(problem, rule)
        measure = "slabs" if is_hours and rule.is_hard else rule.measure
        own = {"price": rule.cost or 0, "one_slab": mill.get(f"typical_{measure}", 1)}
        own["slot"] = NONE if not rule.is_hard else HOURS_SLOT if is_hours else SHIFT_QUOTA_SLOT
        places = {"first": len(rows), "end": len(rows) + len(limits)}
        rules.append({"selector": book.number(rule), "measure": MEASURES[measure]} | places)
        chosen = (coil for coil in closed if book.chooses(rule, coil.strip.cells))
        for (span, (low, high)), kept in zip(limits.items(), coils_in(list(limits), chosen), strict=True):
            amounts = {"low": low, "high": high, "kept": fsum(size_of(coil.strip, measure) for coil in kept)}
            rows.append({"from_s": span.start_s, "until_s": span.end_s} | amounts | own)
    return {"clock_rules": table_of(CLOCK_RULE, rules), "allotments": table_of(ALLOTMENT, rows)}


def kept_clock_cost(task: Task) -> float:
    """The engine charges every allotment in full, though the kept units' cost holds this much of that already."""
    coils = task.kept_totals.coils
    return fsum(each.cost for each in (*hours_charges(task.problem, coils), *quota_charges(task.problem, coils)))


def _open_coils(task: Task) -> int:
    return len(task.kept_totals.open_unit.coils) if task.kept_totals.open_unit else 0


def _limits(problem: Problem, rule: HoursRule | QuotaRule) -> dict[Span, tuple[float, float]]:
    """While the search works on a plan, that may run past the horizon."""
    if isinstance(rule, HoursRule):
        return dict.fromkeys(barred_spans(problem.clock, rule, problem.clock.horizon_s + DAY_S), (0, 0))
    return {
        each.span: (each.min or 0, NEVER if each.max is None else each.max) for each in allotments(problem.clock, rule)
    }
