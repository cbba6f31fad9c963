"""Shows how a job is going, and passes Ctrl-C on to it."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from slabplan.cli.log import log
from slabplan.cli.signals import interrupts, while_listening
from slabplan.desk.listener import Listener, Outcome
from slabplan.desk.searching import Watch
from slabplan.reports.report import Report
from slabplan.reports.terminal import details


class Terminal(Listener):
    def __init__(self) -> None:
        super().__init__(Watch(interrupts.stop))
        self._step = ""

    def run(self, title: str, work: Callable[[Watch], Outcome], *, makes_plan: bool = False) -> Outcome:
        with log.progress(title) as show:

            def progress(share: float, cost: float) -> None:
                if makes_plan:
                    interrupts.defer()
                show(share, self._step if math.isnan(cost) else f"best cost {cost:,.0f}")

            outcome = while_listening(lambda: work(Watch(interrupts.stop, progress, log.say)))
        if makes_plan:
            interrupts.defer()
        return outcome

    def working_on(self, step: str) -> None:
        self._step = step

    def say(self, line: str) -> None:
        log.say(line)

    def warn(self, warnings: Sequence[str]) -> None:
        log.warn(warnings)

    def scored(self, report: Report) -> None:
        log.say(*details(report))

    def saving(self) -> None:
        interrupts.defer()

    def saved(self, paths: Sequence[Path]) -> None:
        log.say(*(f"Wrote {path}" for path in paths))
