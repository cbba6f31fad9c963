"""Native Excel charts: a timeline of the plan, and each unit's profile of width and gauge, up to the outlook."""

import math
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.marker import Marker
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties
from openpyxl.worksheet.pagebreak import Break

from slabplan.model.evaluation import RolledUnit
from slabplan.model.wording import count, time_text
from slabplan.reports.excel.cells import INK, MINUTE, NOTICE, Sheet
from slabplan.reports.excel.chart_caches import fill_caches
from slabplan.reports.report import Report

_ORANGE = "ED7D31"
#: The first is the blank stretch before each bar.
_BARS = {" ": None, "roll change": "A6A6A6", "warm-up from stock": NOTICE, "rolling": INK, "outlook": "B4C7E7"}
_BARS |= {"stop": "C00000", "pause": _ORANGE, "shift": "A9D18E"}
#: A longer timeline has no bars for the shifts.
_MOST_SHIFTS = 24
_SHORTEST_PAUSE_S = 300
_PROFILE_COLUMN = len(_BARS) + 2
_HEAT_COLUMN = _PROFILE_COLUMN + 5
_PROFILE_ROWS, _PAGE_ROWS = 18, 34
_MOST_TICKS, _DAY_S = 14, 86_400


class _Bar(NamedTuple):
    start_s: int
    label: str
    seconds: dict[str, int]  # by the names in _BARS


def draw(sheet: Sheet, data: Sheet, report: Report) -> None:
    """`data` gets the numbers that the charts on `sheet` show."""
    sheet.cells.sheet_view.showGridLines = False
    sheet.cells.column_dimensions["A"].width = sheet.cells.column_dimensions["B"].width = 72
    timeline, bars = _timeline(data, report)
    top = min(10 + bars, 120)
    if report.zoning.looks_ahead and bars <= 3 * _PAGE_ROWS // 2:  # a week then prints on one page
        top = min(top, _PAGE_ROWS)
    place_chart(sheet, timeline, (0, 2), (0, top))

    if has_heat := any(report.problem.has_heat(coil.slab) for coil in report.zoning.handed):
        place_chart(sheet, _charging(data, report), (0, 2), (top, top + _PROFILE_ROWS))
        top += _PROFILE_ROWS
    for column, header in enumerate(("unit", "unit_km", "width_mm", "gauge_mm"), start=_PROFILE_COLUMN):
        data.put(1, column, header)
    row, units = 2, report.zoning.handed_units
    widths = [coil.strip.width_mm for coil in report.evaluation.coils]
    extent = max(unit.km for unit in report.evaluation.units), min(widths), max(widths)
    for index, unit in enumerate(units):
        last = _write_profile(data, unit, row)
        chart_row = top + index // 2 * _PROFILE_ROWS
        columns, rows = (index % 2, index % 2 + 1), (chart_row, chart_row + _PROFILE_ROWS)
        title = f"Unit {unit.label}: {count(len(unit.coils), 'slab')}, {unit.km:.1f} km"
        if (handed := report.zoning.handed_coils(unit)) < len(unit.coils):
            title += f"; outlook from {unit.coils[handed - 1].unit_km:.1f} km"
        thickest_mm = max(coil.strip.gauge_mm for coil in unit.coils)
        place_chart(
            sheet, profile_chart(data, title, _PROFILE_COLUMN + 1, (row, last), extent, thickest_mm), columns, rows
        )
        if index % 4 == (2 if len(report.evaluation.units) <= 12 and not has_heat else 0):
            sheet.cells.row_breaks.append(Break(id=chart_row))
        row = last + 1
    sheet.cells.print_area = f"A1:B{top + math.ceil(len(units) / 2) * _PROFILE_ROWS}"


def place_chart(sheet: Sheet, chart: Any, columns: tuple[int, int], rows: tuple[int, int]) -> None:
    """Over these cells, counted from 0."""
    corners = [AnchorMarker(col=column, row=row) for column, row in zip(columns, rows, strict=True)]
    chart.anchor = TwoCellAnchor(_from=corners[0], to=corners[1])
    sheet.cells.add_chart(chart)


def _timeline(data: Sheet, report: Report) -> tuple[Any, int]:
    """The chart, and how many bars it has."""
    problem = report.problem
    clock = problem.clock
    bars = [bar for unit in report.evaluation.units for bar in _bars_of(unit, clock.roll_change_s)]
    if report.zoning.outlook:
        handed_s = max((coil.end_s for coil in report.zoning.handed), default=0)
        bars = [_with_outlook(bar, handed_s) for bar in bars]
    end_s = max(clock.horizon_s, report.evaluation.units[-1].end_s)
    bars += [_Bar(opens, "stop", {"stop": closes - opens}) for opens, closes in clock.stops_between(0, end_s)]
    shifts = clock.shifts(0, clock.horizon_s)
    for (begins_s, ends_s), name in shifts if len(shifts) <= _MOST_SHIFTS else ():
        bars.append(_Bar(max(0, begins_s), f"{name} shift", {"shift": min(end_s, ends_s) - max(0, begins_s)}))
    bars.sort(key=lambda bar: (bar.start_s, "shift" not in bar.seconds))
    kinds = [kind for kind in _BARS if kind == " " or any(bar.seconds.get(kind) for bar in bars)]

    for column, header in enumerate(("bar", *kinds), start=1):
        data.put(1, column, header)
    for row, bar in enumerate(bars, start=2):
        data.put(row, 1, bar.label)
        data.put(row, 2, _serial(clock.moment(bar.start_s)), MINUTE)
        for column, kind in enumerate(kinds[1:], start=3):
            data.put(row, column, bar.seconds.get(kind, 0) / _DAY_S, "[h]:mm")

    chart: Any = BarChart(barDir="bar", grouping="stacked", overlap=100, gapWidth=40, varyColors=False)
    chart.add_data(Reference(data.cells, 2, 1, len(kinds) + 1, len(bars) + 1), titles_from_data=True)
    chart.set_categories(Reference(data.cells, 1, 2, 1, len(bars) + 1))
    for series, colour in zip(chart.series, map(_BARS.get, kinds), strict=True):
        series.graphicalProperties = GraphicalProperties(solidFill=colour, noFill=None if colour else True)
        fill_caches(series, data)
    _frame(chart, "Timeline")
    chart.x_axis.scaling.orientation, chart.x_axis.delete = "maxMin", False
    _clock_axis(chart.y_axis, problem.start, problem.clock.moment(end_s))
    chart.y_axis.crosses = "max"
    return chart, len(bars)


def _bars_of(unit: RolledUnit, roll_change_s: int) -> list[_Bar]:
    """One for each stretch that it rolls, with the pause that follows."""
    bars, stretches = list[_Bar](), unit.stretches
    for (start_s, end_s), after in zip(stretches, [*stretches[1:], None], strict=True):
        stock_s = sum(each.end_s - each.start_s for each in unit.stock if start_s <= each.start_s < end_s)
        seconds = {"warm-up from stock": stock_s, "rolling": end_s - start_s - stock_s}
        seconds["pause"] = after.start_s - end_s if after else 0
        if bars and bars[-1].seconds["pause"] < _SHORTEST_PAUSE_S:  # or a late caster would make a bar of each coil
            bars[-1].seconds["rolling"] += bars[-1].seconds["pause"] + end_s - start_s
            bars[-1].seconds["pause"] = seconds["pause"]
        else:
            bars.append(_Bar(start_s, f"unit {unit.label}", seconds))
    if unit.number > 1 and roll_change_s:
        change = _Bar(unit.state.free_at_s - roll_change_s, "roll change", {"roll change": roll_change_s})
        if unit.start_s > unit.state.free_at_s:  # the rolls are changed at once, and the unit then waits
            bars.append(change)
        else:
            bars[0] = _Bar(change.start_s, bars[0].label, change.seconds | bars[0].seconds)
    return bars


def _with_outlook(bar: _Bar, outlook_s: int) -> _Bar:
    rolling_s = bar.seconds.get("rolling", 0)
    from_s = bar.start_s + bar.seconds.get("roll change", 0) + bar.seconds.get("warm-up from stock", 0)
    handed_s = min(rolling_s, max(0, outlook_s - from_s))
    if handed_s == rolling_s:
        return bar
    label = f"{bar.label}, {'partly ' * bool(handed_s)}outlook"
    return _Bar(bar.start_s, label, bar.seconds | {"rolling": handed_s, "outlook": rolling_s - handed_s})


def _charging(data: Sheet, report: Report) -> Any:
    problem, coils = report.problem, report.zoning.handed
    points = [(report.furnace_by(coil), round(problem.charge_c(coil.slab, coil.start_s))) for coil in coils]
    data.put(1, _HEAT_COLUMN, "furnace_by")
    data.put(1, _HEAT_COLUMN + 1, "charge_c")
    for row, (moment, charge_c) in enumerate(points, start=2):
        data.put(row, _HEAT_COLUMN, _serial(moment), MINUTE)
        data.put(row, _HEAT_COLUMN + 1, charge_c)
    times, heats = (Reference(data.cells, at, 2, at, len(points) + 1) for at in (_HEAT_COLUMN, _HEAT_COLUMN + 1))
    series = Series(heats, times, title="a slab")
    series.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
    series.marker = Marker("circle", 3, GraphicalProperties(solidFill=_ORANGE, ln=LineProperties(noFill=True)))
    fill_caches(series, data)
    chart: Any = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.series.append(series)
    _frame(chart, "Charging temperature")
    _clock_axis(chart.x_axis, min(points)[0], max(points)[0])
    _axis(chart.y_axis, "°C", 0, 100 * math.ceil(max(charge_c for _, charge_c in points) / 100))
    chart.x_axis.axPos, chart.legend = "b", None
    return chart


def _serial(moment: datetime) -> float:
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def _clock_axis(axis: Any, start: datetime, end: datetime) -> None:
    """Excel counts time in days. The ticks fall on round hours."""
    hours = (end - start).total_seconds() / 3600
    tick_h = next(
        (each for each in (1, 2, 3, 6, 12) if hours <= _MOST_TICKS * each), 24 * math.ceil(hours / 24 / _MOST_TICKS)
    )
    first = start.replace(hour=start.hour - start.hour % min(24, tick_h), minute=0, second=0)
    _axis(axis, f"the mill's clock, from {time_text(start)}", 0, 1)
    axis.scaling.min, axis.scaling.max = _serial(first), _serial(max(end, first + timedelta(hours=1)))
    axis.majorUnit, axis.number_format = tick_h / 24, "hh:mm" if hours <= 24 else "mm-dd hh:mm"


def _write_profile(data: Sheet, unit: RolledUnit, row: int) -> int:
    """Two points for each stretch of one size, so that the lines are steps. Returns the last row."""
    for sizes, group in groupby(unit.coils, key=lambda coil: (coil.strip.width_mm, coil.strip.gauge_mm)):
        coils = list(group)
        for km in (coils[0].unit_km - coils[0].strip.km, coils[-1].unit_km):
            for column, value in enumerate((unit.number, round(km, 3), *sizes), start=_PROFILE_COLUMN):
                data.put(row, column, value)
            row += 1
    return row - 1


def profile_chart(
    data: Sheet,
    heading: str,
    km_column: int,
    rows: tuple[int, int],
    extent: tuple[float, float, float],
    thickest_mm: float,
) -> Any:
    """The columns of width and gauge follow that of km. Charts with one `extent` can be compared by eye."""
    first, last = rows
    km = Reference(data.cells, km_column, first, km_column, last)
    charts: list[Any] = [ScatterChart(scatterStyle="lineMarker", varyColors=False) for _ in range(2)]
    for chart, offset, title, colour, points in zip(
        charts, (1, 2), ("width", "gauge"), (INK, _ORANGE), (2.25, 1.25), strict=True
    ):
        column = km_column + offset
        series = Series(Reference(data.cells, column, first, column, last), km, title=title)
        series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=int(12700 * points)))
        series.marker.symbol, series.smooth = "none", False
        fill_caches(series, data)
        chart.series.append(series)

    width, gauge = charts
    longest_km, narrowest_mm, widest_mm = extent
    _frame(width, heading)
    _axis(width.x_axis, "km rolled", 0, 10 * math.ceil(longest_km / 10))
    _axis(width.y_axis, "width (mm)", 200 * (narrowest_mm // 200 - 1), 200 * (widest_mm // 200 + 1))
    _axis(gauge.y_axis, "gauge (mm)", 0, 2 * math.ceil(thickest_mm))
    gauge.y_axis.axId, gauge.y_axis.crosses, gauge.y_axis.majorGridlines, gauge.y_axis.axPos = 200, "max", None, "r"
    width.x_axis.axPos = "b"
    gauge.x_axis.axId, gauge.x_axis.crossAx, gauge.y_axis.crossAx, gauge.x_axis.delete = 210, 200, 210, True
    gauge.x_axis.scaling, gauge.x_axis.majorGridlines = width.x_axis.scaling, None
    width += gauge
    return width


def _title(owner: Any, words: str, points: int) -> None:
    owner.title = words
    owner.title.overlay = False
    owner.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=100 * points, b=points > 10)


def _frame(chart: Any, title: str) -> None:
    _title(chart, title, 12)
    chart.roundedCorners, chart.legend.position, chart.legend.overlay = False, "b", False


def _axis(axis: Any, title: str, least: float, most: float) -> None:
    _title(axis, title, 9)
    axis.delete, axis.number_format = False, "General"
    axis.scaling.min, axis.scaling.max = least, max(most, least + 1)
    axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))
