"""One page for the morning meeting."""

from collections.abc import Sequence

from slabplan.explain.figures import orders_text
from slabplan.model.calendar import DAY_S, Span
from slabplan.model.evaluation import RolledCoil
from slabplan.model.own_rules.cells import as_text, as_value
from slabplan.model.own_rules.on_the_clock import coils_in
from slabplan.model.wording import count, day_and_time, short_time
from slabplan.reports.report import Report
from slabplan.reports.views.outlook import brief_load, zone_sentences
from slabplan.reports.views.review import account, shifts_table
from slabplan.reports.views.schedule import Row, add_chosen
from slabplan.reports.views.table import Line, Section, TableView, Tone

#: The page holds so much of each. The other sheets have the rest.
MOST_DECISIONS, MOST_LETTERS, MOST_HINTS, MOST_UNITS, MOST_TONNAGES, MOST_SHIFTS = 7, 330, 2, 12, 9, 4


def morning_sections(report: Report, rows: Sequence[Row]) -> list[Section]:
    """`rows` are those of the Schedule. Today is the plan's first 24 hours, without any outlook."""
    sections = [_decisions(report)]
    if review := report.origin and report.origin.review:
        sentences = [(each, Tone.PLAIN) for each in account(review)]
        sentences += [(hint.text, Tone.MILD) for hint in review.hints[:MOST_HINTS]]
        tables = [shifts_table(review.shifts[-MOST_SHIFTS:])] * bool(review.shifts)
        sections.append(Section(f"How it went since revision {review.revision}", sentences, tables))
    title = "Tonnes planned" + ", without the outlook" * report.zoning.looks_ahead
    sections += [_units(report), Section(title, (), [_by_shift(report), _by_column(report, rows)])]
    if zones := zone_sentences(report):
        sections.append(Section("Load by day", [(each, Tone.PLAIN) for each in zones], [brief_load(report)]))
    return sections


def _decisions(report: Report) -> Section:
    concerns = sorted(report.concerns, key=lambda each: not each.urgent)
    shown = [
        (
            each.text if len(each.text) <= MOST_LETTERS else f"{each.text[:MOST_LETTERS]}...",
            Tone.ALARM if each.urgent else Tone.PLAIN,
        )
        for each in concerns[:MOST_DECISIONS]
    ]
    rest = len(report.concerns) - len(shown)
    others = [count(rest, "more point")] * bool(rest) + [count(len(report.warnings), "warning")] * bool(report.warnings)
    pointer = f" The sheet Summary has {' and '.join(others)}." * bool(others)
    return Section(
        "Needs a decision",
        [*(shown or [("Nothing.", Tone.PLAIN)]), (orders_text(report.figures) + pointer, Tone.PLAIN)],
    )


def _units(report: Report) -> Section:
    at, today = report.problem.clock.moment, [unit for unit in report.zoning.handed_units if unit.start_s < DAY_S]
    lines = []
    for unit in today[:MOST_UNITS]:
        widths, gauges = ([getattr(coil.strip, name) for coil in unit.coils] for name in ("width_mm", "gauge_mm"))
        values = {
            "unit": f"{unit.unit_id}{', on the rolls' * bool(unit.opening)}",
            "start": short_time(at(unit.start_s)),
            "end": short_time(at(unit.end_s)),
            "coils": len(unit.coils),
            "tonnes": sum(coil.coil_t for coil in unit.coils),
            "km": unit.km,
            "width, mm": _range(widths),
            "gauge, mm": _range(gauges),
            "orders": len({coil.order.order_id for coil in unit.coils}),
        }
        lines.append(Line(values))
    if not lines:
        return Section("Today's units", [("None starts in the next 24 hours.", Tone.PLAIN)])
    more = [(f"The sheet Units has {len(today) - len(lines)} more for today.", Tone.PLAIN)] * (len(today) > len(lines))
    return Section("Today's units", more, [TableView(list(lines[0].values), lines)])


def _range(sizes: Sequence[float]) -> str:
    return "-".join(dict.fromkeys(f"{size:.4g}" for size in (max(sizes), min(sizes))))


def _by_shift(report: Report) -> TableView:
    """Each shift of today, and then each day."""
    clock, coils = report.problem.clock, report.zoning.handed
    end_s = coils[-1].start_s + 1 if coils else 1
    periods = [
        (span, f"{name}, {short_time(clock.moment(max(0, span.start_s)))}")
        for span, name in clock.shifts(0, min(end_s, DAY_S))
    ]
    from_s = periods[-1][0].end_s if periods else 0
    for day in clock.days(from_s, end_s) if from_s < end_s else ():
        begins_s = max(from_s, day.start_s)
        periods.append(
            (Span(begins_s, day.end_s), f"{'from ' * (begins_s > day.start_s)}{day_and_time(clock.moment(begins_s))}")
        )
    if len(periods) > MOST_TONNAGES:
        periods[MOST_TONNAGES - 1 :] = [(Span(periods[MOST_TONNAGES - 1][0].start_s, end_s), "later")]
    groups = coils_in([span for span, _ in periods], coils)
    return _tonnages("shift or day", dict(zip((name for _, name in periods), groups, strict=True)))


def _by_column(report: Report, rows: Sequence[Row]) -> TableView:
    name, groups = report.problem.settings.output.tonnes_by, dict[str, list[RolledCoil]]()
    header = add_chosen(report, rows, [name]).get(name, "grade")
    for line, coil in rows:
        if coil and coil.start_s < DAY_S and report.zoning.is_handed(coil):
            groups.setdefault(as_text(as_value(line.values.get(header))) or "blank", []).append(coil)
    ranked = sorted(groups.items(), key=lambda group: -sum(coil.coil_t for coil in group[1]))
    if len(ranked) > MOST_TONNAGES:
        others = ranked[MOST_TONNAGES - 1 :]
        ranked[MOST_TONNAGES - 1 :] = [(f"{len(others):,} others", [coil for _, coils in others for coil in coils])]
    return _tonnages(f"today, by {header}", dict(ranked))


def _tonnages(title: str, groups: dict[str, list[RolledCoil]]) -> TableView:
    groups = groups | {"in all": [coil for coils in groups.values() for coil in coils]}
    rows = [(name, len(coils), sum(coil.coil_t for coil in coils)) for name, coils in groups.items()]
    view = TableView.of_rows((title, "coils", "tonnes"), rows)
    view.lines[-1] = view.lines[-1]._replace(is_bold=True)
    return view
