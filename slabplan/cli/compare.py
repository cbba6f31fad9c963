"""slabplan compare"""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, dated, write
from slabplan.cli.watching import watched
from slabplan.cli.what_if import named_scenarios, show_comparison
from slabplan.explain.figures import labels_for
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Problem
from slabplan.reports.json_file import json_bytes, violation_entries
from slabplan.reports.report import Report
from slabplan.reports.terminal import table
from slabplan.scenarios import BASE, USUAL_RUNS, compare_scenarios, scenario_problems
from slabplan.search.solver import METHODS, Effort, solve
from slabplan.search.task import MethodUnavailableError

EXAMPLES = (
    "slabplan compare orders.xlsx slabs.xlsx",
    "slabplan compare orders.xlsx slabs.xlsx --plan my-plan.csv --time-limit 30",
    'slabplan compare orders.xlsx slabs.xlsx --scenario stop.toml --scenario "long units=km90.toml"',
)

SECONDS_EACH = 10.0


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="FILE", help="Your own plan, to set beside them.", readable=False)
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
    if scenarios:
        if plan:
            raise CommandError(Exit.USAGE, "give --plan or --scenario, not both.")
        reading = Reading.of(orders, slabs, mill, overrides or ())
        problems = scenario_problems(
            lambda more: Reading.of(orders, slabs, mill, [*(overrides or ()), *more]) if more else reading,
            named_scenarios(scenarios),
            options.start_time(start, reading),
        )
        options.tell_findings(reading.findings)
        _what_if(problems, Effort(time_limit, generations, seed, threads), runs, dated(json, problems[BASE].start))
        return Exit.DONE
    reports: dict[str, Report] = {}
    if plan:
        problem, given = options.read_with_plan(Reading.of(orders, slabs, mill, overrides or ()), plan, start)
        reports["your plan"] = Report(problem, given)
    else:
        reading = Reading.of(orders, slabs, mill, overrides or ())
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


def _what_if(problems: dict[str, Problem], effort: Effort, runs: int, json: Path | None) -> None:
    with claimed(None, json, [source for problem in problems.values() for source in problem.sources]):
        comparison = watched("Planning the scenarios", lambda watch: compare_scenarios(problems, effort, runs, watch))
        show_comparison(comparison)
        write({json: json_bytes({"scenarios": comparison.document()})} if json else {})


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
