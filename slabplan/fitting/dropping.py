"""What it would cost to put some coils at each place in a plan, and which rule would be in the way there.

The evaluator would take minutes over all the places of a week. This gives its figures from units that are checked once.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import islice
from typing import NamedTuple

from slabplan.fitting.faults import FURNACE, Fault
from slabplan.fitting.pieces import Piece, Pieces, Work
from slabplan.fitting.rows import Block, Row, Rows
from slabplan.fitting.timing import Timing
from slabplan.model.evaluation import Evaluation, RolledCoil
from slabplan.model.evaluator import evaluate_after
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.breaches import plan_charges
from slabplan.model.own_rules.kinds import HoursRule, QuotaRule
from slabplan.model.own_rules.on_the_clock import hours_charges
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.rules import fuel, shuffles
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.model.wording import count, duration

#: To find a unit's best place, so many of those that its own limits allow are priced in full.
PRICED_IN_UNIT = 3


class Drop(NamedTuple):
    """Before or after a coil that stays, in its unit or as a unit of their own."""

    beside: str | None  # a slab's id; None in a plan that has no other
    is_after: bool
    is_own_unit: bool
    cost: float | None  # by which the total would rise; None where a rule is in the way
    fault: Fault | None


class _Score(NamedTuple):
    cost: float  # of all that depends on where coils stand
    faults: list[Fault]


class _Timed(NamedTuple):
    score: _Score
    end_s: int
    coils: list[RolledCoil]  # only where a rule or a term needs them


class Scorer:
    """For one plan. It keeps what it has worked out from one drag to the next."""

    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation) -> None:
        self.problem, self.plan, self.evaluation, work = problem, plan, evaluation, Work()
        self.pieces = Pieces(problem, work)
        self._rows, self._timing = Rows(problem, self.pieces, work), Timing(problem, plan, work)
        self._waits, rules = plan.pinned_waits, problem.settings.rules
        self._needs_coils = any(isinstance(rule, HoursRule | QuotaRule) for rule in rules)
        self._timed, self._wait_rate = cache(self._time), cache(self._wait_cost_per_s)
        self.rows = self._rows.of_plan(plan)

    def row_like(self, row: Row | None, pieces: Block) -> Row:
        """A planner's wait goes with its coil, and the search's stays with its unit."""
        waits: list[datetime | None] = [self._waits.get(piece.coil.slab_id) for piece in pieces] if self._waits else []
        waits += [row.wait_until] if row and row.wait_until not in self._waits.values() else []
        wait_until = max(filter(None, waits), default=None)
        return self._rows.of(pieces, row.origin if row else None, wait_until, row.opening if row else ())

    def score(self, rows: Sequence[Row]) -> _Score:
        """A fault's rank is its unit's number in the plan, or 0 for a new unit or the whole plan."""
        problem, cost, faults, coils = self.problem, 0.0, list[Fault](), list[RolledCoil]()
        free_at_s, clock = self.plan.state.free_at_s, problem.clock
        for row in rows:
            timed = self._timed(row, free_at_s)
            cost, free_at_s = cost + timed.score.cost, timed.end_s + clock.roll_change_s
            faults += timed.score.faults
            coils += timed.coils
        if rows and (over_s := free_at_s - clock.roll_change_s - clock.horizon_s) > 0:
            faults.append(Fault("horizon", 0, seconds=over_s, detail=f"the plan would end {duration(over_s)} too late"))
        if (most := problem.settings.unit.max_units) is not None and len(rows) > most:
            faults.append(Fault("unit_count", 0, slabs=len(rows) - most, detail=f"it allows {count(most, 'unit')}"))
        for charge in plan_charges(problem, coils) if self._needs_coils else ():
            cost += charge.cost
            faults += [Fault(charge.rule.name, 0, km=charge.amount, detail=charge.detail)] * charge.is_violation
        return _Score(cost, faults)

    def with_roll_changes(self) -> Plan:
        """The plan with each unit that breaks a rule parted once, where that leaves the fewest faults."""
        rows = list(self.rows)
        for rank in reversed(range(len(rows))):
            row, (_, faults) = rows[rank], self.score(rows)
            ats = [at for at, piece in enumerate(row.pieces) if at and piece.coil.slab_id not in self.plan.frozen]
            parts = ([self.row_like(row, row.pieces[:at]), self.row_like(None, row.pieces[at:])] for at in ats)
            if ats and any(fault.rank == row.origin for fault in faults):
                sound = [pair for pair in parts if not (pair[0].faults or pair[1].faults)] or [[row]]
                rows = min(([*rows[:rank], *pair, *rows[rank + 1 :]] for pair in sound), key=self._demerit)
        return self.plan.with_units(row.unit for row in rows)

    def _demerit(self, rows: Sequence[Row]) -> tuple[int, float]:
        cost, faults = self.score(rows)
        return len(faults), cost

    def _time(self, row: Row, free_at_s: int) -> _Timed:
        problem, timed = self.problem, self._timing.of(row, free_at_s)
        starts = list(zip(row.pieces, timed.starts_s, strict=True))
        own_cost, own_faults = self._rows.by_own_rules(row) if problem.settings.rules else (0.0, [])
        late = [(piece, late_s) for piece, at_s in starts if (late_s := at_s + piece.roll_s - piece.due_s) > 0]
        cost = row.cost + own_cost + sum([self._wait_rate(piece) * at_s for piece, at_s in starts])
        cost += sum([late_s * piece.tonnes * late_cost_per_t_s(problem, piece.order) for piece, late_s in late])
        if fuel.is_in_use(problem):
            cost += sum([fuel.fuel_cost(problem, piece.slab, at_s) for piece, at_s in starts])
        faults = [*row.faults, *own_faults, *timed.faults]
        if are_due_dates_hard(problem):
            faults += [Fault("due_date", 0, detail=f"order {piece.coil.order_id} would be late") for piece, _ in late]
        coils = [self._in_time(piece, at_s) for piece, at_s in starts] if self._needs_coils else []
        for charge in hours_charges(problem, coils):
            cost += charge.cost
            faults += [Fault(charge.rule.name, 0, detail=charge.detail)] * charge.is_violation
        return _Timed(_Score(cost, _of_unit(row, faults)), timed.end_s, coils)

    def _wait_cost_per_s(self, piece: Piece) -> float:
        return wait_cost_per_s(self.problem, piece.slab)

    def _in_time(self, piece: Piece, start_s: int) -> RolledCoil:
        """With only what the rules on the clock read."""
        is_frozen = piece.coil.slab_id in self.plan.frozen
        what = piece.slab, piece.order, piece.strip, piece.tonnes
        return RolledCoil(0, 0, *what, False, 0, start_s, start_s + piece.roll_s, 0, 0, 0, 0, is_frozen)


class Dropping:
    """For these coils, which stay together. The plan may have their slabs or not."""

    def __init__(self, scorer: Scorer, coils: Sequence[Coil]) -> None:
        self._scorer, self._block, plan = scorer, scorer.pieces.of_coils(coils), scorer.plan
        taken = {coil.slab_id for coil in coils}
        rests = ((row, tuple(each for each in row.pieces if each.coil.slab_id not in taken)) for row in scorer.rows)
        self._rest = [row if rest == row.pieces else scorer.row_like(row, rest) for row, rest in rests if rest]
        frozen = (place for place in self._places() if self._piece_at(*place).coil.slab_id in plan.frozen)
        rank, at = max(frozen, default=(0, 0 if plan.opening else -1))
        self._open_from = rank, at + 1

        piles = {piece.slab.pile_key for piece in self._block} - {""} if shuffles.is_in_use(scorer.problem) else set()
        self._in_piles = replace(scorer.problem, slabs=tuple(s for s in scorer.problem.slabs if s.pile_key in piles))
        given, self._without = scorer.score(scorer.rows), scorer.score(self._rest).faults
        #: What they would break by leaving their places, wherever they went.
        self.gap = _first_new(self._without, given.faults)
        self.is_to_blame = _first_new(given.faults, self._without) is not None
        self._base = given.cost + self._shuffling(scorer.rows)
        if not set(coils) <= set(plan.coils):  # what they do for their orders is the same at every place
            rows = [*self._rest, scorer.row_like(None, self._block)]
            scored = evaluate_after(scorer.evaluation, scorer.problem, plan.with_units(row.unit for row in rows))
            rise = scored.cost.total - scorer.evaluation.cost.total
            self._base = scorer.score(rows).cost + self._shuffling(rows) - rise

    def in_unit(self, number: int) -> list[Drop]:
        """Every place that is not frozen, in rolling order."""
        ranks = (rank for rank, row in enumerate(self._rest) if row.origin == number)
        return [self._within(rank, at) for rank in ranks for at in self._open_places(rank)]

    def best_by_unit(self) -> dict[int, Drop]:
        """By number. Where no place keeps the rules, it is one that breaks few."""
        found = {}
        for rank, row in enumerate(self._rest):
            steps = {at: self._steps(row, at) for at in self._open_places(rank)}
            places = sorted(steps, key=steps.__getitem__)
            allowed = (at for at in places if not (steps[at][0] or self._row_fault(rank, at)))
            if tried := list(islice(allowed, PRICED_IN_UNIT)) or places[:1]:
                drops = [self._within(rank, at) for at in tried]
                found[row.origin or 0] = min(drops, key=lambda drop: (drop.cost is None, drop.cost))
        return found

    def as_own_unit(self) -> list[Drop]:
        """Before each unit that is not frozen, and after the last."""
        rest, row, drops = self._rest, self._scorer.row_like(None, self._block), []
        for rank in range(self._open_from[0] + bool(self._open_from[1]), len(rest) + 1):
            beside = rest[min(rank, len(rest) - 1)].pieces[0].coil.slab_id if rest else None
            drops.append(Drop(beside, rank == len(rest), True, *self._judged([*rest[:rank], row, *rest[rank:]])))
        return drops

    def _places(self) -> Iterator[tuple[int, int]]:
        return ((rank, at) for rank, row in enumerate(self._rest) for at in range(len(row.pieces)))

    def _piece_at(self, rank: int, at: int) -> Piece:
        return self._rest[rank].pieces[at]

    def _open_places(self, rank: int) -> range:
        places = range(len(self._rest[rank].pieces) + 1)
        return places[bisect_left(places, self._open_from, key=lambda at: (rank, at)) :]

    def _steps(self, row: Row, at: int) -> tuple[int, float]:
        """How many of the two new steps are forbidden, and what they cost more than the one that they part."""
        step, (head, tail), is_warming = self._scorer.pieces.step, (self._block[0], self._block[-1]), at <= row.warmup
        before, after = row.kind_before(at), row.pieces[at].kind if at < len(row.pieces) else None
        new = [step(before, head.kind, is_warming)] if before else []
        new += [step(tail.kind, after, is_warming and tail.may_warm)] if after else []
        parted = step(before, after, is_warming).cost if before and after else 0
        return sum(bool(each.rule) for each in new), sum(each.cost for each in new) - parted

    def _row_with(self, rank: int, at: int) -> Row:
        row = self._rest[rank]
        return self._scorer.row_like(row, row.pieces[:at] + self._block + row.pieces[at:])

    def _row_fault(self, rank: int, at: int) -> Fault | None:
        row = self._row_with(rank, at)
        if row.pieces[0].coil.slab_id in self._scorer.plan.frozen and row.wait_until != self._rest[rank].wait_until:
            return Fault(FURNACE, at, detail="their wait would hold up the frozen coils")
        return _first_new(_of_unit(row, row.faults), self._without)

    def _within(self, rank: int, at: int) -> Drop:
        rest, is_last = self._rest, at == len(self._rest[rank].pieces)
        beside = self._piece_at(rank, at - is_last).coil.slab_id
        if fault := self._row_fault(rank, at):
            return Drop(beside, is_last, False, None, fault)
        return Drop(beside, is_last, False, *self._judged([*rest[:rank], self._row_with(rank, at), *rest[rank + 1 :]]))

    def _judged(self, rows: Sequence[Row]) -> tuple[float | None, Fault | None]:
        score = self._scorer.score(rows)
        if fault := _first_new(score.faults, self._without):
            return None, fault
        return score.cost + self._shuffling(rows) - self._base, None

    def _shuffling(self, rows: Sequence[Row]) -> float:
        """In the piles of these coils' slabs, as no other changes."""
        problem = self._in_piles
        slabs = (piece.slab for row in rows for piece in row.pieces if piece.coil.slab_id in problem.slab_by_id)
        lifts = shuffles.slabs_to_lift(problem, slabs).values() if problem.slabs else ()
        return shuffles.PileSettings.of(problem).shuffle_cost * sum(map(len, lifts))


def _of_unit(row: Row, faults: Sequence[Fault]) -> list[Fault]:
    return [fault._replace(rank=row.origin or 0) for fault in faults]


def _first_new(faults: Sequence[Fault], before: Sequence[Fault]) -> Fault | None:
    """Of a rule that its unit then breaks more often, or by more."""

    def extent(among: Sequence[Fault], like: Fault) -> tuple[int, float]:
        same = [each for each in among if each.rule == like.rule and each.rank == like.rank]
        return len(same), sum(each.km + each.slabs + each.seconds for each in same)

    return next((each for each in faults if any(map(exceeds, extent(faults, each), extent(before, each)))), None)
