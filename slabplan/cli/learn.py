"""slabplan learn"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.learning import Learning, learn_into
from slabplan.desk.opening import SETTINGS_FILE
from slabplan.model.wording import count
from slabplan.reports.terminal import table, text

EXAMPLES = ("slabplan learn log.xlsx", "slabplan learn log.csv -o my-mill/mill.toml --overwrite")
MOST_UNITS_SHOWN = 12


def command(
    production_log: options.Log,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The settings to write, or to add to.", readable=False),
    ] = Path(SETTINGS_FILE),
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Also replace the values and habits that were set by hand.")
    ] = False,
    overrides: options.Set = None,
    json: options.Json = None,
) -> Exit:
    """Learn your mill's limits, times and habits from its production log, and write them into mill.toml."""
    learning = learn_into(production_log, output, overrides or (), json, overwrite=overwrite, listener=Terminal())
    history = learning.history
    period = f"{history.log.rolled_at[0]:%Y-%m-%d} to {history.log.rolled_at[-1]:%Y-%m-%d}"
    log.say(f"Read {count(len(history.log.rolled_at), 'coil')} in {count(len(history.units), 'unit')}, {period}.")
    rows = ((*row, "yours is kept" if row[0] in learning.kept else "") for row in learning.differences())
    log.say(table(("setting", "was", "learnt", ""), rows, left=range(4)))
    log.say(f"{count(len(learning.settings.grade_pairs), 'pair')} of grades. Have a metallurgist look at [grades].")
    log.say(
        "A log cannot tell the prices, such as that of lateness. The head of the file lists all that was not learnt."
    )
    _tell_times(learning)
    _tell_habits(learning)
    _tell_fit(learning)
    return Exit.DONE


def _tell_times(learning: Learning) -> None:
    if rows := [(coils, f"{seconds:g}", evidence) for coils, seconds, evidence in learning.paces()]:
        log.say("", table(("a coil where", "takes, s", ""), rows, left=(0, 2)))
    if "delays.percent" in learning.unlearnt:
        log.say("", "The log is too short to tell the delays; that takes two days or more.")
    if learning.stops_proposal:
        log.say("", text(learning.stops_proposal))


def _tell_habits(learning: Learning) -> None:
    if not learning.habits:
        log.say("", "The log has too few units to show habits, so any that the file has stay as they are.")
        return
    rows = ((rule["name"], f"{rule.get('cost', 0):g}", fate) for rule, fate in learning.habits)
    log.say("", table(("habit", "price", ""), rows, left=(0, 2)))
    log.say("The habits stand under [[rules]], each with its evidence. You may change or delete any.")
    log.say("To see what in a plan the mill has never done, give solve this log with --log.")


def _tell_fit(learning: Learning) -> None:
    units, refusals, trial = len(learning.history.units), learning.refusals, learning.trial
    if learning.kept or any(fate in ("yours is kept", "stays deleted") for _, fate in learning.habits):
        log.say("To take what was learnt in place of yours, run this again with --overwrite.")
    tried = f"limits from the rest of the log allow {trial.held_back_share:.0%} of the units that are held back"
    spoilt = f"{trial.spoilt_share:.0%} of units whose sequence is spoilt on purpose"
    log.say("", f"In a trial, {tried} (more is better), and {spoilt} (less is better).")
    allowed = f"The settings allow {units - len(refusals):,} of the log's {count(units, 'unit')}"
    log.say(text(f"{allowed}, or {learning.allowed_share:.0%}.{' They do not allow:' * bool(refusals)}", "bold"))
    log.say(*(text(f"- {unit}: {'; '.join(why)}") for unit, why in list(refusals.items())[-MOST_UNITS_SHOWN:]))
    if len(refusals) > MOST_UNITS_SHOWN:
        log.say(f"- and {len(refusals) - MOST_UNITS_SHOWN:,} earlier ones, which --json lists.")
