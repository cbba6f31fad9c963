"""slabplan solve"""

import time
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, dated, write_report
from slabplan.cli.signals import interrupts
from slabplan.cli.watching import watched
from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Problem, Source
from slabplan.model.wording import count
from slabplan.replan.warm_start import WarmStart, warm_start
from slabplan.reports.report import Report
from slabplan.reports.terminal import summary
from slabplan.search.solver import METHODS, solve

EXAMPLES = """Examples:

slabplan solve orders.xlsx slabs.xlsx

slabplan solve orders.xlsx slabs.xlsx --start 2026-01-05T06:00 --time-limit 20 -o monday.xlsx

slabplan solve orders.xlsx slabs.xlsx --from plan.xlsx --keep-units 1 -o plan.xlsx --max-age-h 6"""

Method = StrEnum("Method", list(METHODS))  # type: ignore[misc]


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The workbook to write; {date} is the day of the start.",
            readable=False,
        ),
    ] = Path("plan.xlsx"),
    mill: options.Mill = None,
    start: options.Start = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    method: Annotated[Method, typer.Option(help="How to search.")] = Method("hybrid"),  # noqa: B008
    earlier: Annotated[
        Path | None,
        typer.Option("--from", metavar="PLAN", help="Start from this plan, and return none costlier.", readable=False),
    ] = None,
    keep_units: Annotated[
        int, typer.Option(metavar="N", min=0, help="With --from: leave its first N units as they are.")
    ] = 0,
    max_age_h: Annotated[
        float | None,
        typer.Option(
            metavar="H", min=0, callback=options.finite, help="Refuse ORDERS or SLABS saved more than H hours ago."
        ),
    ] = None,
    json: options.Json = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")] = False,
) -> Exit:
    """Make a plan, and write it as a workbook. The search stops when it has stalled, or after 60 s."""
    log.configure(quiet=quiet, timestamped=True)
    if keep_units and not earlier:
        raise CommandError(Exit.USAGE, "--keep-units needs --from, the plan whose units are to be kept.")
    reading = Reading.of(orders, slabs, mill)
    _refuse_stale([orders, slabs], max_age_h, reading.findings)
    start_at = reading.start(options.start_time(start, reading))
    earlier = dated(earlier, start_at)
    if earlier and not earlier.exists():
        reading.findings.warn(Place(str(earlier)), "there is no such plan to start from, so this one starts afresh")
        earlier = None
    problem = reading.problem(start_at)
    workbook, json = dated(output, problem.start), dated(json, problem.start)
    log.say(f"Read {count(len(problem.orders), 'order')} and {count(len(problem.slabs), 'slab')}.")

    with claimed(workbook, json, [*problem.sources, *([Source("plan", str(earlier), "")] if earlier else [])]):
        options.tell_findings(reading.findings)
        begun = _warm_start(earlier, reading.fresh(), problem, keep_units) if earlier else None
        search = partial(solve, problem, method=method.value, time_limit=time_limit, generations=generations)
        search = partial(search, seed=seed, threads=threads, earlier=begun and begun.plan, keep_units=keep_units)
        result = watched("Searching", search, on_first_plan=interrupts.defer)
        interrupts.defer()
        report = Report(problem, result.plan, replace(result, origin=begun.origin if begun else None))
        if not result.plan.units:
            raise _no_plan(report)
        log.say(*summary(report))
        write_report(report, workbook, json)
    return Exit.DONE


def _refuse_stale(paths: list[Path], max_age_h: float | None, findings: Findings) -> None:
    for path in dict.fromkeys(paths):
        if (
            max_age_h is not None
            and path.is_file()
            and (age_h := (time.time() - path.stat().st_mtime) / 3600) > max_age_h
        ):
            kind = f"the file is stale: it was saved {age_h:.1f} hours ago, and --max-age-h is {max_age_h:g}"
            findings.fault(Place(str(path)), kind, mend="Export it again, and check the job that should have.")


def _warm_start(path: Path, reading: Reading, problem: Problem, keep_units: int) -> WarmStart:
    stored = read_stored_plan(path, reading)
    reading.findings.raise_faults()
    begun = warm_start(stored, problem, keep_units, reading.findings)
    options.tell_findings(reading.findings)
    return begun


def _no_plan(report: Report) -> CommandError:
    if interrupts.exit_code:
        return CommandError(interrupts.exit_code, "stopped before there was a plan; nothing was written.")
    reasons = [f"  Order {order_id}: {why[0].text}" for order_id, why in report.order_reasons.items() if why]
    lines = reasons[:5] or ["  No order is open, or short of its quantity."]
    if len(reasons) > 5:
        lines.append(f"  and {count(len(reasons) - 5, 'more order')}")
    return CommandError(
        Exit.EMPTY_PLAN, "\n".join(["the best plan is to roll nothing, so nothing was written.", *lines])
    )
