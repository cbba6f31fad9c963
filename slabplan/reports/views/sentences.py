"""What both the workbook and the terminal say."""

from collections.abc import Sequence

from slabplan.model.catalogue import TERMS
from slabplan.model.problem import Source
from slabplan.model.wording import count
from slabplan.reports.report import Report

TERM_MEANINGS = {term.name: term.meaning for term in TERMS}
HEADROOM_TITLE = "How much better a plan could be"

_ENDINGS = {
    "optimal": "the plan is proven optimal",
    "finished": "it ran to its end",
    "stalled": "it had stopped gaining",
    "time limit": "its time was up",
    "generations": "it ran the generations asked for",
    "interrupted": "it was told to stop, so this is the best plan up to then",
}


def settings_used(sources: Sequence[Source]) -> str:
    path = next((source.path for source in sources if source.role == "settings"), None)
    return f"Settings: {path}, over the defaults." if path else "Settings: the defaults; no mill.toml was read."


def work_done(report: Report) -> str:
    result = report.result
    if result is None:
        return "The plan was given, and only checked."
    work = f"{result.seconds:.1f} s on {count(result.threads, 'thread')}, seed {result.seed}"
    if result.generations:
        work += f", {count(result.generations, 'generation')}"
    return f"Method {result.method}, {work}; {_ENDINGS[result.status]}."
