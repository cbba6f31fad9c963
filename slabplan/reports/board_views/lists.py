"""The lists beside the unit: what is wrong, what is short, what is free, and what a search by id finds."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from slabplan.explain.changes import Change
from slabplan.model.catalogue import TERMS
from slabplan.model.evaluation import OrderOutcome, Violation
from slabplan.model.plan import Placing, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.lateness import is_due
from slabplan.model.wording import count, duration, printable, short_time, time_text
from slabplan.reports.report import Report

#: A longer list is cut, as the search finds the rest.
MOST_LISTED, MOST_FOUND = 300, 30
Kind = Literal["slab", "order", "unit", "plan"]


def item(kind: Kind, name: str, text: str, slab_id: str | None = None) -> dict[str, Any]:
    """`slab_id` is that of the coil which the page turns to."""
    return {"kind": kind, "id": name, "text": printable(text), "slab_id": slab_id}


def standing_view(report: Report) -> dict[str, Any]:
    """What an edit changes at once. It needs no trial."""
    evaluation, meanings = report.evaluation, {term.name: term.meaning for term in TERMS}
    late = sorted((each for each in evaluation.orders if each.late_t), key=lambda each: -each.lateness_cost)
    return {
        "total": evaluation.cost.total,
        "costs": [
            {"term": name, "meaning": meanings[name], "cost": cost}
            for name, cost in report.costs.items()
            if name in meanings
        ],
        "tonnes": sum(each.made_t for each in evaluation.orders),
        "breaches": _listed([_breach(report, each) for each in evaluation.violations]),
        "late": _listed([_late(report.problem, each) for each in late]),
        "short": sum(not each.is_complete for each in evaluation.orders),
        "free": len(evaluation.unrolled),
    }


def short_orders_view(report: Report) -> dict[str, Any]:
    short = [each for each in report.diagnosis.orders_by_harm if not each.is_complete]
    return _listed([_outcome(report.problem, each) for each in short[:MOST_LISTED]], len(short))


def free_slabs_view(report: Report) -> dict[str, Any]:
    slabs = sorted(report.evaluation.unrolled, key=lambda slab: (slab.hold, slab.grade, -slab.width_mm))
    return _listed([item("slab", each.slab_id, _free(report, each)) for each in slabs[:MOST_LISTED]], len(slabs))


def found_view(report: Report, words: str) -> dict[str, Any]:
    """The units, orders and slabs with that in an id or a note. A whole id comes first."""
    wanted, problem, plan = words.strip().casefold(), report.problem, report.plan
    placings, outcomes = plan.placings, {each.order.order_id: each for each in report.evaluation.orders}

    def of_slab(slab: Slab) -> dict[str, Any]:
        if (at := placings.get(slab.slab_id)) is None:
            return item("slab", slab.slab_id, f"not rolled: {_free(report, slab)}")
        text = f"{_place(plan, slab.slab_id, at)}. {plan.annotation(slab.slab_id).note}"
        return item("slab", slab.slab_id, text.strip(". "), slab.slab_id)

    def of_order(order: Order) -> dict[str, Any]:
        outcome = outcomes.get(order.order_id)
        return _outcome(problem, outcome) if outcome else item("order", order.order_id, f"on hold, {_strip(order)}")

    def has(*texts: str | None) -> bool:
        return any(wanted in text.casefold() for text in texts if text)

    units = [unit for unit in report.evaluation.units if has(unit.unit_id)]
    found = [
        item("unit", each.unit_id or "", count(len(each.coils), "coil"), each.coils[0].slab.slab_id) for each in units
    ]
    found += [of_order(order) for order in problem.orders if has(order.order_id)]
    slabs = (slab for slab in problem.slabs if has(slab.slab_id, slab.planned_id, plan.annotation(slab.slab_id).note))
    found += map(of_slab, slabs)
    found.sort(key=lambda each: each["id"].casefold() != wanted)
    return _listed(found[:MOST_FOUND], len(found))


def changes_view(before: Plan, after: Plan, changes: Sequence[Change]) -> dict[str, Any]:
    def of_change(change: Change) -> dict[str, Any]:
        ends = (("from", before, change.before), ("to", after, change.after))
        places = " ".join(f"{word} {_place(plan, change.slab_id, at)}" for word, plan, at in ends if at)
        return item("slab", change.slab_id, f"{change.what}: {places}", change.after and change.slab_id)

    return _listed([of_change(each) for each in changes[:MOST_LISTED]], len(changes))


def slab_text(problem: Problem, slab: Slab) -> str:
    ready_s = problem.clock.ready_s(slab)
    when = [f"ready {short_time(problem.clock.moment(ready_s))}"] * bool(ready_s)
    marks = ["hot"] * problem.is_hot(slab) + ["on hold"] * slab.hold + when
    return ", ".join([slab.grade, f"{slab.width_mm:g} x {slab.thickness_mm:g} mm", f"{slab.weight_t:.1f} t", *marks])


def _listed(items: Iterable[dict[str, Any]], length: int | None = None) -> dict[str, Any]:
    items = list(items)
    return {"items": items[:MOST_LISTED], "length": len(items) if length is None else length}


def _breach(report: Report, violation: Violation) -> dict[str, Any]:
    if violation.unit is None:
        return item("plan", violation.rule, violation.detail)
    unit = report.evaluation.units[violation.unit - 1]
    coil = unit.coils[(violation.position or 0) - 1]
    where = f"{unit.unit_id}, coil {report.name_of(coil).coil_no}" if violation.position else unit.unit_id
    return item("plan", violation.rule, f"{where}: {violation.detail}", coil.slab.slab_id)


def _late(problem: Problem, outcome: OrderOutcome) -> dict[str, Any]:
    last = outcome.coils[-1]
    text = f"{outcome.late_t:,.1f} t late, by up to {duration(problem.clock.past_due_s(outcome.order, last.end_s))}"
    return item("order", outcome.order.order_id, text, last.slab.slab_id)


def _outcome(problem: Problem, outcome: OrderOutcome) -> dict[str, Any]:
    order, first = outcome.order, outcome.coils[0].slab.slab_id if outcome.coils else None
    state = f"{outcome.short_t:,.1f} t short" if outcome.short_t else f"complete in {count(len(outcome.coils), 'coil')}"
    due = f", due {time_text(order.stated_due)}" if order.stated_due else ""
    found = item("order", order.order_id, f"{state}: {_strip(order)}{due}", first)
    return found | {"is_short": bool(outcome.short_t), "is_due": bool(outcome.short_t) and is_due(problem, order)}


def _strip(order: Order) -> str:
    return f"{order.grade}, {order.width_mm:g} x {order.gauge_mm:g} mm"


def _free(report: Report, slab: Slab) -> str:
    return slab_text(report.problem, slab) + ", taken out by hand" * (slab.slab_id in report.plan.kept_out)


def _place(plan: Plan, slab_id: str, at: Placing) -> str:
    unit_id, coil_no = plan.names.coils[slab_id]
    return f"{unit_id}, coil {coil_no}, order {at.order_id}"
