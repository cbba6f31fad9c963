"""Runs a search with its progress on show."""

import math
from collections.abc import Callable
from typing import TypeVar

from slabplan.cli.log import log
from slabplan.cli.signals import interrupts, while_listening
from slabplan.search.task import Watch

Found = TypeVar("Found")


def watched(title: str, search: Callable[..., Found], on_first_plan: Callable[[], None] = lambda: None) -> Found:
    with log.progress(title) as show:

        def progress(share: float, cost: float) -> None:
            on_first_plan()
            show(share, "" if math.isnan(cost) else f"best cost {cost:,.0f}")

        return while_listening(lambda: search(watch=Watch(interrupts.stop, progress, log.say)))
