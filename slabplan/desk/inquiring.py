"""Answers the sales desk's inquiries, from files to files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from slabplan.desk.errors import UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.opening import Files, moved_on_lines, open_as_it_stands
from slabplan.desk.promising import Promise, Terms
from slabplan.desk.saving import Outputs, write
from slabplan.explain.words.promises import heading_lines, next_steps
from slabplan.inputs.findings import Findings
from slabplan.inputs.inquiries import inquiry_of, read_inquiries
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Order
from slabplan.model.wording import printable

#: A file of them, one by its values by column, or some that are at hand.
Inquiries = Path | Mapping[str, object] | Sequence[Order]


def promise_files(
    files: Files,
    plan: Path,
    inquiries: Inquiries,
    order: str | None,
    terms: Terms,
    output: Path | None = None,
    json: Path | None = None,
    listener: Listener = SILENT,
) -> list[Promise]:
    """`output` gets the plan that proves the answers, as a workbook or by the ending of its name."""
    draft, rows_gone = open_as_it_stands(files, plan)
    asked, sources = _read(inquiries, draft.problem, listener)
    if output and len(asked) > 1 and not terms.together:
        raise UsageError("-o writes one plan, and each of these inquiries has its own. Add --together, or ask for one.")
    # Unlike a search, a question never replaces the plan that it was asked of.
    read = [replace(each, role="given plan") if each.role == "plan" else each for each in draft.problem.sources]
    of_plan = (Outputs.by_suffix(output) if output else Outputs()).dated(draft.problem.start)
    of_answers = Outputs(json=json).dated(draft.problem.start)
    written = [Source("output", str(path), "") for path in of_plan if path]
    promises: list[Promise] = []
    with of_answers.claimed([*read, *sources, *written]), of_plan.claimed([*read, *sources]):
        for promise in draft.promises(asked, order, terms):
            heading = [*moved_on_lines(draft.problem, rows_gone), *heading_lines(promise.answer.given, draft.plan)]
            _say([*(() if promises else heading), "", *promise.lines], listener)
            promises.append(promise)
        report = next((each.report for each in reversed(promises) if each.plan), None) if output else None
        _say([""], listener)
        if report:
            of_plan.write_plan(report, listener)
        elif output:
            listener.warn([f"{output} is not written, as no plan was found."])
        if json:
            write(of_answers.json_file({"promises": [each.document() for each in promises]}), listener)
    _say(list(next_steps([each.answer for each in promises], written[0].path if report else None)), listener)
    return promises


def _read(inquiries: Inquiries, problem: Problem, listener: Listener) -> tuple[list[Order], list[Source]]:
    findings, sources = Findings(), list[Source]()
    if isinstance(inquiries, Path):
        orders, sources = read_inquiries(inquiries, problem, findings)
    else:
        orders = inquiry_of(inquiries, problem, findings) if isinstance(inquiries, Mapping) else list(inquiries)
    listener.tell(findings)
    return orders, sources


def _say(lines: Sequence[str], listener: Listener) -> None:
    for line in lines:
        listener.say(printable(line))
