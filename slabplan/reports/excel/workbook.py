"""Puts the plan's workbook together."""

from collections.abc import Callable

from slabplan.model.stored import ALLOCATION_SHEET, OPENING_SHEET, ORDERS_SHEET, SCHEDULE_SHEET, SETTINGS_SHEET
from slabplan.reports.excel import charts
from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.summary_sheet import summary
from slabplan.reports.excel.tables import write_table
from slabplan.reports.report import Report
from slabplan.reports.views.allocation import allocation_view, orders_view, unused_slabs_view
from slabplan.reports.views.crews import casting_view, crane_view, furnace_view
from slabplan.reports.views.rules import rules_view
from slabplan.reports.views.run_record import settings_view
from slabplan.reports.views.schedule import changes_view, opening_view, schedule_view
from slabplan.reports.views.table import TableView
from slabplan.reports.views.units import units_view


def plan_workbook(report: Report) -> bytes:
    views: dict[str, Callable[[Report], TableView]] = {
        SCHEDULE_SHEET: schedule_view,
        ALLOCATION_SHEET: allocation_view,
        "Units": units_view,
        ORDERS_SHEET: orders_view,
        "Unused slabs": unused_slabs_view,
        SETTINGS_SHEET: settings_view,
        "Furnace": furnace_view,
    }
    if any(slab.pile_key for slab in report.problem.slabs):
        views["Crane"] = crane_view
    if report.casting_requests:
        views["To cast"] = casting_view
    if report.problem.settings.rules:
        views["Rules"] = rules_view
    if report.changes is not None:
        views["Changes"] = changes_view
    if report.plan.opening:
        views[OPENING_SHEET] = opening_view
    workbook = Book()
    summary(Sheet(workbook, "Summary"), report)
    for title, view in views.items():
        write_table(Sheet(workbook, title), view(report))
    if report.plan.units:
        shown, data = Sheet(workbook, "Charts"), Sheet(workbook, "Chart data")
        data.cells.sheet_state = "hidden"
        charts.draw(shown, data, report)
    return workbook.as_bytes()
