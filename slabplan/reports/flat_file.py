"""The schedule as separated text, for the mill's own systems."""

import csv
import io
import re
from datetime import date, datetime
from typing import Any

from slabplan.model.output_settings import OutputSettings
from slabplan.reports.report import Report
from slabplan.reports.views.schedule import add_chosen, schedule_rows

#: What a spreadsheet would run as a formula.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,]*$)")


class UnfitError(ValueError):
    """The plan cannot be handed on in this form. The message follows the word "as"."""


def flat_file(report: Report) -> bytes:
    """One row for each coil that is handed to the mill."""
    if not report.evaluation.is_allowed:
        raise UnfitError("the plan breaks rules, and must not reach the mill.")
    settings = report.problem.settings.output
    rows = [row for row in schedule_rows(report) if row.coil and report.zoning.is_handed(row.coil)]
    columns = add_chosen(report, rows, settings.csv_headers)
    if unknown := [name for name in settings.csv_headers if name not in columns]:
        raise UnfitError(f"output.csv_columns names no column: {unknown[0]}.")
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=settings.csv_separator)
    writer.writerow(settings.csv_headers.values())
    writer.writerows([_text(row.line.values.get(header), settings) for header in columns.values()] for row in rows)
    try:
        return stream.getvalue().encode(settings.csv_encoding or "utf-8")
    except UnicodeEncodeError as error:
        line = error.object.count("\n", 0, error.start) + 1
        lacking = f"{settings.csv_encoding} has no {error.object[error.start]!r}, which its line {line} needs"
        raise UnfitError(f'{lacking}. Set output.csv_encoding to another, such as "utf-8".') from None


def _text(value: Any, settings: OutputSettings) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int | float):
        return f"{round(value, 3):.15g}".replace(".", settings.csv_decimal_mark)
    if isinstance(value, date):
        return value.isoformat(" ", "seconds") if isinstance(value, datetime) else value.isoformat()
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) else text
