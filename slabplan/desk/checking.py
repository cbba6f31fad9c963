"""Scores or explains a plan that a file holds."""

from pathlib import Path

from slabplan.desk.draft import Draft
from slabplan.desk.listener import Listener
from slabplan.desk.opening import Files, moved_on_lines, open_as_it_stands, open_plan
from slabplan.desk.saving import Outputs, dated, write_json
from slabplan.model.wording import printable


def check_files(files: Files, plan: Path, outputs: Outputs, listener: Listener) -> Draft:
    draft = open_plan(files, plan, listener)
    outputs = outputs.dated(draft.problem.start)
    outputs.check_columns(draft.problem)
    with outputs.claimed(draft.problem.sources):
        listener.scored(draft.report)
        outputs.write_plan(draft.report, listener)
    return draft


def explain_files(
    files: Files,
    plan: Path,
    order: str | None,
    slab: str | None,
    unit: str | None,
    json: Path | None,
    listener: Listener,
) -> None:
    draft, rows_gone = open_as_it_stands(files, plan)
    problem, document = draft.problem, draft.explain(order=order, slab=slab, unit=unit)
    document["lines"][:0] = moved_on_lines(problem, rows_gone)
    for line in document["lines"]:
        listener.say(printable(line))
    write_json(dated(json, problem.start), document, problem.sources, listener)
