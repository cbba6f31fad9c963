"""Finds slabs for an order: free ones, those of other orders that can get a substitute, and slabs to cast."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from heapq import nsmallest
from itertools import accumulate, combinations, count, islice
from typing import NamedTuple

from slabplan.fitting.judging import CAST_SLAB, HARMED_COIL, Judge
from slabplan.fitting.layouts import Aim, Goal, Layout
from slabplan.fitting.pieces import Piece
from slabplan.fitting.rows import Block
from slabplan.fitting.space import Space
from slabplan.model.alike import slab_fit_key
from slabplan.model.limits import TOLERANCE
from slabplan.model.matching import OrderIndex, SlabIndex
from slabplan.model.records import Order, Slab

#: The slab that the caster would make for an order that lacks so many tonnes, if it can make any.
Design = Callable[[Order, float], Slab | None]

#: The longest chain of orders that pass a slab on, and how many kinds of slab are followed at each link.
LONGEST_CHAIN, KINDS_FOLLOWED = 3, 250
#: Beyond as many as it needs, an order looks at so many of the slabs that fit it, and at the heaviest.
SPARE_OFFERS = 40
#: An order that lacks more slabs than this is work for a whole search, and gets none from the caster.
MOST_CAST = 2000


class Offer(NamedTuple):
    price: float  # in coils that would change
    piece: Piece
    taken: Piece | None  # the coil that has the slab now


class Supply:
    def __init__(self, space: Space, design: Design) -> None:
        self._space, self._problem, self._design = space, space.problem, design
        self._slabs = [slab for slab in self._problem.slabs if slab.slab_id not in space.plan.kept_out]
        self._index = SlabIndex(self._problem, self._slabs)
        self._fitting: dict[str, list[tuple[Slab, int]]] = {}
        self._designs: dict[tuple[str, float], Slab | None] = {}
        self._cast: dict[tuple[str, float, float, float], Slab] = {}

    def fitting(self, order: Order) -> list[tuple[Slab, int]]:
        """Each with the soonest end of its coil."""
        if order.order_id not in self._fitting:
            clock, slabs = self._problem.clock, list(self._index.fitting(order))
            self._space.work.done += 400 + 4 * len(slabs)
            ends_s = (clock.earliest_s(slab, order) + clock.roll_time_s(slab, order) for slab in slabs)
            self._fitting[order.order_id] = list(zip(slabs, ends_s, strict=True))
        return self._fitting[order.order_id]

    def offers(
        self, layout: Layout, order: Order, lacking_t: float, by_s: float, goal: Goal, judge: Judge
    ) -> list[Offer]:
        """The cheapest first. Each could be rolled by then."""
        space, order_id, priced = self._space, order.order_id, list[tuple[float, bool, int, Slab, Piece | None]]()
        slabs = [
            (slab, space.holder(layout, slab.slab_id), end_s) for slab, end_s in self.fitting(order) if end_s <= by_s
        ]
        space.work.done += 10 + len(slabs) / 2
        barred = order_id, space.order.order_id
        needed = math.ceil(lacking_t / space.usual_t) + 1
        is_scarce = sum(holder is None for _, holder, _ in slabs) <= needed
        prices: dict[str, tuple[float, float]] = {}
        for slab, holder, end_s in slabs:
            if holder is None:
                was = space.holder(space.given, slab.slab_id)
                priced.append((0, was is None or was.order is not order, end_s, slab, None))
            elif (
                (is_scarce or space.is_small) and not holder.is_fixed and (owner := holder.coil.order_id) not in barred
            ):
                if owner not in prices:
                    prices[owner] = self._price_of_taking(layout, holder.order, goal, judge)
                spare_t, price = prices[owner]
                price = 1.25 if holder.tonnes <= spare_t else price + (holder.place is None)
                priced.append((price, True, end_s, slab, holder))
        space.work.done += 3 * len(prices) + len(priced)
        priced.sort(key=lambda each: each[:3])
        first, rest = priced[: needed + SPARE_OFFERS], priced[needed + SPARE_OFFERS :]
        heaviest = nsmallest(needed, rest, key=lambda each: (each[0], -each[3].weight_t))
        offers = [Offer(price, space.pieces.of(slab, order), holder) for price, _, _, slab, holder in first + heaviest]
        if goal.may_cast:
            free_t = sum(each.piece.tonnes for each in offers if not each.price)
            pieces = self._to_cast(layout, order, lacking_t - free_t if free_t < lacking_t else lacking_t, lacking_t)
            offers += [Offer(CAST_SLAB, piece, None) for piece in pieces if piece.earliest_s + piece.roll_s <= by_s]
        is_own = set(space.coils_of(space.given, order_id)).__contains__
        return sorted(offers, key=lambda each: (each.price, not is_own(each.piece), each.piece.cost))

    def sets(self, layout: Layout, offers: list[Offer], lacking_t: float) -> list[list[Offer]]:
        """A few ways to make up those tonnes, or else as much of them as there is."""
        if not offers:
            return []
        have = self._space.coils_of(layout, offers[0].piece.coil.order_id)
        sequences: list[Iterable[Offer]] = [
            offers,
            sorted(offers, key=lambda each: (each.price, each.piece.earliest_s, -each.piece.tonnes)),
            sorted(offers, key=lambda each: (each.price, each.piece.tonnes)),
            _fewest(offers, lacking_t),
        ]
        if offers[0].price or self._space.is_small:  # who gives the slab up matters most
            sequences += [offers[first:] + offers[:first] for first in range(1, min(4, len(offers)))]
        if self._space.is_small:
            sequences += islice((each for size in (1, 2, 3) for each in combinations(offers[:6], size)), 30)
        self._space.work.done += len(sequences) * (8 + len(offers) / 2)
        sets = {
            frozenset(each.piece for each in chosen): chosen
            for chosen in (_enough(each, lacking_t, have) for each in sequences)
        }
        whole = [each for each in sets.values() if sum(offer.piece.tonnes for offer in each) >= lacking_t - TOLERANCE]
        return [
            sorted(each, key=lambda offer: offer.piece.earliest_s) for each in whole or list(sets.values())[:1] if each
        ]

    def _price_of_taking(self, layout: Layout, order: Order, goal: Goal, judge: Judge) -> tuple[float, float]:
        """The tonnes that this order can spare, and the price of a slab beyond those."""
        space, clock, price = self._space, self._problem.clock, float(HARMED_COIL)
        due_s = clock.due_s(order)
        if (links := self._chains.get(order.order_id)) is not None:
            price = 1.5 + links
        elif goal.may_cast and clock.cast_ready_s < min(due_s, clock.horizon_s):
            price = 2 + CAST_SLAB
        elif goal.aim is not Aim.HARMLESS:
            price = judge.harm_of(order)
        spare_t = space.made_t(layout, order.order_id) - space.floor_t(order.order_id) + TOLERANCE
        return spare_t, price + 0.1 * (due_s < clock.horizon_s)

    def may_have_stock(self, order: Order, lacking_t: float) -> bool:
        """Roughly: each slab that it takes from another order needs a free one, or one to spare, to fill the gap."""
        space = self._space
        holders = [
            (self._problem.coil_t(slab), space.holder(space.given, slab.slab_id)) for slab, _ in self.fitting(order)
        ]
        free_t = [tonnes for tonnes, holder in holders if holder is None]
        if sum(free_t) >= lacking_t - TOLERANCE:
            return True
        others = [each for _, each in holders if each and not each.is_fixed and self.has_substitute(each)]
        spare = len(self._slabs) - len(space.coils) - len(free_t) + space.surplus_coils
        return sum(free_t) + sum(sorted((each.tonnes for each in others), reverse=True)[:spare]) >= lacking_t

    def has_substitute(self, piece: Piece) -> bool:
        return piece.coil.order_id in self._chains or self._space.is_surplus(self._space.given, piece)

    @cached_property
    def _chains(self) -> dict[str, int]:
        """By id, the orders that could get a free slab, and through how many other orders."""
        space, problem = self._space, self._problem
        rolled = dict.fromkeys(piece.coil.order_id for piece in space.coils if not piece.is_fixed)
        orders, likeness = OrderIndex(problem, map(problem.order_book.__getitem__, rolled)), slab_fit_key(problem)
        slabs = [slab for slab in self._slabs if not space.holder(space.given, slab.slab_id) and not slab.hold]
        slabs = [slab for slab in slabs if problem.clock.ready_s(slab) < problem.clock.horizon_s]
        links: dict[str, int] = {}
        for length in range(LONGEST_CHAIN):
            kinds = list({likeness(slab): slab for slab in slabs}.values())
            sample = kinds[:: math.ceil(len(kinds) / KINDS_FOLLOWED)] if kinds else []
            reached = {
                each.order_id: length for slab in sample for each in orders.fitting(slab) if each.order_id not in links
            }
            links |= reached
            slabs = [each.slab for key in reached for each in space.coils_of(space.given, key) if not each.is_fixed]
        return links

    def design(self, order: Order, lacking_t: float) -> Slab | None:
        if (key := (order.order_id, round(lacking_t, 3))) not in self._designs:
            self._space.work.done += 1000 + 4 * len(self._problem.slabs)
            self._designs[key] = self._design(order, lacking_t)
        return self._designs[key]

    def _to_cast(self, layout: Layout, order: Order, designed_t: float, lacking_t: float) -> Iterator[Piece]:
        """Enough of them for all that it lacks, under the first ids that are free."""
        space, problem = self._space, self._problem
        clock = problem.clock
        if clock.cast_ready_s >= clock.horizon_s or lacking_t > MOST_CAST * space.usual_t:
            return
        beyond_floor_t = min(order.quantity_t - space.floor_t(order.order_id), space.usual_t) * (order is space.order)
        begun = (
            each.slab for each in space.coils_of(layout, order.order_id) if each.place is None and each.slab.is_to_cast
        )
        if slab := next(begun, None) or self.design(order, designed_t + beyond_floor_t):
            ids = (f"{order.order_id}-{number}" for number in count(1))
            free = (each for each in ids if each not in problem.slab_by_id and not layout.holders.get(each))
            for slab_id in islice(free, math.ceil(lacking_t / problem.coil_t(slab) - TOLERANCE)):
                if (key := (slab_id, slab.width_mm, slab.thickness_mm, slab.weight_t)) not in self._cast:
                    self._cast[key] = slab.model_copy(update={"slab_id": slab_id})
                yield space.pieces.of(self._cast[key], order)


def _fewest(offers: list[Offer], lacking_t: float) -> list[Offer]:
    """The heaviest first, but from the lightest on with which as few would do."""
    heavy = sorted(offers, key=lambda each: (each.price, -each.piece.tonnes))
    totals_t = list(accumulate((each.piece.tonnes for each in heavy), initial=0.0))
    size, first = bisect_left(totals_t, lacking_t - TOLERANCE), 0
    while first + size < len(heavy) and heavy[first + size].price == heavy[first].price:
        if totals_t[first + size + 1] - totals_t[first + 1] < lacking_t:
            break
        first += 1
    return heavy[first:]


def _enough(offers: Iterable[Offer], lacking_t: float, have: Block) -> list[Offer]:
    """The first that make it up, passing over any that would leave the order with a coil too many."""
    chosen, made_t = [], sum(piece.tonnes for piece in have)
    lightest_t, enough_t = min((piece.tonnes for piece in have), default=math.inf), made_t + lacking_t - TOLERANCE
    for offer in offers:
        if made_t >= enough_t:
            break
        tonnes = offer.piece.tonnes
        if made_t + tonnes - offer.piece.order.quantity_t <= min(lightest_t, tonnes) + TOLERANCE:
            chosen.append(offer)
            made_t, lightest_t = made_t + tonnes, min(lightest_t, tonnes)
    return chosen
