"""slabplan board"""

import gc
import webbrowser
from threading import Thread
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.signals import interrupts
from slabplan.cli.terminal import Terminal
from slabplan.desk.opening import Files
from slabplan.desk.saving import Outputs
from slabplan.desk.searching import Effort

EXAMPLES = (
    "slabplan board orders.xlsx slabs.xlsx plan.xlsx",
    "slabplan board orders.xlsx slabs.xlsx plan.xlsx --csv schedule.csv --no-browser",
)


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.")] = 0,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    production_log: options.PrecedentLog = None,
    threads: options.Threads = None,
    json: options.Json = None,
    csv: options.Csv = None,
) -> Exit:
    """See a plan in your browser, change it by hand, and know at once what that costs and breaks."""
    from slabplan.board.board import Board  # no other command should wait for the server to be imported
    from slabplan.board.serving import served
    from slabplan.desk.editor.editor import editing

    files, terminal = Files(orders, slabs, mill, overrides or (), start, log=production_log), Terminal()
    with editing(files, plan, Outputs(json=json, csv=csv), terminal) as editor:
        log.warn([*editor.problem.warnings, *editor.notices])
        with served(Board(editor, Effort(threads=threads), terminal), port) as address:
            interrupts.defer()
            gc.freeze()  # with many short pauses for garbage in place of a few long ones, no drop is kept waiting
            gc.set_threshold(10_000, 10, 100)
            log.say("The board is at this address, for this computer only. Press Ctrl-C here to stop it.")
            typer.echo(address)  # whole, however narrow the terminal
            if not no_browser:
                Thread(target=webbrowser.open, args=(address,), daemon=True).start()  # it may wait for the browser
            while not interrupts.stop.wait(0.2):
                pass
        log.say(
            "Stopped." if editor.history.is_saved else "Stopped. Your unsaved edits come back with the same command."
        )
    return Exit.DONE
