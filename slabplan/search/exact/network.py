"""The exact model's network: a slot for each coil that an order could get, and the steps between slots."""

from dataclasses import dataclass
from itertools import accumulate, permutations
from typing import NamedTuple

from slabplan.model.limits import exceeds
from slabplan.model.matching import SlabIndex
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.transition import transition_cost
from slabplan.model.steps import jumps
from slabplan.model.warmup import suits_warmup
from slabplan.search.task import MethodUnavailableError, Task

#: Past these, building the model takes long and proves nothing.
MOST_SLOTS, MOST_CHOICES = 300, 15_000


@dataclass(frozen=True, eq=False)
class Slot:
    """Room for one coil of an order."""

    order: Order
    number: int  # an order's slots are alike, so they are rolled in this order
    slabs: tuple[Slab, ...]  # those that fit
    may_warm: bool

    @property
    def roles(self) -> tuple[bool, ...]:
        """The values that `is_warm` can have for it."""
        return (False, True) if self.may_warm else (False,)


class Node(NamedTuple):
    """A slot as part of a warm-up or of a body. To tell the two apart in the network makes its bound far tighter."""

    slot: Slot
    is_warm: bool


class Step(NamedTuple):
    before: Node
    after: Node
    cost: float  # but for the change between hot and cold
    ends_full_warmup: bool  # `after` could be warm-up too, so the step needs a warm-up of the greatest length


def slots_of(task: Task) -> dict[str, list[Slot]]:
    """By order id. An order has as many as the rule on excess lets it have coils."""
    problem, kept_totals = task.problem, task.kept_totals
    index = SlabIndex(problem, (slab for slab in problem.slabs if slab.slab_id not in kept_totals.slab_ids))
    slots: dict[str, list[Slot]] = {}
    count = choices = 0
    for order_id, order in sorted(problem.order_book.items()):
        in_time = (
            slab for slab in index.fitting(order) if problem.clock.earliest_s(slab, order) <= problem.clock.horizon_s
        )
        slabs = tuple(sorted(in_time, key=lambda slab: (slab.weight_t, slab.slab_id)))
        weights, kept = [problem.coil_t(slab) for slab in slabs], kept_totals.coils_t.get(order_id, [])
        most_t = order.quantity_t - sum(kept) + min(weights[:1] + kept, default=0)
        coils = sum(not exceeds(made_t, most_t) for made_t in accumulate(weights))
        may_warm = problem.settings.warmup.max_slabs > 0 and suits_warmup(problem, order)
        slots[order_id] = [Slot(order, number, slabs, may_warm) for number in range(coils)]
        count, choices = count + coils, choices + coils * len(slabs)
        if count > MOST_SLOTS or choices > MOST_CHOICES:
            size = f"{len(problem.slabs):,} slabs and {len(problem.order_book):,} orders"
            raise MethodUnavailableError(
                f"{size} are too large a case for the exact method, which takes about 100 of each. Use hybrid."
            )
    return slots


def steps_between(problem: Problem, slots: list[Slot]) -> list[Step]:
    settings = problem.settings
    steps = []
    for before, after in permutations(slots, 2):
        if before.order is after.order and after.number != before.number + 1:
            continue
        drop_mm = before.order.width_mm - after.order.width_mm
        for warming in before.roles:
            made = jumps(problem, before.order, after.order, warming=warming)
            if any(jump.is_forbidden for jump in made):
                continue
            cost = transition_cost(problem, made, changes_heat=False)
            cost += order_switch_cost(problem, before.order, after.order)
            goes_on = warming and after.may_warm and not exceeds(drop_mm, settings.warmup.max_drop_mm)
            steps.append(Step(Node(before, warming), Node(after, False), cost, goes_on))
            if goes_on:
                steps.append(Step(Node(before, True), Node(after, True), cost, False))
    return steps
