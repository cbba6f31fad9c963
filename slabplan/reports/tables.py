"""The workbook's sheets that are tables. Headers are the names of the input columns and of the JSON's keys."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from openpyxl.worksheet.pagebreak import Break

from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.plan import Strip
from slabplan.model.records import Order, Record, Slab
from slabplan.model.settings import setting_fields
from slabplan.model.stored import START_SETTING, STRIP_COLUMNS, strip_fields
from slabplan.model.wording import count
from slabplan.reports.cells import ALARM, BAND, HUNDREDTHS, MOMENT, NOTICE, TENTHS, WARM, Line, Look, Sheet
from slabplan.reports.report import Report, order_status

Forms = dict[str, str | None]


def _forms(headers: str) -> Forms:
    """Times, tonnes, km and costs get their number format by their name."""

    def usual(header: str) -> str | None:
        if header in ("start", "end", "furnace_by"):
            return MOMENT
        return HUNDREDTHS if header.endswith(("_t", "_km", "_cost")) else TENTHS if header.endswith("_h") else None

    return {header: usual(header) for header in headers.split()}


def _carry(forms: Forms, lines: Sequence[Line], records: Sequence[Record | None], owner: str) -> None:
    """Adds the planner's own columns, under a longer name where one of ours has theirs."""
    ours = {re.sub(r"[\W_]+", "", header).casefold() for header in forms}
    headers = next((record.carried for record in records if record), {})
    for header in headers:
        name = f"{header} ({owner} file)" if re.sub(r"[\W_]+", "", header).casefold() in ours else header
        forms[name] = None
        for line, record in zip(lines, records, strict=True):
            line.values[name] = record.carried.get(header) if record else None


def _yes(flag: bool) -> str:
    return "yes" if flag else ""


def _strip(strip: Strip) -> dict[str, Any]:
    return strip_fields(strip) | {"hot": _yes(strip.hot)}


def _slab(slab: Slab) -> dict[str, Any]:
    return {
        "slab_id": slab.slab_id,
        "slab_order_id": slab.order_id,
        "available_at": slab.available_at,
        "slab_grade": slab.grade,
        "slab_width_mm": slab.width_mm,
        "thickness_mm": slab.thickness_mm,
        "weight_t": slab.weight_t,
    }


def schedule(sheet: Sheet, report: Report) -> None:
    breaches = _breaches(report)
    forms = _forms(
        f"unit position slab_id order_id note {'violations' * bool(breaches)} furnace_by start "
        "grade width_mm gauge_mm hardness slab_grade slab_width_mm weight_t hot strip_km unit_km"
    )
    lines: list[Line] = []
    slabs: list[Slab | None] = []
    for unit in report.evaluation.units:
        if len(lines) and len(unit.coils) > 25:
            sheet.cells.row_breaks.append(Break(id=len(lines) + 1))
        if unit.missing_warmup:
            lines.append(_call_for_warmup(report, unit))
            slabs.append(None)
        for coil in unit.coils:
            breach = "; ".join(breaches.get((unit.number, coil.position), ()))
            fill = ALARM if breach else WARM if coil.is_warmup else BAND if unit.number % 2 == 0 else None
            look = Look(fill, ruled=coil.position == 1 and not unit.missing_warmup)
            lines.append(Line(_scheduled(report, coil) | {"violations": breach}, look))
            slabs.append(coil.slab)
    _carry(forms, lines, slabs, "slabs")
    sheet.table(forms, lines)
    sheet.cells.freeze_panes = "E2"


def _breaches(report: Report) -> dict[tuple[int, int], list[str]]:
    """By unit and position. That of a whole unit stands on its last row, and that of the plan on the very last."""
    units, found = report.evaluation.units, defaultdict(list)
    for violation in report.evaluation.violations:
        unit = units[(violation.unit or len(units)) - 1]
        found[unit.number, violation.position or len(unit.coils)].append(f"{violation.rule}: {violation.detail}")
    return found


def _call_for_warmup(report: Report, unit: RolledUnit) -> Line:
    problem = report.problem
    furnace_by = problem.moment(unit.start_s - round(60 * problem.settings.mill.cold_reheat_min))
    note = f"supply {count(unit.missing_warmup, 'warm-up slab')} from stock"
    values = {"unit": unit.number, "note": note, "start": problem.moment(unit.start_s), "furnace_by": furnace_by}
    return Line(values, Look(NOTICE, ruled=True, bold=True))


def _scheduled(report: Report, coil: RolledCoil) -> dict[str, Any]:
    on_rolls = coil.unit == coil.position == 1 and bool(report.plan.opening)
    notes = ["continues on the same rolls"] * on_rolls + ["warm-up"] * coil.is_warmup + ["late"] * (coil.late_s > 0)
    times = {"furnace_by": report.furnace_by(coil), "start": report.problem.moment(coil.start_s)}
    place = {"unit": coil.unit, "position": coil.position, "note": ", ".join(notes), "unit_km": coil.unit_km}
    return place | times | _strip(coil.strip) | _slab(coil.slab)


def allocation(sheet: Sheet, report: Report) -> None:
    forms = _forms(
        "order_id slab_id unit position grade slab_grade width_mm slab_width_mm gauge_mm thickness_mm weight_t coil_t "
        "slab_order_id allocation_cost"
    )
    coils = [coil for outcome in report.evaluation.orders for coil in outcome.coils]
    lines = [
        Line(
            _strip(coil.strip)
            | _slab(coil.slab)
            | {"unit": coil.unit, "position": coil.position, "coil_t": coil.coil_t}
            | {"allocation_cost": coil.allocation_cost}
        )
        for coil in coils
    ]
    _carry(forms, lines, [coil.slab for coil in coils], "slabs")
    _carry(forms, lines, [coil.order for coil in coils], "orders")
    sheet.table(forms, lines)


def units(sheet: Sheet, report: Report) -> None:
    forms = _forms(
        "unit start end slabs coil_t unit_km orders widest_mm narrowest_mm thinnest_mm warmup_slabs missing_warmup "
        "transition_cost order_switch_cost unit_cost"
    )
    lines = []
    for unit in report.evaluation.units:
        coils, widths = unit.coils, [coil.strip.width_mm for coil in unit.coils]
        values = {
            "unit": unit.number,
            "start": report.problem.moment(unit.start_s),
            "end": report.problem.moment(unit.end_s),
            "slabs": len(coils),
            "coil_t": sum(coil.coil_t for coil in coils),
            "unit_km": unit.km,
            "orders": len({coil.order.order_id for coil in coils}),
            "widest_mm": max(widths),
            "narrowest_mm": min(widths),
            "thinnest_mm": min(coil.strip.gauge_mm for coil in coils),
            "warmup_slabs": sum(coil.is_warmup for coil in coils),
            "missing_warmup": unit.missing_warmup,
            "transition_cost": sum(coil.transition_cost for coil in coils),
            "order_switch_cost": sum(coil.order_switch_cost for coil in coils),
            "unit_cost": unit.cost,
        }
        lines.append(Line(values, Look(NOTICE if unit.missing_warmup else None)))
    sheet.table(forms, lines)


def orders(sheet: Sheet, report: Report) -> None:
    """The costliest come first."""
    forms = _forms(
        "order_id status grade width_mm gauge_mm quantity_t made_t short_t late_t due last_coil_ends "
        "fulfilment_cost lateness_cost reason"
    )
    outcomes = sorted(report.evaluation.orders, key=lambda each: -each.fulfilment_cost - each.lateness_cost)
    lines = [
        Line(
            _order(each.order)
            | {
                name: getattr(each, name)
                for name in ("made_t", "short_t", "late_t", "fulfilment_cost", "lateness_cost")
            }
            | {"last_coil_ends": report.problem.moment(each.coils[-1].end_s) if each.coils else None}
            | {"reason": " ".join(reason.text for reason in report.order_reasons[each.order.order_id])}
            | {"status": order_status(each)},
            Look(ALARM if each.short_t else WARM if each.late_t else None),
        )
        for each in outcomes
    ]
    held = [order for order in report.problem.orders if order.hold]
    lines += [
        Line(_order(each) | {"status": "on hold", "reason": "It is left out of the order book."}) for each in held
    ]
    _carry(forms, lines, [*(each.order for each in outcomes), *held], "orders")
    sheet.table(forms, lines)


def _order(order: Order) -> dict[str, Any]:
    given = "order_id", "grade", "width_mm", "gauge_mm", "quantity_t"
    return {name: getattr(order, name) for name in given} | {"due": order.stated_due}


def unused_slabs(sheet: Sheet, report: Report) -> None:
    forms = _forms("slab_id slab_grade slab_width_mm thickness_mm weight_t available_at hot slab_order_id reason")
    slabs = report.evaluation.unrolled
    lines = [
        Line(_slab(slab) | {"hot": _yes(report.problem.is_hot(slab)), "reason": report.slab_reasons[slab.slab_id].text})
        for slab in slabs
    ]
    _carry(forms, lines, slabs, "slabs")
    sheet.table(forms, lines)


def changes(sheet: Sheet, report: Report) -> None:
    forms = _forms("slab_id change earlier_unit earlier_position earlier_order_id unit position order_id")
    rows = (
        (each.slab_id, each.what, *(each.before or [None] * 3), *(each.after or [None] * 3))
        for each in report.changes or ()
    )
    sheet.table(forms, [Line(dict(zip(forms, row, strict=True))) for row in rows])


def opening(sheet: Sheet, report: Report) -> None:
    sheet.table(_forms(" ".join(STRIP_COLUMNS)), [Line(_strip(strip)) for strip in report.plan.opening])


def settings(sheet: Sheet, report: Report) -> None:
    """Every setting as it was used, then the record of the run."""
    problem, fields = report.problem, setting_fields()
    rows: list[tuple[str, Any, str | None]] = []
    for key, value in (problem.settings.by_key() | {START_SETTING: problem.start}).items():
        entries = {f"{key}.{name}": each for name, each in value.items()} if isinstance(value, dict) else {key: value}
        rows += [(name, _one_cell(each), fields[key].description) for name, each in entries.items()]
    rows += [(f"run.{name}", _one_cell(value), None) for name, value in report.run.items()]
    for source in problem.sources:
        rows += [
            (f"inputs.{source.role}.path", source.path, None),
            (f"inputs.{source.role}.sha256", source.sha256, None),
        ]
    forms: Forms = {"setting": None, "value": None, "meaning": None}
    sheet.table(forms, [Line(dict(zip(forms, row, strict=True))) for row in rows])


def _one_cell(value: Any) -> Any:
    if isinstance(value, tuple | dict):
        return re.sub(r"(?<=\d)\.0\b", "", json.dumps(value, default=datetime.isoformat, ensure_ascii=False))
    return str(value) if isinstance(value, int) and value > 10**15 else value
