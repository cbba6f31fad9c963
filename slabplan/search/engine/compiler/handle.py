"""Teaches numba to reach the state's arrays quickly. The kernels read the same with or without this.

Numba would pass a tuple of arrays word by word, which for a state takes longer than most kernels do. Instead, a
handle lists the address and shape of each array, and kernels pass one pointer to that list. Indexes are neither
wrapped nor checked, so the tests also run the kernels as plain Python, where numpy checks them.
"""

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import NativeValue, infer_getattr, lower_builtin, lower_getattr_generic, models, register_model

from slabplan.search.engine.state import ITEMS, SearchState

_WORD = ir.IntType(64)
_DATA, _ROWS, _COLUMNS, _WORDS = range(4)


class _StateType(types.Type):
    pass


class _ArrayType(types.Type):
    """Allows `array[i]`, `array[i, j]` and `len(array)`."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Array({item})")


STATE = _StateType("SearchState")


class _Handle:
    _numba_type_ = STATE

    def __init__(self, state: SearchState, like: "_Handle | None") -> None:
        self._state: SearchState = state  # keeps the arrays alive
        self._words: Any = like._words.copy() if like else np.zeros((len(state), _WORDS), np.uint64)
        for index, (array, item) in enumerate(zip(state, ITEMS.values(), strict=True)):
            if like and array is like._state[index]:
                continue
            if array.dtype != item or not array.flags.c_contiguous:
                raise TypeError("the state's arrays are not of the types that the kernels were compiled for")
            self._words[index] = array.ctypes.data, len(array), array.shape[-1]
        self.address = self._words.ctypes.data


def handle_of(state: SearchState, like: Any = None) -> Any:
    """What to give a kernel for its `state`. It is made sooner from the handle of a state that is much `like` it."""
    if numba.config.DISABLE_JIT:
        return SearchState(*(array.view(np.recarray) if array.dtype.names else array for array in state))
    return _Handle(state, like)


@register_model(_StateType)
@register_model(_ArrayType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, pointing: Any) -> None:
        super().__init__(manager, pointing, _WORD.as_pointer())


@numba.extending.unbox(_StateType)
def _unbox(_state_type: Any, handle: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(handle, "address")
    pointer = boxing.builder.bitcast(boxing.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    boxing.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _StateType

    def generic_resolve(self, _state_type: Any, field: str) -> _ArrayType:
        return _ArrayType(numba.from_dtype(ITEMS[field]))


@lower_getattr_generic(_StateType)
def _field(_context: Any, builder: Any, _state_type: Any, state: Any, field: str) -> Any:
    return cgutils.gep_inbounds(builder, state, _WORDS * SearchState._fields.index(field))


@infer_global(operator.getitem)
@infer_global(operator.setitem)
@infer_global(len)
class _AccessTyping(AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        if not isinstance(array, _ArrayType):
            return None
        if len(arguments) == 1:
            return signature(types.int64, array)
        index = types.UniTuple(types.int64, 2) if isinstance(arguments[1], types.BaseTuple) else types.int64
        if len(arguments) == 2:
            return signature(array.item, array, index)
        return signature(types.none, array, index, array.item)


def _word(builder: Any, array: Any, which: int) -> Any:
    word = builder.load(cgutils.gep_inbounds(builder, array, which))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))  # arrays never move, so read it once
    return word


def _address(context: Any, builder: Any, item: Any, array: Any, index: Any) -> Any:
    if index.type != _WORD:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, _word(builder, array, _COLUMNS)), column)
    data = builder.inttoptr(_word(builder, array, _DATA), context.get_data_type(item).as_pointer())
    return builder.gep(data, [index], inbounds=True)


@lower_builtin(operator.getitem, _ArrayType, types.Any)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, call.return_type, _address(context, builder, call.return_type, *arguments))


@lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    array, index, value = arguments
    context.pack_value(builder, call.args[2], value, _address(context, builder, call.args[2], array, index))
    return context.get_dummy_value()


@lower_builtin(len, _ArrayType)
def _length(_context: Any, builder: Any, _call: Any, arguments: Any) -> Any:
    return _word(builder, arguments[0], _ROWS)
