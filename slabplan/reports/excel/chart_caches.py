"""Copies into a chart the values that it refers to. A preview draws from those, and never looks at the cells."""

from typing import Any

from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.utils.cell import range_to_tuple

from slabplan.reports.excel.cells import Sheet


def fill_caches(series: Any, data: Sheet) -> None:
    for source in (series.val, series.xVal, series.yVal):
        if source is not None:
            points = [NumVal(idx=index, v=value) for index, value in enumerate(_values(source.numRef.f, data))]
            source.numRef.numCache = NumData(formatCode="General", ptCount=len(points), pt=points)
    if series.cat is not None:
        series.cat = AxDataSource(strRef=_texts(series.cat.numRef.f, data))
    if series.tx.strRef is not None:
        series.tx.strRef = _texts(series.tx.strRef.f, data)


def _texts(reference: str, data: Sheet) -> StrRef:
    points = [StrVal(idx=index, v=value) for index, value in enumerate(_values(reference, data))]
    return StrRef(f=reference, strCache=StrData(ptCount=len(points), pt=points))


def _values(reference: str, data: Sheet) -> list[Any]:
    column, first, _, last = (int(each or 1) for each in range_to_tuple(reference)[1])
    return data.column(column, first, last)
