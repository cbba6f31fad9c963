"""The list for the roll shop: when each set of rolls goes in and comes out, and what it is to roll."""

from slabplan.model.evaluation import RolledUnit
from slabplan.model.plan import size_of
from slabplan.model.zones import Zone
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

_HEADERS = (
    "unit_id", "zone", "change_at", "start", "comes_out", "coils", "unit_km", "coil_t", "widest_mm", "narrowest_mm",
    "thinnest_mm", "hardest", "remark",
)  # fmt: skip


def roll_changes_view(report: Report) -> TableView:
    """The figures are those of all that a set rolls, so they include what is on the rolls already."""
    headers = [name for name in _HEADERS if name != "zone" or report.zoning.looks_ahead]
    return TableView(headers, [_line(report, unit) for unit in report.evaluation.units], key_columns=1)


def _line(report: Report, unit: RolledUnit) -> Line:
    clock, strips = report.problem.clock, unit.strips
    zone, handed = report.zoning.zone_of_unit(unit), report.zoning.handed_coils(unit)
    change_s = max(0, unit.state.free_at_s - clock.roll_change_s)
    remarks = {
        "in the mill now": bool(unit.opening),
        "new rolls for the start": unit.number == 1 and not unit.opening,
        "a planner's change": report.plan.annotation(unit.coils[0].slab.slab_id).roll_change,
        "in a stop": unit.number > 1 and bool(clock.stops_between(change_s, unit.state.free_at_s)),
        "it goes on in the outlook, so its end may change": 0 < handed < len(unit.coils),
    }
    values = {
        "unit_id": unit.unit_id,
        "zone": zone.value,
        "change_at": None if unit.opening else clock.moment(change_s),
        "start": clock.moment(unit.start_s),
        "comes_out": clock.moment(unit.end_s),
        "coils": len(strips) + unit.missing_warmup,
        "unit_km": unit.km,
        "coil_t": sum(size_of(strip, "t") for strip in strips),
        "widest_mm": max(strip.width_mm for strip in strips),
        "narrowest_mm": min(strip.width_mm for strip in strips),
        "thinnest_mm": min(strip.gauge_mm for strip in strips),
        "hardest": max(strip.hardness for strip in strips),
        "remark": ", ".join(remark for remark, holds in remarks.items() if holds),
    }
    if zone is Zone.OUTLOOK:
        return Line(values, Tone.OUTLOOK, opens_group=unit.number == len(report.zoning.handed_units) + 1)
    return Line(values, Tone.PLAIN if unit.number % 2 else Tone.ALTERNATE)
