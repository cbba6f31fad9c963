"""An earlier plan as the starting point of a search that may change anything, which `solve --from` is."""

from dataclasses import replace

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, MillState, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.nights.hearing import Heard, by_yard_alone
from slabplan.nights.position import mill_state, report_position
from slabplan.nights.starting_point import StartingPoint, names_today, origin_of, still_open
from slabplan.search.task import Task


def carried_over(heard: Heard, problem: Problem) -> Plan:
    """What is left of the plan today, on the rolls that are in the mill."""
    stored, position = heard.stored, heard.position
    units = still_open(position.units(problem.start), problem)
    state = mill_state(stored, position, problem)
    state = state if units and units[0] else MillState(free_at_s=state.free_at_s)
    filed = stored.as_filed()
    names = names_today(heard)
    return replace(filed, units=tuple(map(Unit.of, filter(None, units))), state=state, names=names, lags=heard.lags)


def warm_start(stored: StoredPlan, problem: Problem, keep_units: int, findings: Findings) -> StartingPoint:
    """`findings` gets what there is to say about carrying the plan over."""
    heard = by_yard_alone(stored, problem.with_ordered_t(stored.ordered_t), findings)
    problem, position = heard.problem, heard.position
    report_position(position, stored.source, problem, findings)
    for line in position.remaining:
        if line.coil.order_id not in problem.order_book:
            kind = "the row is dropped, as its order is gone from today's order book"
            findings.warn(line.order_place, kind, line.coil.order_id)
    carried = carried_over(heard, problem)
    scored = evaluate(problem, carried)
    if broken := [each.rule for each in scored.violations if each.unit is None or each.unit > keep_units]:
        kind = "the plan breaks rules on today's files, and will be mended"
        findings.warn(Place(stored.source.path), kind, some(broken))
    is_under_way = bool(position.rolled) or (stored.start is not None and stored.start < problem.start)
    in_furnace = [coil for coil in scored.coils if is_under_way and problem.clock.is_in_furnace(coil.start_s)]
    origin = origin_of(heard, problem, findings)
    return StartingPoint(
        problem,
        Task.keeping(problem, carried, keep_units),
        origin.plan,
        origin,
        Plan(lags=heard.lags),
        tuple(Coil(coil.slab.slab_id, coil.order.order_id) for coil in in_furnace),
    )
