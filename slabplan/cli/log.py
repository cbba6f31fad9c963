"""All that the commands print. A terminal gets colour and a progress bar; anything else gets plain lines."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cached_property
from threading import Lock

from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from slabplan.cli.signals import interrupts
from slabplan.reports.terminal import text

#: Without a terminal, progress is logged this often.
PROGRESS_EVERY_S = 10


class _Log:
    def __init__(self) -> None:
        self._quiet = self._timestamped = False
        self._lock = Lock()

    @cached_property
    def _out(self) -> Console:
        return Console(highlight=False)

    @cached_property
    def _err(self) -> Console:
        return Console(highlight=False, stderr=True)

    def configure(self, *, quiet: bool = False, timestamped: bool = False) -> None:
        self._quiet, self._timestamped = quiet, timestamped
        if not self._err.is_terminal:
            interrupts.stamp = self._stamp

    def say(self, *parts: RenderableType) -> None:
        if not self._quiet:
            for part in parts:
                self._print(self._out, text(part) if isinstance(part, str) else part)

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self._print(self._err, Text.assemble(("Warning: ", "bold yellow"), text(warning)))

    def error(self, message: str) -> None:
        self._print(self._err, Text.assemble(("Error: ", "bold red"), text(message)))

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[float, str], None]]:
        """Gives a function that takes the share of the work done, and a few words on it."""
        if self._out.is_terminal and not self._quiet:
            columns = (
                TextColumn(title),
                BarColumn(),
                TimeElapsedColumn(),
                TextColumn("{task.description}", markup=False),
            )
            with Progress(*columns, console=self._out, transient=True, refresh_per_second=4) as bar:
                task = bar.add_task("", total=None)
                yield lambda share, words: bar.update(task, total=1, completed=min(share, 0.999), description=words)
            return
        due = 0.0

        def log_now_and_then(share: float, words: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + PROGRESS_EVERY_S
                self.say(f"{title}: {share:.0%} done{words and ', '}{words}")

        yield log_now_and_then

    def _stamp(self) -> str:
        return f"{datetime.now():%Y-%m-%d %H:%M:%S} " if self._timestamped else ""

    def _print(self, console: Console, part: RenderableType) -> None:
        with self._lock, suppress(OSError):  # a log that cannot be written must not cost the plan
            if console.is_terminal:
                console.print(part)
                return
            stamp = self._stamp()
            lines = [f"{stamp}{line}".rstrip() for line in _plain(part).split("\n") if line.strip() or not stamp]
            console.file.write("".join(f"{line}\n" for line in lines))
            console.file.flush()


def _plain(part: RenderableType) -> str:
    if not isinstance(part, Table):
        return str(part)
    part.box = None
    console = Console(width=1000, color_system=None)
    with console.capture() as captured:
        console.print(part)
    return captured.get().rstrip()


log = _Log()
