"""Prepares a night's search, on the assumption that the mill has been rolling the earlier plan."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.own_rules.cells import is_of_slab, model_field
from slabplan.model.plan import Coil, Coils, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.nights.cut_short import refuse_cut_exports
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.pins import neighbours_of_pins, with_room_for_pins
from slabplan.nights.position import Position, locate_mill, mill_state, report_position
from slabplan.nights.starting_point import StartingPoint, origin_of, still_open
from slabplan.search.task import Steadiness, Task

#: A stand-in order is this much short of its frozen coils, so that the rule on excess bars any other.
_HAIR_T = 0.001


def prepare_night(problem: Problem, stored: StoredPlan | None, findings: Findings) -> StartingPoint:
    """`findings` gets what there is to say about the earlier plan. Raises InputError if the night cannot go on."""
    if stored is None:
        steadiness = Steadiness(margin_km=problem.settings.replan.margin_km)
        return StartingPoint(Task(_with_ordered_t(problem, {}), steadiness=steadiness))
    problem = _with_ordered_t(problem, {**stored.quantities_t, **stored.ordered_t})
    position = locate_mill(stored, problem)
    refuse_cut_exports(stored, position, problem)
    report_position(position, stored.source, problem, findings)

    with_stand_ins = _with_stand_ins(problem, position, [line.coil for line in position.remaining])
    frozen = freeze(with_stand_ins, position, mill_state(stored, position, problem))
    later = still_open(frozen.later, problem)
    problem = _with_stand_ins(problem, position, frozen.plan.coils)
    if frozen.runs_out and position.rolled:
        kind = "the plan runs out within replan.freeze_min of the start, so the furnace may stand empty"
        mend = "Unless it ran out of work, plan.horizon_h is too short for the time between runs: make it longer."
        findings.warn(Place(stored.source.path), kind, mend=mend)

    origin = origin_of(stored, position, with_stand_ins, findings)
    origin = replace(origin, alerts=_furnace_alerts(frozen), causes={**origin.causes, **frozen.causes})
    task = replace(
        _task(problem, frozen.plan, later, origin.plan.pins), pinned_waits=position.pinned_waits(problem.start)
    )
    return StartingPoint(task, origin.plan, origin)


def _task(problem: Problem, frozen: Plan, later: list[Coils], pins: list[Coil]) -> Task:
    is_open, settings = bool(frozen.units), problem.settings.replan
    later = with_room_for_pins(problem, frozen, later, pins)
    units = tuple(unit for index, unit in enumerate(later) if unit or (is_open and index == 0))
    whole = Task(problem, frozen, is_open=is_open).whole_plan(units)
    steadiness = Steadiness(
        settings.change_cost, settings.margin_km, frozenset(pins), neighbours_of_pins(problem, whole, pins)
    )
    return Task(problem, frozen, units, is_open=is_open, steadiness=steadiness)


def _with_ordered_t(problem: Problem, seen_t: Mapping[str, float]) -> Problem:
    """Where the file does not say what was ordered, the largest quantity that any night has seen stands in."""

    largest_t = {order.order_id: max(order.quantity_t, seen_t.get(order.order_id, 0)) for order in problem.orders}
    return problem.with_ordered_t(largest_t)


def _with_stand_ins(problem: Problem, position: Position, coils: Collection[Coil]) -> Problem:
    """An order whose row is faulty is rebuilt from the earlier plan, for just these of its coils."""
    stand_ins = []
    for order_id in sorted(problem.left_out.faulty_orders):
        lines = [line for line in position.remaining if line.coil.order_id == order_id and line.coil in coils]
        slabs = [problem.slab_by_id[each.coil.slab_id] for each in lines if each.coil.slab_id in problem.slab_by_id]
        strip = next((line.strip for line in lines if line.strip and line.strip.width_mm and line.strip.grade), None)
        if strip and slabs:
            sizes = {name: getattr(strip, name) for name in ("grade", "width_mm", "gauge_mm", "hardness")}
            own = {key: value for key, value in strip.cells if not is_of_slab(key) and not model_field(key)}
            quantity_t = sum(map(problem.coil_t, slabs)) - _HAIR_T
            stand_ins.append(Order(order_id=order_id, quantity_t=quantity_t, carried=own, **sizes))
    return replace(problem, orders=(*problem.orders, *stand_ins)) if stand_ins else problem


def _furnace_alerts(frozen: Frozen) -> tuple[str, ...]:
    orders = dict(frozen.plan.coils)
    removed = [
        f"Take slab {slab_id} out of the furnace: {why}."
        for slab_id, why in frozen.causes.items()
        if slab_id not in orders
    ]
    reassigned = [
        f"Slab {slab_id}, in the furnace, now makes order {orders[slab_id]}: {why}."
        for slab_id, why in frozen.causes.items()
        if slab_id in orders
    ]
    return (*removed, *reassigned)
