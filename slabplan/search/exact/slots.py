"""The exact model's nodes and arcs: a slot for each coil that an order could get, and the steps between slots."""

from dataclasses import dataclass
from itertools import accumulate, permutations
from typing import NamedTuple

from slabplan.model.matching import Yard
from slabplan.model.problem import exceeds
from slabplan.model.records import Order, Slab
from slabplan.model.steps import jumps, order_switch_cost, suits_warmup
from slabplan.search.task import MethodUnavailableError, Task

#: Past these, building the model takes long and proves nothing.
MOST_SLOTS, MOST_CHOICES = 350, 15_000


@dataclass(frozen=True, eq=False)
class Slot:
    order: Order
    slabs: tuple[Slab, ...]  # those that fit


class Step(NamedTuple):
    before: Slot
    after: Slot
    cost: float  # but for the change between hot and cold
    warming: bool | None  # whether `before` is a warm-up slab; None where that makes no difference


def slots_of(task: Task) -> dict[str, list[Slot]]:
    """By order id. An order has as many as the rule on excess lets it have coils."""
    problem, head = task.problem, task.head
    yard = Yard(problem, (slab for slab in problem.slabs if slab.slab_id not in head.slab_ids))
    slots: dict[str, list[Slot]] = {}
    count = choices = 0
    for order_id, order in sorted(problem.order_book.items()):
        in_time = (slab for slab in yard.fitting(order) if problem.ready_s(slab) <= problem.horizon_s)
        slabs = tuple(sorted(in_time, key=lambda slab: (slab.weight_t, slab.slab_id)))
        weights, kept = [problem.coil_t(slab) for slab in slabs], head.coils_t.get(order_id, [])
        # Whichever coil is the lightest, the others must not pass the quantity.
        coils = sum(
            not exceeds(made - min(weights[:1] + kept), order.quantity_t - sum(kept)) for made in accumulate(weights)
        )
        slots[order_id] = [Slot(order, slabs) for _ in range(coils)]
        count, choices = count + coils, choices + coils * len(slabs)
        if count > MOST_SLOTS or choices > MOST_CHOICES:
            size = f"{len(problem.slabs):,} slabs and {len(problem.order_book):,} orders"
            raise MethodUnavailableError(
                f"{size} are too large a case for the exact method, which takes about 100 of each. Use hybrid."
            )
    return slots


def steps_between(task: Task, slots: list[Slot]) -> list[Step]:
    settings = task.problem.settings
    steps = []
    for before, after in permutations(slots, 2):
        can_warm = settings.warmup.max_slabs > 0 and suits_warmup(settings, before.order)
        matters = can_warm and after.order.width_mm > before.order.width_mm
        for warming in (True, False) if matters else (None,):
            made = jumps(settings, before.order, after.order, warming=bool(warming))
            if not any(jump.is_forbidden for jump in made):
                cost = settings.weights.transition * sum(jump.cost for jump in made)
                steps.append(
                    Step(before, after, cost + order_switch_cost(settings, before.order, after.order), warming)
                )
    return steps
