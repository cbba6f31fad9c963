"""What every search method is given, and what it gives back."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, partial
from threading import Event
from typing import NamedTuple

from slabplan.model.evaluation import RolledCoil, RolledUnit, Violation
from slabplan.model.evaluator import evaluate
from slabplan.model.minimums import finishing_length
from slabplan.model.plan import Coil, Coils, MillState, Plan, Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.result import Status
from slabplan.model.wording import printable

#: Without a time limit or a number of generations, a search ends when it has settled, or after this long at most:
#: so many seconds, or so many for each slab if that is more, but never past the third.
DEFAULT_SECONDS, SECONDS_PER_SLAB, LONGEST_DEFAULT_SECONDS = 60.0, 0.03, 900.0
#: More threads than this each need their own memory and add little.
MOST_DEFAULT_THREADS = 8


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


class KeptUnitsError(ValueError):
    """The units to be kept break rules, so no allowed plan holds them."""

    def __init__(self, violations: tuple[Violation, ...]) -> None:
        opening = "the units to be kept break rules, so no plan was made. Keep fewer, or edit them."
        super().__init__("\n".join([opening, *(printable(f"  {each.rule}: {each.message}") for each in violations)]))
        self._violations = violations

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._violations,)


class Effort(NamedTuple):
    """The fields of a Task that bound and seed its search. None leaves one to the method, or to the computer."""

    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    threads: int | None = None


@dataclass(frozen=True)
class KeptTotals:
    """What the kept units leave to the units after them."""

    cost: float  # of the plan that ends with them
    units: int  # that are closed
    state: MillState  # that the unit after those finds
    open_unit: RolledUnit | None  # the last kept unit, if the search may add to it
    slab_ids: frozenset[str]
    coils: list[RolledCoil]
    coils_t: dict[str, list[float]]  # the weights of the coils made, by order id

    @property
    def strips(self) -> list[Strip]:
        return [coil.strip for coil in self.coils]


@dataclass(frozen=True)
class Steadiness:
    """How closely the search holds to the earlier units. None of this is part of a plan's cost."""

    change_cost: float = 0  # for each earlier coil that is dropped, moved or given another order
    margin_km: float = 0  # a unit that is not just as it was stays this far inside every km limit
    pins: frozenset[Coil] = frozenset()  # earlier coils that stay, in their sequence, if the rules allow
    pin_neighbours: frozenset[Coil] = frozenset()  # which keep the sequence with them but may be dropped
    openers: frozenset[Coil] = frozenset()  # pins that stay the first of a unit, if the rules allow
    beside_pins: frozenset[Coil] = frozenset()  # of the units beside a pinned one, which are as dear to move as a pin
    outlook: frozenset[str] = frozenset()  # the ids of the earlier slabs that may change freely, unless they are pinned
    mends_an_edit: bool = False  # earlier coils may then move into a unit's margin, which is better than another unit


@dataclass(frozen=True)
class Task:
    problem: Problem
    kept: Plan = field(default_factory=Plan)  # allowed; these units come first and stay as they are
    earlier: tuple[Coils, ...] = ()  # the units after them in an earlier plan, which may break rules
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    threads: int = 1
    watch: Watch = field(default_factory=Watch)
    #: Coils may be added to the last kept unit. The first of `earlier`, and of the units found, then goes on from it,
    #: and may be empty. That unit is running, or its coils are frozen and no strip has been rolled before them.
    is_open: bool = False
    steadiness: Steadiness = field(default_factory=Steadiness)
    #: By slab id. Whichever unit gets that slab waits until then.
    pinned_waits: Mapping[str, datetime] = field(default_factory=dict)
    #: The search ends once the earlier plan is allowed again. Only `hybrid` heeds it.
    only_mends: bool = False
    revision: int = 1  # that the plan will have
    #: Gives the seconds by which the time limit is kept.
    timer: Callable[[], float] = time.perf_counter

    @classmethod
    def keeping(cls, problem: Problem, earlier: Plan, keep_units: int) -> "Task":
        """With no unit kept, a plan still goes on from the rolls that are in the mill, with the next coil."""
        if keep_units < 0:
            raise ValueError("keep_units cannot be negative")
        earlier = earlier.with_waits_after(problem.start)
        task = partial(cls, problem, pinned_waits=earlier.pinned_waits)
        if keep_units and earlier.units:
            kept = earlier.first_units(keep_units)
            if kept.state.is_running:  # it must wait for its slabs, however late they are
                kept = replace(kept, frozen=kept.frozen | {coil.slab_id for coil in kept.units[0]})
            if broken := evaluate(problem, kept).violations:
                raise KeptUnitsError(broken)
            return task(kept, earlier.units[keep_units:])
        if earlier.opening and earlier.units:
            first, *later = earlier.units
            length = finishing_length(problem, earlier.opening, first, 1)
            kept = Plan([first.with_coils(first[:length])], state=replace(earlier.state, resumes=True))
            kept = replace(kept, frozen=earlier.frozen & kept.placings.keys(), charged=earlier.charged)
            if evaluate(problem, kept).is_allowed:
                return task(kept, (first[length:], *later), is_open=True)
        return task(Plan(state=MillState(free_at_s=earlier.state.free_at_s)), earlier.units)

    def with_effort(self, effort: Effort, watch: Watch) -> "Task":
        if not all((each or 0) >= 0 for each in effort):
            raise ValueError("time_limit, generations, seed and threads cannot be negative or NaN")
        return replace(self, **effort._replace(threads=effort.threads or default_threads())._asdict(), watch=watch)

    @cached_property
    def kept_totals(self) -> KeptTotals:
        rolled = evaluate(self.problem, self.kept)
        closed = rolled.units[:-1] if self.is_open else rolled.units
        return KeptTotals(
            cost=rolled.cost.total,
            units=len(closed),
            state=self.problem.clock.after_roll_change(closed[-1].end_s) if closed else self.kept.state,
            open_unit=rolled.units[-1] if self.is_open else None,
            slab_ids=frozenset(coil.slab_id for coil in self.kept.coils),
            coils=rolled.coils,
            coils_t={each.order.order_id: [coil.coil_t for coil in each.coils] for each in rolled.orders if each.coils},
        )

    @property
    def free_at_s(self) -> int:
        """When the first unit that the search works on may start."""
        wait_until = self.kept.units[-1].wait_until if self.is_open else None
        return self.problem.clock.after_wait_s(self.kept_totals.state.free_at_s, wait_until)

    @property
    def most_seconds(self) -> float:
        if self.time_limit is not None:
            return self.time_limit
        by_size = min(SECONDS_PER_SLAB * len(self.problem.slabs), LONGEST_DEFAULT_SECONDS)
        return max(DEFAULT_SECONDS, by_size) if self.generations is None else math.inf

    def whole_plan(self, units: tuple[Coils, ...]) -> Plan:
        kept = self.kept.units
        if self.is_open and units:
            kept, units = (*kept[:-1], kept[-1].with_coils(kept[-1] + units[0])), units[1:]
        plan = self.kept.with_units(kept + tuple(Unit.of(unit).held_by(self.pinned_waits) for unit in units))
        slabs = (self.problem.slab_by_id[coil.slab_id] for coil in plan.coils)
        return replace(plan, to_cast={slab.slab_id: slab for slab in slabs if slab.is_to_cast})


@dataclass(frozen=True)
class Found:
    """The units after the kept ones. Costs and bounds are those of the whole plan."""

    units: tuple[Coils, ...]
    status: Status
    seconds: float
    generations: int = 0
    evaluations: int = 0
    bound: float | None = None
    history: tuple[tuple[float, float], ...] = ()
    fault: str | None = None  # why there is no bound, if the method found its own to be wrong


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_DEFAULT_THREADS)
