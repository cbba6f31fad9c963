"""Prepares a night's search, from the earlier plan and from what is heard of the mill."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.own_rules.cells import is_of_slab, model_field
from slabplan.model.plan import Coil, Coils, KeptOut, Plan
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Order
from slabplan.model.wording import count, some
from slabplan.nights.freezing import Frozen, freeze
from slabplan.nights.going_on import going_on
from slabplan.nights.hearing import Heard, Told, hear
from slabplan.nights.pins import (
    apart_from_waits,
    beside_pinned_units,
    breaks_a_pinned_unit,
    neighbours_of_pins,
    with_roll_changes_back,
    with_room_for_pins,
)
from slabplan.nights.position import Position, mill_state, report_position
from slabplan.nights.starting_point import StartingPoint, origin_of, still_open
from slabplan.search.task import Steadiness, Task

#: A stand-in order is this much short of its frozen coils, so that the rule on excess bars any other.
_HAIR_T = 0.001


def prepare_night(problem: Problem, stored: StoredPlan | None, told: Told, findings: Findings) -> StartingPoint:
    """`findings` gets what there is to say about the earlier plan. Raises InputError if the night cannot go on."""
    if told.keep_units < 0:
        raise ValueError("keep_units cannot be negative")
    earlier = stored or StoredPlan(Source("plan", problem.path_of("log"), ""))
    heard = hear(earlier, _with_ordered_t(problem, earlier.seen_t), told, findings)
    problem, position = heard.problem, heard.position
    report_position(position, earlier.source, problem, findings)
    filed = heard.stored.as_filed()
    kept_out = [key for key, state in filed.kept_out.items() if state is KeptOut.NEXT and key in problem.slab_by_id]

    with_stand_ins = _with_stand_ins(problem, position, [line.coil for line in position.remaining])
    frozen = _frozen(with_stand_ins.with_holds(kept_out), heard, told, filed.pins, findings)
    later = still_open(frozen.later, problem)
    problem = _with_stand_ins(problem, position, frozen.plan.coils)
    # An earlier plan that nobody rolls is nothing to be steady to, but for its pins.
    is_steady = position.is_following or bool(filed.pins) or bool(heard.review and heard.review.is_followed)
    task = steady_task(
        problem.with_holds(kept_out), frozen, later if is_steady else [()] * frozen.is_open, filed, position
    )
    carried = Plan(kept_out=dict.fromkeys(kept_out, KeptOut.THIS), lags=heard.lags)
    if stored is None:
        return StartingPoint(
            replace(problem, warnings=(*problem.warnings, *findings.warnings())), task, carried=carried
        )

    origin = origin_of(heard, with_stand_ins, findings)
    alerts = *_furnace_alerts(frozen), *_own_way_alerts(position, frozen), *_kept_out_alerts(kept_out)
    origin = replace(origin, alerts=alerts, causes={**origin.causes, **frozen.causes})
    return StartingPoint(problem, task, origin.plan, origin, carried)


def _frozen(problem: Problem, heard: Heard, told: Told, pins: list[Coil], findings: Findings) -> Frozen:
    position = heard.position
    state = mill_state(heard.stored, position, problem)
    if position.is_following or told.keep_units:
        if not position.is_following and state.opening:
            state = problem.clock.after_roll_change(state.free_at_s)
        frozen = freeze(problem, position, state, told.keep_units)
        if frozen.runs_out and position.rolled:
            kind = "the plan runs out within replan.freeze_min of the start, so the furnace may stand empty"
            mend = "Unless it ran out of work, plan.horizon_h is too short for the time between runs: make it longer."
            findings.warn(Place(heard.stored.source.path), kind, mend=mend)
        return frozen
    if position.is_opening_guessed:  # the first steps could damage the rolls
        state = problem.clock.after_roll_change(state.free_at_s)
    plan = going_on(problem, state, pins)
    taken = {coil.slab_id for coil in plan.coils}
    later = [
        unit.with_coils(coil for coil in unit if coil.slab_id not in taken) for unit in position.units(problem.start)
    ]
    return Frozen(plan, (*[()] * len(plan.units), *later), {}, runs_out=False, is_open=bool(plan.units))


def steady_task(
    problem: Problem,
    frozen: Frozen,
    later: list[Coils],
    earlier: Plan,
    position: Position,
    *,
    parts_joined: bool = True,
) -> Task:
    settings, pins, waits = problem.settings.replan, earlier.pins, position.pinned_waits(problem.start)
    later = with_room_for_pins(problem, frozen.plan, later, pins)
    if frozen.is_open:
        later = apart_from_waits(later, waits, frozen.plan.units[-1].wait_until)
    units = tuple(unit for index, unit in enumerate(later) if unit or (frozen.is_open and index == 0))
    task = Task(problem, frozen.plan, units, is_open=frozen.is_open, pinned_waits=waits)
    task = with_roll_changes_back(task, set(pins)) if parts_joined else task
    carried = task.whole_plan(task.earlier)
    steadiness = Steadiness(
        change_cost=settings.change_cost,
        margin_km=settings.margin_km,
        pins=frozenset(pins),
        pin_neighbours=neighbours_of_pins(problem, carried, pins, earlier.roll_changes),
        openers=frozenset(earlier.roll_changes),
        beside_pins=beside_pinned_units(earlier),
        outlook=earlier.outlook,
        mends_an_edit=breaks_a_pinned_unit(problem, carried, pins),
    )
    return replace(task, steadiness=steadiness)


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


def _furnace_alerts(frozen: Frozen) -> list[str]:
    orders, removed, reassigned = dict(frozen.plan.coils), [], []
    for slab_id, why in frozen.causes.items():
        if (where := frozen.places.get(slab_id)) is None:  # it only moved up, and the sheet Changes has it
            continue
        if slab_id in orders:
            reassigned.append(f"Slab {slab_id}, in {where}, now makes order {orders[slab_id]}: {why}.")
        else:
            removed.append(f"Take slab {slab_id} out of {where}: {why}.")
    return [*removed, *reassigned]


def _own_way_alerts(position: Position, frozen: Frozen) -> list[str]:
    if position.is_following or frozen.plan.frozen:
        return []
    if frozen.plan.opening:
        rolls = f"This one goes on from the {count(len(position.opening), 'coil')} on the rolls."
    elif position.is_opening_guessed:
        rolls = (
            "This one begins with a roll change, as the log lacks the width, gauge or weight of what is on the rolls."
        )
    elif position.opening:
        rolls = "This one begins with a roll change, as no coil was found that may follow what is on the rolls."
    else:
        rolls = "This one begins on new rolls."
    return [f"The mill is not following the earlier plan, so nothing is frozen. {rolls}"]


def _kept_out_alerts(slab_ids: list[str]) -> list[str]:
    what = f"This plan leaves out {count(len(slab_ids), 'slab')} whose row was deleted: {some(sorted(slab_ids), 12)}."
    return [f"{what} Take any that is charged out of the furnace. Only a hold keeps a slab out for longer."] * bool(
        slab_ids
    )
