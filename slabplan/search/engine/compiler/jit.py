"""Marks functions as kernels, and compiles each once, for the types that its annotations name."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from slabplan.search.engine.compiler.handle import STATE
from slabplan.search.engine.compiler.library import compile_together
from slabplan.search.engine.plan_records import RUN
from slabplan.search.engine.state import SearchState

Function = TypeVar("Function", bound=Callable[..., Any])
Wholes = NDArray[np.int64]
Reals = NDArray[np.float64]
RunRecord = Annotated[Any, "one record of `runs`"]

_TYPES: dict[Any, Any] = {
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
    Wholes: numba.int64[::1],
    Reals: numba.float64[::1],
    RunRecord: numba.from_dtype(RUN),
    SearchState: STATE,
}
#: Each with whether it is to be copied into its callers.
_kernels: list[tuple[Callable[..., Any], bool]] = []
_entries: list[Any] = []


def kernel(function: Function) -> Function:
    """Called by other kernels only. Define it above its callers."""
    _kernels.append((function, False))
    return function


def inline(function: Function) -> Function:
    """The same, for one that is small and hot enough to be copied into its callers."""
    _kernels.append((function, True))
    return function


def entry(function: Function) -> Function:
    """Called from Python, with `handle_of` its state."""
    _entries.append(numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))
    return _entries[-1]


def compile_kernels(cache: Path | None, *, cached: bool) -> None:
    """Compiles every imported kernel into `cache`, or loads them from there if they are `cached`."""
    if _kernels and not cached:
        compile_together([(function, _argument_types(function), is_inline) for function, is_inline in _kernels])
        _kernels.clear()
    for function in _entries:
        if function.signatures:
            continue
        if cache:
            _cache_in(function, cache)
        try:
            function.compile(_argument_types(function.py_func))
        except OSError:  # a full disk: the kernel is compiled, though not stored
            if not function.signatures:
                raise
        function.disable_compile()


def _argument_types(function: Callable[..., Any]) -> tuple[Any, ...]:
    return tuple(_TYPES[parameter.annotation] for parameter in inspect.signature(function).parameters.values())


def _cache_in(function: Any, folder: Path) -> None:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        function.enable_caching()
    finally:
        config.CACHE_DIR = usual
