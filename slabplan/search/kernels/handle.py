"""Teaches numba to reach the board's tables quickly. The kernels read the same with or without this.

Numba would pass a tuple of arrays word by word, which for a board takes longer than most kernels do. Instead, a
handle lists the address and shape of each table, and kernels pass one pointer to that list. Indexes are neither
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

from slabplan.search.kernels.board import ITEMS, Board

_WORD = ir.IntType(64)
_DATA, _ROWS, _COLUMNS, _WORDS = range(4)


class _BoardType(types.Type):
    pass


class _TableType(types.Type):
    """Allows `table[i]`, `table[i, j]` and `len(table)`."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Table({item})")


BOARD = _BoardType("Board")


class _Handle:
    _numba_type_ = BOARD

    def __init__(self, board: Board) -> None:
        if [table.dtype for table in board] != list(ITEMS.values()):
            raise TypeError("the board's tables are not of the types that the kernels were compiled for")
        self._board = board  # keeps the tables alive
        self._words = np.array([(table.ctypes.data, len(table), table.shape[-1]) for table in board], np.uint64)
        self.address = self._words.ctypes.data


def handle_of(board: Board) -> Any:
    """What to give a kernel for its `board`."""
    if numba.config.DISABLE_JIT:
        return Board(*(table.view(np.recarray) if table.dtype.names else table for table in board))
    return _Handle(board)


@register_model(_BoardType)
@register_model(_TableType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, pointing: Any) -> None:
        super().__init__(manager, pointing, _WORD.as_pointer())


@numba.extending.unbox(_BoardType)
def _unbox(_board_type: Any, handle: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(handle, "address")
    pointer = boxing.builder.bitcast(boxing.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    boxing.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _BoardType

    def generic_resolve(self, _board_type: Any, field: str) -> _TableType:
        return _TableType(numba.from_dtype(ITEMS[field]))


@lower_getattr_generic(_BoardType)
def _field(_context: Any, builder: Any, _board_type: Any, board: Any, field: str) -> Any:
    return cgutils.gep_inbounds(builder, board, _WORDS * Board._fields.index(field))


@infer_global(operator.getitem)
@infer_global(operator.setitem)
@infer_global(len)
class _AccessTyping(AbstractTemplate):
    def generic(self, arguments: Any, _keywords: Any) -> Any:
        table = arguments[0]
        if not isinstance(table, _TableType):
            return None
        if len(arguments) == 1:
            return signature(types.int64, table)
        index = types.UniTuple(types.int64, 2) if isinstance(arguments[1], types.BaseTuple) else types.int64
        if len(arguments) == 2:
            return signature(table.item, table, index)
        return signature(types.none, table, index, table.item)


def _word(builder: Any, table: Any, which: int) -> Any:
    word = builder.load(cgutils.gep_inbounds(builder, table, which))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))  # tables never move, so read it once
    return word


def _address(context: Any, builder: Any, item: Any, table: Any, index: Any) -> Any:
    if index.type != _WORD:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, _word(builder, table, _COLUMNS)), column)
    data = builder.inttoptr(_word(builder, table, _DATA), context.get_data_type(item).as_pointer())
    return builder.gep(data, [index], inbounds=True)


@lower_builtin(operator.getitem, _TableType, types.Any)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, call.return_type, _address(context, builder, call.return_type, *arguments))


@lower_builtin(operator.setitem, _TableType, types.Any, types.Any)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    table, index, value = arguments
    context.pack_value(builder, call.args[2], value, _address(context, builder, call.args[2], table, index))
    return context.get_dummy_value()


@lower_builtin(len, _TableType)
def _length(_context: Any, builder: Any, _call: Any, arguments: Any) -> Any:
    return _word(builder, arguments[0], _ROWS)
