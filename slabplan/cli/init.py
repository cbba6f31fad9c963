"""slabplan init"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.opening import SETTINGS_FILE
from slabplan.desk.setting_up import write_samples, write_settings_for

EXAMPLES = ("slabplan init my-mill", "slabplan init --orders export.xls --slabs yard.csv")


def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write.")] = Path(),
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your order book, to draft mill.toml for.", readable=False)
    ] = None,
    slabs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your slab list, to go with --orders.", readable=False)
    ] = None,
) -> Exit:
    """Write sample files to start from, or draft a mill.toml for your own. It never overwrites a file."""
    settings = folder / SETTINGS_FILE
    if orders and slabs:
        write_settings_for(orders, slabs, folder, Terminal())
        advice = f"Confirm the lines marked in it. Next: slabplan validate {orders} {slabs} --mill {settings}"
    elif orders or slabs:
        raise CommandError(Exit.USAGE, "give both --orders and --slabs, or neither.")
    else:
        write_samples(folder, Terminal())
        advice = f"Next: slabplan solve {folder / 'orders.xlsx'} {folder / 'slabs.xlsx'}"

    log.say(f"With a production log, your limits can be learnt: slabplan learn LOG -o {settings}", advice)
    return Exit.DONE
