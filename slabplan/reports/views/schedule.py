"""The coils in rolling order, what was on the rolls before them, and what changed."""

from collections import defaultdict

from slabplan.explain.changes import cause_of
from slabplan.explain.rule_costs import priced_breaches
from slabplan.explain.standstills import pauses_s
from slabplan.explain.starters import starter_text
from slabplan.explain.words.novelties import novelty_text
from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.own_rules.cells import SLAB_PREFIX, is_of_slab
from slabplan.model.records import Slab
from slabplan.model.stored import STRIP_COLUMNS
from slabplan.model.wording import count
from slabplan.reports.report import Report
from slabplan.reports.views.rules import rule_cells, rule_headers
from slabplan.reports.views.table import Line, TableView, Tone, slab_values, strip_values, yes
from slabplan.reports.views.times import charge_values, wait_values

_BEFORE_VIOLATIONS = "unit", "position", "slab_id", "order_id", "pin", "wait_until", "note", "remark"
_AFTER_VIOLATIONS = (
    "furnace_by", "start", "shift", "pause_min", "grade", "width_mm", "gauge_mm", "hardness",
    "slab_grade", "slab_width_mm", "weight_t", "hot", "strip_km", "unit_km", "zone", "furnace", "charge_at",
)  # fmt: skip
#: A unit with more coils than this starts a printed page.
_PAGE_WORTHY = 25


def schedule_view(report: Report) -> TableView:
    breaches, headers = _breaches(report), rule_headers(report.problem, beside_the_clock=True)
    priced = defaultdict(list)
    for breach, _ in priced_breaches(report.rule_outcomes):
        priced[breach.unit, breach.position].append(f"pays for {breach.rule}")
    novel = defaultdict(list)
    for coil, novelty in report.flags:
        novel[coil.unit, coil.position].append(novelty_text(novelty))
    lines: list[Line] = []
    slabs: list[Slab | None] = []
    for unit in report.evaluation.units:
        first, pauses = len(lines), pauses_s(unit)
        if unit.missing_warmup:
            lines.append(_call_for_warmup(report, unit))
            slabs.append(None)
        for coil in unit.coils:
            place = unit.number, coil.position
            lines.append(_coil_line(report, coil, breaches.get(place, []), priced.get(place, []), novel[place]))
            lines[-1].values.update(rule_cells(headers, coil.strip))
            if pause_s := pauses.get(coil.position):
                lines[-1].values["pause_min"] = pause_s / 60
                lines[-1] = lines[-1]._replace(opens_group=True)
            slabs.append(coil.slab)
        lines[first] = lines[first]._replace(opens_group=True, opens_page=first > 0 and len(unit.coils) > _PAGE_WORTHY)
    violations = ["violations"] if breaches else []
    unused = {name for name in ("shift", "pause_min") if not any(line.values.get(name) for line in lines)}
    unused |= {"furnace"} if report.problem.settings.furnace.count == 1 else set()
    view = TableView(
        [
            *_BEFORE_VIOLATIONS,
            *violations,
            *(name for name in _AFTER_VIOLATIONS if name not in unused),
            *["no_precedent"] * bool(report.flags),
        ],
        lines,
        key_columns=4,
        carried=list(headers.values()),
    )
    view.carry(slabs, "slabs", but_for={key.removeprefix(SLAB_PREFIX) for key in headers if is_of_slab(key)})
    return view


def _breaches(report: Report) -> dict[tuple[int, int], list[str]]:
    """By unit and position. That of a whole unit stands on its last row, and that of the plan on the very last."""
    units, found = report.evaluation.units, defaultdict(list)
    for violation in report.evaluation.violations:
        unit = units[(violation.unit or len(units)) - 1]
        found[unit.number, violation.position or len(unit.coils)].append(f"{violation.rule}: {violation.detail}")
    return found


def _call_for_warmup(report: Report, unit: RolledUnit) -> Line:
    problem, starter = report.problem, report.starters[unit.number]
    wanted = f": {starter_text(starter)}" if starter else ""
    values = {
        "unit": unit.number,
        "remark": f"supply {count(unit.missing_warmup, 'warm-up slab')} from stock{wanted}",
        "start": problem.clock.moment(unit.start_s),
        "shift": problem.clock.shift_at(unit.start_s),
    }
    return Line(values | charge_values(problem, report.charges[unit.number - 1].stock[0]), Tone.CALL)


def _coil_line(report: Report, coil: RolledCoil, breaches: list[str], prices: list[str], novelties: list[str]) -> Line:
    annotation = report.plan.annotation(coil.slab.slab_id)
    remarks = {
        "continues on the same rolls": coil.unit == coil.position == 1 and bool(report.plan.opening),
        "warm-up": coil.is_warmup,
        "late": coil.late_s > 0,
        "no precedent": bool(novelties),
    } | dict.fromkeys(prices, True)
    values = {
        "unit": coil.unit,
        "position": coil.position,
        "pin": yes(annotation.pin),
        "note": annotation.note,
        "remark": ", ".join(remark for remark, holds in remarks.items() if holds),
        "violations": "; ".join(breaches),
        "no_precedent": " ".join(novelties),
        "shift": report.problem.clock.shift_at(coil.start_s),
        "start": report.problem.clock.moment(coil.start_s),
        "unit_km": coil.unit_km,
    }
    values |= wait_values(report, coil) | charge_values(report.problem, report.charge(coil))
    return Line(values | strip_values(coil.strip) | slab_values(coil.slab), _tone(coil, breaches, novelties))


def _tone(coil: RolledCoil, breaches: list[str], novelties: list[str]) -> Tone:
    if breaches:
        return Tone.ALARM
    if novelties:
        return Tone.NOTICE
    if coil.is_warmup:
        return Tone.MILD
    return Tone.PLAIN if coil.unit % 2 else Tone.ALTERNATE


def opening_view(report: Report) -> TableView:
    headers = rule_headers(report.problem)
    lines = [Line(strip_values(strip) | rule_cells(headers, strip)) for strip in report.opening]
    return TableView(list(STRIP_COLUMNS), lines, carried=list(headers.values()))


def changes_view(report: Report) -> TableView:
    places = "earlier_unit", "earlier_position", "earlier_order_id", "unit", "position", "order_id"
    nowhere, rows = (None, None, None), []
    if origin := report.origin:
        gone_last = sorted(report.changes or (), key=lambda change: change.slab_id not in report.problem.slab_by_id)
        for change in gone_last:
            note = origin.plan.annotation(change.slab_id).note
            cause = cause_of(change, origin)
            rows.append(
                (change.slab_id, change.what, cause, *(change.before or nowhere), *(change.after or nowhere), note)
            )
    return TableView.of_rows(("slab_id", "change", "cause", *places, "note"), rows)
