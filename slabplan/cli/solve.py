"""slabplan solve"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.empty_plan import refuse_empty
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.opening import Files
from slabplan.desk.saving import Outputs
from slabplan.desk.searching import Effort, Search, solve_files
from slabplan.reports.terminal import attention, headline

EXAMPLES = (
    "slabplan solve orders.xlsx slabs.xlsx",
    "slabplan solve orders.xlsx slabs.xlsx --start 2026-01-05T06:00 --time-limit 20 -o monday.xlsx",
    "slabplan solve orders.xlsx slabs.xlsx --from plan.xlsx --keep-units 1 -o plan.xlsx",
)


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    output: options.Output = Path("plan.xlsx"),
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    method: options.Method = options.DEFAULT_METHOD,
    earlier: Annotated[
        Path | None,
        typer.Option("--from", metavar="PLAN", help="Start from this plan, and return none costlier.", readable=False),
    ] = None,
    keep_units: Annotated[
        int, typer.Option(metavar="N", min=0, help="With --from: leave its first N units as they are.")
    ] = 0,
    bound: options.Bound = None,
    bound_time_limit: options.BoundTimeLimit = None,
    max_age_h: options.MaxAge = None,
    production_log: options.PrecedentLog = None,
    json: options.Json = None,
    csv: options.Csv = None,
    quiet: options.Quiet = False,
) -> Exit:
    """Make a plan, and write it as a workbook. The search stops when it has settled."""
    log.configure(quiet=quiet, timestamped=True)
    if keep_units and not earlier:
        raise CommandError(Exit.USAGE, "--keep-units needs --from, the plan whose units are to be kept.")
    files = Files(orders, slabs, mill, overrides or (), start, max_age_h, production_log)
    search = Search(Effort(time_limit, generations, seed, threads), method.value, bound, bound_time_limit)
    report = solve_files(files, search, earlier, keep_units, Outputs(output, json, csv), Terminal()).report
    refuse_empty(report)
    log.warn(report.alerts)
    log.say(*attention([each for each in report.concerns if each.text not in report.alerts]), *headline(report))
    return Exit.DONE
