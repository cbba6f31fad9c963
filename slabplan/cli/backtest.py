"""slabplan backtest"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.calibrate.backtest import CAVEAT, MEASURES, backtest_log, side_by_side
from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, write
from slabplan.cli.watching import watched
from slabplan.inputs.reading import SETTINGS_FILE, Reading, settings_beside
from slabplan.model.problem import Source
from slabplan.model.wording import count
from slabplan.reports.json_file import json_bytes
from slabplan.reports.terminal import table
from slabplan.reports.views.sentences import settings_used
from slabplan.search.solver import Effort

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
    from slabplan.calibrate.backtest_workbook import backtest_workbook  # openpyxl is slow to import

    mill = mill or settings_beside(production_log) or settings_beside(Path(SETTINGS_FILE))
    reading = Reading.of_settings(mill, beside=None, overrides=overrides or ())
    with claimed(output, json, [*reading.sources, Source("log", str(production_log), "")]):
        effort = Effort(time_limit, generations, seed, threads)
        backtest = watched("Planning the days", lambda watch: backtest_log(production_log, reading, effort, watch))
        options.tell_findings(reading.findings)
        days = [{"day": day.day} | side_by_side([day]) for day in backtest.days]
        document = {"totals": backtest.totals, "days": days, "breaches": backtest.breaches()}
        write({output: backtest_workbook(backtest)} | ({json: json_bytes(document)} if json else {}))
    totals = backtest.totals
    rows = [(label, *(f"{side[name]:,g}" for side in totals.values())) for name, label in MEASURES.items()]
    rows += [(f"  {rule}", *map(str, counts)) for rule, counts in backtest.breaches().items()]
    log.say(settings_used(reading.sources) if mill else "", table((count(len(days), "day"), *totals), rows), "", CAVEAT)
    return Exit.DONE
