"""Puts files in place whole or not at all."""

import errno
import os
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from glob import escape
from pathlib import Path
from secrets import token_hex

from slabplan.model.problem import Source
from slabplan.model.stored import backup_of
from slabplan.reports.windows_access import access_of, give_access

_UNFINISHED = ".writing"
#: Windows refuses to replace a file while a virus scanner or a preview has it open, which is seldom for long.
_PAUSES_S = 0.1, 0.2, 0.5, 1, 2


class OutputError(OSError):
    """An output could not be written. The message says which, why, and what has become of it."""


def unwritable(path: Path | None, error: OSError) -> OutputError:
    return OutputError(f"{path} cannot be written: {error.strerror}. No file was changed; mend that, or name another.")


def is_stream(path: Path) -> bool:
    """Such as /dev/stdout, which must be written to and not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def refuse_clashes(workbook: Path | None, json: Path | None, csv: Path | None, sources: Sequence[Source]) -> None:
    """Raises ValueError if an output would destroy an input or the other output. A plan may replace a plan."""
    workbooks = [workbook, backup_of(workbook)] if workbook and workbook.name else []
    for output in [*workbooks, *filter(None, (json, csv))]:
        for source in sources:
            is_next_plan = (
                source.role == "plan"
                and workbook
                and (output in workbooks or (output is json and output.suffix == ".json"))
            )
            if not is_next_plan and _is_same(output, Path(source.path)):
                raise ValueError(f"{output} is the {source.role} file, and would be overwritten. Name another output.")
    if json and any(_is_same(json, each) for each in workbooks):
        raise ValueError(f"{json} is given for both the workbook and the JSON. Name another for one.")
    if csv and any(_is_same(csv, each) for each in filter(None, [*workbooks, json])):
        raise ValueError(f"{csv} is given for both the flat file and another output. Name another for one.")
    if workbook and workbook.suffix.lower() != ".xlsx" and not is_stream(workbook) and not workbook.is_dir():
        raise ValueError(f"the output is a workbook, so its name must end in .xlsx, unlike {workbook}.")


def _is_same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


def check_writable(path: Path) -> None:
    """Finds out before the work whether its result could be saved."""
    try:
        if path.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if not path.resolve().parent.is_dir():
            raise OSError(errno.ENOENT, f"there is no folder {path.parent}")
        _stage(path.resolve(), b"\0").unlink()
    except OSError as error:
        raise unwritable(path, error) from None


def remove_unfinished(path: Path) -> None:
    """What a killed run left behind. Only the holder of the output's lock may call this."""
    for leftover in path.resolve().parent.glob(f".{escape(path.resolve().name)}.*{_UNFINISHED}"):
        with suppress(OSError):
            leftover.unlink()


def save(files: Mapping[Path, bytes]) -> None:
    """No file is touched until all are on the disk. A workbook that is replaced is kept as its backup."""
    staged: dict[Path, Path] = {}
    backups: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            try:
                if is_stream(path):
                    path.write_bytes(content)
                    continue
                staged[path] = _stage(path.resolve(), content)
                if path.suffix.lower() == ".xlsx" and path.is_file():
                    with suppress(PermissionError):  # Windows bars reading a file that is open; replacing it then fails
                        backups[path] = _stage(path.resolve(), path.read_bytes())
            except OSError as error:
                raise unwritable(path, error) from None
        failures = [_put_in_place(path, new, backups.get(path)) for path, new in staged.items()]
    finally:
        for unfinished in (*staged.values(), *backups.values()):
            unfinished.unlink(missing_ok=True)
    if any(failures):
        raise OutputError("\n".join(filter(None, failures)))


def _stage(path: Path, content: bytes) -> Path:
    """Beside `path`, with its permissions and group, or else the ordinary ones."""
    staged = path.with_name(f".{path.name}.{token_hex(4)}{_UNFINISHED}")
    try:
        with staged.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except OSError:
        with suppress(OSError):
            staged.unlink()
        raise
    with suppress(OSError):
        if path.is_file():
            shutil.copymode(path, staged)
            if hasattr(os, "chown"):
                os.chown(staged, -1, path.stat().st_gid)
    return staged


def _put_in_place(path: Path, new: Path, backup: Path | None) -> str | None:
    """What went wrong, if something did."""
    access = access_of(path.resolve())
    try:
        if owner_file := _owner_file(path.resolve()):
            raise OSError(errno.EBUSY, f"{owner_file.name} says so; delete that if it is not")
        _replace(new, path.resolve())
    except OSError as error:
        other = path.resolve().with_name(f"{path.stem}.{datetime.now():%Y-%m-%d-%H%M%S}{path.suffix}")
        trouble = f"{path} could not be replaced, and may be open in Excel ({error.strerror})."
        try:
            new.replace(other)
        except OSError:
            return f"{trouble} Nor could the new one be saved beside it."
        return f"{trouble} The new one is saved as {other}."
    give_access(path.resolve(), access)  # not sooner, as it might take away our right to rename the file
    try:
        if backup:
            _replace(backup, backup_of(path))
            give_access(backup_of(path), access)
    except OSError as error:
        return f"{path} is written, but the one before could not be kept as {backup_of(path)}: {error.strerror}."
    return None


def _replace(new: Path, path: Path) -> None:
    for pause_s in _PAUSES_S:
        try:
            new.replace(path)
        except PermissionError:
            time.sleep(pause_s)
        else:
            return
    new.replace(path)


def _owner_file(path: Path) -> Path | None:
    """The sign that a spreadsheet has the file open. Windows itself refuses to replace such a file."""
    if os.name == "nt" or not path.exists():
        return None
    signs = path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#")
    return next((sign for sign in signs if sign.exists()), None)
