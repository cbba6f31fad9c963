"""Coils with all that a fitting asks of them worked out once, and the steps between them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from slabplan.model.catalogue import STEP_RULES
from slabplan.model.own_rules.breaches import own_jump
from slabplan.model.own_rules.cells import column_key
from slabplan.model.own_rules.kinds import StepRule
from slabplan.model.plan import Coil, Strip
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.order_switch import order_switch_cost
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.rules.transition import transition_cost
from slabplan.model.strips import strip_of, with_all_cells
from slabplan.model.warmup import suits_warmup


class Work:
    """Counts what a fitting has done, in steps that each take about a microsecond. No clock is ever asked."""

    def __init__(self) -> None:
        self.done = 0.0


class Step(NamedTuple):
    cost: float  # without what the mill's own rules charge
    rule: str = ""  # the first that forbids it
    detail: str = ""


@dataclass(eq=False, slots=True)
class Kind:
    """Strips that make the same steps."""

    strip: Strip
    #: To each other kind: in the body, and while the rolls are warming.
    steps: tuple[dict["Kind", Step], dict["Kind", Step]] = field(default_factory=lambda: ({}, {}))


@dataclass(eq=False, slots=True)
class Piece:
    """A coil. There is only one for a slab and an order, so pieces are compared by identity."""

    coil: Coil
    slab: Slab
    order: Order
    strip: Strip
    kind: Kind
    km: float
    tonnes: float
    roll_s: int
    earliest_s: int
    due_s: float
    wear_km: float
    may_warm: bool
    cost: float
    place: int | None = None  # among the given plan's coils
    is_fixed: bool = False  # frozen or pinned


class Pieces:
    def __init__(self, problem: Problem, work: Work) -> None:
        self._problem, self._work = problem, work
        self._pieces: dict[tuple[Coil, float], Piece] = {}
        self._kinds: dict[Hashable, Kind] = {}
        self._jumps: dict[Hashable, Step] = {}
        self._own = [(rule, column_key(rule.column)) for rule in problem.settings.rules if isinstance(rule, StepRule)]

    def of(self, slab: Slab, order: Order) -> Piece:
        coil, problem, clock = Coil(slab.slab_id, order.order_id), self._problem, self._problem.clock
        key = coil, slab.weight_t * slab.width_mm * slab.thickness_mm  # several slabs to cast are tried under one id
        if key not in self._pieces:
            self._work.done += 30
            strip = strip_of(problem, slab, order)
            self._pieces[key] = Piece(
                coil,
                slab,
                order,
                strip,
                self.kind_of(strip),
                strip.km,
                problem.coil_t(slab),
                clock.roll_time_s(slab, order),
                clock.earliest_s(slab, order),
                clock.due_s(order),
                wear_limit_km(problem, order),
                suits_warmup(problem, order),
                allocation_cost(problem, slab, order),
            )
        return self._pieces[key]

    def of_coils(self, coils: Iterable[Coil]) -> tuple[Piece, ...]:
        slabs, orders = self._problem.slab_by_id, self._problem.order_book
        return tuple(self.of(slabs[slab_id], orders[order_id]) for slab_id, order_id in coils)

    def kind_of(self, strip: Strip) -> Kind:
        strip = with_all_cells(self._problem, strip) if self._own and not strip.cells else strip
        key = strip._replace(slab_id="", km=0, cells=strip.cells if self._own else ())
        return self._kinds.get(key) or self._kinds.setdefault(key, Kind(strip))

    def step(self, before: Kind, after: Kind, warming: bool) -> Step:
        return before.steps[warming].get(after) or self._new_step(before, after, warming)

    def _new_step(self, before: Kind, after: Kind, warming: bool) -> Step:
        problem, one, other = self._problem, before.strip, after.strip
        self._work.done += 7 + 4 * len(self._own)
        cost = order_switch_cost(problem, one, other)
        cost += transition_cost(problem, (), changes_heat=True) if one.hot != other.hot else 0
        barred = self._barred_by_own_rule(one, other)
        for rule in reversed(STEP_RULES):
            key = rule.name, getattr(one, rule.order_field), getattr(other, rule.order_field), warming
            if key not in self._jumps:
                self._work.done += 8
                jump = rule.jump(problem, one, other, warming)
                price = transition_cost(problem, [jump], changes_heat=False)
                self._jumps[key] = Step(price, rule.name, jump.breach) if jump.is_forbidden else Step(price)
            part = self._jumps[key]
            cost, barred = cost + part.cost, part if part.rule else barred
        step = before.steps[warming][after] = Step(cost, barred.rule, barred.detail)
        return step

    def _barred_by_own_rule(self, before: Strip, after: Strip) -> Step:
        for rule, key in self._own:
            if rule.is_hard and self._problem.rulebook.chooses(rule, after.cells):
                jump = own_jump(rule, dict(before.cells).get(key), dict(after.cells).get(key))
                if jump and jump.is_forbidden:
                    return Step(0, rule.name, f"{rule.column} {jump.breach}")
        return Step(0)
