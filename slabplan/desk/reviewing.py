"""Sets a plan's file beside a production log."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from slabplan.actual.logged import Actual
from slabplan.actual.reviewing import review_of
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.opening import parsed_start, stored_plan
from slabplan.desk.saving import Outputs, write
from slabplan.inputs.findings import quoted
from slabplan.inputs.production_log import ProductionLog, read_log
from slabplan.inputs.reading import Reading, settings_beside
from slabplan.inputs.tables.naming.log_vocabulary import LOG_OF_PLAN
from slabplan.model.problem import Problem
from slabplan.model.review import Review
from slabplan.model.wording import time_text
from slabplan.reports.json_file import review_document


def review_files(
    plan: Path,
    log: Path,
    mill: Path | None,
    overrides: Sequence[str],
    start: datetime | str | None,
    outputs: Outputs,
    listener: Listener = SILENT,
) -> Review:
    """With no `mill`, it takes the mill.toml beside the plan, or else the one beside the log."""
    reading = Reading.of_settings(mill or settings_beside(plan), beside=log, overrides=overrides)
    stored = stored_plan(plan, reading).with_names()
    stored = replace(stored, start=parsed_start(start, reading) or stored.start)
    rolled = read_log(log, reading, LOG_OF_PLAN)
    problem = Problem((), (), reading.settings, stored.start or next(iter(rolled.rolled_at), reading.now()))
    review = review_of(Actual(rolled, stored, problem, gone=stored.to_cast), problem)
    _check_the_match(review, rolled, reading)
    review = replace(review, sources=(stored.source, *reading.sources), warnings=reading.findings.warnings())
    listener.tell(reading.findings)
    outputs = outputs.dated(problem.start)
    with outputs.claimed(
        [replace(each, role="reviewed plan") if each is stored.source else each for each in review.sources]
    ):
        files = outputs.json_file(review_document(review))
        if outputs.workbook:
            from slabplan.reports.excel.workbook import review_workbook  # openpyxl is slow to import

            files[outputs.workbook] = review_workbook(review)
        write(files, listener)
    return review


def _check_the_match(review: Review, log: ProductionLog, reading: Reading) -> None:
    figures = review.figures
    if not figures.rolled:
        since = f" since the plan's start, {time_text(review.start)}" if review.start else ""
        mend = "Give the plan that the mill had then, such as plan.previous.xlsx, or a later log."
        reading.findings.warn(log.place, f"the log has no coil{since}", mend=mend)
    elif figures.unplanned == figures.rolled:
        kind, example = (
            "none of the log's slabs is in the plan",
            f"the log has ids like {quoted(log.texts['slab_id'][-1])}",
        )
        reading.findings.warn(log.place, kind, example, "Check which column is read as slab_id, under [columns.log].")
