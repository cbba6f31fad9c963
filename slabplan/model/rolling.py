"""Rolls one unit on paper: its warm-up, its times and the costs of its coils."""

from collections.abc import Sequence
from itertools import accumulate

from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.fit import allocation_cost
from slabplan.model.plan import Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.steps import order_switch_cost, strip_of, transition_cost, warmup_length


def roll_unit(problem: Problem, unit: Unit, number: int, free_at_s: int, opening: Sequence[Strip]) -> RolledUnit:
    """`free_at_s` is when the rolls are in, and `opening` what they have rolled already."""
    settings = problem.settings
    pairs = [(problem.slab_by_id[coil.slab_id], problem.order_book[coil.order_id]) for coil in unit]
    strips = [*opening, *(strip_of(problem, slab, order) for slab, order in pairs)]
    unit_km = list(accumulate(strip.km for strip in strips))
    warmup = warmup_length(settings, strips)
    missing = 0 if opening else max(0, settings.warmup.min_slabs - warmup)

    roll_times = (problem.roll_time_s(slab, order) for slab, order in pairs)
    offsets = list(accumulate(roll_times, initial=missing * problem.stock_roll_time_s))
    all_ready_s = max(problem.earliest_s(*pair) - offset for pair, offset in zip(pairs, offsets, strict=False))
    start_s = _clear_of_downtime(problem, max(free_at_s, all_ready_s), offsets[-1])

    coils = []
    for place, (slab, order) in enumerate(pairs):
        index = len(opening) + place
        before, strip = strips[max(0, index - 1)], strips[index]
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
                transition_cost=transition_cost(settings, before, strip, warming=index <= warmup),
                order_switch_cost=order_switch_cost(settings, before, strip),
            )
        )
    short_km = max(0, settings.unit.min_km - unit_km[-1])
    cost = settings.unit.cost + missing * settings.warmup.missing_cost + short_km * settings.unit.short_cost_per_km
    return RolledUnit(number, tuple(coils), missing, start_s, cost)


def _clear_of_downtime(problem: Problem, start_s: int, duration_s: int) -> int:
    for opens, closes in problem.downtime_s:
        if start_s < closes and start_s + duration_s > opens:
            start_s = closes
    return start_s
