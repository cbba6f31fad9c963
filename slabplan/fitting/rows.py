"""A unit that is being fitted, with a quick check of its sequence. The evaluator has the last word on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import accumulate

from slabplan.fitting.faults import Fault
from slabplan.fitting.pieces import Kind, Piece, Pieces, Work
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.breaches import UnitCheck
from slabplan.model.own_rules.kinds import StepRule
from slabplan.model.plan import Plan, Strip, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.rules.units import unit_cost
from slabplan.model.strips import with_all_cells
from slabplan.model.warmup import warmup_length
from slabplan.model.wording import brief

Block = tuple[Piece, ...]


def longest_run_km(problem: Problem, order: Order) -> float:
    """How much of it one unit can roll without a break."""
    limits = problem.settings.unit
    return float(min(limits.max_km, limits.same_width_max_km, wear_limit_km(problem, order)))


@dataclass(eq=False)
class Row:
    """It never changes, and equal ones are the same object. So what is known of one is worked out only once."""

    pieces: Block
    origin: int | None  # its number in the given plan, or None for a new unit
    wait_until: datetime | None
    opening: tuple[Strip, ...]  # what its rolls have rolled
    last_rolled: Kind | None
    warmup: int  # of its own coils; below 0 where the opening has gone on into the body
    missing: int  # warm-up slabs from stock
    km: list[float]  # on the rolls before each coil, and after the last
    cost: float = 0
    faults: list[Fault] = field(default_factory=list)

    @cached_property
    def offsets_s(self) -> list[int]:
        return list(accumulate([piece.roll_s for piece in self.pieces], initial=0))

    @cached_property
    def place_of(self) -> dict[Piece, int]:
        return dict(zip(self.pieces, range(len(self.pieces)), strict=True))

    @cached_property
    def spare_km(self) -> list[float]:
        """At each place, how much can go in before a later coil is past its limit on wear."""
        spare = [piece.wear_km - km for piece, km in zip(self.pieces, self.km[1:], strict=True)]
        return list(accumulate(reversed(spare), min, initial=math.inf))[::-1]

    @cached_property
    def body_widths(self) -> tuple[list[float], list[float]]:
        """At each place, the narrowest strip of the body before it, and the widest after it."""
        rolled = [strip.width_mm for strip in self.opening[len(self.opening) + self.warmup :]]
        warmup, widths = max(0, self.warmup), [piece.strip.width_mm for piece in self.pieces]
        narrowest = list(accumulate(widths[warmup:], min, initial=min(rolled, default=math.inf)))
        widest = list(accumulate(reversed(widths[warmup:]), max, initial=0.0))[::-1]
        return [math.inf] * warmup + narrowest, widest[:1] * warmup + widest

    @property
    def unit(self) -> Unit:
        return Unit((piece.coil for piece in self.pieces), wait_until=self.wait_until)

    def kind_before(self, at: int) -> Kind | None:
        return self.pieces[at - 1].kind if at else self.last_rolled


class Rows:
    def __init__(self, problem: Problem, pieces: Pieces, work: Work) -> None:
        self._problem, self._pieces, self._work, self._limits = problem, pieces, work, problem.settings.unit
        self._rows: dict[object, Row] = {}
        self._warmups: dict[object, int] = {}
        self._own: dict[Row, tuple[float, list[Fault]]] = {}

    def of(self, pieces: Block, origin: int | None, wait_until: datetime | None, opening: Sequence[Strip] = ()) -> Row:
        key = pieces, origin, wait_until, bool(opening)
        self._work.done += 2 + len(pieces) / 50
        if key not in self._rows:
            self._rows[key] = self._checked(pieces, origin, wait_until, tuple(opening))
        return self._rows[key]

    def of_plan(self, plan: Plan) -> list[Row]:
        return [
            self.of(self._pieces.of_coils(unit), number, unit.wait_until, plan.opening if number == 1 else ())
            for number, unit in enumerate(plan.units, start=1)
        ]

    def like(self, row: Row, pieces: Block) -> Row:
        return self.of(pieces, row.origin, row.wait_until, row.opening)

    def by_own_rules(self, row: Row) -> tuple[float, list[Fault]]:
        """What they charge, and their breaches but for those of a step. It is slow, so it is asked for last."""
        if row not in self._own:
            problem = self._problem
            self._work.done += (4 + len(row.pieces)) * (4 + len(problem.settings.rules) / 2)
            strips = [*(with_all_cells(problem, each) for each in row.opening), *(each.strip for each in row.pieces)]
            charges = list(UnitCheck(problem, strips, len(row.opening)).charges())
            broken = (each for each in charges if each.is_violation and not isinstance(each.rule, StepRule))
            faults = [Fault(each.rule.name, (each.position or 1) - 1, detail=each.detail) for each in broken]
            self._own[row] = sum(each.cost for each in charges), faults
        return self._own[row]

    def _checked(
        self, pieces: Block, origin: int | None, wait_until: datetime | None, opening: tuple[Strip, ...]
    ) -> Row:
        problem, warmup_limits = self._problem, self._problem.settings.warmup
        self._work.done += 20 + 0.7 * len(pieces)
        if (head := (pieces[: warmup_limits.max_slabs], bool(opening))) not in self._warmups:
            self._work.done += 3 * len(head[0])
            self._warmups[head] = warmup_length(problem, [*opening, *(piece.strip for piece in head[0])])
        warmup = self._warmups[head]
        missing = 0 if opening else max(0, warmup_limits.min_slabs - warmup)
        km = list(accumulate([piece.km for piece in pieces], initial=sum(strip.km for strip in opening)))
        last_rolled = self._pieces.kind_of(opening[-1]) if opening else None
        row = Row(pieces, origin, wait_until, opening, last_rolled, warmup - len(opening), missing, km)
        row.cost = unit_cost(problem, km[-1], missing)
        self._walk(row)
        row.faults += [*self._of_the_body(row), *self._of_its_length(row)]
        return row

    def _walk(self, row: Row) -> None:
        step_of, before, warmup, cost = self._pieces.step, row.last_rolled, row.warmup, 0.0
        has_own_rules = bool(self._problem.settings.rules)  # a changeover may bar the same twice
        for at, piece in enumerate(row.pieces):
            cost += piece.cost
            if before and (has_own_rules or before is not piece.kind):
                step = step_of(before, piece.kind, at <= warmup)
                cost += step.cost
                if step.rule:
                    row.faults.append(Fault(step.rule, at, detail=step.detail))
            before = piece.kind
        row.cost += cost

    def _of_the_body(self, row: Row) -> Iterator[Fault]:
        limits, rolled = self._limits, row.opening[len(row.opening) + row.warmup :]
        most_climb, band = limits.max_climb_mm + TOLERANCE, limits.same_width_band_mm + TOLERANCE
        strips = [*rolled, *(piece.strip for piece in row.pieces[max(0, row.warmup) :])]
        narrowest, last_mm, run_km, first, climb = math.inf, math.inf, 0.0, row.warmup, None
        runs = []
        for at, strip in enumerate(strips, start=row.warmup):
            if (width := strip.width_mm) != last_mm:
                if abs(width - last_mm) > band:
                    runs.append((run_km, first, at - 1))
                    run_km, first = 0.0, at
                last_mm = width
                if width < narrowest:
                    narrowest = width
                elif width - narrowest > most_climb and at >= 0 and not climb:
                    detail = f"{width:g} mm would come after {narrowest:g} mm, {brief(width - narrowest)} mm wider"
                    climb = Fault("width_climb", at, detail=detail)
            run_km += strip.km
        if climb:
            yield climb
        for km, begins, ends in [*runs, (run_km, first, len(row.pieces) - 1)]:
            if km > limits.same_width_max_km + TOLERANCE and ends >= 0:
                yield Fault("same_width_km", ends, first=max(0, begins), km=km - limits.same_width_max_km)

    def _of_its_length(self, row: Row) -> Iterator[Fault]:
        limits, last = self._limits, len(row.pieces) - 1
        past = [km - piece.wear_km for piece, km in zip(row.pieces, row.km[1:], strict=True)]
        if (most_km := max(past)) > TOLERANCE:
            yield Fault("roll_wear", past.index(most_km), km=most_km)
        if (over_km := row.km[-1] - limits.max_km) > TOLERANCE:
            yield Fault("unit_km", last, km=over_km)
        if (over := len(row.opening) + len(row.pieces) - limits.max_slabs) > 0:
            yield Fault("unit_slabs", last, slabs=over)
