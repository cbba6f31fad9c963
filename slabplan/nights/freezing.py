"""Which of the remaining coils are in the furnace, and so stay as they are."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from slabplan.model.matching import OrderIndex
from slabplan.model.own_rules.breaches import finishing_length
from slabplan.model.plan import Coil, Plan, Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.rolling import roll_unit, running_starts
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.nights.mending import Mender, obstacle
from slabplan.nights.position import Position


@dataclass(frozen=True)
class Frozen:
    plan: Plan  # allowed
    later: tuple[Unit, ...]  # what goes on from its last unit, if it has one, and then the other units
    causes: dict[str, str]  # by slab id, why a frozen coil was taken out or given another order
    runs_out: bool  # the earlier plan ends before the frozen time does


def freeze(problem: Problem, position: Position, free_at_s: int, barred_orders: Collection[str] = ()) -> Frozen:
    """No slab is given to one of the `barred_orders`."""
    takers = OrderIndex(problem, (each for each in problem.order_book.values() if each.order_id not in barred_orders))
    wanting = _wanting_orders(problem, position)
    plan = Plan(opening=position.opening, free_at_s=free_at_s, resumes=bool(position.opening))
    planned_s = {line.coil.slab_id: problem.seconds(line.start) for line in position.remaining if line.start}
    units, rest, next_s = position.units(), Unit(), free_at_s
    causes: dict[str, str] = {}
    while units and not rest:
        mender, is_running = Mender(problem, plan, takers, wanting), bool(plan.opening and not plan.units)
        opening = plan.opening if is_running else ()
        front, back = _frozen_front(problem, units[0], mender, next_s, opening, planned_s)
        causes |= mender.causes
        if not front and back:
            units[0] = back
            break
        units, rest = units[1:], back
        if front:
            plan = replace(plan, units=(*plan.units, front))
            next_s = roll_unit(problem, front, 1, next_s, opening, resumes=True).end_s + problem.roll_change_s
        elif is_running:  # nothing is left for these rolls
            next_s += problem.roll_change_s
            plan = Plan(free_at_s=next_s)
    runs_out = not units and not rest and next_s - problem.roll_change_s < freeze_s(problem)
    return Frozen(plan, (rest, *units) if plan.units else tuple(units), causes, runs_out)


def freeze_s(problem: Problem) -> float:
    return 60 * problem.settings.replan.freeze_min


def _frozen_front(
    problem: Problem, unit: Unit, mender: Mender, free_at_s: int, opening: Sequence[Strip], planned_s: dict[str, int]
) -> tuple[Unit, Unit]:
    """The unit's frozen coils, mended, and its others. When a coil is taken out, those after it move up."""
    while True:
        count = _with_minimums_met(problem, unit, opening, _frozen_count(problem, unit, free_at_s, opening, planned_s))
        front = mender.mended(unit[:count])
        if front == unit[:count]:
            return front, unit[count:]
        unit = front + unit[count:]


def _with_minimums_met(problem: Problem, unit: Unit, opening: Sequence[Strip], count: int) -> int:
    """A run or a quota that has begun stays frozen until it has reached the minimum of the mill's own rule."""
    possible = [index for index, coil in enumerate(unit) if not obstacle(problem, coil)]
    frozen = sum(index < count for index in possible)
    needed = finishing_length(problem, opening, [unit[index] for index in possible], frozen)
    return possible[needed - 1] + 1 if needed > frozen else count


def _frozen_count(
    problem: Problem, unit: Unit, free_at_s: int, opening: Sequence[Strip], planned_s: dict[str, int]
) -> int:
    """The unit on the rolls keeps at least its next coil."""
    possible = tuple(coil for coil in unit if not obstacle(problem, coil))
    times = [_roll_time_s(problem, coil) for coil in unit]
    if opening:
        return max(
            min(1, len(unit)), sum(start < freeze_s(problem) for start in running_starts(problem, free_at_s, times))
        )
    first_s = free_at_s
    if possible:
        rolled = roll_unit(problem, possible, 1, free_at_s, (), resumes=False)
        first_s, lead_s = rolled.coils[0].start_s, rolled.coils[0].start_s - rolled.start_s
        # A slab that has become late would hold the unit up, but the others were charged as planned.
        first_s = min(first_s, max(free_at_s + lead_s, planned_s.get(possible[0].slab_id, first_s)))
    return sum(start < freeze_s(problem) for start in list(accumulate(times, initial=first_s))[:-1])


def _roll_time_s(problem: Problem, coil: Coil) -> int:
    slab, order = problem.slab_by_id.get(coil.slab_id), problem.order_book.get(coil.order_id)
    if slab is None or slab.hold:
        return 0
    return problem.roll_time_s(slab, order) if order else problem.stock_roll_time_s


def _wanting_orders(problem: Problem, position: Position) -> set[str]:
    """Those that the remaining coils leave short."""
    made_t: dict[str, float] = defaultdict(float)
    for line in position.remaining:
        if not obstacle(problem, line.coil):
            made_t[line.coil.order_id] += problem.coil_t(problem.slab_by_id[line.coil.slab_id])
    orders = problem.order_book.values()
    return {order.order_id for order in orders if short_and_excess_t(problem, order, made_t[order.order_id])[0]}
