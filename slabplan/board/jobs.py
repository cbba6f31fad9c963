"""A question that takes seconds. It runs beside the page's other requests, and can be stopped."""

import math
from collections.abc import Callable
from threading import Thread

from slabplan.desk.editor.proposals import Proposal
from slabplan.desk.errors import InputError, UsageError
from slabplan.desk.listener import Listener
from slabplan.desk.searching import Watch


class Job:
    """It has ended once it has a `proposal`."""

    def __init__(
        self, title: str, work: Callable[[Listener], Proposal], report: Callable[[Exception], str], *, shows_gain: bool
    ) -> None:
        """`report` puts an internal fault into words."""
        self.title, self.remark, self._first_cost, self._shows_gain = title, "", math.inf, shows_gain
        self.share: float | None = None
        self.proposal: Proposal | None = None
        self._watch = Watch(progress=self._note_progress, notice=self._note)
        self._thread = Thread(target=self._run, args=(work, report), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """A search then proposes the best that it has."""
        self._watch.stop.set()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[[Listener], Proposal], report: Callable[[Exception], str]) -> None:
        try:
            self.proposal = work(Listener(self._watch))
        except (UsageError, InputError) as error:
            self.proposal = Proposal(str(error).splitlines())
        except Exception as error:
            self.proposal = Proposal([report(error)])

    def _note_progress(self, share: float, cost: float) -> None:
        """The search's cost has a price for each change in it, so it is not shown as if it were a total."""
        self._first_cost = self._first_cost if math.isfinite(self._first_cost) else cost
        gain = f"{self._first_cost - cost:,.0f}" if self._first_cost > cost + 1 else "nothing"
        self.share, self.remark = share, f"The search has gained {gain} so far." * self._shows_gain

    def _note(self, line: str) -> None:
        self.remark = line
