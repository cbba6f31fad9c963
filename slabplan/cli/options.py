"""The arguments and options that several commands share, and reading the files that they name."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from slabplan.desk.searching import METHODS


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("it must be a number")
    return value


# Not checked here: a file that cannot be read is bad input, which has its own message and exit code.
Orders = Annotated[
    Path, typer.Argument(metavar="ORDERS", help="The order book: a workbook or CSV file.", readable=False)
]
Slabs = Annotated[Path, typer.Argument(metavar="SLABS", help="The slab list: a workbook or CSV file.", readable=False)]
PlanPath = Annotated[
    Path,
    typer.Argument(metavar="PLAN", help="A table of unit, slab_id and order_id, or what solve wrote.", readable=False),
]
Mill = Annotated[
    Path | None,
    typer.Option("--mill", metavar="FILE", help="The settings. Default: mill.toml beside ORDERS.", readable=False),
]
Log = Annotated[
    Path, typer.Argument(metavar="LOG", help="The production log, with one row for each coil.", readable=False)
]
PrecedentLog = Annotated[
    Path | None,
    typer.Option(
        "--log", metavar="FILE", help="A production log, to flag what the mill has never done.", readable=False
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting, like unit.max_km=90. It may be repeated."),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start", metavar="TIME", help="When the plan starts, like 2026-01-05T06:00. It wins over mill.toml."
    ),
]
Json = Annotated[
    Path | None, typer.Option("--json", metavar="FILE", help="Also write the result as JSON.", readable=False)
]
Csv = Annotated[
    Path | None,
    typer.Option(
        "--csv", metavar="FILE", help="Also write the schedule as a flat file, for other systems.", readable=False
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="S", min=0, callback=finite, help="Search for this many seconds."),
]
Bound = Annotated[
    bool | None,
    typer.Option(
        "--bound/--no-bound",
        help="Work out how much cheaper a plan could be. Default: yes, unless --time-limit or --generations is given.",
        show_default=False,
    ),
]
BoundTimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="S", min=0, callback=finite, help="Work on that for this many seconds at most. With --bound: 50."
    ),
]
Generations = Annotated[
    int | None,
    typer.Option(
        "--generations",
        metavar="N",
        min=0,
        help="Limit the work, so that one seed gives one plan. A --time-limit that comes first still ends the search.",
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, max=2**31 - 1, help="Picks the search's random choices.")
]
Threads = Annotated[
    int | None, typer.Option("--threads", metavar="N", min=1, max=64, help="Default: one for each core, up to 8.")
]

Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="The workbook to write; {date} is the day of the start.", readable=False
    ),
]
MethodName = StrEnum("MethodName", list(METHODS))  # type: ignore[misc]
Method = Annotated[MethodName, typer.Option("--method", help="How to search.")]
DEFAULT_METHOD = MethodName("hybrid")
MaxAge = Annotated[
    float | None,
    typer.Option(
        "--max-age-h", metavar="H", min=0, callback=finite, help="Refuse ORDERS or SLABS saved more than H hours ago."
    ),
]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Try the order only in this unit: its number or unit_id.")
]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
