"""What the caster is asked for."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

from slabplan.explain.caster import needs_own_columns
from slabplan.explain.casting_days import Asking, ask_by, must_ask_now
from slabplan.model.evaluation import RolledCoil
from slabplan.model.own_rules.cells import as_text, column_key
from slabplan.model.own_rules.selectors import uses
from slabplan.model.own_rules.sentences import conditions
from slabplan.model.problem import Problem
from slabplan.model.records import CAST_COLUMNS
from slabplan.model.wording import time_text
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

_KINDS = "grade", "width_mm", "thickness_mm", "weight_t", "slabs", "needed_by", "for_orders", "remark"
_BY_DAY = "day", "ask", *_KINDS[:6], "ask_by", "in_plan", *_KINDS[6:]
_PLANNED = *CAST_COLUMNS, "available_at", "order_id", "ask", "ask_by", "unit_id", "coil_no"


def casting_view(report: Report) -> TableView:
    """By day, for a plan that looks ahead."""
    problem, requests = report.problem, report.casting_requests
    remark = "No size of slab in the yard list would fit these orders."
    unfit = [
        Line({"for_orders": ", ".join(slabs), "remark": remark}, Tone.ALARM) for kind, slabs, _ in requests if not kind
    ]
    if not report.zoning.looks_ahead:
        kinds = [
            Line(kind._asdict() | {"needed_by": needed_by} | _for_orders(problem, slabs))
            for kind, slabs, needed_by in requests
            if kind
        ]
        return TableView(list(_KINDS), [*kinds, *unfit])
    askings = report.askings
    lines = [
        _day_line(problem, each)._replace(opens_group=each.day != before.day)
        for before, each in zip([*askings[:1], *askings], askings, strict=False)
    ]
    return TableView(list(_BY_DAY), [*lines, *unfit], key_columns=2, widest={"for_orders": 45, "remark": 45})


def _day_line(problem: Problem, asking: Asking) -> Line:
    values = asking._asdict() | asking.kind._asdict() | _for_orders(problem, asking.orders)
    values |= {"ask": _ask(asking.ask_now), "in_plan": "yes" if asking.in_plan else "no"}
    if asking.needed_by and asking.needed_by < (soonest := problem.clock.moment(problem.clock.lead_s)):
        late = f"Too late for the due time: none can be at hand until {time_text(soonest)}."
        values["remark"] = f"{late} {values['remark']}".rstrip()
    return Line(values, Tone.PLAIN if not asking.ask_now else Tone.CALL if asking.in_plan else Tone.MILD)


def _ask(is_now: bool) -> str:
    return "now" if is_now else "later"


def _for_orders(problem: Problem, slabs: dict[str, int]) -> dict[str, Any]:
    orders = ", ".join(f"{order_id} ({number})" for order_id, number in slabs.items())
    return {"slabs": sum(slabs.values()), "for_orders": orders, "remark": _further_needs(problem, slabs)}


def _further_needs(problem: Problem, order_ids: Iterable[str]) -> str:
    book = problem.rulebook
    rules = [rule for rule in book.matches if rule.is_hard and needs_own_columns(rule)]
    needs: dict[str, list[str]] = defaultdict(list)
    for rule, order_id in product(rules, order_ids):
        cells = book.cells(problem.order_book[order_id])
        if book.chooses(rule, cells):
            limits = {name: dict(cells).get(column_key(name)) for name, _ in uses(rule.need)}
            stated = [f"{name} is {as_text(value)}" for name, value in limits.items() if value is not None]
            needs[", where ".join([conditions(rule.need), *stated])].append(order_id)
    return " ".join(f"For {', '.join(ids)}, your own rules need that {need}." for need, ids in needs.items())


def planned_slabs(report: Report) -> list[dict[str, Any]]:
    """Those that the plan rolls and that are yet to be cast, each with the latest time at which it must be at hand."""
    return [_planned_slab(report, coil) for coil in report.evaluation.coils if coil.slab.is_to_cast]


def _planned_slab(report: Report, coil: RolledCoil) -> dict[str, Any]:
    problem, at_hand = report.problem, report.problem.clock.needed_by(coil.start_s, coil.order)
    values = {name: getattr(coil.slab, name) for name in CAST_COLUMNS}
    values |= {"available_at": at_hand, "order_id": coil.order.order_id}
    return values | {"ask_now": must_ask_now(problem, at_hand), "ask_by": ask_by(problem, at_hand)}


def planned_slabs_view(report: Report) -> TableView:
    names, lines = report.plan.names.coils, []
    for slab in planned_slabs(report):
        values = slab | names[slab["slab_id"]]._asdict() | {"ask": _ask(slab["ask_now"])}
        lines.append(Line(values, Tone.NOTICE if slab["ask_now"] else Tone.PLAIN))
    return TableView(list(_PLANNED), lines, key_columns=1)
