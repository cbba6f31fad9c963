"""The plan for other programs. Keys may be added in later releases, and none will change."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, time
from typing import Any

from slabplan.explain.reasons import Reason
from slabplan.explain.words.clock import standstill_text
from slabplan.explain.words.novelties import measure_name, novelty_text
from slabplan.explain.words.reasons import reason_text
from slabplan.model.evaluation import Violation
from slabplan.model.plan import Strip
from slabplan.model.review import Review
from slabplan.model.stored import FORMAT, TO_CAST, strip_fields
from slabplan.reports.report import Report
from slabplan.reports.views.allocation import outlook_values
from slabplan.reports.views.casting import planned_slabs
from slabplan.reports.views.crews import heat_values, pile_values
from slabplan.reports.views.rules import rule_cells, rule_headers
from slabplan.reports.views.times import charge_values, safe_values, wait_values
from slabplan.reports.views.units import unit_totals

_UNIT_KEYS = "unit", "unit_id", "start", "end", "pause_min", "slabs", "unit_km", "missing_warmup", "zone"


def json_bytes(document: dict[str, Any]) -> bytes:
    """ASCII only, so that no reader can get its encoding wrong."""
    return _laid_out({"format": FORMAT, **document}).encode("ascii") + b"\n"


def _laid_out(value: Any, indent: str = "\n") -> str:
    """Each entry of a list has one line. That is also several times as quick as json's own indenting."""
    inner = f"{indent} "
    if value and isinstance(value, dict):
        lines = (f"{inner}{_one_line(str(key))}: {_laid_out(each, inner)}" for key, each in value.items())
        return f"{{{','.join(lines)}{indent}}}"
    if value and isinstance(value, list | tuple):
        return f"[{','.join(inner + _one_line(each) for each in value)}{indent}]"
    return _one_line(value)


def _plain(value: object) -> str:
    return value.isoformat() if isinstance(value, date | time) else str(value)


_one_line = json.JSONEncoder(default=_plain).encode


def plan_document(report: Report) -> dict[str, Any]:
    problem, evaluation, at = report.problem, report.evaluation, report.problem.clock.moment
    headers = rule_headers(problem)
    return {
        "revision": report.revision,
        "units_named": report.plan.names.units_named,
        "start": problem.start,
        "free_at": at(report.plan.state.free_at_s) if report.plan.state.free_at_s else None,
        "resumes": report.plan.state.resumes,
        "cost": evaluation.cost.by_term(),
        "violations": violation_entries(report),
        "rules": [
            {"name": rule.name, "kind": rule.kind, "hard": rule.is_hard, "cost": cost}
            | {"breaches": [_violation_entry(breach) | {"cost": price} for breach, price in breaches]}
            for rule, cost, breaches in report.rule_outcomes
        ],
        "no_precedent": [
            {
                "unit": coil.unit,
                "position": coil.position,
                "slab_id": coil.slab.slab_id,
                "order_id": coil.order.order_id,
            }
            | {"kind": novelty.kind, "measure": measure_name(novelty), "text": novelty_text(novelty)}
            for coil, novelty in report.flags
        ],
        "figures": asdict(report.figures),
        "attention": [concern._asdict() for concern in report.concerns],
        "standstills": [
            {"start": at(each.span.start_s), "end": at(each.span.end_s), "unit": each.unit, "position": each.position}
            | {"cause": each.cause, "text": standstill_text(problem, each)}
            for each in report.standstills
        ],
        "warnings": report.warnings,
        "opening": [_strip_entry(headers, strip) for strip in report.opening],
        "units": [
            {name: totals[name] for name in _UNIT_KEYS}
            | ({"from_stock": starter._asdict()} if (starter := report.starters.get(totals["unit"])) else {})
            for totals in unit_totals(report)
        ],
        "schedule": schedule_entries(report),
        "orders": [
            {"order_id": each.order.order_id, "made_t": each.made_t, "short_t": each.short_t, "late_t": each.late_t}
            | {"quantity_t": each.order.quantity_t, "ordered_t": each.order.ordered_t}
            | safe_values(problem, each)
            | outlook_values(report, each)
            | {"reasons": reason_entries(report.diagnosis.of_orders[each.order.order_id])}
            for each in evaluation.orders
        ],
        "unused_slabs": [
            {"slab_id": slab_id, "reasons": reason_entries([reason]), "kept_out": report.plan.kept_out.get(slab_id)}
            for slab_id, reason in report.diagnosis.of_slabs.items()
        ],
        "not_yet_booked": [lag._asdict() for lag in report.plan.lags],
        **({"review": review_document(review)} if report.origin and (review := report.origin.review) else {}),
        "to_cast": [
            kind._asdict() | {"slabs": sum(slabs.values()), "needed_by": needed_by, "orders": slabs}
            for kind, slabs, needed_by in report.casting_requests
            if kind
        ],
        "slabs_to_cast": planned_slabs(report),
        **_outlook_entries(report),
        "run": report.run,
        **({"floors": report.headroom.document()} if report.headroom else {}),
        "inputs": [asdict(source) for source in report.sources],
        "settings": problem.settings.model_dump(),
    }


def schedule_entries(report: Report) -> list[dict[str, Any]]:
    problem, at, headers = report.problem, report.problem.clock.moment, rule_headers(report.problem)
    return [
        {"unit": coil.unit, "position": coil.position, **_strip_entry(headers, coil.strip), "coil_t": coil.coil_t}
        | report.name_of(coil)._asdict()
        | {"start": at(coil.start_s), "end": at(coil.end_s), "shift": problem.clock.shift_at(coil.start_s)}
        | {"warmup": coil.is_warmup, **report.plan.annotation(coil.slab.slab_id)._asdict()}
        | wait_values(report, coil)
        | charge_values(problem, report.charge(coil))
        | {"in_furnace": report.charge(coil).is_made, TO_CAST: coil.slab.is_to_cast}
        | heat_values(problem, coil)
        | pile_values(report, coil)
        for coil in report.evaluation.coils
    ]


def _strip_entry(headers: dict[str, str], strip: Strip) -> dict[str, Any]:
    return strip_fields(strip) | ({"columns": rule_cells(headers, strip)} if headers else {})


def _outlook_entries(report: Report) -> dict[str, Any]:
    if report.zoning.outlook_s is None:
        return {}
    return {
        "outlook_from": report.problem.clock.moment(report.zoning.outlook_s),
        "load": [day._asdict() for day in report.load],
        "to_cast_by_day": [
            {name: value for name, value in each._asdict().items() if name != "kind"}
            | each.kind._asdict()
            | {"slabs": each.slabs}
            for each in report.askings
        ],
    }


def review_document(review: Review) -> dict[str, Any]:
    return {
        **{name: getattr(review, name) for name in ("revision", "start", "end", "is_followed")},
        "figures": asdict(review.figures),
        "time": [each._asdict() | {"lost_h": each.lost_h} for each in review.time],
        **{
            name: [each._asdict() for each in getattr(review, name)]
            for name in ("shifts", "stops", "departures", "hints")
        },
        "warnings": review.warnings,
        "inputs": [asdict(source) for source in review.sources],
    }


def violation_entries(report: Report) -> list[dict[str, Any]]:
    return [_violation_entry(violation) for violation in report.evaluation.violations]


def _violation_entry(violation: Violation) -> dict[str, Any]:
    return {name: getattr(violation, name) for name in ("rule", "message", "unit", "position", "slab_id", "order_id")}


def reason_entries(reasons: Sequence[Reason]) -> list[dict[str, str]]:
    return [{"kind": reason.kind, "text": reason_text(reason)} for reason in reasons]
