"""slabplan check"""

from collections import defaultdict
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.checking import check_files
from slabplan.desk.opening import Files
from slabplan.desk.saving import Outputs
from slabplan.model.wording import count, printable, some
from slabplan.reports.terminal import attention, headline, text

EXAMPLES = (
    "slabplan check orders.xlsx slabs.xlsx plan.xlsx",
    "slabplan check orders.xlsx slabs.xlsx my-plan.csv --start 2026-01-05T06:00 -o checked.xlsx",
)


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the plan's workbook, with each breach marked.", readable=False
        ),
    ] = None,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    production_log: options.PrecedentLog = None,
    json: options.Json = None,
    csv: options.Csv = None,
) -> Exit:
    """Score any plan, and name each rule that it breaks."""
    files = Files(orders, slabs, mill, overrides or (), start, log=production_log)
    report = check_files(files, plan, Outputs(output, json, csv), Terminal()).report
    by_rule = defaultdict(list)
    for violation in report.evaluation.violations:
        by_rule[violation.rule].append(f"  {printable(violation.message)}")
    for rule, messages in by_rule.items():
        log.say("", text(f"{rule}: broken {count(len(messages), 'time')}", "bold red"), *messages)
    log.say(*attention(report.concerns), *headline(report))
    if by_rule:
        log.say(text(f"The plan breaks {count(len(by_rule), 'rule')}: {some(by_rule, 5)}.", "bold red"))
        if not any(source.role == "settings" for source in report.problem.sources):
            log.say("No mill.toml was read. If the plan was made with one, name it with --mill.")
    else:
        log.say(text("The plan breaks no rule.", "bold green"))
    return Exit.BROKEN_RULES if by_rule else Exit.DONE
