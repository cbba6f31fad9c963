"""slabplan replan"""

import glob
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, dated
from slabplan.cli.planning import refuse_stale, search_and_write
from slabplan.inputs.findings import Findings
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Source
from slabplan.nights.night import prepare_night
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
    json: options.Json = None,
    quiet: options.Quiet = False,
) -> Exit:
    """Carry on from the plan that the mill is rolling: keep what is in the furnace, and change little else."""
    log.configure(quiet=quiet, timestamped=True)
    reading = Reading.of(orders, slabs, mill, overrides or ())
    refuse_stale([orders, slabs], max_age_h, reading.findings)
    start_at = reading.start(options.start_time(start, reading))
    workbook, json, earlier = dated(output, start_at), dated(json, start_at), _latest(earlier or output, start_at)

    with claimed(workbook, json, [*reading.sources, Source("plan", str(earlier), "")]):
        on_plan = Findings()
        handover = prepare_night(reading, start_at, earlier, on_plan)
        options.tell_findings(reading.findings)
        options.tell_findings(on_plan)
        search = {"time_limit": time_limit, "generations": generations, "seed": seed, "threads": threads}
        proof = {"bound": bound, "bound_time_limit": bound_time_limit}
        report = search_and_write(handover, {"method": method.value, **search, **proof}, workbook, json)
    log.warn(each.text for each in report.concerns if each.urgent)
    log.say(*attention([each for each in report.concerns if not each.urgent]), *headline(report))
    return Exit.DONE


def _latest(path: Path, start: datetime) -> Path:
    """Where the name holds {date}, the earlier plan is that of the last day that has one."""
    today = dated(path, start) or path
    days = "[0-9]" * 4 + "-[0-9][0-9]" * 2
    plans = map(Path, glob.glob(glob.escape(str(path)).replace("{date}", days)))  # noqa: PTH207
    return max((plan for plan in plans if str(plan) <= str(today)), default=today)
