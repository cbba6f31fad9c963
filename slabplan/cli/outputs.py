"""Claims a command's output files before its work, and writes them after it."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.signals import interrupts
from slabplan.model.problem import Source
from slabplan.reports.json_file import json_bytes, plan_document
from slabplan.reports.report import Report
from slabplan.reports.saving import check_writable, is_stream, refuse_clashes, remove_unfinished, save, unwritable


def dated(path: Path | None, start: datetime) -> Path | None:
    return path and Path(str(path).replace("{date}", f"{start:%Y-%m-%d}"))


@contextmanager
def claimed(workbook: Path | None, json: Path | None, sources: Sequence[Source]) -> Iterator[None]:
    """The system drops these locks when the process ends, however it ends."""
    _refuse_clashes(workbook, json, sources)
    with ExitStack() as locks:
        for path in filter(None, (workbook, json)):
            if not is_stream(path):
                locks.enter_context(_locked(path))
                remove_unfinished(path)
                check_writable(path)
        yield


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    real = path.resolve()
    if real.is_dir() or not real.parent.is_dir():
        check_writable(path)  # which says so
    lock_file = real.with_name(f".{real.name}.lock")
    with ExitStack() as held:
        try:
            _acquire(lock_file, held)
        except (Timeout, BlockingIOError):
            raise CommandError(
                Exit.BUSY, f"another run is writing {path}. Wait for it, or name another output."
            ) from None
        except OSError as error:
            raise unwritable(path, error) from None
        try:
            yield
        finally:
            with suppress(OSError):  # while it is still held: filelock does not accept a lock on a file that is gone
                lock_file.unlink()


def _acquire(lock_file: Path, held: ExitStack) -> None:
    """In a shared folder, the file may be one that another user's run has left, and that only they may write."""
    try:
        held.enter_context(FileLock(lock_file, timeout=0, mode=0o666))
    except PermissionError:
        if sys.platform == "win32" or not lock_file.exists():
            raise
        import fcntl

        fcntl.flock(held.enter_context(lock_file.open("rb")), fcntl.LOCK_EX | fcntl.LOCK_NB)


def _refuse_clashes(workbook: Path | None, json: Path | None, sources: Sequence[Source]) -> None:
    try:
        refuse_clashes(workbook, json, sources)
    except ValueError as error:
        raise CommandError(Exit.USAGE, str(error)) from None


def write_report(report: Report, workbook: Path | None, json: Path | None) -> None:
    from slabplan.reports.excel.workbook import plan_workbook  # openpyxl is slow to import

    try:
        files = {workbook: plan_workbook(report)} if workbook else {}
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        raise unwritable(workbook, error) from None
    write(files | ({json: json_bytes(plan_document(report))} if json else {}))


def write(files: Mapping[Path, bytes]) -> None:
    interrupts.defer()
    save(files)
    log.say(*(f"Wrote {path}" for path in files))


def write_json(path: Path | None, document: dict[str, object], sources: Sequence[Source]) -> None:
    if path:
        with claimed(None, path, sources):
            write({path: json_bytes(document)})
