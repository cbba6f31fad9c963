"""slabplan bench"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.benchmarking import run_experiment
from slabplan.reports.terminal import table, text

EXAMPLES = ("slabplan bench --quick", "slabplan bench monday tuesday --runs 10 --time-limit 60 -o my-results")


def command(
    folders: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FOLDER...",
            help="Cases, each with orders.xlsx and slabs.xlsx. Default: made-up ones of the paper's 14 sizes.",
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="For the results. A run that was stopped resumes from it."
        ),
    ] = Path("bench-results"),
    quick: Annotated[bool, typer.Option("--quick", help="The five smallest sizes, and few, short runs.")] = False,
    runs: Annotated[int | None, typer.Option(metavar="N", min=1, help="For each method and case. Default: 20.")] = None,
    generations: Annotated[int | None, typer.Option(metavar="N", min=1, help="For each run. Default: 500.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="S", min=0, callback=options.finite, help="For the exact method on each case. Default: 600."
        ),
    ] = None,
    overrides: options.Set = None,
) -> Exit:
    """Run the published experiment: every method, many times, on many cases."""
    if overrides and not folders:
        raise CommandError(Exit.USAGE, "--set applies to cases of your own, so name their folders.")
    tables = run_experiment(
        folders or (),
        overrides or (),
        output,
        Terminal(),
        quick=quick,
        runs=runs,
        generations=generations,
        exact_s=time_limit,
    )
    for title, (header, *rows) in tables.items():
        log.say("", text(title, "bold"), table(header, rows))
    return Exit.DONE
