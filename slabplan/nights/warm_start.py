"""An earlier plan as the starting point of a search that may change anything, which `solve --from` is."""

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, MillState, Plan
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.nights.position import Position, locate_mill, mill_state, report_position
from slabplan.nights.starting_point import StartingPoint, origin_of, still_open
from slabplan.search.task import Task


def carried_over(stored: StoredPlan, position: Position, problem: Problem) -> Plan:
    """What is left of the plan today, on the rolls that are in the mill."""
    units = still_open(position.units(problem.start), problem)
    state = mill_state(stored, position, problem)
    state = state if units and units[0] else MillState(free_at_s=state.free_at_s)
    filed = stored.as_filed()
    return Plan(
        filter(None, units), state=state, annotations=filed.annotations, frozen=filed.frozen, charged=filed.charged
    )


def warm_start(stored: StoredPlan, problem: Problem, keep_units: int, findings: Findings) -> StartingPoint:
    """`findings` gets what there is to say about carrying the plan over."""
    problem = problem.with_ordered_t(stored.ordered_t)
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
    in_furnace = [coil for coil in scored.coils if is_under_way and problem.clock.is_in_furnace(coil.start_s)]
    origin = origin_of(stored, position, problem, findings)
    return StartingPoint(
        Task.keeping(problem, carried, keep_units),
        origin.plan,
        origin,
        tuple(Coil(coil.slab.slab_id, coil.order.order_id) for coil in in_furnace),
    )
