"""The coils at the front of the first unit that the search goes on from: those on the rolls, then the kept ones."""

from typing import Any, NamedTuple

from slabplan.model.own_rules.cells import Cells, is_of_slab
from slabplan.model.own_rules.kinds import QuotaRule, RunRule
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.fuel import fuel_cost, heat_worth
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.search.task import Task


class FixedCoil(NamedTuple):
    slab: Slab
    order: Order
    is_rolled: bool  # before the plan began, so it takes no time and its order only stands for its strip
    strip: Strip

    def cells(self, *, of_slab: bool) -> Cells:
        return tuple(cell for cell in self.strip.cells if is_of_slab(cell[0]) == of_slab)


def fixed_coils(task: Task) -> list[FixedCoil]:
    unit = task.kept_totals.open_unit
    if unit is None:
        return []
    rolled = [FixedCoil(*_records_of(task.problem, strip), True, strip) for strip in unit.opening]
    return rolled + [FixedCoil(coil.slab, coil.order, False, coil.strip) for coil in unit.coils]


def _records_of(problem: Problem, strip: Strip) -> tuple[Slab, Order]:
    """A slab and an order that would make this strip in no time."""
    sizes: dict[str, Any] = {"grade": strip.grade, "width_mm": strip.width_mm}
    order = Order.model_construct(
        order_id=strip.order_id, gauge_mm=strip.gauge_mm, hardness=strip.hardness, quantity_t=0, roll_time_s=0, **sizes
    )
    slab = Slab.model_construct(
        slab_id=strip.slab_id,
        thickness_mm=1,
        weight_t=strip.km / order.km_per_t / problem.settings.mill.coil_yield,
        temperature_c=problem.settings.mill.hot_from_c if strip.hot else None,
        **sizes,
    )
    return slab, order


def open_unit_cost(task: Task) -> float:
    """What the engine charges for the open unit with nothing added. The kept units' cost holds it already."""
    problem, unit = task.problem, task.kept_totals.open_unit
    if unit is None:
        return 0.0
    waiting = sum(wait_cost_per_s(problem, coil.slab) * coil.start_s for coil in unit.coils)
    lateness = sum(late_cost_per_t_s(problem, coil.order) * coil.coil_t * coil.late_s for coil in unit.coils)
    heat = sum(heat_worth(problem, coil.slab) - fuel_cost(problem, coil.slab, coil.start_s) for coil in unit.coils)
    totals = sum(charge.cost for charge in unit.charges if isinstance(charge.rule, RunRule | QuotaRule))
    return unit.cost + waiting + lateness - heat + totals
