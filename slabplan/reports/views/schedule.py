"""The coils in rolling order, and what was rolled before them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from slabplan.explain.large_steps import large_steps, step_text
from slabplan.explain.rule_costs import priced_breaches
from slabplan.explain.standstills import pauses_s
from slabplan.explain.starters import starter_text
from slabplan.explain.words.novelties import novelty_text
from slabplan.model.coil_columns import COIL_COLUMNS, CoilColumns
from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.own_rules.cells import SLAB_PREFIX, is_of_slab
from slabplan.model.plan import Lag
from slabplan.model.stored import ROLL_CHANGE_PIN, STRIP_COLUMNS, TO_CAST
from slabplan.model.wording import count
from slabplan.model.zones import Zone
from slabplan.reports.report import Report
from slabplan.reports.views.rules import rule_cells, rule_headers
from slabplan.reports.views.table import Line, TableView, Tone, slab_values, strip_values, yes
from slabplan.reports.views.times import charge_values, wait_values

#: A plan is read back by these, so they always come first. People go by unit_id and coil_no, so two are not printed.
_KEYS, _UNPRINTED_KEYS = ("unit", "position", "slab_id", "order_id"), 2
_IF_CHOSEN = "end", "thickness_mm", "revision"
_IF_FILLED = "violations", "shift", "pause_min", "no_precedent", TO_CAST
_WIDEST = {"remark": 30, "note": 20, "large_step": 16}
#: A unit with more coils than this starts a printed page.
_PAGE_WORTHY = 25


class Row(NamedTuple):
    line: Line
    coil: RolledCoil | None  # None in a call for warm-up slabs


def schedule_view(report: Report, rows: Sequence[Row]) -> TableView:
    """It begins with the columns that the planner chose, which are the printed ones. The outlook is not printed."""
    headers = rule_headers(report.problem, beside_the_clock=True)
    for line, coil in rows:
        line.values.update(rule_cells(headers, coil.strip) if coil else {})
    unused = {name for name in _IF_FILLED if not any(row.line.values.get(name) for row in rows)}
    unused.update(_IF_CHOSEN, ["furnace"] * (report.problem.settings.furnace.count == 1))
    if TO_CAST not in unused:  # so that the sheet holds all there is to know of such a slab
        unused.remove("thickness_mm")
    view = TableView([name for name in COIL_COLUMNS if name not in unused], [row.line for row in rows], key_columns=4)
    view.carried, view.widest = list(headers.values()), _WIDEST
    slabs = [coil.slab if coil else None for _, coil in rows]
    view.carry(slabs, "slabs", but_for={key.removeprefix(SLAB_PREFIX) for key in headers if is_of_slab(key)})
    chosen = add_chosen(report, rows, report.problem.settings.output.schedule_columns).values()
    zone = ["zone"] * report.zoning.looks_ahead
    view.leading = list(dict.fromkeys((*_KEYS, *zone, *chosen, *["violations"] * ("violations" not in unused))))
    view.printed, view.key_columns = slice(_UNPRINTED_KEYS, len(view.leading)), len(_KEYS) + len(zone)
    view.printed_lines = sum(row.line.values.get("zone") != Zone.OUTLOOK for row in rows)
    view.leading += [TO_CAST] * (TO_CAST not in unused)
    return view


def add_chosen(report: Report, rows: Sequence[Row], names: Iterable[str]) -> dict[str, str]:
    """Gives the rows these columns of their orders and slabs too. By name, the header of each that there is."""
    columns = CoilColumns(report.problem)
    found = {name: column for name in names if (column := columns.find(name))}
    for column in (column for column in found.values() if column.owner):
        for line, coil in rows:
            line.values.setdefault(column.name, coil and column.value_in(coil.slab, coil.order))
    return {name: column.name for name, column in found.items()}


def schedule_rows(report: Report) -> list[Row]:
    breaches, priced, novel = _breaches(report), defaultdict(list), defaultdict(list)
    for breach, _ in priced_breaches(report.rule_outcomes):
        priced[breach.unit, breach.position].append(f"pays for {breach.rule}")
    for coil, novelty in report.flags:
        novel[coil.unit, coil.position].append(novelty_text(novelty))
    rows: list[Row] = []
    for unit in report.evaluation.units:
        first, pauses, steps = len(rows), pauses_s(unit), large_steps(report.problem, unit)
        if unit.missing_warmup:
            rows.append(Row(_call_for_warmup(report, unit), None))
        for coil in unit.coils:
            place = unit.number, coil.position
            line = _coil_line(report, coil, breaches.get(place, []), priced.get(place, []), novel[place])
            line.values["large_step"] = step = ", ".join(map(step_text, steps.get(coil.position, ())))
            if pause_s := pauses.get(coil.position):
                line.values["pause_min"] = pause_s / 60
            is_apart = bool(pause_s) or _opens_outlook(report, coil)
            rows.append(Row(line._replace(opens_group=is_apart, is_bold=bool(step)), coil))
        opens_page = first > 0 and len(unit.coils) > _PAGE_WORTHY
        rows[first] = rows[first]._replace(line=rows[first].line._replace(opens_group=True, opens_page=opens_page))
    return rows


def _opens_outlook(report: Report, coil: RolledCoil) -> bool:
    return bool(report.zoning.outlook) and coil is report.zoning.outlook[0]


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
        "unit_id": unit.unit_id,
        "remark": f"supply {count(unit.missing_warmup, 'warm-up slab')} from stock{wanted}",
        "start": problem.clock.moment(unit.start_s),
        "shift": problem.clock.shift_at(unit.start_s),
    }
    if report.zoning.zone_of_unit(unit) is Zone.OUTLOOK:
        remark = f"it would need {count(unit.missing_warmup, 'warm-up slab')} from stock"
        return Line(values | {"zone": Zone.OUTLOOK.value, "remark": remark}, Tone.OUTLOOK)
    return Line(values | charge_values(problem, report.charges[unit.number - 1].stock[0]), Tone.CALL)


def _coil_line(report: Report, coil: RolledCoil, breaches: list[str], prices: list[str], novelties: list[str]) -> Line:
    annotation, zoning = report.plan.annotation(coil.slab.slab_id), report.zoning
    last_handed = zoning.handed[-1] if zoning.handed else None
    remarks = {
        "continues on the same rolls": coil.unit == coil.position == 1 and bool(report.plan.opening),
        "the unit goes on in the outlook": coil is zoning.last_before_the_cut,
        "the outlook follows": bool(zoning.outlook) and not zoning.last_before_the_cut and coil is last_handed,
        "the outlook begins, and is not for the mill": _opens_outlook(report, coil),
        "slab to cast": coil.slab.is_to_cast,
        "warm-up": coil.is_warmup,
        "late": coil.late_s > 0,
        "no precedent": bool(novelties),
    } | dict.fromkeys(prices, True)
    values = {
        "unit": coil.unit,
        "position": coil.position,
        "pin": ROLL_CHANGE_PIN if annotation.roll_change else yes(annotation.pin),
        "note": annotation.note,
        "remark": ", ".join(remark for remark, holds in remarks.items() if holds),
        "violations": "; ".join(breaches),
        "no_precedent": " ".join(novelties),
        "shift": report.problem.clock.shift_at(coil.start_s),
        "start": report.problem.clock.moment(coil.start_s),
        "end": report.problem.clock.moment(coil.end_s),
        "unit_km": coil.unit_km,
        "coil_t": coil.coil_t,
        "due": coil.order.stated_due,
        "revision": report.revision,
        **report.name_of(coil)._asdict(),
    }
    values |= wait_values(report, coil) | charge_values(report.problem, report.charge(coil))
    return Line(values | strip_values(coil.strip) | slab_values(coil.slab), _tone(report, coil, breaches, novelties))


def _tone(report: Report, coil: RolledCoil, breaches: list[str], novelties: list[str]) -> Tone:
    if breaches:
        return Tone.ALARM
    if not report.zoning.is_handed(coil):
        return Tone.OUTLOOK
    if novelties:
        return Tone.NOTICE
    if coil.is_warmup:
        return Tone.MILD
    return Tone.PLAIN if coil.unit % 2 else Tone.ALTERNATE


def opening_view(report: Report) -> TableView:
    headers = rule_headers(report.problem)
    named = {"unit_id": report.plan.names.on_rolls}
    lines = [Line(strip_values(strip) | rule_cells(headers, strip) | named) for strip in report.opening]
    return TableView([*STRIP_COLUMNS, "unit_id"], lines, carried=list(headers.values()))


def lags_view(report: Report) -> TableView:
    lines = [Line(lag._asdict() | {"is_listed": yes(lag.is_listed)}) for lag in report.plan.lags]
    return TableView(list(Lag._fields), lines)
