"""What to ask the caster for on each day of a plan that looks ahead, and what cannot wait for the next run."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from slabplan.explain.attention import Concern
from slabplan.explain.caster import SlabKind
from slabplan.explain.casting import Request, needed_by
from slabplan.model.calendar import DAY_S
from slabplan.model.evaluation import Evaluation
from slabplan.model.problem import Problem
from slabplan.model.wording import brief, count, time_text


class Asking(NamedTuple):
    """The slabs of one kind for one day. The day and the times are None for orders that are never due."""

    day: date | None  # on which they must be at hand
    ask_now: bool
    in_plan: bool  # the plan rolls them; or else they are what its short orders still lack
    kind: SlabKind
    orders: dict[str, int]  # the slabs for each
    needed_by: datetime | None  # for the first of them
    ask_by: datetime | None

    @property
    def slabs(self) -> int:
        return sum(self.orders.values())


class _Need(NamedTuple):
    at: datetime | None
    in_plan: bool
    kind: SlabKind
    order_id: str
    slabs: int


def ask_by(problem: Problem, at_hand: datetime) -> datetime:
    """The plan's start, for a slab that the caster is too late for already."""
    clock = problem.clock
    return clock.moment(max(0, clock.seconds(at_hand) - clock.lead_s))


def must_ask_now(problem: Problem, at_hand: datetime) -> bool:
    """Whether it would be inside the caster's lead time at the next nightly run."""
    return problem.clock.seconds(at_hand) - problem.clock.lead_s < DAY_S


def askings(problem: Problem, evaluation: Evaluation, requests: Sequence[Request]) -> list[Asking]:
    """By day. Within one, what must be asked for now comes first, and then what the plan rolls."""
    groups: dict[tuple[date | None, bool, bool, SlabKind], list[_Need]] = defaultdict(list)
    for need in sorted(_needs(problem, evaluation, requests), key=lambda need: need.at or datetime.max):
        day, is_now = (_day_of(problem, need.at), must_ask_now(problem, need.at)) if need.at else (None, False)
        groups[day, is_now, need.in_plan, need.kind].append(need)
    found = []
    for key, needs in groups.items():
        orders, first = Counter[str](), needs[0].at
        for need in needs:
            orders[need.order_id] += need.slabs
        found.append(Asking(*key, dict(orders), first, first and ask_by(problem, first)))
    return sorted(found, key=lambda each: (each.day or date.max, not each.ask_now, not each.in_plan, each.kind))


def _needs(problem: Problem, evaluation: Evaluation, requests: Sequence[Request]) -> Iterator[_Need]:
    for coil in evaluation.coils:
        if (slab := coil.slab).is_to_cast:
            rolled = SlabKind(slab.grade, slab.width_mm, slab.thickness_mm, slab.weight_t)
            yield _Need(problem.clock.needed_by(coil.start_s, coil.order), True, rolled, coil.order.order_id, 1)
    for kind, slabs, _ in requests:
        for order_id, number in slabs.items():
            if kind:
                yield _Need(needed_by(problem, kind, {order_id: number}), False, kind, order_id, number)


def _day_of(problem: Problem, at_hand: datetime) -> date:
    """The mill's day, but never one before the caster can deliver."""
    clock = problem.clock
    at_s = max(clock.lead_s, clock.seconds(at_hand))
    return next((clock.moment(day.start_s).date() for day in clock.days(at_s, at_s + 1)), at_hand.date())


def casting_concerns(problem: Problem, askings: Sequence[Asking]) -> Iterator[Concern]:
    rolled = [each for each in askings if each.in_plan]
    if rolled:
        orders = len({order_id for each in rolled for order_id in each.orders})
        rests = f"{count(orders, 'order')} rest{'s' * (orders == 1)} on {_amount(rolled)}, yet to be cast."
        if now := [each for each in rolled if each.ask_now]:
            lead = f"the {brief(problem.settings.caster.lead_h)} hours of caster.lead_h"
            text = f"Ask the caster now for {_amount(now)}: tomorrow would be too late, by {lead}. In all, {rests}"
        else:
            first = min(each.ask_by for each in rolled if each.ask_by)
            text = f"{rests} None need be asked for until {time_text(first)}."
        yield Concern(f"{text} See the sheet To cast.", 0, urgent=bool(now))
    if lacking := [each for each in askings if not each.in_plan]:
        pressing = sum(each.slabs for each in lacking if each.ask_now)
        text = f"The short orders lack {_amount(lacking)}, which this plan does not roll"
        yield Concern(f"{text}{f'; {pressing:,} cannot wait another day' * bool(pressing)}: see the sheet To cast.", 0)


def _amount(askings: Sequence[Asking]) -> str:
    tonnes = sum(each.slabs * each.kind.weight_t for each in askings)
    return f"{count(sum(each.slabs for each in askings), 'slab')} ({tonnes:,.0f} t)"
