"""Scores or explains a plan that a file holds."""

from pathlib import Path

from slabplan.desk.draft import Draft
from slabplan.desk.listener import Listener
from slabplan.desk.opening import Files, open_as_it_stands, open_plan
from slabplan.desk.saving import Outputs, dated, write_json
from slabplan.model.wording import count, printable, time_text


def check_files(files: Files, plan: Path, outputs: Outputs, listener: Listener) -> Draft:
    draft = open_plan(files, plan, listener)
    outputs = outputs.dated(draft.problem.start)
    outputs.check_columns(draft.problem)
    with outputs.claimed(draft.problem.sources):
        listener.scored(draft.report)
        outputs.write_plan(draft.report, listener)
    return draft


def explain_files(
    files: Files, plan: Path, order: str | None, slab: str | None, json: Path | None, listener: Listener
) -> None:
    draft, rows_gone = open_as_it_stands(files, plan)
    problem, document = draft.problem, draft.explain(order=order, slab=slab)
    if rows_gone:
        document["lines"].insert(
            0,
            f"The files have changed since this plan was made. Without {count(rows_gone, 'row')} whose slab or order "
            f"is gone, or that the mill skipped, it goes on from {time_text(problem.start)}, with unit 1 next.",
        )
    for line in document["lines"]:
        listener.say(printable(line))
    write_json(dated(json, problem.start), document, problem.sources, listener)
