"""Puts the workbooks of a plan and of a review together."""

from collections.abc import Callable

from slabplan.model import stored
from slabplan.model.calendar import mill_now
from slabplan.model.review import Review
from slabplan.model.wording import day_and_time, time_text
from slabplan.reports.excel import charts
from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.page import write_page
from slabplan.reports.excel.summary_sheet import summary
from slabplan.reports.excel.tables import write_table
from slabplan.reports.report import Report
from slabplan.reports.views.allocation import allocation_view, orders_view, unused_slabs_view
from slabplan.reports.views.casting import casting_view, planned_slabs_view
from slabplan.reports.views.changes import changes_view
from slabplan.reports.views.crews import crane_view, furnace_view
from slabplan.reports.views.morning import morning_sections
from slabplan.reports.views.outlook import load_view
from slabplan.reports.views.review import departures_view, review_sections, review_title, shifts_view, stops_view
from slabplan.reports.views.roll_changes import roll_changes_view
from slabplan.reports.views.rules import rules_view
from slabplan.reports.views.run_record import settings_view
from slabplan.reports.views.schedule import lags_view, opening_view, schedule_rows, schedule_view
from slabplan.reports.views.table import Section, TableView, Tone
from slabplan.reports.views.units import units_view


def plan_workbook(report: Report) -> bytes:
    problem, rows = report.problem, schedule_rows(report)
    views: dict[str, Callable[[Report], TableView]] = {
        stored.ALLOCATION_SHEET: allocation_view,
        "Units": units_view,
        stored.ORDERS_SHEET: orders_view,
        stored.UNUSED_SHEET: unused_slabs_view,
        stored.SETTINGS_SHEET: settings_view,
        "Furnace": furnace_view,
        "Roll changes": roll_changes_view,
    }
    if any(slab.pile_key for slab in problem.slabs):
        views["Crane"] = crane_view
    if report.load:
        views["Load"] = load_view
    if report.casting_requests or report.askings:
        views["To cast"] = casting_view
    if report.plan.slabs_to_cast:
        views[stored.PLANNED_SLABS_SHEET] = planned_slabs_view
    if problem.settings.rules:
        views["Rules"] = rules_view
    if report.changes is not None:
        views["Changes"] = changes_view
    if report.plan.opening:
        views[stored.OPENING_SHEET] = opening_view
    if report.plan.lags:
        views[stored.LAGS_SHEET] = lags_view
    zone = problem.settings.plan.timezone
    issued = mill_now(zone)
    workbook = Book(f"Revision {report.revision}, issued {time_text(issued)}")
    summary(Sheet(workbook, "Summary"), report)
    write_table(Sheet(workbook, stored.SCHEDULE_SHEET), schedule_view(report, rows))
    title = f"Rolling plan from {day_and_time(problem.start)}, revision {report.revision}"
    write_page(Sheet(workbook, "Morning"), title, morning_sections(report, rows))
    for title, view in views.items():
        write_table(Sheet(workbook, title), view(report))
    if report.plan.units:
        shown, data = Sheet(workbook, "Charts"), Sheet(workbook, "Chart data")
        data.cells.sheet_state = "hidden"
        charts.draw(shown, data, report)
    return workbook.as_bytes()


def review_workbook(review: Review) -> bytes:
    workbook, warnings = Book(review_title(review)), [(each, Tone.PLAIN) for each in review.warnings]
    sections = review_sections(review) + [Section("Warnings on the input", warnings)] * bool(warnings)
    write_page(Sheet(workbook, "Review"), review_title(review), sections)
    for title, view in {"Shifts": shifts_view, "Stops": stops_view, "Departures": departures_view}.items():
        write_table(Sheet(workbook, title), view(review))
    return workbook.as_bytes()
