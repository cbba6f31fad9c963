"""The entry point. It listens for signals before anything slow is imported."""

import gc
import io
import os
import sys
import warnings

from slabplan.cli.signals import interrupts


def main() -> None:
    interrupts.listen()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A log would get Windows's code page, which lacks most letters. An id that cannot be shown must end no run.
            is_settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_settled else "utf-8", errors="backslashreplace")

    gc.set_threshold(200_000)  # a run makes many objects and few cycles, so it seldom looks for those
    from slabplan.cli.app import app
    from slabplan.cli.log import log

    gc.freeze()  # nor through the modules
    warnings.showwarning = lambda message, *_place, **_more: log.warn([str(message)])
    try:
        app(prog_name="slabplan")
    finally:
        gc.freeze()  # nor as it ends
