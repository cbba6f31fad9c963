"""The entry point. It listens for signals before anything slow is imported."""

import gc
import sys

from slabplan.cli.signals import interrupts


def main() -> None:
    interrupts.listen()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an id that the locale cannot show must not end a run
            stream.reconfigure(errors="backslashreplace")

    gc.set_threshold(200_000)  # a run makes many objects and few cycles, so it seldom looks for those
    from slabplan.cli.app import app

    try:
        app(prog_name="slabplan")
    finally:
        gc.freeze()  # nor need it look as it ends
