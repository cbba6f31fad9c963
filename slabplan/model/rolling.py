"""Rolls one unit on paper: its warm-up, its times and the costs of its coils."""

from collections.abc import Sequence
from itertools import accumulate

from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.plan import Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.transition import transition_cost
from slabplan.model.rules.units import unit_cost
from slabplan.model.steps import jumps, strip_of
from slabplan.model.warmup import WarmupLimits, warmup_length


def roll_unit(problem: Problem, unit: Unit, number: int, free_at_s: int, opening: Sequence[Strip]) -> RolledUnit:
    """`free_at_s` is when the rolls are in, and `opening` what they have rolled already."""
    pairs = [(problem.slab_by_id[coil.slab_id], problem.order_book[coil.order_id]) for coil in unit]
    strips = [*opening, *(strip_of(problem, slab, order) for slab, order in pairs)]
    unit_km = list(accumulate(strip.km for strip in strips))
    warmup = warmup_length(problem, strips)
    missing = 0 if opening else max(0, WarmupLimits.of(problem).min_slabs - warmup)

    # The mill never idles within a unit, so the unit waits until no coil of it would start too soon.
    roll_times = (problem.roll_time_s(slab, order) for slab, order in pairs)
    offsets = list(accumulate(roll_times, initial=missing * problem.stock_roll_time_s))
    all_ready_s = max(problem.earliest_s(*pair) - offset for pair, offset in zip(pairs, offsets, strict=False))
    start_s = _clear_of_downtime(problem, max(free_at_s, all_ready_s), offsets[-1])

    coils = []
    for place, (slab, order) in enumerate(pairs):
        index = len(opening) + place
        before, strip = strips[max(0, index - 1)], strips[index]
        step_jumps = jumps(problem, before, strip, warming=index <= warmup)
        end_s = start_s + offsets[place + 1]
        coils.append(
            RolledCoil(
                unit=number,
                position=place + 1,
                slab=slab,
                order=order,
                strip=strip,
                coil_t=problem.coil_t(slab),
                is_warmup=index < warmup,
                unit_km=unit_km[index],
                start_s=start_s + offsets[place],
                end_s=end_s,
                late_s=max(0, end_s - problem.due_s(order)),
                allocation_cost=allocation_cost(problem, slab, order),
                transition_cost=transition_cost(problem, step_jumps, changes_heat=before.hot != strip.hot),
                order_switch_cost=order_switch_cost(problem, before, strip),
            )
        )
    cost = unit_cost(problem, unit_km[-1], missing)
    return RolledUnit(number, tuple(coils), missing, start_s, cost, tuple(opening))


def _clear_of_downtime(problem: Problem, start_s: int, duration_s: int) -> int:
    for opens, closes in problem.downtime_s:
        if start_s < closes and start_s + duration_s > opens:
            start_s = closes
    return start_s
