"""How a plan differs from the earlier one, with what was forced on it first."""

from collections import Counter
from typing import Any

from slabplan.explain.causes import Cause, Causes, Weight
from slabplan.explain.changes import Change
from slabplan.model.plan import Placing, Plan
from slabplan.model.wording import count
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

_HEADERS = (
    "slab_id", "change", "cause", "earlier_unit_id", "earlier_coil_no", "earlier_order_id", "unit_id", "coil_no",
    "order_id", "note", "earlier_unit", "earlier_position", "unit", "position",
)  # fmt: skip
_PRINTED = slice(0, _HEADERS.index("earlier_unit"))
_TONES = {Weight.FORCED: Tone.NOTICE, Weight.FOLLOWS: Tone.MILD}
#: More coils than this, by which a unit only reaches further, share one row. After an outlook, any two do.
MOST_LISTED = 10


def changes_view(report: Report) -> TableView:
    """Of the outlook, it has only the coils that were handed to the mill before."""
    origin, changes, plan = report.origin, report.changes or [], report.plan
    assert origin
    causes = Causes(report.problem, origin, plan, report.evaluation, changes)
    outlook = {coil.slab.slab_id for coil in report.zoning.outlook}
    shown = (change for change in changes if change.before or change.slab_id not in outlook)
    found = sorted(((causes.of(change), change) for change in shown), key=lambda pair: pair[0].weight)
    most_listed = 1 if origin.plan.outlook else MOST_LISTED
    further = Counter(_further_in(*pair) for pair in found)
    lines, summed = [], set[int]()
    for cause, change in found:
        what = change.what + ", now in the outlook" * (change.slab_id in outlook)
        values = {"slab_id": change.slab_id, "change": what, "cause": cause.text}
        values |= _place(origin.plan, change.slab_id, change.before, "earlier_") | _place(
            plan, change.slab_id, change.after
        )
        values["note"] = origin.plan.annotation(change.slab_id).note
        if (unit := _further_in(cause, change)) and further[unit] > most_listed:
            if unit in summed:
                continue
            summed.add(unit)
            values |= {
                "change": f"added, with {count(further[unit] - 1, 'more coil')}",
                "cause": cause.text if origin.plan.outlook else "the plan now reaches further",
            }
        lines.append(Line(values, _TONES.get(cause.weight, Tone.PLAIN)))
    return TableView(list(_HEADERS), lines, printed=_PRINTED, widest={"cause": 60, "note": 20})


def _further_in(cause: Cause, change: Change) -> int | None:
    return change.after.unit if change.after and cause.weight is Weight.FURTHER else None


def _place(plan: Plan, slab_id: str, placing: Placing | None, prefix: str = "") -> dict[str, Any]:
    values = placing._asdict() | plan.names.coils[slab_id]._asdict() if placing else {}
    return {prefix + name: value for name, value in values.items()}
