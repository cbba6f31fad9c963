"""slabplan compare"""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, dated, write
from slabplan.cli.watching import watched
from slabplan.explain.figures import labels_for
from slabplan.inputs.reading import Reading
from slabplan.reports.json_file import json_bytes, violation_entries
from slabplan.reports.report import Report
from slabplan.reports.terminal import table
from slabplan.search.solver import METHODS, solve
from slabplan.search.task import MethodUnavailableError

EXAMPLES = """Examples:

slabplan compare orders.xlsx slabs.xlsx

slabplan compare orders.xlsx slabs.xlsx --plan my-plan.csv --time-limit 30"""

SECONDS_EACH = 10.0


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="FILE", help="Your own plan, to set beside them.", readable=False)
    ] = None,
    mill: options.Mill = None,
    start: options.Start = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    json: options.Json = None,
) -> Exit:
    """Run every method on your files, for 10 s each unless told otherwise, and set their plans side by side."""
    reports: dict[str, Report] = {}
    if plan:
        problem, given = options.read_with_plan(orders, slabs, plan, mill, start)
        reports["your plan"] = Report(problem, given)
    else:
        reading = Reading.of(orders, slabs, mill)
        problem = reading.problem(options.start_time(start, reading))
        options.tell_findings(reading.findings)
    if time_limit is None and generations is None:
        time_limit = SECONDS_EACH

    json = dated(json, problem.start)
    with claimed(None, json, problem.sources):
        for method in METHODS:
            search = partial(solve, problem, method=method, time_limit=time_limit, generations=generations)
            try:
                result = watched(f"Method {method}", partial(search, seed=seed, threads=threads))
                reports[method] = Report(problem, result.plan, result)
            except MethodUnavailableError as error:
                log.say(f"Method {method} is left out: {error}")
        log.say("", table(("", *reports), _rows(list(reports.values()))))
        plans = {
            name: {"cost": each.evaluation.cost.by_term(), "figures": asdict(each.figures)}
            | {"violations": violation_entries(each), "run": each.run}
            for name, each in reports.items()
        }
        write({json: json_bytes({"plans": plans})} if json else {})
    return Exit.DONE


def _rows(reports: list[Report]) -> list[list[str]]:
    costs = [report.costs for report in reports]
    rows = [[term, *(f"{cost[term]:,.2f}" for cost in costs)] for term in costs[0]]
    rows.append(["Broken rules", *(str(len(report.evaluation.violations)) for report in reports)])
    rows += [
        [label, *(format(getattr(report.figures, name), form) for report in reports)]
        for name, (label, form) in labels_for(reports[0].problem).items()
    ]
    for label, name, form in (
        ("Lower bound", "bound", ",.2f"),
        ("Seconds", "seconds", ".1f"),
        ("Ended by", "status", ""),
    ):
        if any(name in report.run for report in reports):
            rows.append([label, *(format(report.run[name], form) if name in report.run else "" for report in reports)])
    return rows
