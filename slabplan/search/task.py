"""What every search method is given, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Event

from slabplan.model.evaluation import RolledUnit
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan, Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Status

#: Without a time limit or a number of generations, a search ends when it has settled, or after this long at most:
#: so many seconds, or so many for each slab if that is more, but never past the third.
DEFAULT_SECONDS, SECONDS_PER_SLAB, LONGEST_DEFAULT_SECONDS = 60.0, 0.03, 900.0


class MethodUnavailableError(ValueError):
    """The method is not installed, or declines the case. The message is one line for the user."""


@dataclass(frozen=True)
class Watch:
    """A caller's line to a running search."""

    #: Once set, the search returns its best plan so far within a moment.
    stop: Event = field(default_factory=Event)
    #: Called with the share of the work done, 0 to 1, and the best cost so far. A first call means there is a plan.
    progress: Callable[[float, float], None] = lambda _share, _cost: None
    #: Called with a line for the user, such as that the search is being compiled.
    notice: Callable[[str], None] = lambda _line: None


@dataclass(frozen=True)
class KeptTotals:
    """What the kept units leave to the units after them."""

    cost: float  # of the plan that ends with them
    units: int  # that are closed
    free_at_s: int  # the earliest start of the unit after those
    open_unit: RolledUnit | None  # the last kept unit, if the search may add to it
    slab_ids: frozenset[str]
    strips: list[Strip]  # of the plan's own coils
    coils_t: dict[str, list[float]]  # the weights of the coils made, by order id


@dataclass(frozen=True)
class Steadiness:
    """How closely the search holds to the earlier units. None of this is part of a plan's cost."""

    change_cost: float = 0  # for each earlier coil that is dropped, moved or given another order
    margin_km: float = 0  # a unit that is not just as it was stays this far inside every km limit
    pins: frozenset[Coil] = frozenset()  # earlier coils that stay, in their sequence, if the rules allow
    pin_neighbours: frozenset[Coil] = frozenset()  # which keep the sequence with them but may be dropped


@dataclass(frozen=True)
class Task:
    problem: Problem
    kept: Plan = field(default_factory=Plan)  # allowed; these units come first and stay as they are
    earlier: tuple[Unit, ...] = ()  # the units after them in an earlier plan, which may break rules
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    threads: int = 1
    watch: Watch = field(default_factory=Watch)
    #: Coils may be added to the last kept unit. The first of `earlier`, and of the units found, then goes on from it,
    #: and may be empty.
    is_open: bool = False
    steadiness: Steadiness = field(default_factory=Steadiness)

    @cached_property
    def kept_totals(self) -> KeptTotals:
        rolled = evaluate(self.problem, self.kept)
        closed = rolled.units[:-1] if self.is_open else rolled.units
        return KeptTotals(
            cost=rolled.cost.total,
            units=len(closed),
            free_at_s=closed[-1].end_s + self.problem.roll_change_s if closed else self.kept.free_at_s,
            open_unit=rolled.units[-1] if self.is_open else None,
            slab_ids=frozenset(coil.slab_id for coil in self.kept.coils),
            strips=[coil.strip for coil in rolled.coils],
            coils_t={each.order.order_id: [coil.coil_t for coil in each.coils] for each in rolled.orders if each.coils},
        )

    @property
    def most_seconds(self) -> float:
        if self.time_limit is not None:
            return self.time_limit
        by_size = min(SECONDS_PER_SLAB * len(self.problem.slabs), LONGEST_DEFAULT_SECONDS)
        return max(DEFAULT_SECONDS, by_size) if self.generations is None else math.inf

    def whole_plan(self, units: tuple[Unit, ...]) -> Plan:
        kept = self.kept.units
        if self.is_open and units:
            kept, units = (*kept[:-1], kept[-1] + units[0]), units[1:]
        return replace(self.kept, units=kept + units)


@dataclass(frozen=True)
class Found:
    """The units after the kept ones. Costs and bounds are those of the whole plan."""

    units: tuple[Unit, ...]
    status: Status
    seconds: float
    generations: int = 0
    evaluations: int = 0
    bound: float | None = None
    history: tuple[tuple[float, float], ...] = ()
    fault: str | None = None  # why there is no bound, if the method found its own to be wrong
