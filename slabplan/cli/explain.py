"""slabplan explain"""

from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.terminal import Terminal
from slabplan.desk.checking import explain_files
from slabplan.desk.opening import Files

EXAMPLES = (
    "slabplan explain orders.xlsx slabs.xlsx plan.xlsx --order 4711-10",
    "slabplan explain orders.xlsx slabs.xlsx plan.xlsx --order 4711-10 --unit 3",
    "slabplan explain orders.xlsx slabs.xlsx plan.xlsx --slab S-0815",
)


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    order: Annotated[str | None, typer.Option(metavar="ID", help="The order to explain.")] = None,
    slab: Annotated[str | None, typer.Option(metavar="ID", help="The slab to explain.")] = None,
    unit: options.Unit = None,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    json: options.Json = None,
) -> Exit:
    """Say what became of one order or slab, why, and what would make room for it or let it fit."""
    if (order is None) == (slab is None):
        raise CommandError(Exit.USAGE, "give either --order ID or --slab ID.")
    if unit is not None and order is None:
        raise CommandError(Exit.USAGE, "--unit goes with --order ID.")
    explain_files(Files(orders, slabs, mill, overrides or (), start), plan, order, slab, unit, json, Terminal())
    return Exit.DONE
