"""An earlier plan as the starting point of a search that may change anything, which `solve --from` is."""

from contextlib import suppress
from dataclasses import replace

from slabplan.inputs.findings import Findings, InputError, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.wording import count, some, time_text
from slabplan.nights.freezing import freeze_s
from slabplan.nights.handover import Handover, origin_of, still_open
from slabplan.nights.position import Position, busy_until_s, locate_mill, report_position
from slabplan.search.solver import Outset


def carried_over(stored: StoredPlan, position: Position, problem: Problem) -> Plan:
    """What is left of the plan today, on the rolls that are in the mill."""
    units = still_open(position.units(), problem)
    opening = position.opening if units and units[0] else ()
    return Plan(tuple(filter(None, units)), opening, busy_until_s(stored, position, problem), resumes=bool(opening))


def warm_start(stored: StoredPlan, problem: Problem, keep_units: int, findings: Findings) -> Handover:
    """`findings` gets what there is to say about carrying the plan over."""
    problem = stored.with_balances(problem)
    position = locate_mill(stored, problem)
    report_position(position, stored.source, problem, findings)
    for line in position.remaining:
        if line.coil.order_id not in problem.order_book:
            kind = "the row is dropped, as its order is gone from today's order book"
            findings.warn(line.order_place, kind, line.coil.order_id)
    carried = carried_over(stored, position, problem)
    scored = evaluate(problem, carried)
    if broken := [each.rule for each in scored.violations if each.unit is None or each.unit > keep_units]:
        kind = "the plan breaks rules on today's files, and will be mended"
        findings.warn(Place(stored.source.path), kind, some(broken))
    is_under_way = bool(position.rolled) or (stored.start is not None and stored.start < problem.start)
    in_furnace = [coil for coil in scored.coils if is_under_way and coil.start_s < freeze_s(problem)]
    return Handover(
        problem,
        Outset.keeping(problem, carried, keep_units),
        origin_of(stored, position, problem, findings),
        tuple(Coil(coil.slab.slab_id, coil.order.order_id) for coil in in_furnace),
    )


def as_it_stands(stored: StoredPlan, problem: Problem, *, may_move_start: bool) -> tuple[Problem, Plan, list[str]]:
    """The plan on files that may have been refreshed since, with a sentence that says so if they have."""
    problem = stored.with_balances(problem)
    with suppress(InputError):
        return problem, stored.plan(problem), []
    position = locate_mill(stored, problem)
    if may_move_start and position.rolled and position.remaining and position.remaining[0].start:
        problem = replace(problem, start=position.remaining[0].start)
    plan = carried_over(stored, position, problem)
    gone = count(len(stored.lines) - len(plan.coils), "row")
    preface = f"The files have changed since this plan was made. Without {gone} whose slab or order is gone, or that "
    return problem, plan, [f"{preface}the mill skipped, it goes on from {time_text(problem.start)}, with unit 1 next."]
