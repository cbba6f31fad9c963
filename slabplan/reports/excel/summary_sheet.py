"""The workbook's first sheet: what needs a person, then the figures and the cost."""

import math

from slabplan.explain.figures import OPTIONAL_LABELS, labels_for
from slabplan.model.wording import count, time_text
from slabplan.reports.excel.cells import ALARM, HEADER, HUNDREDTHS, INK, TENTHS, WHOLE, Look, Sheet
from slabplan.reports.report import Report
from slabplan.reports.views.outlook import zone_sentences
from slabplan.reports.views.sentences import HEADROOM_TITLE, TERM_MEANINGS, settings_used, work_done

_FORMS = {",.0f": WHOLE, ",.1f": TENTHS, ".1%": "0.0%"}
_WIDTH = 100
MOST_WARNINGS = 10


def summary(sheet: Sheet, report: Report) -> None:
    problem, cells = report.problem, sheet.cells
    cells.column_dimensions["A"].width, cells.column_dimensions["B"].width = _WIDTH, 16
    cells.page_setup.orientation, cells.sheet_view.showGridLines = "portrait", False
    row = 1

    def line(text: str, value: float | None = None, form: str = HUNDREDTHS, look: Look = Look(wrap=True)) -> None:  # noqa: B008
        nonlocal row
        row += 1
        sheet.put(row, 1, text, look=look)
        sheet.put(row, 2, value, form, look)
        sheet.heights[row] = 2 + 13 * sum(math.ceil(len(part) / _WIDTH) or 1 for part in text.split("\n"))

    def heading(text: str, of_values: str = "") -> None:
        nonlocal row
        row += 2
        sheet.put(row, 1, text, look=HEADER)
        sheet.put(row, 2, of_values, look=HEADER._replace(align="right"))

    period = f"{time_text(problem.start)} to {time_text(problem.clock.end)}"
    sheet.put(1, 1, f"Rolling plan, {period}, revision {report.revision}", look=Look(bold=True, size=16, colour=INK))
    for sentence in zone_sentences(report):
        line(sentence, look=Look(bold=True, wrap=True))
    heading("Needs attention", "cost")
    for concern in report.concerns:
        line(concern.text, concern.cost or None, WHOLE, Look(ALARM if concern.cost is None else None, wrap=True))
    if not report.concerns:
        on_time = " and on time" * (report.figures.on_time_share is not None)
        units = "every unit" + " for the mill" * report.zoning.looks_ahead
        line(f"Nothing: every order is complete{on_time}, and {units} has its warm-up.")

    heading("Figures")
    for name, (label, form) in labels_for(problem).items():
        line(label, getattr(report.figures, name), _FORMS[form])
    for name, label in OPTIONAL_LABELS.items():
        if (number := getattr(report.figures, name)) is not None:
            line(label, number, WHOLE)
    heading("Cost, in the prices of the sheet Settings", "cost")
    for term, cost in report.costs.items():
        line(
            f"{term}: {TERM_MEANINGS[term]}" if term in TERM_MEANINGS else term,
            cost,
            look=Look(bold=term == "total", ruled=term == "total"),
        )
    if priced := report.paid_rules:
        heading("What your own rules cost; the sheet Rules has any breaches", "cost")
        for rule, cost, breaches in priced:
            line(f"{rule.name}: broken {count(len(breaches), 'time')}" if breaches else rule.name, cost)
    if report.headroom:
        heading(HEADROOM_TITLE)
        for sentence in report.headroom.sentences():
            line(sentence)

    if report.warnings:
        heading("Warnings on the input")
        for warning in report.warnings[:MOST_WARNINGS]:
            line(warning)
        if len(report.warnings) > MOST_WARNINGS:
            line(f"And {len(report.warnings) - MOST_WARNINGS} more, which slabplan validate lists.")
    heading(f"Made by slabplan {report.run['version']}")
    line(settings_used(problem.sources))
    line(work_done(report))
