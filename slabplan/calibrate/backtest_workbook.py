"""The backtest's workbook: the figures side by side, both plans, and their profiles."""

from datetime import date
from typing import Any

from openpyxl.worksheet.pagebreak import Break

from slabplan.calibrate.backtest import CAVEAT, MEASURES, Backtest, Day, side_by_side
from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.charts import place_chart, profile_chart
from slabplan.reports.excel.tables import write_table
from slabplan.reports.views.table import Line, TableView

_CHART_ROWS = 18
_SIDES = "mill", "slabplan"
_KM_COLUMN = 4  # on the sheet Coils


def backtest_workbook(backtest: Backtest) -> bytes:
    workbook = Book()
    _summary(Sheet(workbook, "Summary"), backtest)
    days = [
        Line({"day": day.day, "plan": side} | figures, opens_group=side == "mill")
        for day in backtest.days
        for side, figures in side_by_side([day]).items()
    ]
    write_table(Sheet(workbook, "Days"), TableView(["day", "plan", *MEASURES], days))
    shown, data = Sheet(workbook, "Profiles"), Sheet(workbook, "Coils")
    lines, spans = _coil_lines(backtest)
    write_table(data, TableView(list(lines[0].values), lines))
    shown.cells.sheet_view.showGridLines = False
    shown.cells.column_dimensions["A"].width = shown.cells.column_dimensions["B"].width = 72
    for index, day in enumerate(backtest.days):
        for column, side in enumerate(_SIDES):
            if (rows := spans[day.day, side])[1] >= rows[0]:
                chart = _profile(data, f"{day.day}: {side}", rows, day)
                place_chart(shown, chart, (column, column + 1), (index * _CHART_ROWS, (index + 1) * _CHART_ROWS))
        if index % 2 == 0 and index:
            shown.cells.row_breaks.append(Break(id=index * _CHART_ROWS))
    shown.cells.print_area = f"A1:B{len(backtest.days) * _CHART_ROWS}"
    return workbook.as_bytes()


def _summary(sheet: Sheet, backtest: Backtest) -> None:
    totals = backtest.totals
    rows: list[tuple[Any, ...]] = [
        (label, totals["mill"][name], totals["slabplan"][name])
        for name, label in MEASURES.items()
        if name in totals["mill"]
    ]
    rows += [(f"of which {rule}", *counts) for rule, counts in backtest.breaches().items()]
    rows += [(words, None, None) for words in ("", CAVEAT, *backtest.warnings)]
    period = f"{backtest.days[0].day} to {backtest.days[-1].day}"
    write_table(sheet, TableView.of_rows((period, *_SIDES), rows))


def _coil_lines(backtest: Backtest) -> tuple[list[Line], dict[tuple[date, str], tuple[int, int]]]:
    """With the first and the last row of each day's two plans."""
    lines: list[Line] = []
    spans = {}
    for day in backtest.days:
        for side, plan in zip(_SIDES, (day.mill, day.ours), strict=True):
            first, km = len(lines) + 2, 0.0
            for coil in plan.coils:
                km += coil.strip.km
                sizes = {"day_km": round(km, 2), "width_mm": coil.order.width_mm, "gauge_mm": coil.order.gauge_mm}
                ids = {"slab_id": coil.slab.slab_id, "order_id": coil.order.order_id, "grade": coil.order.grade}
                values = {"day": day.day, "plan": side, "unit": coil.unit} | sizes | ids
                lines.append(Line(values, opens_group=coil.position == 1))
            spans[day.day, side] = first, len(lines) + 1
    return lines, spans


def _profile(data: Sheet, title: str, rows: tuple[int, int], day: Day) -> Any:
    widths = [coil.strip.width_mm for coil in day.mill.coils]
    extent = sum(unit.km for unit in day.mill.units), min(widths), max(widths)
    thickest_mm = max(coil.strip.gauge_mm for coil in day.mill.coils)
    return profile_chart(data, title, _KM_COLUMN, rows, extent, thickest_mm)
