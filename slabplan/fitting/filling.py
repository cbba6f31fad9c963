"""The few layouts in which an order that lacks tonnes has some or all of them."""

from collections.abc import Iterator

from slabplan.fitting.judging import Judge
from slabplan.fitting.layouts import Aim, Goal, Layout
from slabplan.fitting.placing import Place, Placing
from slabplan.fitting.space import Space
from slabplan.fitting.supply import Offer, Supply
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.records import Order

#: The first choice of slabs is tried at every promising place, and each other choice at so many and in a new unit.
PLACES_FOR_OTHER_SLABS = 3


class Filling:
    def __init__(self, space: Space, supply: Supply, placing: Placing, goal: Goal, judge: Judge) -> None:
        self._space, self._supply, self._placing, self._goal, self._judge = space, supply, placing, goal, judge

    def layouts(self, layout: Layout, order_id: str) -> Iterator[Layout]:
        """An order that lacks nothing is given one more coil."""
        space, order = self._space, self._space.problem.order_book[order_id]
        lacking_t, by_s = layout.lacking_t.get(order_id, 10 * TOLERANCE), self._deadline_s(order)
        offers = self._supply.offers(layout, order, lacking_t, by_s, self._goal, self._judge)
        for nth, chosen in enumerate(self._supply.sets(layout, offers, lacking_t)):
            block = tuple(each.piece for each in chosen)
            if exceeds(lacking_t, sum(piece.tonnes for piece in block)) and self._judge.is_wanted(order_id):
                return
            rest = space.without(layout, [each.taken for each in chosen if each.taken])
            rest.times = rest.times or space.times_of(rest.rows)
            places = self._placing.places(rest, block, by_s, self._goal.unit if order is space.order else None)
            if nth and not space.is_small:
                alone = [place for place in places[PLACES_FOR_OTHER_SLABS:] if place.at is None]
                places = [*places[:PLACES_FOR_OTHER_SLABS], *alone[:1]]
            for place in places:
                yield from self._placed(layout, rest, chosen, place)

    def _deadline_s(self, order: Order) -> float:
        space, clock = self._space, self._space.problem.clock
        if order is space.order or order.order_id in space.held_to:
            return min(clock.horizon_s, space.held_to.get(order.order_id, self._goal.by_s))
        was_late = any(order.order_id in timed.late for timed in space.given.times)
        may_be_late = was_late or self._goal.aim is not Aim.HARMLESS
        return clock.horizon_s if may_be_late else min(clock.due_s(order), clock.horizon_s)

    def _placed(self, layout: Layout, rest: Layout, chosen: list[Offer], place: Place) -> Iterator[Layout]:
        """`rest` lacks the coils that had any of the chosen slabs. Where only some go in, the others' coils stay."""
        space, head = self._space, chosen[: place.coils]
        block = tuple(each.piece for each in head)
        if not any(each.taken for each in chosen[place.coils :]):
            yield space.with_block(rest, block, place.rank, place.at)
        elif len((part := space.without(layout, [each.taken for each in head if each.taken])).rows) == len(rest.rows):
            before = rest.rows[place.rank].pieces[place.at - 1] if place.at else None
            yield space.with_block(part, block, place.rank, space.find(part, before)[1] + 1 if before else place.at)
