"""Keeps two runs from writing one file."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from slabplan.desk.errors import BusyError
from slabplan.reports.saving import check_writable, unwritable


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system drops the lock when the process ends, however it ends."""
    real = path.resolve()
    if real.is_dir() or not real.parent.is_dir():
        check_writable(path)  # which says so
    lock_file = real.with_name(f".{real.name}.lock")
    with ExitStack() as held:
        try:
            _acquire(lock_file, held)
        except (Timeout, BlockingIOError):
            raise BusyError(f"another run is writing {path}. Wait for it, or name another output.") from None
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
