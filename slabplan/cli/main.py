"""The entry point. It listens for signals before anything slow is imported."""

import sys

from slabplan.cli.signals import interrupts


def main() -> None:
    interrupts.listen()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an id that the locale cannot show must not end a run
            stream.reconfigure(errors="backslashreplace")

    from slabplan.cli.app import app

    app(prog_name="slabplan")
