"""Runs a search with its progress on show."""

from collections.abc import Callable

from slabplan.cli.log import log
from slabplan.cli.signals import interrupts, while_listening
from slabplan.model.result import Result
from slabplan.search.task import Watch


def watched(title: str, search: Callable[..., Result], on_first_plan: Callable[[], None] = lambda: None) -> Result:
    with log.progress(title) as show:

        def progress(share: float, cost: float) -> None:
            on_first_plan()
            show(share, f"best cost {cost:,.0f}")

        return while_listening(lambda: search(watch=Watch(interrupts.stop, progress, log.say)))
