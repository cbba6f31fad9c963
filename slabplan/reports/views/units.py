"""Each rolling unit in one line."""

from typing import Any

from slabplan.model.evaluation import RolledUnit
from slabplan.model.zones import Zone
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

_HEADERS = (
    "unit", "unit_id", "zone", "start", "end", "pause_min", "slabs", "outlook_slabs", "to_cast_slabs", "coil_t",
    "unit_km", "orders", "widest_mm", "narrowest_mm", "thinnest_mm", "warmup_slabs", "missing_warmup",
    "transition_cost", "order_switch_cost", "unit_cost",
)  # fmt: skip
_OF_OUTLOOK = ["zone", "outlook_slabs", "to_cast_slabs"]


def unit_totals(report: Report) -> list[dict[str, Any]]:
    """For the workbook, the terminal and the JSON alike."""
    return [_totals(report, unit) for unit in report.evaluation.units]


def units_view(report: Report) -> TableView:
    lines = [Line(totals, _tone(totals)) for totals in unit_totals(report)]
    idle = ["pause_min"] * (not any(line.values["pause_min"] for line in lines))
    idle += _OF_OUTLOOK * (not report.zoning.looks_ahead)
    return TableView([name for name in _HEADERS if name not in idle], lines)


def _tone(totals: dict[str, Any]) -> Tone:
    if totals["zone"] == Zone.OUTLOOK:
        return Tone.OUTLOOK
    return Tone.NOTICE if totals["missing_warmup"] else Tone.PLAIN


def _totals(report: Report, unit: RolledUnit) -> dict[str, Any]:
    problem, coils, widths = report.problem, unit.coils, [coil.strip.width_mm for coil in unit.coils]
    return {
        "unit": unit.number,
        "unit_id": unit.unit_id,
        "start": problem.clock.moment(unit.start_s),
        "end": problem.clock.moment(unit.end_s),
        "pause_min": (unit.end_s - unit.start_s - unit.rolling_s) / 60,
        "zone": report.zoning.zone_of_unit(unit).value,
        "slabs": len(coils),
        "outlook_slabs": len(coils) - report.zoning.handed_coils(unit),
        "to_cast_slabs": sum(coil.slab.is_to_cast for coil in coils),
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
