"""Answers a question about one order or one slab of a plan."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from slabplan.desk.errors import UsageError
from slabplan.explain.room import room_for
from slabplan.explain.stories import GoneStory, OrderStory, PastCoil, SlabStory, order_story, slab_story
from slabplan.explain.words.stories import story_lines
from slabplan.fitting.search import Given
from slabplan.inputs.findings import Finding, InputError, Place, nearest, quoted
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.evaluation import Evaluation
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.reports.answers import place_entries
from slabplan.reports.json_file import reason_entries
from slabplan.reports.report import Report

AnyStory = OrderStory | SlabStory | GoneStory
Record = TypeVar("Record")


def story_of(
    report: Report,
    filed: Iterable[PlanLine],
    order: str | None,
    slab: str | None,
    unit: int | str | None,
    given: Callable[[], Given] | None,
) -> AnyStory:
    """`filed` are the rows of the plan's file, some of which today's orders and slabs may lack.

    `given` is asked for only where the order needs room. Without it, no room is sought, which is far quicker.
    """
    if unit is not None and order is None:
        raise UsageError("a unit can be asked about only for an order.")
    problem, past = report.problem, [PastCoil(line.coil, line.unit, line.start) for line in filed]
    if order is not None and slab is None:
        orders, coils = (
            {each.order_id: each for each in problem.orders},
            [each for each in past if each.coil.order_id == order],
        )
        if order not in orders and (coils or order in problem.left_out.closed_orders):
            return GoneStory(of_order=True, name=order, coils=coils)
        wanted, room = find(problem, "orders", orders, order), None
        outcome = next((each for each in report.evaluation.orders if each.order is wanted), None)
        if given and outcome and (outcome.short_t or outcome.late_t or unit is not None):
            room = room_for(plan := given(), wanted, unit_number(plan.evaluation, unit))
        return order_story(report.diagnosis, wanted, room)
    if slab is not None and order is None:
        if slab not in problem.slab_by_id and (coils := [each for each in past if each.coil.slab_id == slab]):
            return GoneStory(of_order=False, name=slab, coils=coils)
        return slab_story(report.diagnosis, find(problem, "slabs", problem.slab_by_id, slab))
    raise UsageError("give either an order or a slab to explain.")


def story_document(problem: Problem, story: AnyStory) -> dict[str, Any]:
    return {
        "lines": story_lines(problem, story),
        "reasons": reason_entries(story.reasons),
        "nearest_miss": story.miss and {"slab_id": story.miss.slab.slab_id, "order_id": story.miss.order.order_id},
        "remedies": [remedy._asdict() for remedy in story.remedies],
        "places": place_entries(story.room) if isinstance(story, OrderStory) and story.room else [],
    }


def unit_number(evaluation: Evaluation, unit: int | str | None) -> int | None:
    """Of a unit that is given by its number or by its unit_id."""
    if unit is None:
        return None
    for each in evaluation.units:
        if str(unit).strip().casefold() in (str(each.number), (each.unit_id or str(each.number)).casefold()):
            return each.number
    labels = some((each.label for each in evaluation.units), 12) or "none"
    raise UsageError(
        f"the plan has no unit {quoted(unit)}. Give the number or the unit_id of one that it has: {labels}."
    )


def find(problem: Problem, role: str, records: Mapping[str, Record], wanted: str) -> Record:
    if wanted not in records:
        like = nearest(wanted, records)
        mend = "It may have been finished before this plan began. " + (
            f"Did you mean {like}?" if like else "Check its spelling."
        )
        raise InputError(
            [Finding("fault", Place(problem.path_of(role)), f"no open row has the id {quoted(wanted)}", mend=mend)]
        )
    return records[wanted]
