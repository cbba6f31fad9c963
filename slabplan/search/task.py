"""What every search method is given, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from threading import Event

from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Status

#: Without a time limit or a number of generations, a search ends when it has stalled, or after this long.
DEFAULT_SECONDS = 60.0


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
    units: int
    free_at_s: int  # the earliest start of the next unit
    slab_ids: frozenset[str]
    coils_t: dict[str, list[float]]  # the weights of the coils made, by order id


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

    @cached_property
    def kept_totals(self) -> KeptTotals:
        rolled = evaluate(self.problem, self.kept)
        return KeptTotals(
            cost=rolled.cost.total,
            units=len(rolled.units),
            free_at_s=rolled.units[-1].end_s + self.problem.roll_change_s if rolled.units else 0,
            slab_ids=frozenset(coil.slab_id for coil in self.kept.coils),
            coils_t={each.order.order_id: [coil.coil_t for coil in each.coils] for each in rolled.orders if each.coils},
        )

    @property
    def most_seconds(self) -> float:
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_SECONDS if self.generations is None else math.inf

    def whole_plan(self, units: tuple[Unit, ...]) -> Plan:
        return Plan(self.kept.units + units, self.kept.opening)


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
