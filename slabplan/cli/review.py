"""slabplan review"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.reviewing import review_files
from slabplan.desk.saving import Outputs
from slabplan.reports.terminal import review_summary

EXAMPLES = (
    "slabplan review plan.xlsx log.xlsx",
    'slabplan review plan.previous.xlsx log.xlsx -o "review-{date}.xlsx" --json review.json',
)


def command(
    plan: options.PlanPath,
    production_log: options.Log,
    output: options.Output = Path("review.xlsx"),
    mill: Annotated[
        Path | None,
        typer.Option(
            "--mill", metavar="FILE", help="The settings. Default: mill.toml beside PLAN or LOG.", readable=False
        ),
    ] = None,
    overrides: options.Set = None,
    start: Annotated[
        str | None, typer.Option("--start", metavar="TIME", help="When the plan began, if its file does not say.")
    ] = None,
    json: options.Json = None,
) -> Exit:
    """Set a plan beside what the mill then rolled: the tonnes, the time lost, and each departure."""
    review = review_files(plan, production_log, mill, overrides or (), start, Outputs(output, json), Terminal())
    log.say(*review_summary(review))
    return Exit.DONE
