"""Claims a command's output files before its work, and writes them after it."""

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
from slabplan.reports.saving import backup_of, check_writable, is_stream, remove_unfinished, save, unwritable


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
    lock = FileLock(lock_file, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise CommandError(Exit.BUSY, f"another run is writing {path}. Wait for it, or name another output.") from None
    except OSError as error:
        raise unwritable(path, error) from None
    try:
        yield
    finally:
        with suppress(OSError):  # while it is still held: filelock does not accept a lock on a file that is gone
            lock_file.unlink()
        lock.release()


def _refuse_clashes(workbook: Path | None, json: Path | None, sources: Sequence[Source]) -> None:
    outputs = [*([workbook, backup_of(workbook)] if workbook and workbook.name else []), *([json] if json else [])]
    for output in outputs:
        for source in sources:
            is_next_plan = source.role == "plan" and (output != json or json.suffix == ".json")
            if not is_next_plan and _is_same(output, Path(source.path)):
                raise CommandError(
                    Exit.USAGE, f"{output} is the {source.role} file, and would be overwritten. Name another output."
                )
    if workbook and json and any(_is_same(json, each) for each in outputs[:-1]):
        raise CommandError(Exit.USAGE, f"{json} is given for both the workbook and the JSON. Name another for one.")
    if workbook and workbook.suffix.lower() != ".xlsx" and not is_stream(workbook) and not workbook.is_dir():
        raise CommandError(Exit.USAGE, f"the output is a workbook, so its name must end in .xlsx, unlike {workbook}.")


def _is_same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def write_report(report: Report, workbook: Path | None, json: Path | None) -> None:
    from slabplan.reports.workbook import plan_workbook  # openpyxl is slow to import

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
