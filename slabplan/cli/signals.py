"""Ctrl-C and SIGTERM: before there is a plan they end the run at once; from then on they only end the search."""

import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from threading import Event, Thread
from typing import TypeVar

Outcome = TypeVar("Outcome")


class _Interrupts:
    def __init__(self) -> None:
        self.stop = Event()
        self.exit_code = 0
        self.stamp: Callable[[], str] = str
        self._deferred = False

    def listen(self) -> None:
        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), self._handle)

    def defer(self) -> None:
        """From now on there is something worth writing."""
        self._deferred = True

    def _handle(self, number: int, _frame: object) -> None:
        self.exit_code = 128 + number
        self.stop.set()
        if not self._deferred:
            with suppress(OSError, ValueError):
                show_cursor = "\x1b[?25h\n" if sys.stderr.isatty() else ""
                os.write(2, f"{show_cursor}{self.stamp()}Stopped; no plan was written.\n".encode())
            os._exit(self.exit_code)  # an exception would wait for the compiler, or be swallowed by it


interrupts = _Interrupts()


def while_listening(work: Callable[[], Outcome]) -> Outcome:
    """Runs `work` on another thread: Python handles signals only on the main one, and only between compiled calls."""
    outcome: Future[Outcome] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    while not wait([outcome], timeout=0.1).done:
        pass
    return outcome.result()
