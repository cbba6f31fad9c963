"""A planning problem: the order book, the slabs and the mill's settings, with where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.precedent.record import Precedents
from slabplan.model.settings import Settings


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
