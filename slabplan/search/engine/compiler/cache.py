"""Keeps the compiled kernels between runs. A cache that is damaged or cannot be written only costs a compile."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock

import llvmlite.binding
import numba

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import compile_kernels
from slabplan.search.engine.penalties import LIMIT_KEYS, SLOT_OF

_ENGINE = Path(__file__).parents[1]
_SEAL = "contents.sha256"
_lock = Lock()
_ready = False


def prepare_kernels(notice: Callable[[str], None]) -> None:
    global _ready
    with _lock:
        if not _ready and not numba.config.DISABLE_JIT:
            _load_or_compile(notice)
            _ready = True


def _load_or_compile(notice: Callable[[str], None]) -> None:
    folders = [root / _version() for root in _roots()]
    for folder in folders:
        if _is_whole(folder):
            with suppress(Exception):  # whatever numba makes of a cache that it cannot use, compiling replaces it
                return compile_kernels(folder, cached=True)
    for folder in folders:
        try:
            folder.parent.mkdir(mode=0o777 if _chosen_root() else 0o700, parents=True, exist_ok=True)
            staging = Path(tempfile.mkdtemp(prefix="compiling-", dir=folder.parent))
        except OSError:
            continue
        _remove_abandoned(folder.parent)
        notice("Compiling the search for this computer. This takes up to a minute, and only the first time.")
        try:
            compile_kernels(staging, cached=False)
            with suppress(OSError):
                (staging / _SEAL).write_text(_digest(staging), encoding="ascii")
                _share(staging)
                if not _is_whole(folder):
                    shutil.rmtree(folder, ignore_errors=True)
                    staging.rename(folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return None
    notice("Compiling the search, which takes up to a minute. To do so only once, set SLABPLAN_CACHE_DIR to a folder.")
    return compile_kernels(None, cached=False)


def _share(staging: Path) -> None:
    """Whoever may read the cache's folder may read what is put into it."""
    readers = staging.parent.stat().st_mode & 0o055
    for path in (staging, *staging.rglob("*")):
        path.chmod(path.stat().st_mode | (readers if path.is_dir() else readers & 0o044))


def _chosen_root() -> str | None:
    return os.environ.get("SLABPLAN_CACHE_DIR")


def _remove_abandoned(root: Path) -> None:
    """What runs that were killed while they compiled have left."""
    for staging in root.glob("compiling-*"):
        with suppress(OSError):
            if time.time() - staging.stat().st_mtime > 3600:
                shutil.rmtree(staging)


def _roots() -> Iterator[Path]:
    if chosen := _chosen_root():
        yield Path(chosen)
        return
    with suppress(RuntimeError):  # no home
        base = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        yield Path(base) / "slabplan"
    if hasattr(os, "getuid"):
        with suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"slabplan-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            # A cache is code, so one that someone else could have put there is not used.
            if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
                yield private


def _version() -> str:
    """Changes with anything that would make numba compile again. Numba itself watches only an entry's own file."""
    processor = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(repr((sys.version, numba.__version__, processor, TOLERANCE, SLOT_OF, LIMIT_KEYS)).encode())
    for source in sorted(_ENGINE.rglob("*.py")):
        digest.update(repr((source, source.stat().st_mtime)).encode() + source.read_bytes())
    return digest.hexdigest()[:16]


def _digest(folder: Path) -> str:
    files = sorted(folder.rglob("*.nb?"))
    return hashlib.sha256(b"".join(file.name.encode() + file.read_bytes() for file in files)).hexdigest()


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _digest(folder).encode()
    except OSError:
        return False
