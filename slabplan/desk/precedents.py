"""Gives a problem the mill's log, against which its plans are then held."""

from pathlib import Path

from slabplan.calibrate.learning import ENOUGH_UNITS
from slabplan.calibrate.units import History
from slabplan.inputs.findings import Findings, InputError
from slabplan.inputs.production_log import ProductionLog, read_log
from slabplan.inputs.reading import Reading
from slabplan.model.precedent.record import Precedents
from slabplan.model.settings import Settings
from slabplan.model.wording import count


def read_precedents(reading: Reading, given: Path | None) -> Precedents | None:
    """A fault in the `given` log raises InputError. One in the log that the settings name must not cost the plan."""
    name, place = reading.settings.input.log, reading.place_of("input.log")
    if not (path := given or (reading.named_at(place, name) if name else None)):
        return None
    of_log = Reading(Findings(), reading.settings, reading.sources)
    try:
        history = History.of(read_log(path, of_log))
    except InputError as error:
        if given:
            raise
        kind = "the log cannot be read, so nothing is flagged as having no precedent"
        reading.findings.warn(place, kind, str(error).partition("\n")[0].rstrip("."))
        return None
    reading.findings.items += of_log.findings.of("warning")
    if len(history.units) < ENOUGH_UNITS:
        kind = f"the log has only {count(len(history.units), 'unit')}, so much that the mill does will seem new"
        reading.findings.warn(history.log.place, kind, mend="Export a week or more.")
    return Precedents.of(history.rolled(reading.settings), history.log.rolled_at)


def precedents_in(log: ProductionLog, settings: Settings) -> Precedents | None:
    """A night's log may have only a day, or only ids and times. It then sets none."""
    if not log.has_strips or len((history := History.of(log)).units) < ENOUGH_UNITS:
        return None
    return Precedents.of(history.rolled(settings), log.rolled_at)
