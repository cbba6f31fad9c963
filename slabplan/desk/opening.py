"""Opens the orders, the slabs, the settings and a plan. A fault in any of them raises InputError."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from slabplan.desk.draft import Draft
from slabplan.desk.editing import with_edits_pinned
from slabplan.desk.errors import InputError, UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.precedents import read_precedents
from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.reading import SETTINGS_FILE, Reading
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem, Source
from slabplan.model.wording import count, time_text
from slabplan.nights.hearing import by_yard_alone
from slabplan.nights.real_ids import as_cast
from slabplan.nights.warm_start import carried_over

__all__ = [
    "SETTINGS_FILE",
    "Files",
    "StoredPlan",
    "moved_on_lines",
    "open_as_it_stands",
    "open_plan",
    "open_problem",
    "open_stored",
    "plan_for",
]


@dataclass(frozen=True)
class Files:
    """What a problem is read from."""

    orders: Path
    slabs: Path
    mill: Path | None = None  # or else the mill.toml beside the orders
    overrides: Sequence[Path | str] = ()  # laid over it in turn: files of settings, and texts like unit.max_km=90
    start: datetime | str | None = None  # it wins over any file's
    max_age_h: float | None = None  # of the orders and the slabs
    log: Path | None = None  # or else the one that the settings name

    def read(self) -> Reading:
        reading = Reading.of(self.orders, self.slabs, self.mill, self.overrides)
        for path in dict.fromkeys((self.orders, self.slabs)):
            age_h = (
                (time.time() - path.stat().st_mtime) / 3600 if self.max_age_h is not None and path.is_file() else None
            )
            if age_h is not None and age_h > (self.max_age_h or 0):
                kind = f"the file is stale: it was saved {age_h:.1f} hours ago, and --max-age-h is {self.max_age_h:g}"
                reading.findings.fault(
                    Place(str(path)), kind, mend="Export it again, and check the job that should have."
                )
        return reading

    def problem(self, reading: Reading, start: datetime | None, also_read: Sequence[Source] = ()) -> Problem:
        """With the precedents in the log, if there is one."""
        reading.findings.raise_faults()
        precedents = read_precedents(reading, self.log)
        return replace(reading.problem(start, also_read), precedents=precedents)

    def given_start(self, reading: Reading) -> datetime | None:
        return parsed_start(self.start, reading)


def parsed_start(start: datetime | str | None, reading: Reading) -> datetime | None:
    if not isinstance(start, str):
        return start
    try:
        return parse_moment(start, reading.settings.plan.timezone, reading.settings.input.date_order)
    except UnreadableError as error:
        raise UsageError(f"--start {quoted(start)} {error.kind}. {error.mend}") from None


def open_problem(files: Files, listener: Listener = SILENT) -> Problem:
    reading = files.read()
    problem = files.problem(reading, files.given_start(reading))
    listener.tell(reading.findings)
    return problem


def open_plan(files: Files, path: Path, listener: Listener = SILENT) -> Draft:
    """An id that the files lack is a fault."""
    reading, problem, stored = _with_stored(files, path)
    draft = Draft(problem, stored.plan(problem), filed=stored.lines)
    listener.tell(reading.findings)
    return draft


def open_as_it_stands(files: Files, path: Path) -> tuple[Draft, int]:
    """The plan on files that may have been refreshed since, and how many of its rows that has cost."""
    _, problem, stored = _with_stored(files, path)
    with suppress(InputError):
        return Draft(problem, stored.plan(problem), filed=stored.lines), 0
    heard = by_yard_alone(stored, problem, Findings())
    problem, position = heard.problem, heard.position
    if files.start is None and position.rolled and position.remaining and position.remaining[0].start:
        problem = replace(problem, start=position.remaining[0].start)
    fallen = stored.fallen_from_t(problem)  # as in a re-plan, a tolerance is not taken on a leftover
    plan = replace(carried_over(heard, problem), ordered_t={**stored.ordered_t, **fallen})
    return Draft(problem, plan, filed=stored.lines), len(stored.lines) - len(plan.coils)


def moved_on_lines(problem: Problem, rows_gone: int) -> list[str]:
    """What to say of a plan that was opened as it stands."""
    line = (
        f"The files have changed since this plan was made. Without {count(rows_gone, 'row')} whose slab or order "
        f"is gone, or that the mill skipped, it goes on from {time_text(problem.start)}, with unit 1 next."
    )
    return [line] if rows_gone else []


def open_stored(path: Path, mill: Path | None) -> StoredPlan:
    """It needs no orders or slabs, so it may be an old plan."""
    return stored_plan(path, Reading.of_settings(mill, beside=path))


def plan_for(problem: Problem, path: Path) -> Plan:
    stored, problem = as_cast(stored_plan(path, Reading(settings=problem.settings)), problem, Findings())
    return stored.plan(problem)


def stored_plan(path: Path, reading: Reading) -> StoredPlan:
    """It raises the `reading`'s earlier faults along with its own."""
    stored = read_stored_plan(path, reading)
    reading.findings.raise_faults()
    return with_edits_pinned(stored)


def _with_stored(files: Files, path: Path) -> tuple[Reading, Problem, StoredPlan]:
    """The problem starts at the time given, else when the plan's file says, else as any problem does."""
    reading = files.read()
    start = files.given_start(reading)
    stored = stored_plan(path, reading)
    problem = files.problem(reading, start or stored.start, [stored.source])
    problem = reading.without_advice_on_leftovers(problem, stored.fallen_from_t(problem))
    stored, problem = as_cast(stored, problem, reading.findings)
    return reading, problem, stored
