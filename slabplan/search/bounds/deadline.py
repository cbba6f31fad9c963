"""When the work on a bound must end."""

import time
from dataclasses import dataclass, field
from threading import Event


class OutOfTimeError(Exception):
    """Ends the work. What was proven before it still holds."""


@dataclass(frozen=True)
class Deadline:
    seconds: float
    stop: Event = field(default_factory=Event)
    began: float = field(default_factory=time.perf_counter)

    @property
    def spent(self) -> float:
        return time.perf_counter() - self.began

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.seconds - self.spent)

    def check(self) -> None:
        if not self.left:
            raise OutOfTimeError
