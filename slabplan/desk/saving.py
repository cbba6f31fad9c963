"""Claims a job's output files before its work, and writes them after it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from slabplan.desk.errors import OutputError, UsageError
from slabplan.desk.listener import Listener
from slabplan.desk.locks import locked
from slabplan.model.problem import Source
from slabplan.reports.json_file import json_bytes, plan_document
from slabplan.reports.report import Report
from slabplan.reports.saving import check_writable, is_stream, refuse_clashes, remove_unfinished, save, unwritable


class Outputs(NamedTuple):
    workbook: Path | None = None
    json: Path | None = None

    def dated(self, start: datetime) -> "Outputs":
        return Outputs(dated(self.workbook, start), dated(self.json, start))

    @contextmanager
    def claimed(self, sources: Sequence[Source]) -> Iterator[None]:
        """Holds their locks. It first makes sure that they can be written, and that none is one of the `sources`."""
        try:
            refuse_clashes(self.workbook, self.json, sources)
        except ValueError as error:
            raise UsageError(str(error)) from None
        with ExitStack() as locks:
            for path in filter(None, self):
                if not is_stream(path):
                    locks.enter_context(locked(path))
                    remove_unfinished(path)
                    check_writable(path)
            yield

    def write_plan(self, report: Report, listener: Listener) -> None:
        files = {}
        if self.workbook:
            from slabplan.reports.excel.workbook import plan_workbook  # openpyxl is slow to import

            try:
                files[self.workbook] = plan_workbook(report)
            except OSError as error:  # openpyxl builds each sheet in a temporary file
                raise unwritable(self.workbook, error) from None
        write(files | self.json_file(plan_document(report) if self.json else {}), listener)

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
