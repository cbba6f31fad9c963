"""One unit: its limits, and all that is known of each of its coils."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from slabplan.explain.large_steps import large_steps, step_text
from slabplan.explain.words.novelties import novelty_text
from slabplan.model.coil_columns import CoilColumn
from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.own_rules.cells import SLAB_PREFIX
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.warmup import warmup_length
from slabplan.model.wording import duration, printable, short_time, time_text
from slabplan.reports.report import Report

#: Those of slabplan's own columns that the page can colour by. The others are in the orders and the slabs.
_OWN_COLUMNS = "zone", "shift", "hot", "coil_t", "strip_km", "step_cost", "allocation_cost"


def columns_of(problem: Problem) -> dict[str, CoilColumn]:
    """Those of the orders and the slabs that some row fills. A slab's has `slab.` before its name."""
    if not (problem.orders and problem.slabs):
        return {}
    order, slab = problem.orders[0], problem.slabs[0]
    of_orders = (CoilColumn(key, Order, key) for key in [*Order.columns(), *order.carried])
    of_slabs = (CoilColumn(SLAB_PREFIX + key, Slab, key) for key in [*Slab.columns(), *slab.carried])
    filled = [each for each in of_orders if any(each.value_in(slab, other) for other in problem.orders)]
    filled += [each for each in of_slabs if any(each.value_in(other, order) for other in problem.slabs)]
    return {column.name: column for column in filled}


def unit_view(report: Report, unit: RolledUnit, columns: dict[str, CoilColumn]) -> dict[str, Any]:
    problem, limits, remarks = report.problem, report.problem.settings.unit, _remarks(report, unit)
    breaches = defaultdict(list)
    for each in (each for each in report.evaluation.violations if each.unit == unit.number):
        breaches[each.position or len(unit.coils)].append(printable(f"{each.rule}: {each.detail}"))
    return {
        "number": unit.number,
        "id": unit.unit_id,
        "tonnes": sum(coil.coil_t for coil in unit.coils),
        "missing_warmup": unit.missing_warmup,
        "start": problem.clock.moment(unit.start_s).isoformat(timespec="minutes"),
        "wait_until": unit.wait_until and unit.wait_until.isoformat(timespec="minutes"),
        "warmup": warmup_length(problem, unit.strips),
        "opening": [{"km": each.km, "width_mm": each.width_mm, "gauge_mm": each.gauge_mm} for each in unit.opening],
        "limits": {name: getattr(limits, name) for name in ("min_km", "max_km", "max_slabs", "max_climb_mm")}
        | {"wide_max_km": limits.wide_max_km, "thin_max_km": limits.thin_max_km},
        "columns": list(dict.fromkeys([*_OWN_COLUMNS, *columns])),
        "coils": [
            _coil(report, coil)
            | {"breaches": breaches[coil.position], "remarks": remarks[coil.position]}
            | {"values": _values(report, coil, columns)}
            for coil in unit.coils
        ],
    }


def _coil(report: Report, coil: RolledCoil) -> dict[str, Any]:
    annotation, strip, due = report.plan.annotation(coil.slab.slab_id), coil.strip, coil.order.stated_due
    return {
        "slab_id": strip.slab_id,
        "order_id": strip.order_id,
        "coil_no": report.name_of(coil).coil_no,
        "start": short_time(report.problem.clock.moment(coil.start_s)),
        "grade": strip.grade,
        "width_mm": strip.width_mm,
        "gauge_mm": strip.gauge_mm,
        "coil_t": coil.coil_t,
        "km": strip.km,
        "unit_km": coil.unit_km,
        "due": time_text(due)[5:] if due else "",
        "is_frozen": coil.is_frozen,
        "is_late": coil.late_s > 0,
        "is_pinned": annotation.pin,
        "note": annotation.note,
    }


def _remarks(report: Report, unit: RolledUnit) -> dict[int, list[str]]:
    found = defaultdict(list, {coil.position: list(_of_coil(report, coil)) for coil in unit.coils})
    for position, jumps in large_steps(report.problem, unit).items():
        found[position] += map(step_text, jumps)
    for charge in unit.charges:
        found[charge.position or len(unit.coils)] += [f"pays for {charge.rule.name}"] * bool(
            charge.amount and charge.cost
        )
    for coil, novelty in report.flags:
        found[coil.position] += (
            [f"no precedent: {novelty_text(novelty).rstrip('.')}"] if coil.unit == unit.number else []
        )
    return found


def _of_coil(report: Report, coil: RolledCoil) -> Iterator[str]:
    annotation = report.plan.annotation(coil.slab.slab_id)
    yield from [f"{duration(report.problem.clock.past_due_s(coil.order, coil.end_s))} late"] * (coil.late_s > 0)
    yield from [f"waits until {short_time(annotation.wait_until)}"] if annotation.wait_until else ()
    yield from ["roll change"] * annotation.roll_change + ["warm-up"] * coil.is_warmup
    yield from ["slab to cast"] * coil.slab.is_to_cast + ["outlook"] * (not report.zoning.is_handed(coil))


def _values(report: Report, coil: RolledCoil, columns: dict[str, CoilColumn]) -> list[str | float | None]:
    shift, step_cost = report.problem.clock.shift_at(coil.start_s), coil.transition_cost + coil.order_switch_cost
    own = report.zone(coil).value, shift, coil.strip.hot, coil.coil_t, coil.strip.km, step_cost, coil.allocation_cost
    values = dict(zip(_OWN_COLUMNS, own, strict=True))
    values |= {name: column.value_in(coil.slab, coil.order) for name, column in columns.items()}
    return [*map(_plain, values.values())]


def _plain(value: object) -> str | float | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return round(value, 2) if math.isfinite(value) else str(value)
    return time_text(value).removesuffix(" 00:00") if isinstance(value, date) else str(value) if value else None
