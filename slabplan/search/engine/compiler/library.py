"""Compiles the kernels into one library, which the entries then call.

Left to itself, numba gives each function a library of its own, and optimises all that it calls again at every level.
That takes three times as long.
"""

from collections.abc import Callable, Sequence
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin


def compile_together(kernels: Sequence[tuple[Callable[..., Any], tuple[Any, ...], bool]]) -> None:
    """Each is a function, the types of its arguments, and whether to inline it. It may call those before it."""
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = target.codegen().create_library("kernels")
    with global_compiler_lock:
        for function, arguments, is_inline in kernels:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
            flags.error_model, flags.forceinline = "numpy", is_inline
            compiled = compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)
            _make_callable(function, compiled, library)


def _make_callable(function: Callable[..., Any], compiled: Any, library: Any) -> None:
    typing = type(function.__name__, (ConcreteTemplate,), {"key": function, "cases": [compiled.signature]})
    infer_global(function, types.Function(typing))

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if context.active_code_library is not library:
            context.add_linking_libs([library])
        return context.call_internal(builder, compiled.fndesc, signature, arguments)

    lower_builtin(function, *compiled.signature.args)(call)
