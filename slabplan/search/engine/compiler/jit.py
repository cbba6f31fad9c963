"""Marks functions as kernels, and lets Python call the compiled ones. Their annotations name their types."""

import ctypes
import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from slabplan.search.engine.compiler.handle import Handle, words_of
from slabplan.search.engine.state import SearchState

Function = TypeVar("Function", bound=Callable[..., Any])
Wholes = NDArray[np.int64]
Reals = NDArray[np.float64]
RunRecord = Annotated[Any, "one record of `runs`"]

#: The kernels then run as plain Python, which is how their indexes are checked.
IS_PLAIN = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"


class Kernel(NamedTuple):
    function: Callable[..., Any]
    role: Literal["kernel", "inline", "entry"]

    @property
    def symbol(self) -> str:
        return f"slabplan_{self.function.__name__}"

    @property
    def annotations(self) -> list[Any]:
        return [parameter.annotation for parameter in inspect.signature(self.function).parameters.values()]


KERNELS: list[Kernel] = []
_calls: dict[str, Callable[..., None]] = {}
_make_handle: Callable[[SearchState, Any], Any] = Handle


def kernel(function: Function) -> Function:
    """Called by other kernels only. Define it above its callers."""
    KERNELS.append(Kernel(function, "kernel"))
    return function


def inline(function: Function) -> Function:
    """The same, for one that is small and hot enough to be copied into its callers."""
    KERNELS.append(Kernel(function, "inline"))
    return function


def entry(function: Function) -> Function:
    """Called from Python, with `handle_of` its state. It returns nothing, and other threads run meanwhile."""
    KERNELS.append(Kernel(function, "entry"))
    symbol = KERNELS[-1].symbol
    return function if IS_PLAIN else cast(Function, wraps(function)(lambda *values: _calls[symbol](*values)))


def bind_entries(address_of: Callable[[str], int]) -> None:
    entries = [each for each in KERNELS if each.role == "entry"]
    bind_calls({each.symbol: _call_of(address_of(each.symbol), each.annotations) for each in entries})


def bind_calls(calls: dict[str, Callable[..., None]]) -> None:
    _calls.update(calls)


def bind_handles(make_handle: Callable[[SearchState, Any], Any]) -> None:
    """For entries that take their state in another form than a `Handle`."""
    global _make_handle
    _make_handle = make_handle


def _call_of(address: int, annotations: list[Any]) -> Callable[..., None]:
    """A function of numba's takes places for its result and its exception first, and returns whether it raised one."""
    if not address:
        raise LookupError("the compiled search lacks an entry")
    scalars: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
    c_types = [scalars.get(annotation, ctypes.c_void_p) for annotation in annotations]
    compiled = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, *c_types)(address)
    passers: dict[Any, Callable[[Any], Any]] = {
        int: int,
        float: float,
        SearchState: lambda handle: handle.address,
        Wholes: lambda array: words_of(array, np.int64),
        Reals: lambda array: words_of(array, np.float64),
    }
    passing = [passers[annotation] for annotation in annotations]

    def call(*values: Any) -> None:
        unused = (ctypes.c_void_p * 2)()
        if compiled(unused, unused, *(passer(value) for passer, value in zip(passing, values, strict=True))) > 0:
            raise RuntimeError("the compiled search raised an error")

    return call


class _Checked(np.ndarray[Any, Any]):
    """numpy would count a negative index from the end, where the compiled code reads outside the array."""

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(_not_negative(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(_not_negative(index), value)


class _CheckedRecords(_Checked, np.recarray[Any, Any]):
    pass


def _not_negative(index: Any) -> Any:
    if (min(index) if isinstance(index, tuple) else index) < 0:
        raise IndexError(f"a kernel has the negative index {index}")
    return index


def handle_of(state: SearchState, like: Any = None) -> Any:
    """What to give an entry for its `state`."""
    if IS_PLAIN:
        return SearchState(*(array.view(_CheckedRecords if array.dtype.names else _Checked) for array in state))
    return _make_handle(state, like)
