"""The step from one strip to the next: its jumps and costs, and where the warm-up ends."""

from collections.abc import Sequence
from typing import NamedTuple

from slabplan.model.plan import Strip
from slabplan.model.problem import Problem, exceeds
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.sections import JumpTable
from slabplan.model.settings import Settings


class Jump(NamedTuple):
    rule: str
    setting: str
    table: JumpTable
    before: float
    after: float
    size: float

    @property
    def limit(self) -> float:
        return self.table[-1][0] if self.table else 0

    @property
    def is_forbidden(self) -> bool:
        return exceeds(self.size, self.limit)

    @property
    def cost(self) -> float:
        if not self.table or not exceeds(self.size, 0):
            return 0
        return next((cost for up_to, cost in self.table if not exceeds(self.size, up_to)), self.table[-1][1])


def strip_of(problem: Problem, slab: Slab, order: Order) -> Strip:
    km = problem.coil_t(slab) * order.km_per_t
    sizes = order.width_mm, order.gauge_mm, order.hardness
    return Strip(slab.slab_id, order.order_id, order.grade, *sizes, km, problem.is_hot(slab))


def jumps(settings: Settings, before: Strip | Order, after: Strip | Order, *, warming: bool) -> list[Jump]:
    """The width, gauge and hardness jumps. `warming` is a step onto a warm-up slab or onto the first of the body."""
    tables = settings.transition
    if after.width_mm <= before.width_mm:
        width = "transition.width_drop_mm", tables.width_drop_mm
    elif warming:
        width = "warmup.width_rise_mm", settings.warmup.width_rise_mm
    else:
        width = "transition.width_rise_mm", tables.width_rise_mm
    if after.gauge_mm < before.gauge_mm:
        gauge = "transition.gauge_thinner", tables.gauge_thinner
    else:
        gauge = "transition.gauge_thicker", tables.gauge_thicker
    gauge_size = abs(after.gauge_mm - before.gauge_mm)
    if tables.gauge_unit == "percent":
        gauge_size *= 100 / min(before.gauge_mm, after.gauge_mm)
    hardness = "transition.hardness", tables.hardness
    return [
        Jump("width_jump", *width, before.width_mm, after.width_mm, abs(after.width_mm - before.width_mm)),
        Jump("gauge_jump", *gauge, before.gauge_mm, after.gauge_mm, gauge_size),
        Jump("hardness_jump", *hardness, before.hardness, after.hardness, abs(after.hardness - before.hardness)),
    ]


def transition_cost(settings: Settings, before: Strip, after: Strip, *, warming: bool) -> float:
    cost = sum(jump.cost for jump in jumps(settings, before, after, warming=warming))
    if before.hot != after.hot:
        cost += settings.transition.hot_cold_cost
    return settings.weights.transition * cost


def order_switch_cost(settings: Settings, before: Strip | Order, after: Strip | Order) -> float:
    prices = settings.order_switch
    cost = prices.order_cost if before.order_id != after.order_id else 0
    if grade_key(before.grade) != grade_key(after.grade):
        cost += prices.grade_cost
    return settings.weights.order_switch * cost


def suits_warmup(settings: Settings, strip: Strip | Order) -> bool:
    limits = settings.warmup
    return not (
        exceeds(limits.min_gauge_mm, strip.gauge_mm)
        or exceeds(strip.hardness, limits.max_hardness)
        or exceeds(strip.width_mm, limits.max_width_mm)
        or grade_key(strip.grade) in map(grade_key, limits.barred_grades)
    )


def warmup_length(settings: Settings, strips: Sequence[Strip]) -> int:
    candidates = strips[: settings.warmup.max_slabs]
    for index, strip in enumerate(candidates):
        drop_mm = strips[index - 1].width_mm - strip.width_mm if index else 0
        if not suits_warmup(settings, strip) or exceeds(drop_mm, settings.warmup.max_drop_mm):
            return index
    return len(candidates)
