"""slabplan backtest"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.learning import CAVEAT, MEASURES, backtest
from slabplan.desk.opening import SETTINGS_FILE
from slabplan.desk.saving import Outputs
from slabplan.desk.searching import Effort
from slabplan.model.wording import count
from slabplan.reports.terminal import table
from slabplan.reports.views.sentences import settings_used

EXAMPLES = (
    "slabplan backtest log.xlsx",
    "slabplan backtest log.xlsx --mill mill.toml --time-limit 30 -o last-week.xlsx",
)


def command(
    production_log: options.Log,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write.", readable=False)
    ] = Path("backtest.xlsx"),
    mill: Annotated[
        Path | None,
        typer.Option(
            "--mill", metavar="FILE", help="Default: mill.toml beside LOG or here, or else learnt.", readable=False
        ),
    ] = None,
    overrides: options.Set = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    json: options.Json = None,
) -> Exit:
    """Plan each day of a production log anew, and set the plans beside the mill's. --time-limit is for each day."""

    effort, outputs = Effort(time_limit, generations, seed, threads), Outputs(output, json)
    result = backtest(production_log, mill, overrides or (), effort, outputs, Terminal(), or_beside=Path(SETTINGS_FILE))
    totals = result.totals
    rows = [
        (label, *(f"{side[name]:,g}" for side in totals.values()))
        for name, label in MEASURES.items()
        if name in totals["mill"]
    ]
    rows += [(f"  {rule}", *map(str, counts)) for rule, counts in result.breaches().items()]
    settings = settings_used(result.sources) if any(each.role == "settings" for each in result.sources) else ""
    log.say(settings, table((count(len(result.days), "day"), *totals), rows), "", CAVEAT)
    return Exit.DONE
