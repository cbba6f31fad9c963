"""slabplan promise"""

from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.terminal import Terminal
from slabplan.desk.inquiring import Inquiries, promise_files
from slabplan.desk.opening import Files
from slabplan.desk.promising import Terms

EXAMPLES = (
    "slabplan promise orders.xlsx slabs.xlsx plan.xlsx inquiries.xlsx",
    "slabplan promise orders.xlsx slabs.xlsx plan.xlsx --grade DD11 --width-mm 1250 --gauge-mm 3 --quantity-t 75",
    "slabplan promise orders.xlsx slabs.xlsx plan.xlsx --order 4711-10 --displace -o promised.xlsx",
)
_NEEDED = "grade", "width_mm", "gauge_mm", "quantity_t"


def _positive(value: float | None) -> float | None:
    if options.finite(value) is not None and (value or 0) <= 0:
        raise typer.BadParameter("it must be above 0")
    return value


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    inquiries: Annotated[
        Path | None,
        typer.Argument(
            metavar="INQUIRIES",
            help="New orders, with due as the date wished for.",
            readable=False,
            show_default=False,
        ),
    ] = None,
    order: Annotated[str | None, typer.Option(metavar="ID", help="Ask about this order of the book instead.")] = None,
    grade: Annotated[
        str | None, typer.Option("--grade", metavar="GRADE", help="Or give one inquiry by options: its grade,")
    ] = None,
    width_mm: Annotated[float | None, typer.Option(metavar="MM", callback=_positive, help="its width,")] = None,
    gauge_mm: Annotated[float | None, typer.Option(metavar="MM", callback=_positive, help="its gauge,")] = None,
    quantity_t: Annotated[float | None, typer.Option(metavar="T", callback=_positive, help="and its tonnes.")] = None,
    due: Annotated[
        str | None, typer.Option(metavar="TIME", help="The date or time wished for. Default: as soon as can be.")
    ] = None,
    order_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="The id that it would have in the book. Default: INQUIRY.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="NAME=VALUE", help="Any other of its columns, like hardness=3. It may be repeated."
        ),
    ] = None,
    together: Annotated[bool, typer.Option("--together", help="Answer each inquiry on top of those above it.")] = False,
    displace: Annotated[bool, typer.Option("--displace", help="Let other orders become short or late.")] = False,
    unit: options.Unit = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the plan that proves the answer.", readable=False),
    ] = None,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    json: options.Json = None,
) -> Exit:
    """Say how soon new orders could be rolled, with the least change to a plan and at no other order's expense."""
    given = {"order_id": order_id, "due": due} | dict(
        zip(_NEEDED, (grade, width_mm, gauge_mm, quantity_t), strict=True)
    )
    values = {name: value for name, value in given.items() if value is not None} | _by_name(columns or [])
    if (inquiries is not None) + (order is not None) + bool(values) != 1:
        ways = "a file of INQUIRIES, --order ID, or one inquiry by --grade, --width-mm, --gauge-mm and --quantity-t"
        raise CommandError(Exit.USAGE, f"give just one of these: {ways}.")
    if values and (lacking := [f"--{name.replace('_', '-')}" for name in _NEEDED if name not in values]):
        raise CommandError(Exit.USAGE, f"the inquiry needs {' and '.join(lacking)} as well.")
    asked: Inquiries = inquiries or ({"order_id": "INQUIRY"} | values if values else [])
    files, terms = Files(orders, slabs, mill, overrides or (), start), Terms(together, displace, unit)
    promise_files(files, plan, asked, order, terms, output, json, Terminal())
    return Exit.DONE


def _by_name(columns: list[str]) -> dict[str, object]:
    for column in columns:
        if not all(part.strip() for part in column.partition("=")[:2]):
            raise CommandError(Exit.USAGE, f'--column "{column}" is not like NAME=VALUE. Write one like hardness=3.')
    return {name.strip(): value for name, _, value in (column.partition("=") for column in columns)}
