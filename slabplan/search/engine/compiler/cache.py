"""Keeps the compiled kernels between runs. A cache that is damaged or cannot be written only costs a compile."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from secrets import token_hex
from threading import Lock

import numpy as np
from llvmlite import binding as llvm

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import IS_PLAIN, KERNELS, bind_entries, bind_handles
from slabplan.search.engine.penalties import LIMIT_KEYS, MINIMUM_RULES, SLOT_OF

_ENGINE = Path(__file__).parents[1]
_CODE, _SEAL = "kernels.o", "contents.sha256"
_lock = Lock()
#: What holds the loaded code, by the number of kernels that there were then. Only tests add more later.
_loaded: dict[int, object] = {}


def prepare_kernels(notice: Callable[[str], None]) -> None:
    """Makes every entry that has been imported callable."""
    with _lock:
        if len(KERNELS) not in _loaded and not IS_PLAIN:
            try:
                _loaded[len(KERNELS)] = _link(_read_or_compile(notice))
            except Exception as error:  # the private parts of numba may change in any way
                _fall_back(error)
                _loaded[len(KERNELS)] = None


def _fall_back(error: Exception) -> None:
    from slabplan.search.engine.compiler.plain_numba import plain_handle

    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    warnings.warn(
        f"slabplan's own compiled search could not be made or loaded ({cause}), so it falls back to plain numba. "
        "That compiles for some minutes on every run, and searches more slowly. Upgrade slabplan, or report this.",
        RuntimeWarning,
        stacklevel=1,
    )
    bind_handles(plain_handle)


def _link(code: bytes) -> object:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    bind_entries(engine.get_function_address)
    return engine


def _read_or_compile(notice: Callable[[str], None]) -> bytes:
    folders = [root / _version() for root in _roots()]
    for folder in folders:
        if code := _stored_code(folder):
            return code
    for folder in folders:
        try:
            staging = _new_staging(folder.parent)
        except OSError:
            continue
        _remove_abandoned(folder.parent)
        notice("Compiling the search for this computer. This takes up to a minute, and only the first time.")
        try:
            code = _compile()
            with suppress(OSError):
                _store(code, staging, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return code
    notice("Compiling the search, which takes up to a minute. To do so only once, set SLABPLAN_CACHE_DIR to a folder.")
    return _compile()


def _new_staging(root: Path) -> Path:
    """On Windows, the mode 0o700 shuts out others for good, and even its own user after an elevated run.

    `mkdtemp` uses that mode, and there it also tries a folder that it may not write two billion times.
    """
    is_private = not _chosen_root() and sys.platform != "win32"
    root.mkdir(mode=0o700 if is_private else 0o777, parents=True, exist_ok=True)
    staging = root / f"compiling-{token_hex(8)}"
    staging.mkdir(mode=0o755)
    return staging


def _compile() -> bytes:
    from slabplan.search.engine.compiler.library import machine_code  # numba is slow to import

    return machine_code(KERNELS)


def _store(code: bytes, staging: Path, folder: Path) -> None:
    (staging / _CODE).write_bytes(code)
    (staging / _SEAL).write_text(hashlib.sha256(code).hexdigest(), encoding="ascii")
    _share(staging)
    if not _stored_code(folder):
        shutil.rmtree(folder, ignore_errors=True)
        staging.rename(folder)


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
    """Changes with anything that would change the code, or the processors that can run it."""
    machine = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    tools, symbols = (llvm.llvm_version_info, np.__version__), [each.symbol for each in KERNELS]
    from_the_model = TOLERANCE, SLOT_OF, LIMIT_KEYS, MINIMUM_RULES
    digest = hashlib.sha256(repr((machine, tools, sorted(symbols), from_the_model)).encode())
    for source in sorted({*_ENGINE.rglob("*.py"), *(Path(each.function.__code__.co_filename) for each in KERNELS)}):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _stored_code(folder: Path) -> bytes | None:
    try:
        code, seal = (folder / _CODE).read_bytes(), (folder / _SEAL).read_bytes()
    except OSError:
        return None
    return code if seal == hashlib.sha256(code).hexdigest().encode() else None
