"""The units in time, with the mill's calendar behind them."""

import math
from collections import Counter
from datetime import datetime
from itertools import groupby
from typing import Any

from slabplan.model.clock import Clock
from slabplan.model.evaluation import RolledUnit
from slabplan.model.periods import DAY_NAMES
from slabplan.model.wording import short_time
from slabplan.reports.report import Report

MOST_TICKS = 500


def timeline_view(report: Report, now: datetime) -> dict[str, Any]:
    clock, units = report.problem.clock, report.evaluation.units
    end_s = max([clock.horizon_s, *(unit.end_s for unit in units[-1:])])
    end_s = min(end_s, max([2 * 24 * 3600, *(2 * unit.end_s for unit in units[-1:])]))  # a horizon may be years
    breaches = Counter(each.unit for each in report.evaluation.violations)
    zones = [(zone, list(coils)) for zone, coils in groupby(report.evaluation.coils, key=report.zone)]
    borders = [0, *(coils[0].start_s for _, coils in zones[1:]), end_s]
    return {
        "end_s": end_s,
        "horizon_s": clock.horizon_s,
        "now_s": now_s if 0 < (now_s := clock.seconds(now)) < end_s else None,
        "ticks": _ticks(clock, end_s),
        "shifts": [_span(*span, name) for span, name in clock.shifts(0, end_s)],
        "stops": [_span(*span, ", ".join(clock.stop_names(span))) for span in clock.stops_between(0, end_s)],
        "zones": [_span(borders[at], borders[at + 1], zone.value) for at, (zone, _) in enumerate(zones)],
        "units": [_bar(report, unit, breaches[unit.number]) for unit in units],
    }


def _span(start_s: int, end_s: int, name: str) -> dict[str, Any]:
    return {"start_s": max(0, start_s), "end_s": end_s, "name": name}


def _ticks(clock: Clock, end_s: int) -> list[dict[str, Any]]:
    """On whole hours, from the last before the start."""
    first_s = clock.seconds(clock.moment(0).replace(minute=0, second=0, microsecond=0))
    every_s = 3600 * math.ceil((end_s + 1) / 3600 / MOST_TICKS)
    moments = ((at_s, clock.moment(at_s)) for at_s in range(first_s, end_s + 1, every_s))
    return [
        {"at_s": at_s, "time": at.isoformat(), "hour": at.hour, "day": f"{DAY_NAMES[at.weekday()][:3]} {at:%Y-%m-%d}"}
        for at_s, at in moments
    ]


def _bar(report: Report, unit: RolledUnit, breaches: int) -> dict[str, Any]:
    runs = (next(coils) for _, coils in groupby(unit.coils, key=lambda coil: coil.strip.width_mm))
    return {
        "number": unit.number,
        "id": unit.unit_id,
        "first_slab": unit.coils[0].slab.slab_id,
        "start_s": unit.start_s,
        "end_s": unit.end_s,
        "times": " to ".join(short_time(report.problem.clock.moment(at_s)) for at_s in (unit.start_s, unit.end_s)),
        "coils": len(unit.coils),
        "km": unit.km,
        "outline": [(coil.start_s, coil.strip.width_mm) for coil in runs],
        "is_frozen": unit.coils[0].is_frozen,
        "waits": unit.wait_until is not None,
        "breaches": breaches,
        "late": sum(coil.late_s > 0 for coil in unit.coils),
    }
