"""slabplan explain"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import dated, write_json
from slabplan.explain.reasons import Reasons
from slabplan.explain.stories import order_story, slab_story
from slabplan.inputs.findings import nearest, quoted
from slabplan.model.evaluator import evaluate
from slabplan.model.wording import printable
from slabplan.reports.json_file import reason_entries

EXAMPLES = """Examples:

slabplan explain orders.xlsx slabs.xlsx plan.xlsx --order 4711-10

slabplan explain orders.xlsx slabs.xlsx plan.xlsx --slab S-0815"""

Record = TypeVar("Record")


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    order: Annotated[str | None, typer.Option(metavar="ID", help="The order to explain.")] = None,
    slab: Annotated[str | None, typer.Option(metavar="ID", help="The slab to explain.")] = None,
    mill: options.Mill = None,
    start: options.Start = None,
    json: options.Json = None,
) -> Exit:
    """Say what became of one order or slab, why, and what change would let it fit."""
    if (order is None) == (slab is None):
        raise CommandError(Exit.USAGE, "give either --order ID or --slab ID.")
    problem, given = options.read_with_plan(orders, slabs, plan, mill, start, tell=False)
    reasons = Reasons(problem, given, evaluate(problem, given), thorough=True)
    if order is not None:
        story = order_story(reasons, _find({each.order_id: each for each in problem.orders}, order, orders))
    else:
        story = slab_story(reasons, _find(problem.slab_by_id, slab or "", slabs))
    log.say(*map(printable, story.lines))
    document = {
        "lines": story.lines,
        "reasons": reason_entries(story.reasons),
        "nearest_miss": story.miss and {"slab_id": story.miss.slab.slab_id, "order_id": story.miss.order.order_id},
        "remedies": [remedy._asdict() for remedy in story.remedies],
    }
    write_json(dated(json, problem.start), document, problem.sources)
    return Exit.DONE


def _find(records: Mapping[str, Record], wanted: str, path: Path) -> Record:
    if wanted not in records:
        like = nearest(wanted, records)
        mend = f"Did you mean {like}?" if like else "Check its spelling."
        raise CommandError(Exit.BAD_INPUT, printable(f"{path}: no open row has the id {quoted(wanted)}. {mend}"))
    return records[wanted]
