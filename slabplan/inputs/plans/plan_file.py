"""Opens a plan's file, whatever its kind."""

from pathlib import Path

from slabplan.inputs.findings import Place, UnreadableError
from slabplan.inputs.formats.files import grids_of, read_file
from slabplan.inputs.plans.from_json import is_json, plan_from_json
from slabplan.inputs.plans.from_sheets import plan_from_sheets
from slabplan.inputs.plans.stored_plan import StoredPlan, warn_of_idle_waits, with_repeated_hour
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Source
from slabplan.model.stored import backup_of


def read_stored_plan(path: Path, reading: Reading) -> StoredPlan:
    """Its faults join those of the `reading`."""
    is_opened = False
    try:
        data, source = read_file(path, "plan")
        is_opened = True
        if is_json(data):
            stored = plan_from_json(source, data, reading.settings, reading.findings)
        else:
            stored = plan_from_sheets(source, grids_of(str(path), data, reading.settings.input.encoding), reading)
    except UnreadableError as error:
        reading.findings.fault(Place(str(path)), error.kind, mend=_mend(path, error, is_opened=is_opened))
        return StoredPlan(Source("plan", str(path), ""))
    warn_of_idle_waits(stored, reading.findings)
    return with_repeated_hour(stored, reading.settings.plan.timezone)


def _mend(path: Path, error: UnreadableError, *, is_opened: bool) -> str:
    """It may be the only copy of what the mill is rolling, so no advice may lead to its loss."""
    cause = error.__context__
    if isinstance(cause, PermissionError):
        return f"If it is open in Excel, close it and run again. {error.mend}"
    is_lost = is_opened or isinstance(cause, FileNotFoundError)
    if is_lost and path.name and backup_of(path).is_file():
        return f"{error.mend} Failing that, the plan before it is kept as {backup_of(path)}: name that instead."
    return error.mend
