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
from slabplan.explain.stories import Story, order_story, slab_story
from slabplan.inputs.findings import nearest, quoted
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.inputs.reading import Reading
from slabplan.model.evaluator import evaluate
from slabplan.model.wording import printable, time_text
from slabplan.nights.warm_start import as_it_stands
from slabplan.reports.json_file import reason_entries

EXAMPLES = (
    "slabplan explain orders.xlsx slabs.xlsx plan.xlsx --order 4711-10",
    "slabplan explain orders.xlsx slabs.xlsx plan.xlsx --slab S-0815",
)

_PAST = "It may have been finished before this plan began."

Record = TypeVar("Record")


def command(
    orders: options.Orders,
    slabs: options.Slabs,
    plan: options.PlanPath,
    order: Annotated[str | None, typer.Option(metavar="ID", help="The order to explain.")] = None,
    slab: Annotated[str | None, typer.Option(metavar="ID", help="The slab to explain.")] = None,
    mill: options.Mill = None,
    overrides: options.Set = None,
    start: options.Start = None,
    json: options.Json = None,
) -> Exit:
    """Say what became of one order or slab, why, and what change would let it fit."""
    if (order is None) == (slab is None):
        raise CommandError(Exit.USAGE, "give either --order ID or --slab ID.")
    reading = Reading.of(orders, slabs, mill, overrides or ())
    stored = read_stored_plan(plan, reading)
    chosen_start = options.start_time(start, reading)
    problem = reading.problem(chosen_start or stored.start, [stored.source])
    problem, given, preface = as_it_stands(stored, problem, may_move_start=chosen_start is None)
    reasons = Reasons(problem, given, evaluate(problem, given), thorough=True)
    open_orders = {each.order_id: each for each in problem.orders}
    if order is not None:
        past = [line for line in stored.lines if line.coil.order_id == order and order not in open_orders]
        if past:
            story = _gone_story(f"Order {order}", past)
        elif order not in open_orders and order in reading.tables["orders"].ids.values():
            story = Story([f"Order {order} is closed: its row in the orders file has nothing left to roll."])
        else:
            story = order_story(reasons, _find(open_orders, order, orders))
    else:
        past = [line for line in stored.lines if line.coil.slab_id == slab and slab not in problem.slab_by_id]
        story = (
            _gone_story(f"Slab {slab}", past)
            if past
            else slab_story(reasons, _find(problem.slab_by_id, slab or "", slabs))
        )
    story.lines[:0] = preface
    log.say(*map(printable, story.lines))
    document = {
        "lines": story.lines,
        "reasons": reason_entries(story.reasons),
        "nearest_miss": story.miss and {"slab_id": story.miss.slab.slab_id, "order_id": story.miss.order.order_id},
        "remedies": [remedy._asdict() for remedy in story.remedies],
    }
    write_json(dated(json, problem.start), document, problem.sources)
    return Exit.DONE


def _gone_story(subject: str, lines: list[PlanLine]) -> Story:
    story = Story([f"{subject} is no longer open in today's files. The plan had:"])
    for line in lines:
        when = f", {time_text(line.start)}" if line.start else ""
        story.lines.append(f"  slab {line.coil.slab_id} for order {line.coil.order_id}: unit {line.unit}{when}")
    return story


def _find(records: Mapping[str, Record], wanted: str, path: Path) -> Record:
    if wanted not in records:
        like = nearest(wanted, records)
        mend = f"Did you mean {like}?" if like else "Check its spelling."
        raise CommandError(
            Exit.BAD_INPUT, printable(f"{path}: no open row has the id {quoted(wanted)}. {_PAST} {mend}")
        )
    return records[wanted]
