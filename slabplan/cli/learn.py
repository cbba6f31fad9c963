"""slabplan learn"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from slabplan.calibrate.learning import Learning, learn_from
from slabplan.calibrate.learnt_file import written
from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, write
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import SETTINGS_FILE, Reading
from slabplan.model.wording import count
from slabplan.reports.json_file import json_bytes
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
        bool, typer.Option("--overwrite", help="Also replace the values that were set by hand.")
    ] = False,
    overrides: options.Set = None,
    json: options.Json = None,
) -> Exit:
    """Learn your mill's limits from its production log, and write them into mill.toml."""
    present = output if output.exists() else None
    reading = Reading.of_settings(present, beside=None, overrides=overrides or ())
    if output.suffix.lower() != ".toml":
        raise CommandError(Exit.USAGE, f"{output} must end in .toml, as it is to hold settings.")
    learning = learn_from(read_log(production_log, reading), reading, present, overwrite=overwrite)
    history = learning.history
    period = f"{history.log.rolled_at[0]:%Y-%m-%d} to {history.log.rolled_at[-1]:%Y-%m-%d}"
    log.say(f"Read {count(len(history.log.rolled_at), 'coil')} in {count(len(history.units), 'unit')}, {period}.")
    log.say(table(("setting", "was", "learnt", ""), _differences(learning), left=range(4)))
    log.say(f"{count(len(learning.settings.grade_pairs), 'pair')} of grades. Have a metallurgist look at [grades].")
    log.say(
        "A log cannot tell the prices, such as that of lateness. The head of the file lists all that was not learnt."
    )
    options.tell_findings(reading.findings)
    with claimed(None, json, reading.sources):
        write({output: learning.toml.encode()} | ({json: json_bytes(_document(learning))} if json else {}))
    _tell_fit(learning)
    return Exit.DONE


def _differences(learning: Learning) -> Iterator[tuple[str, ...]]:
    before = learning.before.by_key()
    for key, value, _ in learning.lessons:
        if (was := written(before[key])) != written(value):
            yield key, was, written(value), "yours is kept" if key in learning.kept else ""


def _tell_fit(learning: Learning) -> None:
    units, refusals, trial = len(learning.history.units), learning.refusals, learning.trial
    if learning.kept:
        log.say("To take the learnt values in place of yours, run this again with --overwrite.")
    tried = f"limits from the rest of the log allow {trial.held_back_share:.0%} of the units that are held back"
    spoilt = f"{trial.spoilt_share:.0%} of units whose sequence is spoilt on purpose"
    log.say("", f"In a trial, {tried} (more is better), and {spoilt} (less is better).")
    allowed = f"The settings allow {units - len(refusals):,} of the log's {count(units, 'unit')}"
    log.say(text(f"{allowed}, or {learning.allowed_share:.0%}.{' They do not allow:' * bool(refusals)}", "bold"))
    log.say(*(text(f"- {unit}: {'; '.join(why)}") for unit, why in list(refusals.items())[-MOST_UNITS_SHOWN:]))
    if len(refusals) > MOST_UNITS_SHOWN:
        log.say(f"- and {len(refusals) - MOST_UNITS_SHOWN:,} earlier ones, which --json lists.")


def _document(learning: Learning) -> dict[str, Any]:
    return {
        "learnt": {
            key: {"value": value, "evidence": why, "kept": key in learning.kept} for key, value, why in learning.lessons
        },
        "not_learnt": learning.unlearnt,
        "units": len(learning.history.units),
        "allowed_share": learning.allowed_share,
        "not_allowed": learning.refusals,
        "warnings": learning.warnings,
    }
