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
from slabplan.inputs.carry_over import carry_over
from slabplan.inputs.findings import Findings, Place, grouped
from slabplan.inputs.plan_file import read_plan
from slabplan.inputs.reading import Reading
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem, Source
from slabplan.model.wording import count, some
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
    problem = reading.problem(options.start_time(start, reading))
    workbook, json = dated(output, problem.start), dated(json, problem.start)
    log.say(f"Read {count(len(problem.orders), 'order')} and {count(len(problem.slabs), 'slab')}.")

    earlier = dated(earlier, problem.start)
    with claimed(workbook, json, [*problem.sources, *([Source("plan", str(earlier), "")] if earlier else [])]):
        filed, carried = _read_earlier(earlier, reading, problem, keep_units)
        problem = replace(
            problem, sources=tuple(reading.sources), warnings=tuple(grouped(reading.findings.of("warning")))
        )
        options.tell_findings(reading)
        search = partial(solve, problem, method=method.value, time_limit=time_limit, generations=generations)
        search = partial(search, seed=seed, threads=threads, earlier=carried, keep_units=keep_units)
        result = watched("Searching", search, on_first_plan=interrupts.defer)
        interrupts.defer()
        report = Report(problem, result.plan, result, filed)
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


def _read_earlier(
    path: Path | None, reading: Reading, problem: Problem, keep_units: int
) -> tuple[Plan | None, Plan | None]:
    """The plan as its file has it, and what is left of it today."""
    if path is None:
        return None, None
    place = Place(str(path))
    if not path.exists():
        reading.findings.warn(place, "there is no such plan to start from, so this one starts afresh")
        return None, None
    stored = read_plan(path, reading)
    reading.findings.raise_faults()
    carried = carry_over(stored, problem, reading.findings, keeping=keep_units > 0)
    if broken := [each for each in evaluate(problem, carried).violations if (each.unit or keep_units + 1) > keep_units]:
        reading.findings.warn(
            place, "the plan breaks rules on today's files, and will be mended", some(each.rule for each in broken)
        )
    return stored.as_filed(), carried


def _no_plan(report: Report) -> CommandError:
    if interrupts.exit_code:
        return CommandError(interrupts.exit_code, "stopped before there was a plan; nothing was written.")
    reasons = [f"  Order {order_id}: {why[0].text}" for order_id, why in report.order_reasons.items() if why]
    more = [f"  and {count(len(reasons) - 5, 'more order')}"] * (len(reasons) > 5)
    lines = reasons[:5] + more or ["  No order is open, or short of its quantity."]
    return CommandError(
        Exit.EMPTY_PLAN, "\n".join(["the best plan is to roll nothing, so nothing was written.", *lines])
    )
