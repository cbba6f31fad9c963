"""What stands in an order's way, and who would pay for it, in words."""

from collections.abc import Iterable

from slabplan.explain import obstacles
from slabplan.explain.obstacles import Obstacle
from slabplan.fitting.faults import FURNACE, LATE, MISSED, Fault
from slabplan.fitting.proof import Payer
from slabplan.model.problem import Problem
from slabplan.model.wording import count, duration, past, some, time_text

IN_THE_WAY = {"slabs": "Slabs stand", "mill_time": "Mill time stands", "rule": "A rule stands"}


def obstacle_text(problem: Problem, obstacle: Obstacle) -> str:
    """It goes on from a colon."""
    match obstacle:
        case obstacles.UnitFrozen(unit):
            return f"unit {unit} is frozen"
        case obstacles.TooSoon(free_at, _, int() as unit):
            return f"unit {unit} can take no coil before {time_text(free_at)}"
        case obstacles.TooSoon(free_at, frozen, _):
            furnace = f", as {count(frozen, 'coil')} must come out of the furnace first" * bool(frozen)
            return f"the mill can roll no new coil before {time_text(free_at)}{furnace}"
        case obstacles.TooLarge(coils):
            return f"it is about {coils:,} coils, which takes a new plan: add it to the book and run replan"
        case obstacles.NoTime(faults):
            return (
                f"it would {faults_text(faults)}"
                if faults
                else "there is too little for it beside the orders that are due"
            )
        case obstacles.NotBefore(at):
            return f"its not_before holds it until {time_text(at)}"
        case obstacles.Breaks(unit, faults):
            return f"{f'in unit {unit}' if unit else 'in a unit of its own'} it would {faults_text(faults)}"
        case obstacles.SlabsWanted(can_cast):
            return f"those that fit are needed for other orders, and {_caster(problem, can_cast=can_cast)}"
        case obstacles.TooFewSlabs(in_time_t, lacking_t, miss, can_cast):
            have = f"those that could be rolled by then make {in_time_t:,.1f} t of the {lacking_t:,.1f} t that it needs"
            have = have if in_time_t else "none that fits could be rolled by then"
            if miss:
                nearest = "; ".join(each.detail for each in miss.misfits)
                have = f"none in the yard fits (the nearest is {miss.slab.slab_id}: {nearest})"
            return f"{have}, and {_caster(problem, can_cast=can_cast)}"
    raise TypeError(f"{type(obstacle).__name__} has no words")


def _caster(problem: Problem, *, can_cast: bool) -> str:
    clock = problem.clock
    if not can_cast:
        return "no slab that the caster makes would fit"
    setting = "plan.outlook_after_h" if clock.cast_ready_s == clock.outlook_s else "caster.lead_h"
    beyond = ", which is beyond plan.horizon_h" * (clock.cast_ready_s >= clock.horizon_s)
    return f"by {setting} a slab to cast cannot be rolled before {time_text(clock.moment(clock.cast_ready_s))}{beyond}"


def faults_text(faults: Iterable[Fault]) -> str:
    """It goes on from "it would"."""
    worst: dict[str, Fault] = {}
    for fault in faults:
        worst[fault.rule] = max(
            worst.get(fault.rule, fault), fault, key=lambda each: (each.km, each.slabs, each.seconds)
        )
    parts = [f"break {_joined(list(map(_breach, rules)))}"] if (rules := list(filter(_is_rule, worst.values()))) else []
    if late := worst.get(LATE):
        parts.append(f"make order {late.order_id} late by {duration(late.seconds)}")
    if missed := worst.get(MISSED):
        parts.append(f"end {duration(missed.seconds)} too late")
    if FURNACE in worst:
        parts.append("hold up the coils in the furnace")
    return ", and ".join(parts)


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _is_rule(fault: Fault) -> bool:
    return fault.rule not in (LATE, MISSED, FURNACE)


def _breach(fault: Fault) -> str:
    rule = fault.rule if fault.rule.isidentifier() else f'"{fault.rule}"'
    return f"{rule} by {figure}" if (figure := figure_text(fault)) else f"{rule} ({fault.detail})"


def figure_text(fault: Fault) -> str:
    if fault.km:
        return f"{past(fault.km, 0, 1)} km"
    return count(fault.slabs, "slab") if fault.slabs else duration(fault.seconds) if fault.seconds else ""


def payer_text(payer: Payer) -> str:
    due = "never due" if payer.order.stated_due is None else f"due {time_text(payer.order.stated_due)}"
    harms = [
        f"{tonnes:,.1f} t more {what}" for tonnes, what in ((payer.short_t, "short"), (payer.late_t, "late")) if tonnes
    ]
    return f"{payer.order.order_id} ({' and '.join(harms)}; {due})"


def payers_text(payers: Iterable[Payer], most: int = 6) -> str:
    return some(map(payer_text, payers), most)
