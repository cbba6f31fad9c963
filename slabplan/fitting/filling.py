"""The few layouts in which an order that lacks tonnes has some or all of them."""

from collections.abc import Iterator

from slabplan.fitting.board import Board
from slabplan.fitting.judging import Judge
from slabplan.fitting.layouts import Aim, Goal, Layout
from slabplan.fitting.placing import Place, Placing
from slabplan.fitting.supply import Offer, Supply
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.records import Order

#: The first choice of slabs is tried at every promising place, and each other choice at so many and in a new unit.
PLACES_FOR_OTHER_SLABS = 3


class Filling:
    def __init__(self, board: Board, supply: Supply, placing: Placing, goal: Goal, judge: Judge) -> None:
        self._board, self._supply, self._placing, self._goal, self._judge = board, supply, placing, goal, judge

    def layouts(self, layout: Layout, order_id: str) -> Iterator[Layout]:
        """An order that lacks nothing is given one more coil."""
        board, order = self._board, self._board.problem.order_book[order_id]
        lacking_t, by_s = layout.lacking_t.get(order_id, 10 * TOLERANCE), self._deadline_s(order)
        offers = self._supply.offers(layout, order, lacking_t, by_s, self._goal, self._judge)
        for nth, chosen in enumerate(self._supply.sets(layout, offers, lacking_t)):
            block = tuple(each.piece for each in chosen)
            if exceeds(lacking_t, sum(piece.tonnes for piece in block)) and self._judge.is_wanted(order_id):
                return
            rest = board.without(layout, [each.taken for each in chosen if each.taken])
            rest.times = rest.times or board.times_of(rest.rows)
            places = self._placing.places(rest, block, by_s, self._goal.unit if order is board.order else None)
            if nth and not board.is_small:
                alone = [place for place in places[PLACES_FOR_OTHER_SLABS:] if place.at is None]
                places = [*places[:PLACES_FOR_OTHER_SLABS], *alone[:1]]
            for place in places:
                yield from self._placed(layout, rest, chosen, place)

    def _deadline_s(self, order: Order) -> float:
        board, clock = self._board, self._board.problem.clock
        if order is board.order or order.order_id in board.held_to:
            return min(clock.horizon_s, board.held_to.get(order.order_id, self._goal.by_s))
        was_late = any(order.order_id in timed.late for timed in board.given.times)
        may_be_late = was_late or self._goal.aim is not Aim.HARMLESS
        return clock.horizon_s if may_be_late else min(clock.due_s(order), clock.horizon_s)

    def _placed(self, layout: Layout, rest: Layout, chosen: list[Offer], place: Place) -> Iterator[Layout]:
        """`rest` lacks the coils that had any of the chosen slabs. Where only some go in, the others' coils stay."""
        board, head = self._board, chosen[: place.coils]
        block = tuple(each.piece for each in head)
        if not any(each.taken for each in chosen[place.coils :]):
            yield board.with_block(rest, block, place.rank, place.at)
        elif len((part := board.without(layout, [each.taken for each in head if each.taken])).rows) == len(rest.rows):
            before = rest.rows[place.rank].pieces[place.at - 1] if place.at else None
            yield board.with_block(part, block, place.rank, board.find(part, before)[1] + 1 if before else place.at)
