"""slabplan compare"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.cli.what_if import named_scenarios, show_comparison
from slabplan.desk.comparing import USUAL_RUNS, compare_methods, what_if
from slabplan.desk.opening import Files
from slabplan.desk.searching import Effort
from slabplan.explain.figures import labels_for
from slabplan.reports.report import Report
from slabplan.reports.terminal import table

EXAMPLES = (
    "slabplan compare orders.xlsx slabs.xlsx",
    "slabplan compare orders.xlsx slabs.xlsx --plan my-plan.csv --time-limit 30",
    'slabplan compare orders.xlsx slabs.xlsx --scenario stop.toml --scenario "long units=km90.toml"',
)


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: Annotated[
        list[Path] | None,
        typer.Option(
            "--plan", metavar="FILE", help="Your own plan, to set beside them. It may be repeated.", readable=False
        ),
    ] = None,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    json: options.Json = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="[NAME=]FILE", help="Settings to try over mill.toml. It may be repeated."),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", min=2, help="With --scenario: seeds for each.")] = USUAL_RUNS,
) -> Exit:
    """Set plans side by side: those of your scenarios, for 5 s a seed; or else those of every method, for 10 s."""
    files, effort = Files(orders, slabs, mill, overrides or (), start), Effort(time_limit, generations, seed, threads)
    if scenarios and plan:
        raise CommandError(Exit.USAGE, "give --plan or --scenario, not both.")
    if scenarios:
        show_comparison(what_if(files, named_scenarios(scenarios), effort, runs, json, Terminal()))
    else:
        reports = compare_methods(files, plan or (), effort, json, Terminal())
        log.say("", table(("", *reports), _rows(list(reports.values()))))
    return Exit.DONE


def _rows(reports: list[Report]) -> list[list[str]]:
    costs = [report.costs for report in reports]
    rows = [[term, *(f"{cost[term]:,.2f}" for cost in costs)] for term in costs[0]]
    rows.append(["Broken rules", *(str(len(report.evaluation.violations)) for report in reports)])
    rows += [
        [label, *(format(getattr(report.figures, name), form) for report in reports)]
        for name, (label, form) in labels_for(*(report.problem for report in reports)).items()
    ]
    for label, name, form in (
        ("Lower bound", "bound", ",.2f"),
        ("Seconds", "seconds", ".1f"),
        ("Ended by", "status", ""),
    ):
        if any(name in report.run for report in reports):
            rows.append([label, *(format(report.run[name], form) if name in report.run else "" for report in reports)])
    return rows
