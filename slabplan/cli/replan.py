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
    "slabplan replan orders.xlsx slabs.xlsx --log log.xlsx --max-age-h 6",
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
    production_log: Annotated[
        Path | None,
        typer.Option("--log", metavar="FILE", help="The production log, which says what was rolled.", readable=False),
    ] = None,
    new_rolls: Annotated[
        bool, typer.Option("--new-rolls", help="The rolls have been changed since the last coil.")
    ] = False,
    keep_units: Annotated[
        int, typer.Option(metavar="N", min=0, help="Freeze the next N units whole, with that on the rolls.")
    ] = 0,
    bound: options.Bound = None,
    bound_time_limit: options.BoundTimeLimit = None,
    max_age_h: options.MaxAge = None,
    json: options.Json = None,
    csv: options.Csv = None,
    quiet: options.Quiet = False,
) -> Exit:
    """Carry on from the plan that the mill is rolling: keep what is in the furnace, and change little else."""
    log.configure(quiet=quiet, timestamped=True)
    files = Files(orders, slabs, mill, overrides or (), start, max_age_h, production_log)
    search = Search(Effort(time_limit, generations, seed, threads), method.value, bound, bound_time_limit)
    outputs = Outputs(output, json, csv)
    report = replan_files(
        files, search, earlier or output, outputs, Terminal(), new_rolls=new_rolls, keep_units=keep_units
    ).report
    refuse_empty(report)
    log.warn(each.text for each in report.concerns if each.urgent)
    log.say(*attention([each for each in report.concerns if not each.urgent]), *headline(report))
    return Exit.DONE
