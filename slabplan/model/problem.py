"""A planning problem: the order book, the slabs and the mill's settings, with where they came from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.plan import Lag
from slabplan.model.precedent.record import Precedents
from slabplan.model.records import Slab
from slabplan.model.settings import Settings

#: Balances that differ by no more than this are the same figure.
SAME_BALANCE_T = 0.001


@dataclass(frozen=True)
class Source:
    """A file that was read. `role` is orders, slabs, settings, scenario, changeover, log or plan."""

    role: str
    path: str
    sha256: str


class LeftOut(NamedTuple):
    """The ids of the rows that the files have, and the problem lacks."""

    closed_orders: frozenset[str] = frozenset()
    faulty_orders: frozenset[str] = frozenset()  # only a re-plan goes on without these two
    faulty_slabs: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Problem(BaseProblem):
    """The order book, the slabs and the mill's settings."""

    settings: Settings
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()
    left_out: LeftOut = LeftOut()  # noqa: RUF009
    precedents: Precedents | None = None  # where the mill's log was given

    def path_of(self, role: str) -> str:
        """To name a file in a message. A problem that was made in memory has only the role."""
        return next((source.path for source in self.sources if source.role == role), role)

    @property
    def ordered_t(self) -> dict[str, float]:
        """By id, for the orders that say."""
        return {order.order_id: order.ordered_t for order in self.orders if order.ordered_t}

    def with_ordered_t(self, ordered_t: Mapping[str, float]) -> "Problem":
        """The orders that do not say what was first ordered take it from here, by id."""
        lacking = {order.order_id for order in self.orders if not order.ordered_t} & ordered_t.keys()
        orders = (
            order.model_copy(update={"ordered_t": ordered_t[order.order_id]}) if order.order_id in lacking else order
            for order in self.orders
        )
        return replace(self, orders=tuple(orders)) if lacking else self

    def with_holds(self, slab_ids: Collection[str]) -> "Problem":
        slabs = (slab.model_copy(update={"hold": True}) if slab.slab_id in slab_ids else slab for slab in self.slabs)
        return replace(self, slabs=tuple(slabs)) if slab_ids else self

    @property
    def yard(self) -> list[Slab]:
        """The slabs that a file has."""
        return [slab for slab in self.slabs if not slab.is_to_cast]

    def with_slabs_to_cast(self, slabs: Iterable[Slab]) -> "Problem":
        """In place of any that it has. One whose id is in the yard has been cast."""
        yard = self.yard
        known, at_hand = {slab.slab_id for slab in yard}, {"available_at": self.clock.moment(self.clock.lead_s)}
        joined = (*yard, *(slab.model_copy(update=at_hand) for slab in slabs if slab.slab_id not in known))
        return self if joined[len(yard) :] == self.slabs[len(yard) :] else replace(self, slabs=joined)

    def caught_up(self, lags: Sequence[Lag]) -> "Problem":
        """As it would be if its files showed these coils. A balance that has changed since is left alone."""
        if not lags:
            return self
        listed_t, unbooked_t = (
            {order.order_id: order.quantity_t for order in self.orders},
            defaultdict[str, float](float),
        )
        for lag in lags:
            if lag.balance_t and abs(listed_t.get(lag.order_id, 0) - lag.balance_t) <= SAME_BALANCE_T:
                unbooked_t[lag.order_id] += lag.coil_t
        left_t = {order_id: round(listed_t[order_id] - tonnes, 6) for order_id, tonnes in unbooked_t.items()}
        closed, rolled = (
            {key for key, tonnes in left_t.items() if tonnes <= 0},
            {lag.slab_id for lag in lags if lag.is_listed},
        )
        orders = (
            order.model_copy(update={"quantity_t": left_t[order.order_id]}) if order.order_id in left_t else order
            for order in self.orders
            if order.order_id not in closed
        )
        return replace(
            self,
            orders=tuple(orders),
            slabs=tuple(slab for slab in self.slabs if slab.slab_id not in rolled),
            left_out=self.left_out._replace(closed_orders=self.left_out.closed_orders | closed),
        )
