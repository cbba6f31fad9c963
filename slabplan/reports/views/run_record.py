"""Every setting as it was used, then the record of the run."""

import json
import re
from datetime import datetime
from typing import Any

from slabplan.model.own_rules.sentences import conditions, sentence
from slabplan.model.settings import setting_fields
from slabplan.model.stored import FREE_AT_SETTING, RESUMES_SETTING, REVISION_SETTING, START_SETTING, UNITS_NAMED_SETTING
from slabplan.reports.report import Report
from slabplan.reports.views.table import TableView


def settings_view(report: Report) -> TableView:
    problem, about = report.problem, setting_fields()
    rows: list[tuple[str, Any, str | None]] = []
    for key, value in (problem.settings.by_key() | {START_SETTING: problem.start}).items():
        if key == "rules":
            rows += [
                (
                    f"rules.{rule.name}",
                    _one_cell(rule.model_dump(exclude_defaults=True, exclude={"evidence"})),
                    sentence(rule),
                )
                for rule in problem.settings.rules
            ]
            continue
        if key == "paces":
            for number, pace in enumerate(problem.settings.paces, start=1):
                rows.append((f"paces.{number}", pace.seconds, f"Seconds for a coil where {conditions(pace.coils)}."))
            continue
        entries = {f"{key}.{name}": each for name, each in value.items()} if isinstance(value, dict) else {key: value}
        rows += [(name, _one_cell(each), about[key].description) for name, each in entries.items()]
    rows.append((REVISION_SETTING, report.revision, "One above that of the plan that this one came from."))
    rows.append((UNITS_NAMED_SETTING, report.plan.names.units_named, "The next new unit gets the number after it."))
    if report.plan.state.resumes:
        rows.append((RESUMES_SETTING, "yes", "The unit on the rolls goes on at once, and pauses for stops."))
    if report.plan.state.free_at_s:
        meaning = "Until then, the mill is busy with slabs that had left the slab list."
        rows.append((FREE_AT_SETTING, problem.clock.moment(report.plan.state.free_at_s), meaning))
    rows += [(f"run.{name}", _one_cell(value), None) for name, value in report.run.items()]
    for source in report.sources:
        rows.append((f"inputs.{source.role}.path", source.path, None))
        rows.append((f"inputs.{source.role}.sha256", source.sha256, None))
    return TableView.of_rows(("setting", "value", "meaning"), rows)


def _one_cell(value: Any) -> Any:
    if isinstance(value, tuple | dict):
        return re.sub(r"(?<=\d)\.0\b", "", json.dumps(value, default=datetime.isoformat, ensure_ascii=False))
    return str(value) if isinstance(value, int) and value > 10**15 else value
