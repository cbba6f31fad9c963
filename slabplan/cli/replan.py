"""slabplan replan"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.empty_plan import refuse_empty
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.opening import Files
from slabplan.desk.saving import Outputs
from slabplan.desk.searching import Effort, Search, replan_files
from slabplan.reports.terminal import attention, headline

EXAMPLES = (
    "slabplan replan orders.xlsx slabs.xlsx --max-age-h 6",
    "slabplan replan orders.xlsx slabs.xlsx --from monday.xlsx -o tuesday.xlsx",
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
        typer.Option(
            "--from", metavar="PLAN", help="The plan that the mill is rolling. Default: the output.", readable=False
        ),
    ] = None,
    bound: options.Bound = None,
    bound_time_limit: options.BoundTimeLimit = None,
    max_age_h: options.MaxAge = None,
    production_log: options.PrecedentLog = None,
    json: options.Json = None,
    quiet: options.Quiet = False,
) -> Exit:
    """Carry on from the plan that the mill is rolling: keep what is in the furnace, and change little else."""
    log.configure(quiet=quiet, timestamped=True)
    files = Files(orders, slabs, mill, overrides or (), start, max_age_h, production_log)
    search = Search(Effort(time_limit, generations, seed, threads), method.value, bound, bound_time_limit)
    report = replan_files(files, search, earlier or output, Outputs(output, json), Terminal()).report
    refuse_empty(report)
    log.warn(each.text for each in report.concerns if each.urgent)
    log.say(*attention([each for each in report.concerns if not each.urgent]), *headline(report))
    return Exit.DONE
