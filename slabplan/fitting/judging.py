"""Holds a layout against a goal: what is still wrong with it, whom it harms, and how much it changes."""

import math
from collections import defaultdict
from collections.abc import Iterator

from slabplan.fitting.faults import FURNACE, LATE, MISSED, Fault
from slabplan.fitting.layouts import Aim, Goal, Layout
from slabplan.fitting.space import Space
from slabplan.model.limits import TOLERANCE
from slabplan.model.records import Order
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.fulfilment import fulfilment_cost, short_and_excess_t, urgency
from slabplan.model.rules.lateness import is_due
from slabplan.model.wording import brief

#: Each counts as so many changed coils: a roll change, a slab to cast, and a coil that an order loses or gets late.
NEW_UNIT, CAST_SLAB, HARMED_COIL = 10, 0.75, 15
#: Where the late are spared, each such delay to one of them counts as a changed coil.
LATER_S = 2 * 3600
#: Where the fewest coils are to be taken out, harm only tells equally few apart.
SLIGHT = 0.004


class Judge:
    def __init__(self, space: Space, goal: Goal) -> None:
        self._space, self._goal, self._problem, self._clock = space, goal, space.problem, space.problem.clock
        self._order_id, self._is_hard = space.order.order_id, are_due_dates_hard(space.problem)
        self._deadlines = {**space.held_to, self._order_id: goal.by_s}
        given = space.given
        self._late_t = {key: tonnes for key, (tonnes, *_) in self._late(given).items()}
        self._late_until_s = self._last_late_starts(given)
        rank, at = space.open_from
        self._frozen_s = given.times[rank].starts_s[0] if at else None
        #: By a limit's index, how much its frozen coils count for. They alone break no rule.
        self._excused: dict[int, float] = defaultdict(float)
        for row, timed in zip(given.rows, given.times, strict=True):
            for index, counted in timed.counted.items():
                frozen = (amount for at, amount in counted if row.pieces[at].coil.slab_id in space.plan.frozen)
                self._excused[index] += sum(frozen)

    def floor_t(self, order_id: str) -> float:
        is_part = order_id == self._order_id and self._goal.tonnes is not None
        return (self._goal.tonnes or 0) if is_part else self._space.floor_t(order_id)

    def harm_of(self, order: Order) -> float:
        """Of a coil that it loses. An order that is due comes before one that is not."""
        weight = urgency(self._problem, order) * (2 if is_due(self._problem, order) else 1)
        return HARMED_COIL * max(0.5, order.priority * (0.75 + 0.25 * weight))

    def is_wanted(self, order_id: str) -> bool:
        """Whether it must have its tonnes."""
        return self._goal.aim is Aim.HARMLESS or order_id in self._deadlines

    def is_met(self, layout: Layout) -> bool:
        return not layout.faults and not any(map(self.is_wanted, layout.lacking_t))

    def judged(self, layout: Layout, *, thoroughly: bool = False) -> Layout:
        space, rows = self._space, layout.rows
        space.work.done += 28 + 1.5 * len(rows) + 3 * len(layout.coils_of) + 0.2 * len(layout.holders)
        layout.times, layout.harm = space.times_of(rows), 0
        layout.cost = sum([row.cost for row in rows]) + sum([timed.late_cost for timed in layout.times])
        layout.faults = [fault._replace(rank=rank) for rank, row in enumerate(rows) for fault in row.faults]
        layout.is_thorough = thoroughly or not self._problem.settings.rules
        for rank, row in enumerate(rows) if thoroughly and self._problem.settings.rules else ():
            cost, faults = space.rows.by_own_rules(row)
            layout.cost += cost
            layout.faults[:0] = [fault._replace(rank=rank) for fault in faults]
        layout.faults += [*self._of_orders(layout), *self._of_limits(layout), *self._of_time(layout)]
        layout.new_units = max(0, len(rows) - len(space.given.rows))
        cast = sum([1 for each in layout.holders.values() if each and each.place is None and each.slab.is_to_cast])
        others = NEW_UNIT * layout.new_units + CAST_SLAB * cast + layout.harm
        layout.change = len(layout.moved) + (SLIGHT if self._goal.aim is Aim.FEWEST_COILS else 1) * others
        wanted = (tonnes for key, tonnes in layout.lacking_t.items() if self.is_wanted(key))
        layout.distance = sum(map(self._weight, layout.faults)) + 2 * sum(map(self._coils, wanted))
        return layout

    def _coils(self, tonnes: float) -> int:
        return math.ceil(tonnes / self._space.usual_t)

    def _weight(self, fault: Fault) -> float:
        coils = max(fault.km / self._space.usual_km, fault.slabs, fault.seconds / (self._clock.usual_roll_time_s or 1))
        return 1.5 + 2 * coils if coils else 6

    def _of_orders(self, layout: Layout) -> Iterator[Fault]:
        space, layout.lacking_t = self._space, {}
        for order_id in dict.fromkeys((self._order_id, *layout.coils_of)):
            order, coils = self._problem.order_book[order_id], space.coils_of(layout, order_id)
            made_t = sum([piece.tonnes for piece in coils])
            if (lacking_t := self.floor_t(order_id) - made_t) > TOLERANCE:
                layout.lacking_t[order_id] = lacking_t
                layout.harm += 0 if self.is_wanted(order_id) else self.harm_of(order) * self._coils(lacking_t)
            elif made_t > order.quantity_t:
                layout.cost += fulfilment_cost(self._problem, order, *short_and_excess_t(self._problem, order, made_t))
                lightest = min(coils, key=lambda piece: piece.tonnes)
                if made_t - order.quantity_t > lightest.tonnes + TOLERANCE:
                    rank, at = space.find(layout, lightest)
                    yield Fault("order_excess", at, rank, detail=f"order {order_id} would be over by a whole coil")

    def _of_limits(self, layout: Layout) -> Iterator[Fault]:
        most_units, limits = self._problem.settings.unit.max_units, self._space.timing.limits
        if most_units is not None and len(layout.rows) > most_units:
            rank = min(range(len(layout.rows)), key=lambda rank: len(layout.rows[rank].pieces))
            yield Fault("unit_count", 0, rank, detail=f"unit.max_units is {most_units}")
        totals, blamed = defaultdict[int, float](float), dict[int, tuple[bool, int, int]]()
        for rank, timed in enumerate(layout.times) if limits else ():
            for index, counted in timed.counted.items():
                self._space.work.done += 0.4 * len(counted)
                totals[index] += sum([amount for _, amount in counted])
                pieces = layout.rows[rank].pieces
                new = [at for at, _ in counted if pieces[at].place is None or pieces[at] in layout.moved]
                blamed[index] = max(blamed.get(index, (False, 0, 0)), (bool(new), rank, (new or counted[-1][:1])[-1]))
        for index, total in totals.items():
            (rule, span, most), (_, rank, at) = limits[index], blamed[index]
            if total > max(most, self._excused[index]) + TOLERANCE:
                over = f"{brief(round(total - most, 2))} {rule.measure} too many"
                detail = f"it would have {over}" if most else "a coil would start in hours that it bars"
                yield Fault(rule.name, at, rank, detail=detail, wait_s=span.end_s - layout.times[rank].starts_s[at])

    def _of_time(self, layout: Layout) -> Iterator[Fault]:
        space, times, rows = self._space, layout.times, layout.rows
        if self._frozen_s is not None and times[rank := space.open_from[0]].starts_s[0] != self._frozen_s:
            at = max(range(len(rows[rank].pieces)), key=lambda at: (rows[rank].pieces[at].earliest_s, -at))
            yield Fault(FURNACE, at, rank, detail="the coils in the furnace would start at other times")
        if times:
            yield from times[0].faults
        for order_id, by_s in self._deadlines.items():
            if coils := space.coils_of(layout, order_id):
                space.work.done += len(rows) / 4
                rank = next(n for n in reversed(range(len(rows))) if not rows[n].place_of.keys().isdisjoint(coils))
                at = max([rows[rank].place_of.get(piece, 0) for piece in coils])
                over_s = times[rank].starts_s[at] + rows[rank].pieces[at].roll_s - by_s
                if over_s > 0 and by_s < self._clock.horizon_s:
                    yield Fault(
                        MISSED if order_id == self._order_id else LATE, at, rank, seconds=over_s, order_id=order_id
                    )
        for order_id, (tonnes, over_s, rank, at) in self._late(layout).items():
            more_t = tonnes - self._late_t.get(order_id, 0)
            if self._is_hard:
                yield Fault("due_date", at, rank, seconds=over_s, order_id=order_id)
            elif more_t > TOLERANCE and order_id != self._order_id:
                if self.is_wanted(order_id):
                    yield Fault(LATE, at, rank, seconds=over_s, order_id=order_id)
                else:
                    layout.harm += self.harm_of(rows[rank].pieces[at].order) * self._coils(more_t) * 0.75
        for order_id, start_s in self._last_late_starts(layout).items() if self._goal.spares_the_late else ():
            if order_id != self._order_id:
                layout.harm += max(0, start_s - self._late_until_s.get(order_id, start_s)) // LATER_S
        if times and (over_s := times[-1].end_s - self._clock.horizon_s) > 0:
            yield Fault("horizon", len(rows[-1].pieces) - 1, len(rows) - 1, seconds=over_s)

    def _last_late_starts(self, layout: Layout) -> dict[str, int]:
        return {key: timed.starts_s[places[-1]] for timed in layout.times for key, places in timed.late.items()}

    def _late(self, layout: Layout) -> dict[str, tuple[float, float, int, int]]:
        """By order id: its late tonnes, and how late the first such coil is, with its rank and its place."""
        late: dict[str, tuple[float, float, int, int]] = {}
        for rank, (row, timed) in enumerate(zip(layout.rows, layout.times, strict=True)):
            self._space.work.done += 1.5 * len(timed.late)
            for order_id, places in timed.late.items():
                first = row.pieces[places[0]]
                over_s = timed.starts_s[places[0]] + first.roll_s - first.due_s
                before_t, *worst = late.get(order_id) or (0.0, over_s, rank, places[0])
                tonnes = before_t + sum([row.pieces[at].tonnes for at in places])
                late[order_id] = tonnes, worst[0], int(worst[1]), int(worst[2])
        return late
