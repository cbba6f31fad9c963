"""Freezes the remaining coils that are in the furnace, and the units that are to be kept whole."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from slabplan.inputs.plans.stored_plan import PlanLine, charged_before
from slabplan.model.matching import OrderIndex
from slabplan.model.minimums import finishing_length
from slabplan.model.plan import Coils, MillState, Plan, Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.model.wording import time_text
from slabplan.nights.in_furnace import Furnace
from slabplan.nights.mending import Mender, obstacle
from slabplan.nights.position import Position


@dataclass(frozen=True)
class Frozen:
    plan: Plan  # allowed
    later: tuple[Coils, ...]  # what goes on from its last unit, if that is open, and then the other units
    causes: dict[str, str]  # by slab id, why a frozen coil was taken out or given another order
    runs_out: bool  # the earlier plan ends before the frozen time does
    is_open: bool  # the search may add to its last unit
    #: By slab id, where it was that it is taken out of: the furnace, or only a unit that is kept whole.
    places: Mapping[str, str] = field(default_factory=dict)


def freeze(problem: Problem, position: Position, state: MillState, keep_units: int = 0) -> Frozen:
    """No slab is given to an order whose row is faulty."""
    clock, barred = problem.clock, problem.left_out.faulty_orders
    takers = OrderIndex(problem, (each for each in problem.order_book.values() if each.order_id not in barred))
    wanting = _wanting_orders(problem, position)
    furnace = Furnace(problem, position)
    units: list[Coils] = list(position.units(problem.start))
    plan, rest = Plan(state=state, frozen=(line.coil.slab_id for line in position.remaining)), Coils()
    causes: dict[str, str] = {}
    is_whole, waits, taken, waiting = False, position.pinned_waits(problem.start), 0, list[Coils]()
    places = dict.fromkeys(furnace.slab_ids(position.units(problem.start), state), "the furnace")
    while units and not rest:
        unit = Unit.of(units[0])
        if pulled := furnace.made_to_wait(unit, state, waits):
            causes |= {
                coil.slab_id: f"a planner made it wait until {time_text(waits[coil.slab_id])}" for coil in pulled
            }
            waiting.append(Unit(pulled).held_by(waits))
            unit = Unit(coil for coil in unit if coil not in pulled).held_by(waits)
        unit = furnace.not_waiting_full(unit, state, waits)
        charged = furnace.holds(unit, state)
        if keeps := taken < keep_units or (problem.settings.replan.whole_units and charged > 0):
            unit = unit.held_by(waits)
            places = {coil.slab_id: "its frozen unit" for coil in unit} | places
        mender = Mender(problem, plan, takers, wanting, unit.wait_until)
        front, back = (mender.mended(unit), ()) if keeps else _frozen_front(problem, unit, mender, state, furnace)
        causes |= mender.causes
        if not front and back:
            units[0] = unit.with_coils(back)
            break
        units, rest, taken = units[1:], back, taken + 1
        if front:
            is_whole = keeps
            plan = plan.with_units((*plan.units, unit.with_coils(front)))
            state = clock.after_roll_change(furnace.as_charged(plan.units[-1], state)[-1].end_s)
        elif state.is_running:  # nothing is left for these rolls
            state = clock.after_roll_change(state.free_at_s)
            plan = replace(plan, state=state)
    is_all_charged = all(line.coil.slab_id in places for line in position.remaining)
    runs_out = is_all_charged and not units and not rest and clock.is_in_furnace(state.free_at_s - clock.roll_change_s)
    plan = plan.first_units(len(plan.units))
    at_hand = (line for line in position.remaining if line.coil.slab_id in plan.frozen and _is_at_hand(problem, line))
    plan = replace(plan, charged=charged_before(problem.start, at_hand))
    is_open = bool(plan.units) and not is_whole
    return Frozen(plan, (*[rest] * is_open, *waiting, *units), causes, runs_out, is_open, places)


def _is_at_hand(problem: Problem, line: PlanLine) -> bool:
    return (problem.slab_by_id[line.coil.slab_id].available_at or problem.start) <= problem.start


def _frozen_front(
    problem: Problem, unit: Unit, mender: Mender, state: MillState, furnace: Furnace
) -> tuple[Coils, Coils]:
    """The unit's frozen coils, mended, and its others. When a coil is taken out, those after it move up."""
    while True:
        count = _with_minimums_met(problem, unit, state.opening, furnace.holds(unit, state))
        front = mender.mended(unit[:count])
        if front == unit[:count]:
            return front, unit[count:]
        unit = unit.with_coils(front + unit[count:])


def _with_minimums_met(problem: Problem, unit: Coils, opening: Sequence[Strip], count: int) -> int:
    """A run or a quota that has begun stays frozen until it has reached the minimum of the mill's own rule."""
    possible = [index for index, coil in enumerate(unit) if not obstacle(problem, coil)]
    frozen = sum(index < count for index in possible)
    needed = finishing_length(problem, opening, [unit[index] for index in possible], frozen)
    return possible[needed - 1] + 1 if needed > frozen else count


def _wanting_orders(problem: Problem, position: Position) -> set[str]:
    """Those that the remaining coils leave short."""
    made_t: dict[str, float] = defaultdict(float)
    for line in position.remaining:
        if not obstacle(problem, line.coil):
            made_t[line.coil.order_id] += problem.coil_t(problem.slab_by_id[line.coil.slab_id])
    orders = problem.order_book.values()
    return {order.order_id for order in orders if short_and_excess_t(problem, order, made_t[order.order_id])[0]}
