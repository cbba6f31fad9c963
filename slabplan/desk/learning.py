"""The jobs on a production log: learning the settings from it, and planning its days anew."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from slabplan.calibrate.backtest import CAVEAT, MEASURES, Backtest, backtest_log, side_by_side
from slabplan.calibrate.learning import Learning, learn_from
from slabplan.desk.errors import UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.saving import Outputs, write
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading, settings_beside
from slabplan.model.problem import Source
from slabplan.search.task import Effort

__all__ = ["CAVEAT", "MEASURES", "Backtest", "Learning", "backtest", "learn", "learn_into"]


def learn(
    log: Path, mill: Path | None, overrides: Sequence[str], *, overwrite: bool, listener: Listener = SILENT
) -> Learning:
    """Over the settings in `mill`. It writes nothing."""
    reading = Reading.of_settings(mill, beside=None, overrides=overrides)
    learning = learn_from(read_log(log, reading), reading, mill, overwrite=overwrite)
    listener.tell(reading.findings)
    return learning


def learn_into(
    log: Path, mill: Path, overrides: Sequence[str], json: Path | None, *, overwrite: bool, listener: Listener
) -> Learning:
    if mill.suffix.lower() != ".toml":
        raise UsageError(f"{mill} must end in .toml, as it is to hold settings.")
    outputs = Outputs(json=json)
    with outputs.claimed([Source("settings", str(mill), ""), Source("log", str(log), "")]):
        learning = learn(log, mill if mill.exists() else None, overrides, overwrite=overwrite, listener=listener)
        write({mill: learning.toml.encode()} | outputs.json_file(_document(learning)), listener)
    return learning


def backtest(
    log: Path,
    mill: Path | None,
    overrides: Sequence[str],
    effort: Effort,
    outputs: Outputs,
    listener: Listener = SILENT,
    *,
    or_beside: Path | None = None,
) -> Backtest:
    """With no `mill`, it takes the mill.toml beside the log, or the one `or_beside` another file, or learns one."""
    from slabplan.calibrate.backtest_workbook import backtest_workbook  # openpyxl is slow to import

    mill = mill or settings_beside(log) or (or_beside and settings_beside(or_beside))
    reading = Reading.of_settings(mill, beside=log, overrides=overrides)
    with outputs.claimed([*reading.sources, Source("log", str(log), "")]):
        result = listener.run("Planning the days", partial(backtest_log, log, reading, effort))
        listener.tell(reading.findings)
        days = [{"day": day.day} | side_by_side([day]) for day in result.days]
        files = outputs.json_file({"totals": result.totals, "days": days, "breaches": result.breaches()})
        write(({outputs.workbook: backtest_workbook(result)} if outputs.workbook else {}) | files, listener)
    return result


def _document(learning: Learning) -> dict[str, Any]:
    return {
        "learnt": {
            key: {"value": value, "evidence": why, "kept": key in learning.kept} for key, value, why in learning.lessons
        },
        "habits": [rule | {"fate": fate} for rule, fate in learning.habits],
        "paces": [pace.model_dump() for pace in learning.settings.paces],
        "recurring_stops": [stop._asdict() for stop in learning.stops],
        "not_learnt": learning.unlearnt,
        "units": len(learning.history.units),
        "allowed_share": learning.allowed_share,
        "not_allowed": learning.refusals,
        "warnings": learning.warnings,
    }
