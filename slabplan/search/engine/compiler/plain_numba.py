"""Compiles the kernels in numba's documented way, for when `library.py` or its code does not work here."""

from collections.abc import Callable, Sequence
from threading import Lock
from types import FunctionType
from typing import Any

import numba
from numba.experimental import structref

from slabplan.search.engine.compiler.jit import KERNELS, Kernel, Reals, RunRecord, Wholes, bind_calls
from slabplan.search.engine.plan_records import RUN
from slabplan.search.engine.state import SearchState

_TYPES: dict[Any, Any] = {
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
    Wholes: numba.int64[::1],
    Reals: numba.float64[::1],
    RunRecord: numba.from_dtype(RUN),
}
_lock = Lock()
_compiled: dict[Callable[..., Any], Any] = {}


@structref.register
class _StateType(numba.types.StructRef):
    pass


class _Handle(structref.StructRefProxy):
    """A state's arrays behind one pointer."""


structref.define_proxy(_Handle, _StateType, SearchState._fields)


def plain_handle(state: SearchState, _like: Any) -> Any:
    """The first one compiles the kernels, as only a state tells how many indexes its arrays take."""
    handle = _Handle(*state)
    with _lock:
        if waiting := [each for each in KERNELS if each.function not in _compiled]:
            _compile(waiting, _TYPES | {SearchState: numba.typeof(handle)})
            bind_calls({each.symbol: _compiled[each.function] for each in KERNELS if each.role == "entry"})
    return handle


def _compile(kernels: Sequence[Kernel], types: dict[Any, Any]) -> None:
    """Each is copied, so that the names of the kernels before it stand for their compiled forms."""
    for kernel in kernels:
        names = {
            name: _compiled.get(value, value) if isinstance(value, FunctionType) else value
            for name, value in kernel.function.__globals__.items()
        }
        compiler = numba.njit(tuple(types[each] for each in kernel.annotations), nogil=True, error_model="numpy")
        _compiled[kernel.function] = compiler(FunctionType(kernel.function.__code__, names))
