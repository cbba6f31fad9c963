"""Rolls one unit on paper: its warm-up, its times and the costs of its coils."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.own_rules.breaches import UnitCheck
from slabplan.model.plan import Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.transition import transition_cost
from slabplan.model.rules.units import unit_cost
from slabplan.model.steps import jumps
from slabplan.model.strips import strip_of, with_all_cells
from slabplan.model.warmup import WarmupLimits, warmup_length


def roll_unit(
    problem: Problem, unit: Unit, number: int, free_at_s: int, opening: Sequence[Strip], *, resumes: bool
) -> RolledUnit:
    """`free_at_s` is when the rolls are in, and `opening` what they have rolled already."""
    pairs = [(problem.slab_by_id[coil.slab_id], problem.order_book[coil.order_id]) for coil in unit]
    opening = [with_all_cells(problem, strip) for strip in opening]
    strips = [*opening, *(strip_of(problem, slab, order) for slab, order in pairs)]
    unit_km = list(accumulate(strip.km for strip in strips))
    warmup = warmup_length(problem, strips)
    missing = 0 if opening else max(0, WarmupLimits.of(problem).min_slabs - warmup)

    roll_times = [problem.roll_time_s(slab, order) for slab, order in pairs]
    earliest = [problem.earliest_s(slab, order) for slab, order in pairs]
    lead_s = missing * problem.stock_roll_time_s
    if opening and resumes:
        starts = _starts_with_pauses(problem, free_at_s, roll_times, earliest)
    else:
        starts = _starts_unbroken(problem, free_at_s, lead_s, roll_times, earliest)

    coils = []
    for place, (slab, order) in enumerate(pairs):
        index = len(opening) + place
        before, strip = strips[max(0, index - 1)], strips[index]
        step_jumps = jumps(problem, before, strip, warming=index <= warmup)
        end_s = starts[place] + roll_times[place]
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
                start_s=starts[place],
                end_s=end_s,
                late_s=max(0, end_s - problem.due_s(order)),
                allocation_cost=allocation_cost(problem, slab, order),
                transition_cost=transition_cost(problem, step_jumps, changes_heat=before.hot != strip.hot),
                order_switch_cost=order_switch_cost(problem, before, strip),
            )
        )
    cost = unit_cost(problem, unit_km[-1], missing)
    charges = UnitCheck(problem, strips, len(opening)).charges() if problem.settings.rules else ()
    return RolledUnit(number, tuple(coils), missing, starts[0] - lead_s, cost, tuple(opening), tuple(charges))


def _starts_unbroken(
    problem: Problem, free_at_s: int, lead_s: int, roll_times: list[int], earliest: list[int]
) -> list[int]:
    """The mill never idles within a unit, so the unit waits until no coil of it would start too soon."""
    *offsets, duration_s = accumulate(roll_times, initial=lead_s)
    start_s = _clear_of_downtime(problem, max(free_at_s, _all_ready_s(offsets, earliest)), duration_s)
    return [start_s + offset for offset in offsets]


def _starts_with_pauses(problem: Problem, free_at_s: int, roll_times: list[int], earliest: list[int]) -> list[int]:
    """The unit that is on the rolls goes on at once, unless one of its slabs would then not be ready."""
    starts = running_starts(problem, free_at_s, roll_times)
    if all(start_s >= earliest_s for start_s, earliest_s in zip(starts, earliest, strict=True)):
        return starts
    *offsets, _ = accumulate(roll_times, initial=0)
    return running_starts(problem, _all_ready_s(offsets, earliest), roll_times)


def waits(problem: Problem, unit: RolledUnit, free_at_s: int) -> bool:
    """Whether this is the unit on the rolls, and has a slab that it must wait for."""
    first = unit.coils[0]
    return bool(unit.opening) and first.start_s > _clear_of_downtime(problem, free_at_s, first.end_s - first.start_s)


def running_starts(problem: Problem, from_s: int, roll_times: Iterable[int]) -> list[int]:
    """When coils start that follow one another from `from_s`, and pause for downtime."""
    starts = []
    for roll_s in roll_times:
        starts.append(_clear_of_downtime(problem, from_s, roll_s))
        from_s = starts[-1] + roll_s
    return starts


def _all_ready_s(offsets: list[int], earliest: list[int]) -> int:
    return max(earliest_s - offset for earliest_s, offset in zip(earliest, offsets, strict=True))


def _clear_of_downtime(problem: Problem, start_s: int, duration_s: int) -> int:
    for opens, closes in problem.downtime_s:
        if start_s < closes and start_s + duration_s > opens:
            start_s = closes
    return start_s
