"""The hard rules. Each function yields the breaches of one kind."""

from collections.abc import Iterator, Sequence
from functools import partial

from slabplan.model.evaluation import OrderOutcome, RolledCoil, RolledUnit, Violation
from slabplan.model.fit import misfits
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem, exceeds
from slabplan.model.steps import jumps, warmup_length

Breaches = Iterator[Violation]


def violations(
    problem: Problem, units: Sequence[RolledUnit], orders: Sequence[OrderOutcome], opening: Sequence[Strip]
) -> Breaches:
    for unit in units:
        rolled_before = opening if unit.number == 1 else ()
        for coil in unit.coils:
            yield from _coil_limits(problem, coil)
        yield from _profile(problem, unit, rolled_before)
        yield from _unit_limits(problem, unit, rolled_before)
    yield from _repeats(units)
    yield from _excess(orders)
    most = problem.settings.unit.max_units
    if most is not None and len(units) > most:
        yield Violation("unit_count", f"the plan has {len(units)} units, and unit.max_units is {most}")


def _at(coil: RolledCoil, rule: str, detail: str) -> Violation:
    return Violation(rule, detail, coil.unit, coil.position, coil.slab.slab_id, coil.order.order_id)


def _coil_limits(problem: Problem, coil: RolledCoil) -> Breaches:
    for misfit in misfits(problem, coil.slab, coil.order):
        yield _at(coil, misfit.rule, misfit.detail)
    limit_km = problem.wear_limit_km(coil.order)
    if exceeds(coil.unit_km, limit_km):
        size = f"{coil.order.width_mm:g} x {coil.order.gauge_mm:g} mm"
        yield _at(coil, "roll_wear", f"it ends at km {coil.unit_km:.2f}, and {size} strip must end by km {limit_km:g}")
    if problem.settings.plan.due_dates == "hard" and coil.late_s > 0:
        due = problem.moment(problem.due_s(coil.order))
        yield _at(coil, "due_date", f"it ends at {problem.moment(coil.end_s)}, and the order is due at {due}")


def _profile(problem: Problem, unit: RolledUnit, opening: Sequence[Strip]) -> Breaches:
    """The rules on the sequence of strip. What was rolled before the plan counts, but is not blamed."""
    strips = [*opening, *(coil.strip for coil in unit.coils)]
    coils = dict(enumerate(unit.coils, start=len(opening)))
    warmup = warmup_length(problem.settings, strips)
    for index, coil in coils.items():
        for jump in jumps(problem.settings, strips[max(0, index - 1)], coil.strip, warming=index <= warmup):
            if jump.is_forbidden:
                step = f"from {jump.before:g} to {jump.after:g} is a jump of {jump.size:.4g}"
                yield _at(coil, jump.rule, f"{step}, and {jump.setting} ends at {jump.limit:g}")
    body = [(strips[index], coils.get(index)) for index in range(warmup, len(strips))]
    yield from _same_width(problem, body)
    yield from _climb(problem, body)


def _same_width(problem: Problem, body: Sequence[tuple[Strip, RolledCoil | None]]) -> Breaches:
    limits = problem.settings.unit
    run_km, run_slabs = 0.0, 0
    for index, (strip, coil) in enumerate(body, start=1):
        run_km, run_slabs = run_km + strip.km, run_slabs + 1
        if index == len(body) or exceeds(abs(body[index][0].width_mm - strip.width_mm), limits.same_width_band_mm):
            if coil and exceeds(run_km, limits.same_width_max_km):
                run = f"it ends a run of {run_slabs} slabs and {run_km:.2f} km at about {strip.width_mm:g} mm"
                yield _at(coil, "same_width_km", f"{run}, and unit.same_width_max_km is {limits.same_width_max_km:g}")
            run_km, run_slabs = 0.0, 0


def _climb(problem: Problem, body: Sequence[tuple[Strip, RolledCoil | None]]) -> Breaches:
    limit = problem.settings.unit.max_climb_mm
    narrowest = float("inf")
    for strip, coil in body:
        if coil and exceeds(strip.width_mm - narrowest, limit):
            climb = f"{strip.width_mm:g} mm comes after {narrowest:g} mm, a climb of {strip.width_mm - narrowest:g} mm"
            yield _at(coil, "width_climb", f"{climb}, and unit.max_climb_mm is {limit:g}")
            return
        narrowest = min(narrowest, strip.width_mm)


def _unit_limits(problem: Problem, unit: RolledUnit, opening: Sequence[Strip]) -> Breaches:
    breach = partial(Violation, unit=unit.number)
    limits = problem.settings.unit
    slabs = len(opening) + len(unit.coils)
    if exceeds(unit.km, limits.max_km):
        yield breach("unit_km", f"it rolls {unit.km:.2f} km, and unit.max_km is {limits.max_km:g}")
    if slabs > limits.max_slabs:
        yield breach("unit_slabs", f"it has {slabs} slabs, and unit.max_slabs is {limits.max_slabs}")
    if unit.end_s > problem.horizon_s:
        ends, horizon = problem.moment(unit.end_s), problem.end
        yield breach("horizon", f"it ends at {ends}, and plan.horizon_h ends the plan at {horizon}")


def _repeats(units: Sequence[RolledUnit]) -> Breaches:
    firsts: dict[str, RolledCoil] = {}
    for unit in units:
        for coil in unit.coils:
            first = firsts.setdefault(coil.slab.slab_id, coil)
            if first is not coil:
                yield _at(coil, "slab_twice", f"it is already in unit {first.unit}, position {first.position}")


def _excess(orders: Sequence[OrderOutcome]) -> Breaches:
    for outcome in orders:
        order = outcome.order
        lightest_t = min((coil.coil_t for coil in outcome.coils), default=0)
        if exceeds(outcome.made_t - order.quantity_t, lightest_t):
            made = f"with it the order has {outcome.made_t:.2f} t of {order.quantity_t:g} t"
            yield _at(outcome.coils[-1], "order_excess", f"{made}, over by more than a coil of {lightest_t:.2f} t")
