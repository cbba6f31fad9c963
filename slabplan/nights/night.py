"""Prepares a night's search, on the assumption that the mill has been rolling the earlier plan."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.plan_file import read_stored_plan
from slabplan.inputs.reading import Reading
from slabplan.inputs.set_aside import set_aside_faulty_rows
from slabplan.model.own_rules.cells import is_of_slab, model_field
from slabplan.model.plan import Coil, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.nights.cut_short import refuse_cut_exports
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.handover import Handover, origin_of, still_open
from slabplan.nights.pins import neighbours_of_pins, with_room_for_pins
from slabplan.nights.position import Position, busy_until_s, locate_mill, report_position
from slabplan.search.solver import Outset
from slabplan.search.task import Steadiness, Task

#: A stand-in order is this much short of its frozen coils, so that the rule on excess bars any other.
_HAIR_T = 0.001


def prepare_night(reading: Reading, start: datetime, earlier: Path, findings: Findings) -> Handover:
    """`findings` gets what there is to say about the earlier plan. Raises InputError if the night cannot go on."""
    set_aside = set_aside_faulty_rows(reading)
    if not earlier.exists():
        reading.findings.warn(Place(str(earlier)), "there is no such plan to start from, so this one starts afresh")
        problem = _with_ordered_t(reading.problem(start), {})
        return Handover(problem, Outset(steadiness=Steadiness(margin_km=problem.settings.replan.margin_km)))
    problem = reading.problem(start)
    stored = read_stored_plan(earlier, Reading(findings, problem.settings))
    findings.raise_faults()
    problem = _with_ordered_t(problem, {**stored.quantities_t, **stored.ordered_t})
    position = locate_mill(stored, problem, set_aside["slabs"])
    refuse_cut_exports(stored, position, problem, reading)
    report_position(position, stored.source, problem, findings)

    remaining = [line.coil for line in position.remaining]
    with_stand_ins = _with_stand_ins(problem, position, set_aside["orders"], remaining)
    frozen = freeze(with_stand_ins, position, busy_until_s(stored, position, problem), set_aside["orders"])
    later = still_open(frozen.later, problem)
    problem = _with_stand_ins(problem, position, set_aside["orders"], frozen.plan.coils)
    if frozen.runs_out and position.rolled:
        kind = "the plan runs out within replan.freeze_min of the start, so the furnace may stand empty"
        mend = "Unless it ran out of work, plan.horizon_h is too short for the time between runs: make it longer."
        findings.warn(Place(stored.source.path), kind, mend=mend)

    origin = origin_of(stored, position, with_stand_ins, findings)
    origin = replace(origin, alerts=_furnace_alerts(frozen), causes={**origin.causes, **frozen.causes})
    return Handover(problem, _outset(problem, frozen.plan, later, origin.plan.pins), origin)


def _outset(problem: Problem, frozen: Plan, later: list[Unit], pins: list[Coil]) -> Outset:
    is_open, settings = bool(frozen.units), problem.settings.replan
    later = with_room_for_pins(problem, frozen, later, pins)
    units = tuple(unit for index, unit in enumerate(later) if unit or (is_open and index == 0))
    whole = Task(problem, frozen, is_open=is_open).whole_plan(units)
    steadiness = Steadiness(
        settings.change_cost, settings.margin_km, frozenset(pins), neighbours_of_pins(problem, whole, pins)
    )
    return Outset(frozen, units, is_open, steadiness)


def _with_ordered_t(problem: Problem, seen_t: Mapping[str, float]) -> Problem:
    """Where the file does not say what was ordered, the largest quantity that any night has seen stands in."""

    def ordered_t(order: Order) -> float:
        return order.ordered_t or max(order.quantity_t, seen_t.get(order.order_id, 0))

    return replace(
        problem, orders=tuple(each.model_copy(update={"ordered_t": ordered_t(each)}) for each in problem.orders)
    )


def _with_stand_ins(problem: Problem, position: Position, order_ids: set[str], coils: Collection[Coil]) -> Problem:
    """An order whose row is faulty is rebuilt from the earlier plan, for just these of its coils."""
    stand_ins = []
    for order_id in sorted(order_ids):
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
