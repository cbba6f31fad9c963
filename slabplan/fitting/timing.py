"""When a row's coils are rolled, which of them are late, and what they count towards the limits on a whole plan."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from slabplan.fitting.faults import Fault
from slabplan.fitting.pieces import Piece, Work
from slabplan.fitting.rows import Row
from slabplan.model.calendar import Span
from slabplan.model.own_rules.kinds import HoursRule, QuotaRule
from slabplan.model.own_rules.on_the_clock import allotments, barred_spans
from slabplan.model.plan import MillState, Plan, size_of
from slabplan.model.problem import Problem
from slabplan.model.rules.lateness import late_cost_per_t_s


class Limit(NamedTuple):
    """So much of a hard rule's coils may start in a span of time. Hours that are barred have a limit of nothing."""

    rule: HoursRule | QuotaRule
    span: Span
    most: float


class Timed(NamedTuple):
    starts_s: list[int]
    end_s: int
    late: dict[str, list[int]]  # by order id, the places of its late coils
    late_cost: float
    tight: list[tuple[float, int]]  # from the back, each coil in time with less to spare than any later: seconds, place
    counted: dict[int, list[tuple[int, float]]]  # by a limit's index, the place and the amount of each coil
    faults: list[Fault]


class _Needs(NamedTuple):
    """What a row asks of time, whenever it is rolled."""

    ready_s: int  # the soonest first coil at which no later one waits
    due: list[tuple[int, Piece]]
    chosen: list[list[tuple[int, float]]]  # for each limiting rule


class Timing:
    def __init__(self, problem: Problem, plan: Plan, work: Work) -> None:
        self._problem, self._clock, self._plan, self._work = problem, problem.clock, plan, work
        self._timed: dict[tuple[Row, int], Timed] = {}
        self._needs: dict[Row, _Needs] = {}
        self._amounts: dict[Piece, list[float]] = {}
        self.limits = list(_limits(problem))
        by_rule = defaultdict(list)
        for index, limit in enumerate(self.limits):
            by_rule[limit.rule.name].append(index)
        self._by_rule = [(each, [self.limits[index].span.end_s for index in each]) for each in by_rule.values()]

    def of(self, row: Row, free_at_s: int) -> Timed:
        key = row, free_at_s
        return self._timed.get(key) or self._timed.setdefault(key, self._time(row, free_at_s))

    def is_barred(self, piece: Piece, start_s: int) -> bool:
        """Whether a hard rule allows none of its kind at that time."""
        for (indexes, ends_s), amount in zip(self._by_rule, self._amounts_of(piece), strict=True):
            if amount and (nth := bisect_right(ends_s, start_s)) < len(indexes):
                limit = self.limits[indexes[nth]]
                if not limit.most and limit.span.start_s <= start_s:
                    return True
        return False

    def _time(self, row: Row, free_at_s: int) -> Timed:
        needs, state = self._needs_of(row), self._plan.state if row.opening else MillState(free_at_s=free_at_s)
        self._work.done += 10 + 0.06 * len(row.pieces) + 0.3 * len(needs.due) + 0.4 * sum(map(len, needs.chosen))
        starts_s, late, cost = self._starts_s(row, state, needs.ready_s), defaultdict[str, list[int]](list), 0.0
        tight = list[tuple[float, int]]()
        for at, piece in reversed(needs.due):
            if (late_s := starts_s[at] + piece.roll_s - piece.due_s) <= 0:
                tight += [(-late_s, at)] if not tight or -late_s < tight[-1][0] else ()
            else:
                late[piece.coil.order_id].insert(0, at)
                cost += late_s * piece.tonnes * late_cost_per_t_s(self._problem, piece.order)
                self._work.done += 1
        counted = defaultdict(list)
        for (indexes, ends_s), chosen in zip(self._by_rule, needs.chosen, strict=True):
            for at, amount in chosen:
                nth = bisect_right(ends_s, starts_s[at])
                if nth < len(indexes) and self.limits[indexes[nth]].span.start_s <= starts_s[at]:
                    counted[indexes[nth]].append((at, amount))
        faults = self._pauses(row, state, starts_s, self._plan.frozen) if state.is_running else []
        return Timed(starts_s, starts_s[-1] + row.pieces[-1].roll_s, late, cost, tight, counted, faults)

    def _starts_s(self, row: Row, state: MillState, ready_s: int) -> list[int]:
        """Most rows roll without a pause, and need no walk by the clock."""
        clock, stock_s = self._clock, row.missing * self._clock.usual_roll_time_s
        first_s = clock.after_wait_s(state.free_at_s, row.wait_until) + stock_s
        if not clock.max_pause_s and not state.is_running:
            first_s = max(first_s, ready_s)
        from_s = first_s - stock_s
        if first_s >= ready_s and clock.clear_of_stops(from_s, stock_s + row.offsets_s[-1]) == from_s:
            return [first_s + offset_s for offset_s in row.offsets_s[:-1]]
        self._work.done += 2 * len(row.pieces)
        roll_times = [clock.usual_roll_time_s] * row.missing + [piece.roll_s for piece in row.pieces]
        earliest = [0] * row.missing + [piece.earliest_s for piece in row.pieces]
        return [span.start_s for span in clock.time_slabs(state, roll_times, earliest, row.wait_until)[row.missing :]]

    def _pauses(self, row: Row, state: MillState, starts_s: list[int], frozen: Collection[str]) -> list[Fault]:
        clock, waited_s = self._clock, 0
        from_s = clock.after_wait_s(state.free_at_s, row.wait_until)
        for at, piece in enumerate(row.pieces):
            if piece.earliest_s > from_s and piece.coil.slab_id not in frozen:
                waited_s += max(0, piece.earliest_s - clock.clear_of_stops(from_s, piece.roll_s))
                if waited_s > clock.max_pause_s:
                    return [Fault("pause", at, detail="the unit on the rolls would wait too long for a slab")]
            from_s = starts_s[at] + piece.roll_s
        return []

    def _needs_of(self, row: Row) -> _Needs:
        if row not in self._needs:
            pieces, horizon_s = row.pieces, self._clock.horizon_s
            self._work.done += 5 + len(pieces) * (0.25 + 0.1 * len(self._by_rule))
            ready_s = max([piece.earliest_s - offset_s for piece, offset_s in zip(pieces, row.offsets_s, strict=False)])
            amounts = [self._amounts_of(piece) for piece in pieces] if self._by_rule else []
            chosen = [
                [(at, each[nth]) for at, each in enumerate(amounts) if each[nth]] for nth in range(len(self._by_rule))
            ]
            self._needs[row] = _Needs(
                ready_s, [each for each in enumerate(pieces) if each[1].due_s < horizon_s], chosen
            )
        return self._needs[row]

    def _amounts_of(self, piece: Piece) -> list[float]:
        if piece not in self._amounts:
            chooses, rules = self._problem.rulebook.chooses, (self.limits[each[0]].rule for each, _ in self._by_rule)
            self._amounts[piece] = [
                size_of(piece.strip, rule.measure) * chooses(rule, piece.strip.cells) for rule in rules
            ]
        return self._amounts[piece]


def _limits(problem: Problem) -> Iterator[Limit]:
    clock = problem.clock
    for rule in (rule for rule in problem.settings.rules if rule.is_hard):
        if isinstance(rule, HoursRule):
            yield from (Limit(rule, span, 0) for span in barred_spans(clock, rule, clock.horizon_s))
        elif isinstance(rule, QuotaRule) and rule.max is not None and rule.is_on_the_clock:
            parts = allotments(clock, rule)
            yield from (Limit(rule, part.span, math.inf if part.max is None else part.max) for part in parts)
        elif isinstance(rule, QuotaRule) and rule.max is not None and rule.per == "plan":
            yield Limit(rule, Span(0, clock.horizon_s), rule.max)
