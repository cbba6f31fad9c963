"""Registers the commands, and turns what they raise into a message and an exit code."""

import os
import re
from collections.abc import Callable
from functools import wraps
from importlib.metadata import version
from itertools import takewhile
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from slabplan.cli import (
    backtest,
    bench,
    board,
    check,
    compare,
    explain,
    init,
    learn,
    promise,
    replan,
    review,
    solve,
    validate,
)
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.desk.errors import BusyError, InputError, KeptUnitsError, MethodUnavailableError, OutputError, UsageError

_HELP = """Plans a hot strip mill: which slab makes which order, in which rolling unit and position."""
_EXAMPLES = (
    "slabplan init my-mill",
    "slabplan learn log.xlsx",
    "slabplan validate orders.xlsx slabs.xlsx",
    "slabplan solve orders.xlsx slabs.xlsx -o plan.xlsx",
    "slabplan replan orders.xlsx slabs.xlsx",
    "slabplan check orders.xlsx slabs.xlsx plan.xlsx",
)
_EXIT_CODES = """Exit codes: 0 done; 1 could not write, or an internal fault; 2 usage; 3 bad input; 4 the plan breaks \
rules; 5 another run holds the output; 6 the best plan is the empty one."""

#: As Python and llvmlite word it. Windows does not say which file it lacks.
_DLL_FAILURE = re.compile(r"DLL load failed( while importing \w+)?|\w+\.dll\b")
_NO_RUNTIME = """a library that slabplan needs cannot be loaded ({}). The usual cause is that this computer lacks the \
Microsoft Visual C++ Redistributable. Install its x64 version from Microsoft, and run again."""

_CODES: dict[type[Exception], Exit] = {
    InputError: Exit.BAD_INPUT,
    OutputError: Exit.FAILED,
    BusyError: Exit.BUSY,
    UsageError: Exit.USAGE,
    KeptUnitsError: Exit.BROKEN_RULES,
    MethodUnavailableError: Exit.USAGE,
}


def _listed(examples: tuple[str, ...]) -> str:
    """A backspace keeps the lines from being wrapped, so that each can be copied."""
    return "\n  ".join(["\b\nExamples:", *examples])


app = typer.Typer(
    help=_HELP,
    epilog=f"{_listed(_EXAMPLES)}\n\n{_EXIT_CODES}",
    no_args_is_help=True,
    rich_markup_mode=None,  # its table leaves little room for words, and shows a flag as if it took a value
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"slabplan {version('slabplan')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _report(error: Exception) -> int:
    if code := error.code if isinstance(error, CommandError) else _CODES.get(type(error)):
        for paragraph in re.split(r"\n(?! )", str(error)):
            log.error(paragraph)
        return code
    if os.environ.get("SLABPLAN_DEBUG"):
        raise error
    if isinstance(error, (ImportError, OSError)) and (failure := _DLL_FAILURE.search(str(error))):
        log.error(_NO_RUNTIME.format(failure[0]))
    else:
        log.error(f"an internal fault: {error!r}. Run again with SLABPLAN_DEBUG=1 for the details, and report it.")
    return Exit.FAILED


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Of an option that takes one value, the last counts. That is kept for scripts that rely on it, and said."""
        names = [word.partition("=")[0] for word in takewhile(lambda word: word != "--", args)]
        for option in self.params if not ctx.resilient_parsing else ():
            times = sum(name in option.opts for name in names if name.startswith("-"))
            if times > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                log.warn([f"{option.opts[0]} is given {times} times, and only the last counts."])
        return super().parse_args(ctx, args)


def _guarded(command: Callable[..., Exit]) -> Callable[..., None]:
    @wraps(command)
    def run(**options: Any) -> None:
        code: int
        log.configure()
        try:
            code = command(**options)
        except Exception as error:
            code = _report(error)
        raise typer.Exit(code)

    return run


for _module in (init, learn, validate, solve, replan, review, check, board, explain, promise, compare, backtest, bench):
    _name, _summary = _module.__name__.rpartition(".")[2], _module.command.__doc__
    app.command(_name, cls=_Command, short_help=_summary, epilog=_listed(_module.EXAMPLES))(_guarded(_module.command))
