"""The lists for those who act on the plan: the furnace and the crane. They end where the outlook begins."""

from collections import defaultdict
from typing import Any

from slabplan.explain.charging import Charge
from slabplan.model.evaluation import RolledCoil
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import fuel_gj
from slabplan.model.wording import time_text
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone, slab_values
from slabplan.reports.views.times import charge_values

_FURNACE = (
    "furnace", "charge_at", "slab_id", "charged", "charge_c", "slab_grade", "slab_width_mm", "thickness_mm", "weight_t",
    "unit_id", "coil_no", "unit", "position", "furnace_by", "start", "fuel_gj", "remark",
)  # fmt: skip
_CRANE = (
    "charge_at", "unit_id", "coil_no", "slab_id", "pile", "layer", "shuffles", "lift_first", "unit", "position",
    "furnace_by", "remark",
)  # fmt: skip


def furnace_view(report: Report) -> TableView:
    """A list for each furnace, in rolling order, without the slabs that are in it already."""
    problem, lists = report.problem, defaultdict(list)
    for unit, charges in zip(report.zoning.handed_units, report.charges, strict=False):
        for span, charge in zip(unit.stock, charges.stock, strict=True):
            values = {
                "unit": unit.number,
                "unit_id": unit.unit_id,
                "start": problem.clock.moment(span.start_s),
                "charged": "cold",
            }
            values |= charge_values(problem, charge) | {"remark": "a warm-up slab from stock"}
            lists[charge.furnace].append(Line(values, Tone.NOTICE))
        for coil, charge in zip(unit.coils, charges.coils, strict=True):
            if not charge.is_made and report.zoning.is_handed(coil):
                lists[charge.furnace].append(_furnace_line(report, coil, charge))
    lines: list[Line] = []
    for first, *others in (lists[furnace] for furnace in sorted(lists)):
        lines += [first._replace(opens_group=True, opens_page=bool(lines)), *others]
    return TableView(list(_FURNACE), lines, key_columns=3)


def _furnace_line(report: Report, coil: RolledCoil, charge: Charge) -> Line:
    is_hot = report.problem.is_charged_hot(coil.slab, coil.start_s)
    values = _coil_values(report, coil) | heat_values(report.problem, coil)
    values |= {"charge_c": round(values["charge_c"]), "charged": "hot" if is_hot else "cold"}
    if charge.too_soon_s and coil.slab.available_at:
        return Line(values | {"remark": f"not at hand until {time_text(coil.slab.available_at)}"}, Tone.ALARM)
    return Line(values, Tone.MILD if is_hot else Tone.PLAIN)


def crane_view(report: Report) -> TableView:
    lines, set_aside = [], set[str]()
    for coil in report.zoning.handed:
        values = _coil_values(report, coil) | pile_values(report, coil)
        lifted = values["lift_first"]
        remark = (
            "it was set aside earlier" if coil.slab.slab_id in set_aside else "" if coil.slab.pile_key else "in no pile"
        )
        set_aside.update(lifted)
        values |= {"shuffles": len(lifted) or None, "lift_first": ", ".join(lifted), "remark": remark}
        lines.append(Line(values, Tone.NOTICE if lifted else Tone.PLAIN, opens_group=coil.position == 1))
    return TableView(list(_CRANE), lines, key_columns=4)


def heat_values(problem: Problem, coil: RolledCoil) -> dict[str, Any]:
    return {"charge_c": problem.charge_c(coil.slab, coil.start_s), "fuel_gj": fuel_gj(problem, coil.slab, coil.start_s)}


def pile_values(report: Report, coil: RolledCoil) -> dict[str, Any]:
    slab = coil.slab
    lifted = [each.slab_id for each in report.slabs_to_lift.get(slab.slab_id, ())]
    return {
        "pile": slab.pile if slab.pile_key else None,
        "layer": slab.layer if slab.pile_key else None,
        "lift_first": lifted,
    }


def _coil_values(report: Report, coil: RolledCoil) -> dict[str, Any]:
    times = charge_values(report.problem, report.charge(coil)) | {"start": report.problem.clock.moment(coil.start_s)}
    return (
        slab_values(coil.slab) | times | {"unit": coil.unit, "position": coil.position} | report.name_of(coil)._asdict()
    )
