"""Copies into a chart the values that it refers to. A preview draws from those, and never looks at the cells."""

from typing import Any

from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.utils.cell import range_to_tuple
from openpyxl.worksheet.worksheet import Worksheet


def fill_caches(series: Any, data: Worksheet) -> None:
    for source in (series.val, series.xVal, series.yVal):
        if source is not None:
            points = [NumVal(idx=index, v=value) for index, value in enumerate(_values(source.numRef.f, data))]
            source.numRef.numCache = NumData(formatCode="General", ptCount=len(points), pt=points)
    if series.cat is not None:
        series.cat = AxDataSource(strRef=_texts(series.cat.numRef.f, data))
    if series.tx.strRef is not None:
        series.tx.strRef = _texts(series.tx.strRef.f, data)


def _texts(reference: str, data: Worksheet) -> StrRef:
    points = [StrVal(idx=index, v=value) for index, value in enumerate(_values(reference, data))]
    return StrRef(f=reference, strCache=StrData(ptCount=len(points), pt=points))


def _values(reference: str, data: Worksheet) -> list[Any]:
    column, first, _, last = range_to_tuple(reference)[1]
    return [value for (value,) in data.iter_rows(first, last, column, column, values_only=True)]
