"""Explaining a plan must not keep it from being saved."""

import math
import time
from collections.abc import Callable
from threading import Event

#: The explanations of one plan get so long in all, and so much longer once the run has been told to stop.
MOST_SECONDS, SECONDS_AFTER_STOP = 60.0, 2.0


class Patience:
    """Its time runs from when it is first asked."""

    def __init__(
        self,
        stop: Event | None = None,
        timer: Callable[[], float] = time.perf_counter,
        seconds_after_stop: float = SECONDS_AFTER_STOP,
    ) -> None:
        self._stop, self._timer, self._after_stop_s, self._until = stop, timer, seconds_after_stop, math.inf
        self.ran_out = False

    def is_over(self) -> bool:
        now = self._timer()
        left_s = self._after_stop_s if self._stop and self._stop.is_set() else MOST_SECONDS
        self._until = min(self._until, now + left_s)
        self.ran_out |= now >= self._until
        return self.ran_out
