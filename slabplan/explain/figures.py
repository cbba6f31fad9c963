"""The figures that a mill is judged by."""

from dataclasses import dataclass

from slabplan.explain.outlook import Zoning, to_cast_t
from slabplan.model.evaluation import Evaluation
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import fuel_gj
from slabplan.model.rules.lateness import is_due
from slabplan.model.rules.shuffles import count_shuffles


@dataclass(frozen=True)
class Figures:
    """Shares run from 0 to 1."""

    planned_t: float
    planned_slabs: int
    orders: int
    orders_complete: int
    orders_short: int
    orders_late: int
    on_time_share: float | None  # None where no order has a due date
    units: int
    km_per_unit: float
    mill_use: float
    hot_share: float
    unused_slabs: int
    unused_t: float
    fuel_gj: float
    co2_t: float
    shuffles: int
    changed: int | None = None  # coils of the earlier plan, if there is one
    no_precedent_coils: int | None = None  # these three, where the mill's log is given
    no_precedent_steps: int | None = None
    no_precedent_openings: int | None = None
    outlook_t: float = 0.0  # these four are parts of planned_t and planned_slabs
    outlook_slabs: int = 0
    to_cast_t: float = 0.0
    to_cast_slabs: int = 0
    orders_on_caster: int = 0  # those with a coil from a slab that is yet to be cast

    @classmethod
    def of(cls, problem: Problem, evaluation: Evaluation) -> "Figures":
        coils, units, orders = evaluation.coils, evaluation.units, evaluation.orders
        coil_t = sum(coil.coil_t for coil in coils)
        overdue_t = sum(outcome.short_t for outcome in orders if is_due(problem, outcome.order))
        on_time_t = sum(coil.coil_t for coil in coils if not coil.late_s)
        complete = sum(outcome.is_complete for outcome in orders)
        in_yard = [slab for slab in evaluation.unrolled if (slab.available_at or problem.start) <= problem.clock.end]
        burnt_gj = sum(fuel_gj(problem, coil.slab, coil.start_s) for coil in coils)
        outlook = Zoning.of(problem, evaluation).outlook
        return cls(
            planned_t=coil_t,
            planned_slabs=len(coils),
            orders=len(orders),
            orders_complete=complete,
            orders_short=len(orders) - complete,
            orders_late=sum(outcome.late_t > 0 for outcome in orders),
            on_time_share=_share(on_time_t, coil_t + overdue_t) if has_due_dates(problem) else None,
            units=len(units),
            km_per_unit=_share(sum(unit.km for unit in units), len(units)),
            mill_use=_share(sum(unit.rolling_s for unit in units), problem.clock.horizon_s),
            hot_share=_share(sum(problem.is_charged_hot(coil.slab, coil.start_s) for coil in coils), len(coils)),
            unused_slabs=len(in_yard),
            unused_t=sum(slab.weight_t for slab in in_yard),
            fuel_gj=burnt_gj,
            co2_t=burnt_gj * problem.settings.furnace.co2_kg_per_gj / 1000,
            shuffles=count_shuffles(problem, coils),
            outlook_t=sum((coil.coil_t for coil in outlook), 0.0),
            outlook_slabs=len(outlook),
            to_cast_t=to_cast_t(coils),
            to_cast_slabs=sum(coil.slab.is_to_cast for coil in coils),
            orders_on_caster=len({coil.order.order_id for coil in coils if coil.slab.is_to_cast}),
        )


#: Each figure's name for a reader, and its format.
LABELS = {
    "planned_t": ("Coil tonnes planned", ",.0f"),
    "outlook_t": ("Of those tonnes, in the outlook", ",.0f"),
    "to_cast_t": ("Of those tonnes, from slabs yet to be cast", ",.0f"),
    "planned_slabs": ("Slabs planned", ",.0f"),
    "outlook_slabs": ("Of those slabs, in the outlook", ",.0f"),
    "to_cast_slabs": ("Of those slabs, yet to be cast", ",.0f"),
    "orders": ("Orders", ",.0f"),
    "orders_complete": ("Orders complete", ",.0f"),
    "orders_short": ("Orders short", ",.0f"),
    "orders_on_caster": ("Orders that rest on slabs yet to be cast", ",.0f"),
    "orders_late": ("Orders with late coils", ",.0f"),
    "on_time_share": ("On time, of the tonnes planned or due", ".1%"),
    "units": ("Rolling units", ",.0f"),
    "km_per_unit": ("Km per unit", ",.1f"),
    "mill_use": ("Mill use (rolling time / horizon)", ".1%"),
    "hot_share": ("Slabs charged hot", ".1%"),
    "unused_slabs": ("Slabs left in the yard", ",.0f"),
    "unused_t": ("Tonnes left in the yard", ",.0f"),
    "fuel_gj": ("Fuel burnt, GJ", ",.0f"),
    "co2_t": ("CO2 from that fuel, t", ",.1f"),
    "shuffles": ("Slabs that the crane sets aside", ",.0f"),
}


#: The same for the figures that a plan may lack. They are counts.
OPTIONAL_LABELS = {
    "changed": "Coils of the earlier plan that changed",
    "no_precedent_coils": "Coils with no precedent in the log",
    "no_precedent_steps": "Steps with no precedent",
    "no_precedent_openings": "Openings of units with no precedent",
}


def labels_for(problem: Problem, *others: Problem) -> dict[str, tuple[str, str]]:
    """Without piles, a count of no shuffles would mislead; and so would no lateness, without due dates.

    The figures of an outlook are there if this problem, or one of the `others` that it is set beside, has one.
    """
    casts = any(each.plans_casting or len(each.yard) < len(each.slabs) for each in (problem, *others))
    looks_ahead = casts or any(each.clock.outlook_s is not None for each in (problem, *others))
    idle = ["shuffles"] * (not any(slab.pile_key for slab in problem.slabs))
    idle += ["on_time_share", "orders_late"] * (not has_due_dates(problem))
    idle += ["outlook_t", "outlook_slabs"] * (not looks_ahead)
    idle += ["to_cast_t", "to_cast_slabs", "orders_on_caster"] * (not casts)
    return {name: label for name, label in LABELS.items() if name not in idle}


def has_due_dates(problem: Problem) -> bool:
    return any(order.due for order in problem.order_book.values())


def orders_text(figures: Figures) -> str:
    late = "; none has a due date" if figures.on_time_share is None else f", {figures.orders_late:,} late"
    text = f"Orders: {figures.orders_complete:,} of {figures.orders:,} complete, {figures.orders_short:,} short{late}."
    resting = figures.orders_on_caster
    return f"{text} {resting:,} rest{'s' * (resting == 1)} on slabs yet to be cast." if resting else text


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
