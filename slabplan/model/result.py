"""What every search method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from slabplan.model.plan import Plan
from slabplan.model.problem import Source
from slabplan.model.proof import Proof
from slabplan.model.review import Review

Status = Literal["optimal", "finished", "stalled", "time limit", "generations", "interrupted"]


@dataclass(frozen=True)
class Origin:
    """The earlier plan that a search set out from."""

    plan: Plan  # as its file had it
    source: Source
    warnings: tuple[str, ...] = ()  # on carrying it over
    alerts: tuple[str, ...] = ()  # what someone must do or know at once, such as a slab to take out of the furnace
    causes: Mapping[str, str] = field(default_factory=dict)  # by slab id, why its coil could not stay as it was
    known_orders: frozenset[str] | None = None  # those that it saw, where its file says
    known_slabs: frozenset[str] | None = None  # likewise
    rolled: frozenset[str] = frozenset()  # the ids of its slabs that the mill has rolled since
    is_out_of_turn: bool = False  # the mill has passed over a unit
    review: Review | None = None  # where the mill's log was given
    skipped: frozenset[str] = frozenset()  # the ids of its slabs that the mill has left behind


@dataclass(frozen=True)
class Result:
    """An allowed plan, and the work that found it. `status` says why the search ended."""

    plan: Plan
    method: str
    status: Status
    seed: int
    threads: int
    seconds: float
    generations: int = 0
    evaluations: int = 0  # plans or moves that were priced
    bound: float | None = None  # no allowed plan that begins with the same kept coils costs less
    history: tuple[tuple[float, float], ...] = ()  # (seconds, best cost) at the start and after each generation
    origin: Origin | None = None
    proof: Proof | None = None
    faults: tuple[str, ...] = ()  # slabplan's own, which cost the bound and leave the plan sound

    @property
    def warnings(self) -> tuple[str, ...]:
        """On carrying the earlier plan over, and on a bound that was wrong."""
        return (*self.origin.alerts, *self.origin.warnings, *self.faults) if self.origin else self.faults
