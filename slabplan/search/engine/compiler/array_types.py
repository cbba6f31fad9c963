"""Teaches numba to reach arrays through a handle. The kernels read the same with or without this."""

import operator
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model

from slabplan.search.engine.compiler.handle import COLUMNS, DATA, ROWS, WORDS
from slabplan.search.engine.state import ITEMS, SearchState

_WORD = ir.IntType(64)


class _StateType(types.Type):
    pass


class ArrayType(types.Type):
    """Allows `array[i]`, `array[i, j]` and `len(array)`."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Array({item})")


STATE = _StateType("SearchState")


@register_model(_StateType)
@register_model(ArrayType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, pointing: Any) -> None:
        super().__init__(manager, pointing, _WORD.as_pointer())


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _StateType

    def generic_resolve(self, _state_type: Any, field: str) -> ArrayType:
        return ArrayType(numba.from_dtype(ITEMS[field]))


@lower_getattr_generic(_StateType)
def _field(_context: Any, builder: Any, _state_type: Any, state: Any, field: str) -> Any:
    return cgutils.gep_inbounds(builder, state, WORDS * SearchState._fields.index(field))


@infer_global(operator.getitem)
@infer_global(operator.setitem)
@infer_global(len)
class _AccessTyping(AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        array = arguments[0]
        if not isinstance(array, ArrayType):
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
        index = builder.add(builder.mul(row, _word(builder, array, COLUMNS)), column)
    data = builder.inttoptr(_word(builder, array, DATA), context.get_data_type(item).as_pointer())
    return builder.gep(data, [index], inbounds=True)


@lower_builtin(operator.getitem, ArrayType, types.Any)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, call.return_type, _address(context, builder, call.return_type, *arguments))


@lower_builtin(operator.setitem, ArrayType, types.Any, types.Any)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    array, index, value = arguments
    context.pack_value(builder, call.args[2], value, _address(context, builder, call.args[2], array, index))
    return context.get_dummy_value()


@lower_builtin(len, ArrayType)
def _length(_context: Any, builder: Any, _call: Any, arguments: Any) -> Any:
    return _word(builder, arguments[0], ROWS)
