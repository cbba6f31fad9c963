"""Compiles all the kernels into one library of machine code, which then runs without numba.

Left to itself, numba gives each function a library of its own, and optimises all that it calls again at every level.
That takes three times as long to compile, and loading numba adds a second to every run.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numba
from numba import types
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin

from slabplan.search.engine.compiler.array_types import STATE, ArrayType
from slabplan.search.engine.compiler.jit import Kernel, Reals, RunRecord, Wholes
from slabplan.search.engine.plan_records import RUN
from slabplan.search.engine.state import SearchState

_TYPES: dict[Any, Any] = {
    int: numba.int64,
    float: numba.float64,
    bool: numba.boolean,
    Wholes: ArrayType(numba.int64),
    Reals: ArrayType(numba.float64),
    RunRecord: numba.from_dtype(RUN),
    SearchState: STATE,
}
#: All that the code may call outside itself. Every process has these.
_FOREIGN = ("llvm.", "exp", "log")
_latest: dict[Callable[..., Any], Any] = {}


def machine_code(kernels: Sequence[Kernel]) -> bytes:
    """An object file. A kernel may call those before it."""
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = target.codegen().create_library("kernels")
    library.enable_object_caching()
    with global_compiler_lock:
        names = []
        for kernel in kernels:
            flags, arguments = compiler.Flags(), tuple(_TYPES[each] for each in kernel.annotations)
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.error_model, flags.forceinline = "numpy", kernel.role == "inline"
            compiled = compiler.compile_extra(typing, target, kernel.function, arguments, None, flags, {}, library)
            _make_callable(kernel.function, compiled)
            names.append(compiled.fndesc.llvm_func_name)
        for kernel, name in zip(kernels, names, strict=True):
            function = library.get_function(name)
            if kernel.role == "entry":
                function.name = kernel.symbol
            else:
                function.linkage = "internal"
        library.finalize()
        _check_foreign_calls(library.get_llvm_str())
        code: bytes = library.serialize_using_object_code()[2][0]
    return code


def _make_callable(function: Callable[..., Any], compiled: Any) -> None:
    is_known, _latest[function] = function in _latest, compiled

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.call_internal(builder, _latest[function].fndesc, signature, arguments)

    if not is_known:
        typing = type(function.__name__, (ConcreteTemplate,), {"key": function, "cases": [compiled.signature]})
        infer_global(function, types.Function(typing))
        lower_builtin(function, *compiled.signature.args)(call)


def _check_foreign_calls(assembly: str) -> None:
    """One to numba's own helpers would work now, and crash the next run, which does not load them."""
    called = re.findall(r'^declare [^@]*@"?([^"(]+)', assembly, re.MULTILINE)
    if unknown := [name for name in called if not name.startswith(_FOREIGN)]:
        raise RuntimeError(f"a kernel calls {unknown[0]}, which only numba has")
