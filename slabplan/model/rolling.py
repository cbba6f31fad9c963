"""Rolls one unit on paper: its warm-up, its times and the costs of its coils."""

from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate

from slabplan.model.evaluation import RolledCoil, RolledUnit, RuleCharge
from slabplan.model.own_rules.breaches import UnitCheck
from slabplan.model.own_rules.on_the_clock import hours_charges
from slabplan.model.plan import Coils, MillState, Unit
from slabplan.model.problem import Problem
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.transition import transition_cost
from slabplan.model.rules.units import unit_cost
from slabplan.model.steps import jumps
from slabplan.model.strips import strip_of, with_all_cells
from slabplan.model.warmup import WarmupLimits, warmup_length


def roll_unit(problem: Problem, unit: Coils, number: int, state: MillState, frozen: Collection[str] = ()) -> RolledUnit:
    """`frozen` are ids of slabs."""
    pairs = [(problem.slab_by_id[coil.slab_id], problem.order_book[coil.order_id]) for coil in unit]
    opening = tuple(with_all_cells(problem, strip) for strip in state.opening)
    strips = [*opening, *(strip_of(problem, slab, order) for slab, order in pairs)]
    unit_km = list(accumulate(strip.km for strip in strips))
    warmup = warmup_length(problem, strips)
    missing = 0 if opening else max(0, WarmupLimits.of(problem).min_slabs - warmup)

    wait_until = Unit.of(unit).wait_until
    times = problem.clock.time_unit(state, pairs, missing, wait_until)

    coils = []
    for place, (slab, order) in enumerate(pairs):
        index = len(opening) + place
        before, strip = strips[max(0, index - 1)], strips[index]
        step_jumps = jumps(problem, before, strip, warming=index <= warmup)
        start_s, end_s = times.coils[place]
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
                start_s=start_s,
                end_s=end_s,
                late_s=max(0, end_s - problem.clock.due_s(order)),
                allocation_cost=allocation_cost(problem, slab, order),
                transition_cost=transition_cost(problem, step_jumps, changes_heat=before.hot != strip.hot),
                order_switch_cost=order_switch_cost(problem, before, strip),
                is_frozen=slab.slab_id in frozen,
            )
        )
    cost = unit_cost(problem, unit_km[-1], missing)
    charges: tuple[RuleCharge, ...] = ()
    if problem.settings.rules:
        charges = *UnitCheck(problem, strips, len(opening)).charges(), *hours_charges(problem, coils)
    found = replace(state, opening=opening)
    return RolledUnit(
        number, tuple(coils), missing, times.start_s, cost, found, charges, tuple(times.stock), wait_until
    )
