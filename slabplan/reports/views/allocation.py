"""Which slab makes which order, what each order gets, and which slabs are left."""

from typing import Any

from slabplan.explain.outlook import reliance_text, to_cast_t
from slabplan.explain.words.reasons import reason_text
from slabplan.model.evaluation import OrderOutcome, RolledCoil
from slabplan.model.records import Order
from slabplan.model.rules.fulfilment import urgency
from slabplan.model.rules.lateness import is_due
from slabplan.model.stored import SEARCH_WAIT, TO_CAST
from slabplan.model.wording import some
from slabplan.reports.report import Report, order_status
from slabplan.reports.views.table import Line, TableView, Tone, slab_values, strip_values, yes
from slabplan.reports.views.times import safe_values, wait_values

_ALLOCATION = (
    "order_id", "slab_id", "unit", "position", "unit_id", "coil_no", "start", "grade", "slab_grade", "width_mm",
    "slab_width_mm", "gauge_mm", "hardness", "thickness_mm", "weight_t", "coil_t", "slab_order_id", "allocation_cost",
)  # fmt: skip
_ORDERS = (
    "order_id", "status", "concern", "grade", "width_mm", "gauge_mm", "quantity_t", "made_t", "outlook_t",
    "to_cast_t", "short_t", "late_t", "due", "unit_id", "last_coil_ends", "safe_by", "fulfilment_cost",
    "lateness_cost", "ordered_t", "reason",
)  # fmt: skip
_BY_CONCERN = Tone.ALARM, Tone.NOTICE, Tone.MILD, Tone.PLAIN
_UNUSED = (
    "slab_id", "slab_grade", "slab_width_mm", "thickness_mm", "weight_t", "available_at", "hot", "slab_order_id",
    "reason",
)  # fmt: skip


def allocation_view(report: Report) -> TableView:
    coils = [coil for outcome in report.evaluation.orders for coil in outcome.coils]
    lines = [_allocation_line(report, coil) for coil in coils]
    filled = [name for name in (TO_CAST, SEARCH_WAIT) if any(line.values[name] for line in lines)]
    view = TableView([*_ALLOCATION, *["zone"] * report.zoning.looks_ahead, *filled], lines)
    view.carry([coil.slab for coil in coils], "slabs")
    view.carry([coil.order for coil in coils], "orders")
    return view


def _allocation_line(report: Report, coil: RolledCoil) -> Line:
    own = {name: getattr(coil, name) for name in ("unit", "position", "coil_t", "allocation_cost")}
    own |= report.name_of(coil)._asdict() | {"start": report.problem.clock.moment(coil.start_s)}
    values = strip_values(coil.strip) | slab_values(coil.slab) | own | wait_values(report, coil)
    return Line(values, Tone.PLAIN if report.zoning.is_handed(coil) else Tone.OUTLOOK)


def orders_view(report: Report) -> TableView:
    outcomes = report.diagnosis.orders_by_harm
    held = [order for order in report.problem.orders if order.hold]
    lines = [_order_line(report, outcome) for outcome in outcomes]
    lines.sort(key=lambda line: _BY_CONCERN.index(line.tone))
    for order in held:
        lines.append(Line(_order_values(order) | {"status": "on hold", "reason": "It is left out of the order book."}))
    idle = ["safe_by"] * (not report.problem.settings.delays.spread_h)
    idle += ["outlook_t", "to_cast_t"] * (not report.zoning.looks_ahead)
    view = TableView([name for name in _ORDERS if name not in idle], lines)
    view.carry([*(outcome.order for outcome in outcomes), *held], "orders")
    return view


def _order_line(report: Report, outcome: OrderOutcome) -> Line:
    values = _order_values(outcome.order)
    for name in ("made_t", "short_t", "late_t", "fulfilment_cost", "lateness_cost"):
        values[name] = getattr(outcome, name)
    values |= safe_values(report.problem, outcome) | outlook_values(report, outcome)
    values["status"] = order_status(outcome) + ", at risk" * values["at_risk"]
    values["last_coil_ends"] = report.problem.clock.moment(outcome.coils[-1].end_s) if outcome.coils else None
    values["reason"] = " ".join(reason_text(reason) for reason in report.diagnosis.of_orders[outcome.order.order_id])
    values["reason"] = (values["reason"] + reliance_text([outcome])).lstrip()
    values["unit_id"] = some((report.name_of(coil).unit_id for coil in outcome.coils), 4)
    concerns = (
        (bool(outcome.short_t) and is_due(report.problem, outcome.order), "due and short", Tone.ALARM),
        (bool(outcome.late_t), "late", Tone.NOTICE),
        (values["at_risk"], "at risk", Tone.MILD),
        (bool(outcome.short_t) and urgency(report.problem, outcome.order) > 1, "short, and due soon", Tone.MILD),
    )
    concern, tone = next(((words, tone) for holds, words, tone in concerns if holds), ("", Tone.PLAIN))
    return Line(values | {"concern": concern}, tone)


def outlook_values(report: Report, outcome: OrderOutcome) -> dict[str, float]:
    """Parts of its made_t."""
    outlook_t = sum((coil.coil_t for coil in outcome.coils if not report.zoning.is_handed(coil)), 0.0)
    return {"outlook_t": outlook_t, "to_cast_t": to_cast_t(outcome.coils)}


def _order_values(order: Order) -> dict[str, Any]:
    given = "order_id", "grade", "width_mm", "gauge_mm", "quantity_t", "ordered_t"
    return {name: getattr(order, name) for name in given} | {"due": order.stated_due}


def unused_slabs_view(report: Report) -> TableView:
    slabs = report.evaluation.unrolled
    view = TableView([*_UNUSED, *["kept_out"] * bool(report.plan.kept_out)], [])
    for slab in slabs:
        own = {"hot": yes(report.problem.is_hot(slab)), "reason": reason_text(report.diagnosis.of_slabs[slab.slab_id])}
        kept_out = report.plan.kept_out.get(slab.slab_id)
        view.lines.append(Line(slab_values(slab) | own | {"kept_out": kept_out and kept_out.value}))
    view.carry(slabs, "slabs")
    return view
