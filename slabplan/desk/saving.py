"""Claims a job's output files before its work, and writes them after it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from slabplan.desk.errors import OutputError, UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.locks import locked
from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.output_advice import unknown_columns
from slabplan.model.problem import Problem, Source
from slabplan.reports.flat_file import UnfitError, flat_file
from slabplan.reports.json_file import json_bytes, plan_document
from slabplan.reports.report import Report
from slabplan.reports.saving import check_writable, is_stream, refuse_clashes, remove_unfinished, save, unwritable


class Outputs(NamedTuple):
    workbook: Path | None = None
    json: Path | None = None
    csv: Path | None = None

    @classmethod
    def by_suffix(cls, path: Path) -> "Outputs":
        return {".json": cls(json=path), ".csv": cls(csv=path)}.get(path.suffix.lower(), cls(path))

    def dated(self, start: datetime) -> "Outputs":
        return Outputs(*(dated(path, start) for path in self))

    def check_columns(self, problem: Problem) -> None:
        """Another system would misread a flat file that lacks one, so this raises InputError before any work."""
        findings = Findings()
        for name, mend in unknown_columns(problem, problem.settings.output.csv_headers) if self.csv else ():
            findings.fault(Place(problem.path_of("settings")), "output.csv_columns names no column", quoted(name), mend)
        findings.raise_faults()

    @contextmanager
    def claimed(self, sources: Sequence[Source]) -> Iterator[None]:
        """Holds their locks. It first makes sure that they can be written, and that none is one of the `sources`."""
        try:
            refuse_clashes(self.workbook, self.json, self.csv, sources)
        except ValueError as error:
            raise UsageError(str(error)) from None
        with ExitStack() as locks:
            for path in filter(None, self):
                if not is_stream(path):
                    locks.enter_context(locked(path))
                    remove_unfinished(path)
                    check_writable(path)
            yield

    def claimed_for_next_plan(self, problem: Problem) -> AbstractContextManager[None]:
        """Whichever kind of file the problem's plan came from, the next may replace it."""
        return self.claimed([source for source in problem.sources if source.role != "plan"])

    def write_plan(self, report: Report, listener: Listener) -> None:
        files = {}
        if self.workbook:
            from slabplan.reports.excel.workbook import plan_workbook  # openpyxl is slow to import

            try:
                files[self.workbook] = plan_workbook(report)
            except OSError as error:  # openpyxl builds each sheet in a temporary file
                raise unwritable(self.workbook, error) from None
        files |= self.json_file(plan_document(report) if self.json else {})
        refusal = None
        if self.csv:
            try:
                files[self.csv] = flat_file(report)
            except UnfitError as error:  # which must not cost the plan
                refusal = f"{self.csv} is not written, as {error}"
        write(files, listener)
        if refusal and (report.evaluation.is_allowed or listener is SILENT):
            raise OutputError(refusal)
        listener.warn([refusal] if refusal else [])

    def json_file(self, document: dict[str, Any]) -> dict[Path, bytes]:
        return {self.json: json_bytes(document)} if self.json else {}


def dated(path: Path | None, start: datetime) -> Path | None:
    return path and Path(str(path).replace("{date}", f"{start:%Y-%m-%d}"))


def write(files: Mapping[Path, bytes], listener: Listener) -> None:
    listener.saving()
    save(files)
    listener.saved(list(files))


def write_json(path: Path | None, document: dict[str, Any], sources: Sequence[Source], listener: Listener) -> None:
    if path:
        with Outputs(json=path).claimed(sources):
            write({path: json_bytes(document)}, listener)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"the folder {folder} cannot be made: {error.strerror}.") from None
