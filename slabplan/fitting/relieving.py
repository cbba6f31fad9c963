"""The few layouts that could be rid of a fault: with coils taken out, or with units parted, swapped or made to wait."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

from slabplan.fitting.faults import OF_TIME, Fault
from slabplan.fitting.judging import Judge
from slabplan.fitting.layouts import Aim, Goal, Layout
from slabplan.fitting.pieces import Piece
from slabplan.fitting.placing import Placing
from slabplan.fitting.rows import Block, Row
from slabplan.fitting.space import Space
from slabplan.model.limits import TOLERANCE

#: So many stretches of coils are tried for a fault, and so many places for another roll change.
STRETCHES, PARTINGS = 8, 3
#: For a fault that has no figure, up to so many coils on either side of it may go.
MOST_BESIDE = 6


class Relieving:
    def __init__(self, space: Space, placing: Placing, goal: Goal, judge: Judge) -> None:
        self._space, self._placing, self._goal, self._judge = space, placing, goal, judge

    def layouts(self, layout: Layout, fault: Fault) -> Iterator[Layout]:
        space, row = self._space, layout.rows[fault.rank]
        if fault.rule in OF_TIME:
            choices = list(self._for_time(layout, fault))
        elif fault.km or fault.slabs:
            choices = self._for_length(layout, fault)
        else:
            choices = list(self._beside(row, fault.at))
        if fault.rule == "unit_count":
            choices.append(row.pieces)
        for block in dict.fromkeys(choices):
            if block and not any(piece.is_fixed for piece in block):
                yield space.without(layout, block)
        if self._goal.unit is None:
            yield from self._swapped(layout, fault.rank) if fault.rule in OF_TIME else self._parted(layout, fault)
        if fault.wait_s and fault.rank >= space.first_new_rank:
            clock, stock_s = space.problem.clock, row.missing * space.problem.clock.usual_roll_time_s
            until = clock.moment(60 * math.ceil((layout.times[fault.rank].starts_s[0] - stock_s + fault.wait_s) / 60))
            yield space.with_rows(layout, fault.rank, fault.rank + 1, [space.rows.of(row.pieces, row.origin, until)])

    def _for_length(self, layout: Layout, fault: Fault) -> list[Block]:
        """Enough for this fault; and enough for those further on, and for the horizon, as well."""
        mates = [each for each in layout.faults if each.rank == fault.rank]
        slabs = max(fault.slabs, *(each.slabs for each in mates), self._coils_in(self._past_horizon_s(layout)))
        needs = dict.fromkeys([(fault.km, fault.slabs), (max(each.km for each in mates), slabs)])
        return [block for km, slabs in needs for block in self._stretches(layout, fault, km, slabs)]

    def _for_time(self, layout: Layout, fault: Fault) -> Iterator[Block]:
        """The late coils, or the slab that their unit waits for, or enough of the coils before them."""
        rows, times = layout.rows, layout.times
        row, piece = rows[fault.rank], rows[fault.rank].pieces[fault.at]
        by_s = times[fault.rank].starts_s[fault.at] + piece.roll_s - fault.seconds
        late = tuple(
            each
            for other, timed in zip(rows, times, strict=True)
            if timed.end_s > by_s
            for each, start_s in zip(other.pieces, timed.starts_s, strict=True)
            if start_s + each.roll_s > by_s and (each.order is piece.order or not fault.order_id)
        )
        yield from (late, late[:1], (piece,))
        yield from (
            (max(each.pieces, key=lambda piece: piece.earliest_s),) for each in [row] if self._waits(layout, fault)
        )
        changed = [rank for rank in range(fault.rank) if rows[rank] not in self._space.given.rows]
        for rank in [*changed[-2:], fault.rank]:
            span = fault if rank == fault.rank else fault._replace(rank=rank, at=len(rows[rank].pieces) - 1)
            yield from self._stretches(layout, span, 0, self._coils_in(fault.seconds))

    def _waits(self, layout: Layout, fault: Fault) -> bool:
        pieces, starts_s = layout.rows[fault.rank].pieces, layout.times[fault.rank].starts_s
        return any(0 < piece.earliest_s == start_s for piece, start_s in zip(pieces, starts_s, strict=True))

    def _past_horizon_s(self, layout: Layout) -> int:
        return max(0, layout.times[-1].end_s - self._space.problem.clock.horizon_s)

    def _coils_in(self, seconds: float) -> int:
        return math.ceil(seconds / (self._space.problem.clock.usual_roll_time_s or 1))

    def _beside(self, row: Row, at: int) -> Iterator[Block]:
        """The coil that is blamed, or the one before, with more and more neighbours; and the narrowest before it."""
        pieces, own = row.pieces, self._space.order
        for size in range(1, MOST_BESIDE + 1):
            yield from (each for each in (pieces[at : at + size], pieces[max(0, at - size) : at]) if _lacks(each, own))
        for piece in pieces[max(0, at - 1) : at + 1]:
            if piece.order is not own:
                yield tuple(each for each in pieces if each.order is piece.order)
        most_mm, body = self._space.problem.settings.unit.max_climb_mm + TOLERANCE, pieces[max(0, row.warmup) : at]
        narrowest_mm = min((each.strip.width_mm for each in body), default=math.inf)
        narrow = tuple(each for each in body if pieces[at].strip.width_mm - each.strip.width_mm > most_mm)
        wide = tuple(each for each in pieces[at:] if each.strip.width_mm - narrowest_mm > most_mm)
        yield from (each for each in (narrow, wide) if _lacks(each, own))

    def _stretches(self, layout: Layout, fault: Fault, km: float, slabs: int) -> list[Block]:
        """Neighbours that are enough, by how loath the plan is to lose them; and the best from all over the span."""
        space, row = self._space, layout.rows[fault.rank]
        first, end = max(fault.first, space.first_open(fault.rank, row)), fault.at + 1
        if first >= end:
            return []
        space.work.done += 20 + 4 * (end - first)
        loathness = self._loathness(layout, fault.rank, row.pieces[first:end])
        totals, found = list(accumulate(loathness, initial=0.0)), dict[object, tuple[float, int, int]]()
        for at in range(first, end):
            until = max(at + max(1, slabs), bisect_left(row.km, row.km[at] + km - TOLERANCE))
            if until <= end:
                doubt = totals[until - first] - totals[at - first] + self._closing(row, at - 1, until)
                key = row.pieces[at].coil.order_id, row.pieces[until - 1].coil.order_id
                found[key] = min(found.get(key, (math.inf, at, until)), (doubt, at, until))
        blocks = [row.pieces[at:until] for doubt, at, until in sorted(found.values())[:STRETCHES] if doubt < _NEVER]
        free = [at for at in range(first, end) if loathness[at - first] < _NEVER]
        worth = (lambda at: row.pieces[at].km) if km else (lambda _: 1.0)
        by_worth = sorted(free, key=lambda at: loathness[at - first] / worth(at))
        longest = sorted(free, key=lambda at: -row.pieces[at].km)
        return [*blocks, *(self._picked(row, each, km, slabs) for each in (by_worth, longest))]

    def _picked(self, row: Row, places: list[int], km: float, slabs: int) -> Block:
        """The first that are enough, passing over any that its neighbours need as a step between them."""
        chosen: set[int] = set()
        for at in places:
            if km <= TOLERANCE and len(chosen) >= max(1, slabs):
                break
            before, after = at - 1, at + 1
            while before in chosen:
                before -= 1
            while after in chosen:
                after += 1
            self._space.work.done += 2
            if self._closing(row, before, after) < 1:
                chosen.add(at)
                km -= row.pieces[at].km
        return tuple(row.pieces[at] for at in sorted(chosen))

    def _closing(self, row: Row, before: int, after: int) -> float:
        """The doubt about the step that is left when the coils between these two go."""
        if after >= len(row.pieces) or not (kind := row.kind_before(before + 1)):
            return 0.5 * (before < row.warmup)
        step = self._space.pieces.step(kind, row.pieces[after].kind, before < row.warmup)
        return 6 * bool(step.rule) + 0.4 * step.cost / (step.cost + 100) + 0.5 * (before + 1 < row.warmup)

    def _loathness(self, layout: Layout, rank: int, pieces: Block) -> list[float]:
        space, has_time, of_order = self._space, not self._past_horizon_s(layout), dict[str, float]()
        per_harm = 0.01 if self._goal.aim is Aim.FEWEST_COILS else 1

        def loathness(piece: Piece) -> float:
            if piece.order is space.order or piece.coil.order_id in space.held_to:
                return _NEVER
            if space.is_surplus(layout, piece) or (has_time and self._placing.has_home(layout, piece, rank)):
                return 1
            if self._goal.aim is not Aim.HARMLESS:
                return 1 + per_harm * self._judge.harm_of(piece.order)
            return 2 + (piece.due_s < space.problem.clock.horizon_s) + (not piece.may_warm) / 4

        for piece in pieces:
            if piece.coil.order_id not in of_order:
                of_order[piece.coil.order_id] = loathness(piece)
        return [_NEVER if piece.is_fixed else of_order[piece.coil.order_id] for piece in pieces]

    def _parted(self, layout: Layout, fault: Fault) -> Iterator[Layout]:
        """With a roll change at the fault, or on either side of the coils that have come into its unit."""
        row = layout.rows[fault.rank]
        new = [at for at, piece in enumerate(row.pieces) if piece.place is None or piece in layout.moved]
        for at in list(dict.fromkeys([*new[:1], *(at + 1 for at in new[-1:]), fault.at]))[:PARTINGS]:
            yield from self.parted_at(layout, fault.rank, at)

    def parted_at(self, layout: Layout, rank: int, at: int) -> Iterator[Layout]:
        space, row = self._space, layout.rows[rank]
        waits = (space.plan.annotation(piece.coil.slab_id).wait_until for piece in row.pieces[at:])
        if max(1, space.first_open(rank, row)) <= at < len(row.pieces):
            back = space.rows.of(row.pieces[at:], None, max(filter(None, waits), default=None))
            yield space.with_rows(layout, rank, rank + 1, [space.rows.like(row, row.pieces[:at]), back])

    def _swapped(self, layout: Layout, rank: int) -> Iterator[Layout]:
        """The unit changes places with the one before, and the shorter of the two counts as moved."""
        if rank > self._space.first_new_rank:
            before, row = layout.rows[rank - 1 : rank + 1]
            if not all(any(piece.is_fixed for piece in each.pieces) for each in (before, row)):
                yield self._space.with_rows(
                    layout, rank - 1, rank + 1, [row, before], min(before.pieces, row.pieces, key=len)
                )

    def all_of_a_small_plan(self, layout: Layout) -> Iterator[Layout]:
        """Any coil out, any unit parted, swapped or joined to the one before."""
        space = self._space
        for rank, row in enumerate(layout.rows):
            yield from (space.without(layout, [piece]) for piece in row.pieces if not piece.is_fixed)
            if self._goal.unit is None:
                yield from (each for at in range(len(row.pieces)) for each in self.parted_at(layout, rank, at))
                yield from self._swapped(layout, rank)
                if rank > space.open_from[0] and not space.first_open(rank, row) and not row.wait_until:
                    joined = space.rows.like(before := layout.rows[rank - 1], before.pieces + row.pieces)
                    yield space.with_rows(layout, rank - 1, rank + 1, [joined], row.pieces[:1])


_NEVER = 1e6


def _lacks(block: Block, order: object) -> bool:
    return all(piece.order is not order for piece in block)
