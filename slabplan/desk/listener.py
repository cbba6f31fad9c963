"""How a job talks to the front end that asked for it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from slabplan.inputs.findings import Findings, grouped
from slabplan.reports.report import Report
from slabplan.search.task import Watch

Outcome = TypeVar("Outcome")


class Listener:
    """This one shows nothing. Its `watch` gets each search's progress, and cancels it by setting `stop`."""

    def __init__(self, watch: Watch | None = None) -> None:
        self.watch = watch or Watch()

    def run(self, title: str, work: Callable[[Watch], Outcome], *, makes_plan: bool = False) -> Outcome:  # noqa: ARG002
        """Runs long work. If it `makes_plan`, it has one that is worth saving from its first progress on."""
        return work(self.watch)

    def working_on(self, step: str) -> None:
        """Within work whose progress has no cost to show."""

    def say(self, line: str) -> None:
        pass

    def warn(self, warnings: Sequence[str]) -> None:
        pass

    def scored(self, report: Report) -> None:
        """A plan is about to be saved. It may be shown now, in case that fails."""

    def saving(self) -> None:
        """From now on the job must not be cut short."""

    def saved(self, paths: Sequence[Path]) -> None:
        pass

    def tell(self, findings: Findings) -> None:
        for note in grouped(findings.of("note")):
            self.say(f"Note: {note}")
        self.warn(findings.warnings())


SILENT = Listener()
