"""Marks functions as kernels, and compiles each once, for the types that its annotations name."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from slabplan.search.engine.compiler.handle import STATE
from slabplan.search.engine.state import SearchState

Function = TypeVar("Function", bound=Callable[..., Any])
Wholes = NDArray[np.int64]
Reals = NDArray[np.float64]

_TYPES: dict[Any, Any] = {
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
    Wholes: numba.int64[::1],
    Reals: numba.float64[::1],
    SearchState: STATE,
}
_inner: list[Any] = []
_entries: list[Any] = []


def _marker(registry: list[Any], **options: Any) -> Callable[[Function], Function]:
    def mark(function: Function) -> Function:
        registry.append(numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function))
        return registry[-1]

    return mark


#: Called by other kernels only. Define it above its callers.
kernel = _marker(_inner, no_cpython_wrapper=True)
#: The same, for one that is small and hot enough to be copied into its callers.
inline = _marker(_inner, no_cpython_wrapper=True, forceinline=True)
#: Called from Python, with `handle_of` its state.
entry = _marker(_entries)


def compile_kernels(cache: Path | None, *, cached: bool) -> None:
    """Compiles every imported kernel into `cache`, or loads them from there if they are `cached`."""
    for function in _entries if cached else _inner + _entries:
        if function.signatures:
            continue
        if cache and function in _entries:
            _cache_in(function, cache)
        parameters = inspect.signature(function.py_func).parameters.values()
        try:
            function.compile(tuple(_TYPES[parameter.annotation] for parameter in parameters))
        except OSError:  # a full disk: the kernel is compiled, though not stored
            if not function.signatures:
                raise
        function.disable_compile()


def _cache_in(function: Any, folder: Path) -> None:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        function.enable_caching()
    finally:
        config.CACHE_DIR = usual
