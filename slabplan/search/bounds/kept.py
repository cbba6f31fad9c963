"""What the coils that a search may not change cost at the least, and what they leave of the mill."""

from dataclasses import dataclass
from math import fsum

from slabplan.model.evaluation import RolledCoil
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import fuel_cost
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.units import UnitPrices, unit_cost
from slabplan.model.rules.waiting import waiting_cost
from slabplan.model.warmup import warmup_length
from slabplan.search.task import Task


@dataclass(frozen=True)
class Kept:
    cost: float  # without fulfilment, the plan's quotas and the km that the open unit is short
    units: int  # the open one too
    free_at_s: int  # the earliest start of the open unit, or else of the first new one
    busy_s: int  # the time that the open unit's coils take
    on_rolls: tuple[Strip, ...]  # of the unit that may be added to; empty if there is none
    is_warming: bool  # all of those are warm-up

    @classmethod
    def of(cls, task: Task) -> "Kept":
        problem, totals = task.problem, task.kept_totals
        closed, open_unit = evaluate(problem, task.kept).units[: totals.units], totals.open_unit
        costs = [unit.cost + fsum(charge.cost for charge in unit.charges) for unit in closed]
        costs += [_coil_cost(problem, coil, coil.start_s) for unit in closed for coil in unit.coils]
        on_rolls = tuple(open_unit.strips) if open_unit else () if closed else task.kept.opening
        is_warming, busy_s = warmup_length(problem, on_rolls) == len(on_rolls), 0
        if open_unit:  # added coils can move it in time, either way
            missing = 0 if is_warming else open_unit.missing_warmup
            costs.append(unit_cost(problem, UnitPrices.of(problem).min_km, missing))
            busy_s = missing * problem.clock.usual_roll_time_s
            for coil in open_unit.coils:
                start_s = max(totals.state.free_at_s + busy_s, problem.clock.earliest_s(coil.slab, coil.order))
                costs.append(_coil_cost(problem, coil, start_s))
                busy_s += coil.end_s - coil.start_s
        return cls(fsum(costs), len(closed) + bool(on_rolls), totals.state.free_at_s, busy_s, on_rolls, is_warming)

    @property
    def first_start_s(self) -> int:
        """No new coil starts sooner."""
        return self.free_at_s + self.busy_s

    @property
    def km(self) -> float:
        return fsum(strip.km for strip in self.on_rolls)


def _coil_cost(problem: Problem, coil: RolledCoil, start_s: int) -> float:
    late_s = max(0, start_s + coil.end_s - coil.start_s - problem.clock.due_s(coil.order))
    in_time = waiting_cost(problem, coil.slab, start_s) + fuel_cost(problem, coil.slab, start_s)
    in_time += late_cost_per_t_s(problem, coil.order) * coil.coil_t * late_s
    return coil.allocation_cost + coil.transition_cost + coil.order_switch_cost + in_time
