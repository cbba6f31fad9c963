"""What the caster is asked for."""

from typing import Any

from slabplan.model.records import CAST_COLUMNS
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView


def planned_slabs(report: Report) -> list[dict[str, Any]]:
    """Those that the plan rolls and that are yet to be cast, each with the latest time at which it must be at hand."""
    needed_by = report.problem.clock.needed_by
    return [
        {name: getattr(coil.slab, name) for name in CAST_COLUMNS}
        | {"available_at": needed_by(coil.start_s, coil.order), "order_id": coil.order.order_id}
        for coil in report.evaluation.coils
        if coil.slab.is_to_cast
    ]


def planned_slabs_view(report: Report) -> TableView:
    return TableView([*CAST_COLUMNS, "available_at", "order_id"], list(map(Line, planned_slabs(report))))
