"""The shapes of a hard rule and of a cost term. Each module in `rules/` fills in one of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil, RolledPlan, RolledUnit
from slabplan.model.jumps import Jump
from slabplan.model.misfits import Misfit, Remedy, move_limit
from slabplan.model.plan import Strip
from slabplan.model.records import Order, Slab
from slabplan.model.sections import SettingsPart


class Breach(NamedTuple):
    """What a check finds. With no coil to blame, it is the whole unit's or the whole plan's."""

    detail: str
    coil: RolledCoil | None = None


class BodyStrip(NamedTuple):
    """A strip after the warm-up. One that was rolled before the plan began has no coil, and is never blamed."""

    strip: Strip
    coil: RolledCoil | None


@dataclass(frozen=True, kw_only=True)
class Definition:
    name: str
    #: A rule's row in the manual, or the few words that stand beside a term's cost.
    meaning: str
    #: The keys of mill.toml that it brings.
    settings: tuple[type[SettingsPart], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Rule(Definition):
    #: What makes one breach: a coil, a step, a unit and so on.
    counted_per: str
    #: More coils can mend a breach. A unit is then built, kept or frozen until it has enough, and not emptied.
    is_minimum: bool = False


@dataclass(frozen=True, kw_only=True)
class FitRule(Rule):
    """Says which slabs may make which orders. `alike.py` groups records by the fields that these rules read."""

    check: Callable[[BaseProblem, Slab, Order], Misfit | None]
    slab_fields: tuple[str, ...]
    order_fields: tuple[str, ...] = ()
    #: The smallest change that would let one slab make one order.
    remedy: Callable[[BaseProblem, Slab, Order, Misfit], Remedy] = move_limit
    #: What to tell a planner whose order no slab fits. Without it, they are sent to the limit that was missed.
    advice: str = ""
    counted_per: str = "coil"


@dataclass(frozen=True, kw_only=True)
class CoilRule(Rule):
    """Limits where or when one coil is rolled."""

    check: Callable[[BaseProblem, RolledCoil], Iterable[Breach]]
    counted_per: str = "coil"


@dataclass(frozen=True, kw_only=True)
class StepRule(Rule):
    """Limits and prices the change in one field from a strip to the next. The flag says that the rolls are warming."""

    jump: Callable[[BaseProblem, Strip | Order, Strip | Order, bool], Jump]
    order_field: str
    counted_per: str = "step"


@dataclass(frozen=True, kw_only=True)
class BodyRule(Rule):
    """Limits the sequence of strip after a unit's warm-up."""

    check: Callable[[BaseProblem, Sequence[BodyStrip]], Iterable[Breach]]
    is_minimum: bool = field()  # it must be stated


@dataclass(frozen=True, kw_only=True)
class UnitRule(Rule):
    """Limits one rolling unit as a whole."""

    check: Callable[[BaseProblem, RolledUnit], Iterable[Breach]]
    counted_per: str = "unit"
    is_minimum: bool = field()  # it must be stated


@dataclass(frozen=True, kw_only=True)
class PlanRule(Rule):
    """Looks across the units."""

    check: Callable[[BaseProblem, RolledPlan], Iterable[Breach]]


@dataclass(frozen=True, kw_only=True)
class Term(Definition):
    """One term of a plan's cost."""

    #: Its row in the manual.
    formula: str
    price: Callable[[BaseProblem, RolledPlan], float]
    #: A term that a mill has no use for is not shown.
    is_in_use: Callable[[BaseProblem], bool] = lambda _problem: True
