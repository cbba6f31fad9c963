"""slabplan solve"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, dated
from slabplan.cli.planning import refuse_stale, search_and_write
from slabplan.inputs.findings import Place
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Problem, Source
from slabplan.nights.handover import Handover
from slabplan.nights.warm_start import warm_start
from slabplan.reports.terminal import attention, headline
from slabplan.search.solver import Outset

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
    json: options.Json = None,
    quiet: options.Quiet = False,
) -> Exit:
    """Make a plan, and write it as a workbook. The search stops when it has settled."""
    log.configure(quiet=quiet, timestamped=True)
    if keep_units and not earlier:
        raise CommandError(Exit.USAGE, "--keep-units needs --from, the plan whose units are to be kept.")
    reading = Reading.of(orders, slabs, mill, overrides or ())
    refuse_stale([orders, slabs], max_age_h, reading.findings)
    start_at = reading.start(options.start_time(start, reading))
    workbook, json, earlier = (dated(path, start_at) for path in (output, json, earlier))
    if earlier and not earlier.exists():
        reading.findings.warn(Place(str(earlier)), "there is no such plan to start from, so this one starts afresh")
        earlier = None
    problem = reading.problem(start_at)

    with claimed(workbook, json, [*problem.sources, *([Source("plan", str(earlier), "")] if earlier else [])]):
        options.tell_findings(reading.findings)
        handover = (
            _warm_start(earlier, reading.fresh(), problem, keep_units) if earlier else Handover(problem, Outset())
        )
        search = {"time_limit": time_limit, "generations": generations, "seed": seed, "threads": threads}
        proof = {"bound": bound, "bound_time_limit": bound_time_limit}
        report = search_and_write(handover, {"method": method.value, **search, **proof}, workbook, json)
    log.warn(report.alerts)
    log.say(*attention([each for each in report.concerns if each.text not in report.alerts]), *headline(report))
    return Exit.DONE


def _warm_start(path: Path, reading: Reading, problem: Problem, keep_units: int) -> Handover:
    stored = read_stored_plan(path, reading)
    reading.findings.raise_faults()
    try:
        return warm_start(stored, problem, keep_units, reading.findings)
    finally:
        options.tell_findings(reading.findings)
