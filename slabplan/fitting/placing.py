"""The most promising places for some coils of one order: within the units, and as a unit of their own."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

from slabplan.fitting.layouts import A_NEW_UNIT, Layout
from slabplan.fitting.pieces import Kind, Piece
from slabplan.fitting.rows import Block, Row, longest_run_km
from slabplan.fitting.space import Space
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.breaches import outside_window
from slabplan.model.own_rules.kinds import WindowRule

#: In each unit so many gaps are weighed; of those, so many are tried in a unit and in all; and so many new units.
GAPS_WEIGHED, PLACES_IN_UNIT, PLACES_IN_ALL, NEW_UNITS = 6, 2, 8, 3


class Gap(NamedTuple):
    faults: int  # how many more there would be in the steps and the widths
    cost: float
    at: int


class Place(NamedTuple):
    doubt: float  # in coils that would have to move
    rank: int
    at: int | None  # None for a new unit
    coils: int  # how many of the block go there


class Placing:
    def __init__(self, space: Space) -> None:
        self._space, self._limits, self._clock = space, space.problem.settings.unit, space.problem.clock
        self._gaps: dict[tuple[Row, Kind, Kind], list[Gap]] = {}
        self._windows = [rule for rule in space.problem.settings.rules if isinstance(rule, WindowRule) and rule.is_hard]

    def places(self, layout: Layout, block: Block, by_s: float, unit: int | None) -> list[Place]:
        """For the whole block, or for as much of its head as fits. `unit` is that of a `Goal`."""
        space, within = self._space, list[Place]()
        is_thorough = space.is_small or unit is not None
        for rank, row in enumerate(layout.rows):
            if unit in (None, row.origin):
                found = sorted(self._in_row(layout, rank, block, by_s))
                within += found[: PLACES_IN_ALL if is_thorough else PLACES_IN_UNIT]
            elif unit == A_NEW_UNIT and row.origin is None:
                within += sorted(self._in_row(layout, rank, block, by_s))[:1]
        alone = self._alone(layout, block, by_s) if unit in (None, A_NEW_UNIT) else []
        return [*sorted(within)[: PLACES_IN_ALL * (1 + space.is_small)], *alone]

    def has_home(self, layout: Layout, piece: Piece, own_rank: int) -> bool:
        """Whether one of the nearest units with room has a gap that plainly suits it."""
        roomy = (
            rank
            for rank in sorted(range(len(layout.rows)), key=lambda rank: abs(rank - own_rank))
            if rank != own_rank and layout.rows[rank].km[-1] + piece.km <= self._limits.max_km
        )
        places = (self._in_row(layout, rank, (piece,), piece.due_s, 2) for rank in islice(roomy, 5))
        return any(place.doubt < 1 for each in places for place in each)

    def _in_row(
        self, layout: Layout, rank: int, block: Block, by_s: float, most: int = GAPS_WEIGHED
    ) -> Iterator[Place]:
        space, limits, row, timed = self._space, self._limits, layout.rows[rank], layout.times[rank]
        first, starts_s = space.first_open(rank, row), [*timed.starts_s, timed.end_s]
        space.work.done += 6 + len(block) / 4
        seconds = list(accumulate((piece.roll_s for piece in block), initial=0))
        # A unit that waits for a slab, or is warmed from stock, may begin sooner with more coils at its head.
        free_s = layout.times[rank - 1].end_s + self._clock.roll_change_s if rank else space.plan.state.free_at_s
        stock_s = 0 if block[0].may_warm else row.missing * self._clock.usual_roll_time_s
        sooner_s = min(seconds[-1], starts_s[0] - stock_s - free_s) if rank >= space.first_new_rank else 0
        by_s += sooner_s
        last = bisect_right(starts_s, min(by_s, self._clock.horizon_s) - block[0].roll_s) - 1
        if space.is_small:  # there, other coils may yet give way
            last = len(row.pieces)
        elif timed.end_s + self._slack_s(layout, rank) < block[0].earliest_s:
            return
        if first > last:
            return
        km = list(accumulate((piece.km for piece in block), initial=0.0))
        ready_s = list(accumulate((piece.earliest_s - at_s for piece, at_s in zip(block, seconds, strict=False)), max))
        slabs, usual_s = limits.max_slabs - len(row.opening) - len(row.pieces), self._clock.usual_roll_time_s or 1
        gaps = [gap for gap in self._gaps_of(row, block[0], block[-1], first) if first <= gap.at <= last]
        soon, unhurried = bisect_left(starts_s, ready_s[0]), self._unhurried_from(layout, rank, seconds[-1] - sooner_s)
        space.work.done += 8 + len(gaps) / 3 + len(layout.rows) / 2
        if not space.is_small:
            gaps = [gap for gap in gaps if gap.at >= soon] or gaps[:2]
            unworn = (gap for gap in gaps if km[-1] <= min(row.spare_km[gap.at], block[0].wear_km - row.km[gap.at]))
            easy = (
                gap
                for gap in unworn
                if gap.at >= unhurried and not self._is_misplaced(row, gap.at, block[0], starts_s[gap.at])
            )
            gaps = list(dict.fromkeys([*gaps[:most], *islice(easy, most)]))
        for faults, cost, at in gaps:
            space.work.done += 6
            room_km = min(limits.max_km - row.km[-1], row.spare_km[at], block[0].wear_km - row.km[at])
            fitting = min(
                bisect_right(km, min(room_km, limits.same_width_max_km) + TOLERANCE) - 1,
                bisect_right(seconds, by_s - starts_s[at]) - 1,
                bisect_right(ready_s, starts_s[at] + self._clock.max_pause_s),
                slabs,
            )
            doubt = 6 * (faults + self._is_misplaced(row, at, block[0], starts_s[at])) + 0.9 * cost / (abs(cost) + 200)
            doubt += 3 * (at < unhurried)
            over_s = max(ready_s[-1] - starts_s[at] - self._clock.max_pause_s, starts_s[at] + seconds[-1] - by_s)
            over = max(0, (km[-1] - room_km) / space.usual_km, len(block) - slabs, over_s / usual_s)
            yield Place(doubt + (1 + 2 * over if over > TOLERANCE else 0), rank, at, len(block))
            if 0 < fitting < len(block):
                yield Place(doubt + 2 * (len(block) - fitting), rank, at, fitting)

    def _unhurried_from(self, layout: Layout, rank: int, seconds: int) -> int:
        """The first place in the row at which so much time makes no coil late that is in time now."""
        times, change_s, pushed_s = layout.times, self._clock.roll_change_s, seconds
        for before, timed, row in zip(times[rank:], times[rank + 1 :], layout.rows[rank + 1 :], strict=False):
            pushed_s -= timed.starts_s[0] - row.missing * self._clock.usual_roll_time_s - before.end_s - change_s
            if timed.tight and timed.tight[-1][0] < pushed_s:
                return len(times[rank].starts_s) + 1
        return next((at + 1 for spare_s, at in times[rank].tight if spare_s < seconds), 0)

    def _slack_s(self, layout: Layout, rank: int) -> int:
        """How much later the row could end before the next must start later, or the horizon is past."""
        next_s = layout.times[rank + 1].starts_s[0] if rank + 1 < len(layout.rows) else self._clock.horizon_s
        return next_s - layout.times[rank].end_s

    def _is_misplaced(self, row: Row, at: int, piece: Piece, start_s: int) -> bool:
        chooses, from_km = self._space.problem.rulebook.chooses, row.km[at]
        return self._space.timing.is_barred(piece, start_s) or any(
            chooses(rule, piece.strip.cells)
            and outside_window(rule, len(row.opening) + at + 1, from_km, from_km + piece.km)
            for rule in self._windows
        )

    def _gaps_of(self, row: Row, head: Piece, tail: Piece, first: int) -> list[Gap]:
        """Between orders, and at the first open place. The best come first."""
        if (key := (row, head.kind, tail.kind)) in self._gaps:
            return self._gaps[key]
        space, pieces, step, width = self._space, row.pieces, self._space.pieces.step, head.strip.width_mm
        climb_mm, (narrowest, widest) = self._limits.max_climb_mm + TOLERANCE, row.body_widths
        places = [at for at in range(1, len(pieces)) if pieces[at - 1].order is not pieces[at].order or space.is_small]
        climbs = {
            at: not (head.may_warm and at <= row.warmup) and max(width - narrowest[at], widest[at] - width) > climb_mm
            for at in (0, *places, min(first, len(pieces)), len(pieces))
        }
        gaps = []
        for at, climb in climbs.items():
            if climb and not space.is_small and at not in (first, len(pieces)) and climbs.get(at - 1, True):
                continue
            before, after = row.kind_before(at), pieces[at].kind if at < len(pieces) else None
            warming, faults, cost = at <= row.warmup, int(climb), 0.0
            steps = [step(before, head.kind, warming)] if before else []
            steps += [step(tail.kind, after, warming and head.may_warm)] if after else []
            if before and after:
                parted = step(before, after, warming)
                faults, cost = faults - bool(parted.rule), -parted.cost
            for each in steps:
                faults, cost = faults + bool(each.rule), cost + each.cost
            if at < row.warmup and not head.may_warm:
                cost += (row.warmup - at) * space.problem.settings.warmup.missing_cost
            gaps.append(Gap(faults, cost, at))
        space.work.done += 10 + 0.7 * len(pieces) + 2.5 * len(gaps)
        self._gaps[key] = sorted(gaps)
        return self._gaps[key]

    def _alone(self, layout: Layout, block: Block, by_s: float) -> list[Place]:
        """The last ranks that are in time hold up the fewest units, and so do those where the mill stands idle."""
        space, limits, clock = self._space, self._limits, self._clock
        most_km = longest_run_km(space.problem, block[0].order) + TOLERANCE
        fitting = max(1, min(limits.max_slabs, bisect_right(list(accumulate(each.km for each in block)), most_km)))
        stock_s = 0 if block[0].may_warm else space.problem.settings.warmup.min_slabs * clock.usual_roll_time_s
        free_s = [space.plan.state.free_at_s, *(timed.end_s + clock.roll_change_s for timed in layout.times)]
        next_s, places = [*(timed.starts_s[0] for timed in layout.times), math.inf], []
        for rank in range(space.first_new_rank, len(layout.rows) + 1):
            end_s, ends_s = free_s[rank] + stock_s, []
            for piece in block[:fitting]:
                ends_s.append(end_s := max(end_s, piece.earliest_s) + piece.roll_s)
            space.work.done += 3 + fitting / 4
            if coils := fitting if space.is_small else bisect_right(ends_s, min(by_s, clock.horizon_s)):
                held_up = max(0, ends_s[coils - 1] + clock.roll_change_s - next_s[rank]) * (len(layout.rows) - rank)
                is_barred = space.timing.is_barred(block[0], ends_s[0] - block[0].roll_s)
                places.append(Place(1e9 * (fitting - coils + is_barred) + held_up, rank, None, coils))
        places = sorted(places) if space.is_small else sorted(places)[:NEW_UNITS]
        ready = sum(piece.earliest_s <= block[0].earliest_s for piece in block[:fitting])
        sizes = range(1, fitting) if space.is_small else [ready] * (ready < fitting)
        return places + [place._replace(coils=size) for place in places for size in sizes]
