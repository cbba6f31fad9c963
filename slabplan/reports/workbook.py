"""Puts the plan's workbook together."""

import io
from collections.abc import Callable

from openpyxl import Workbook

from slabplan.model.stored import OPENING_SHEET, SCHEDULE_SHEET, SETTINGS_SHEET
from slabplan.reports import charts, tables
from slabplan.reports.cells import Sheet
from slabplan.reports.report import Report
from slabplan.reports.summary_sheet import summary


def plan_workbook(report: Report) -> bytes:
    writers: dict[str, Callable[[Sheet, Report], None]] = {
        "Summary": summary,
        SCHEDULE_SHEET: tables.schedule,
        "Allocation": tables.allocation,
        "Units": tables.units,
        "Orders": tables.orders,
        "Unused slabs": tables.unused_slabs,
        SETTINGS_SHEET: tables.settings,
    }
    if report.changes is not None:
        writers["Changes"] = tables.changes
    if report.plan.opening:
        writers[OPENING_SHEET] = tables.opening
    workbook = new_workbook()
    for title, write in writers.items():
        write(Sheet(workbook, title), report)
    if report.plan.units:
        shown, data = Sheet(workbook, "Charts"), Sheet(workbook, "Chart data")
        data.cells.sheet_state = "hidden"
        charts.draw(shown, data, report)
    return workbook_bytes(workbook)


def new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "slabplan"
    return workbook


def workbook_bytes(workbook: Workbook) -> bytes:
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()
