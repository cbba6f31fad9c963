"""What the evaluator finds out about a plan. Units and positions count from 1."""

from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from slabplan.model.calendar import Span
from slabplan.model.names import unit_label
from slabplan.model.own_rules.kinds import AnyRule
from slabplan.model.plan import MillState, Strip
from slabplan.model.records import Order, Slab


@dataclass(frozen=True)
class Violation:
    """One breach of a hard rule, by a coil, a unit or the whole plan."""

    rule: str
    detail: str
    unit: int | None = None
    position: int | None = None
    slab_id: str | None = None
    order_id: str | None = None

    @property
    def message(self) -> str:
        """The place, then the values."""
        if self.position is None:
            return self.detail if self.unit is None else f"unit {self.unit}: {self.detail}"
        return (
            f"unit {self.unit}, position {self.position}, slab {self.slab_id} for order {self.order_id}: {self.detail}"
        )


class RuleCharge(NamedTuple):
    """What one of the mill's own rules finds: a breach, or with an `amount` of 0 a step that its table prices."""

    rule: AnyRule
    position: int | None  # None for the whole plan
    detail: str
    amount: float
    cost: float
    is_excused: bool = False  # it is on the clock, and only frozen coils are to blame

    @property
    def is_violation(self) -> bool:
        return self.rule.is_hard and bool(self.amount) and not self.is_excused


@dataclass(frozen=True)
class Cost:
    allocation: float
    transition: float
    waiting: float
    order_switch: float
    units: float
    fulfilment: float
    lateness: float
    unused: float
    rules: float = 0.0
    fuel: float = 0.0
    shuffles: float = 0.0

    @property
    def total(self) -> float:
        return sum(asdict(self).values())

    def by_term(self) -> dict[str, float]:
        """The terms, then the total."""
        return {**asdict(self), "total": self.total}


@dataclass(frozen=True, slots=True)
class RolledCoil:
    unit: int
    position: int
    slab: Slab
    order: Order
    strip: Strip
    coil_t: float
    is_warmup: bool
    unit_km: float  # on the rolls when this coil ends
    start_s: int
    end_s: int
    late_s: float
    allocation_cost: float
    transition_cost: float  # of the step onto this coil
    order_switch_cost: float
    is_frozen: bool = False


@dataclass(frozen=True)
class RolledUnit:
    number: int
    coils: tuple[RolledCoil, ...]
    missing_warmup: int
    start_s: int  # that of its missing warm-up slabs, where it has some
    cost: float  # its share of the term `units`
    state: MillState  # that it finds
    charges: tuple[RuleCharge, ...] = ()
    stock: tuple[Span, ...] = ()  # the times of its missing warm-up slabs
    wait_until: datetime | None = None
    unit_id: str | None = None  # once the plan is named

    @property
    def label(self) -> str:
        return unit_label(self.number, self.unit_id)

    @property
    def opening(self) -> tuple[Strip, ...]:
        """What its rolls had rolled before the plan began."""
        return self.state.opening

    @property
    def end_s(self) -> int:
        return self.coils[-1].end_s

    @property
    def rolling_s(self) -> int:
        """Without its pauses."""
        return sum(end_s - start_s for start_s, end_s in self.stretches)

    @property
    def stretches(self) -> list[Span]:
        """The times in which it rolls without a pause."""
        spans = [Span(self.start_s, self.start_s)]
        for start_s, end_s in (*self.stock, *((coil.start_s, coil.end_s) for coil in self.coils)):
            spans.append(Span(spans.pop().start_s if spans[-1].end_s == start_s else start_s, end_s))
        return spans

    @property
    def km(self) -> float:
        """With the plan's opening state, in the first unit."""
        return self.coils[-1].unit_km

    @property
    def strips(self) -> list[Strip]:
        """All that its rolls roll, the opening included."""
        return [*self.opening, *(coil.strip for coil in self.coils)]


@dataclass(frozen=True)
class OrderOutcome:
    order: Order
    coils: tuple[RolledCoil, ...]
    made_t: float
    short_t: float  # 0 within the tolerance
    excess_t: float  # beyond the tolerance
    fulfilment_cost: float
    lateness_cost: float

    @property
    def is_complete(self) -> bool:
        return self.short_t == 0

    @property
    def late_t(self) -> float:
        """Tonnes rolled after the due time."""
        return sum(coil.coil_t for coil in self.coils if coil.late_s > 0)


@dataclass(frozen=True)
class RolledPlan:
    """A plan with its times and tonnes, as the rules and the cost terms see it."""

    units: tuple[RolledUnit, ...]
    orders: tuple[OrderOutcome, ...] = ()
    left: tuple[Slab, ...] = ()  # not rolled, though they could have been

    @cached_property
    def coils(self) -> list[RolledCoil]:
        return [coil for unit in self.units for coil in unit.coils]


@dataclass(frozen=True)
class Evaluation:
    cost: Cost
    violations: tuple[Violation, ...]
    units: tuple[RolledUnit, ...]
    orders: tuple[OrderOutcome, ...]
    unrolled: tuple[Slab, ...]  # held and late-coming slabs too

    @property
    def is_allowed(self) -> bool:
        return not self.violations

    @property
    def coils(self) -> list[RolledCoil]:
        return [coil for unit in self.units for coil in unit.coils]
