"""Which coils are in the furnace. It was charged by the plan as that was written, before any edit or late slab."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import pairwise

from slabplan.model.calendar import Span
from slabplan.model.plan import Coil, Coils, MillState, Unit
from slabplan.model.problem import Problem
from slabplan.model.rolling import roll_unit
from slabplan.nights.mending import obstacle
from slabplan.nights.position import Position


class Furnace:
    def __init__(self, problem: Problem, position: Position) -> None:
        self._problem, self._clock = problem, problem.clock
        self._planned_s = {
            line.coil.slab_id: self._clock.seconds(line.start) for line in position.remaining if line.start
        }
        #: The slabs before which a planner has made a roll change since.
        self._run_on = {
            after.coil.slab_id
            for before, after in pairwise(position.remaining)
            if after.annotation.roll_change and before.start and after.start
            if (after.start - before.start).total_seconds() < self._clock.roll_change_s
        }

    def holds(self, unit: Unit, state: MillState) -> int:
        """How many of the unit's coils. That on the rolls keeps its next in any case."""
        count = sum(self._clock.is_in_furnace(span.start_s) for span in self.as_charged(unit, state))
        return max(count, min(1, len(unit)) * state.is_running)

    def slab_ids(self, units: Sequence[Unit], state: MillState) -> set[str]:
        """All that it holds, before any is taken out and those behind it move up."""
        found = set[str]()
        for unit in units:
            spans = self.as_charged(unit, state, with_held=True)
            found.update(
                coil.slab_id for coil, span in zip(unit, spans, strict=True) if self._clock.is_in_furnace(span.start_s)
            )
            if not self._clock.is_in_furnace(spans[-1].end_s):
                break
            state = self._clock.after_roll_change(spans[-1].end_s)
        return found

    def made_to_wait(self, unit: Unit, state: MillState, waits: Mapping[str, datetime]) -> Coils:
        """Its charged coils that must now wait for longer than a roll change. The mill does that only for the first."""
        spans = self.as_charged(unit, state) if any(coil.slab_id in waits for coil in unit[1:]) else []
        first_s = self._clock.after_wait_s(0, waits.get(unit[0].slab_id)) if unit else 0
        return tuple(
            coil
            for coil, span in list(zip(unit, spans, strict=False))[1:]
            if coil.slab_id in waits and self._clock.is_in_furnace(span.start_s)
            if self._clock.seconds(waits[coil.slab_id]) > max(first_s, span.start_s) + self._clock.roll_change_s
        )

    def as_charged(self, unit: Unit, state: MillState, *, with_held: bool = False) -> list[Span]:
        """Its coils' times as the furnace expected them. A held slab takes none, unless `with_held`."""
        problem, clock, first_s = self._problem, self._clock, state.free_at_s
        if unit and unit[0].slab_id in self._run_on:
            first_s = max(0, first_s - clock.roll_change_s)
        elif not state.is_running and (possible := [coil for coil in unit if not obstacle(problem, coil)]):
            rolled = roll_unit(problem, unit.with_coils(possible), 1, state)
            first_s, lead_s = rolled.coils[0].start_s, rolled.missing_warmup * clock.usual_roll_time_s
            first_s = min(first_s, max(state.free_at_s + lead_s, self._planned_s.get(possible[0].slab_id, first_s)))
        return clock.one_by_one(
            first_s, [self._roll_time_s(coil) or clock.usual_roll_time_s * with_held for coil in unit]
        )

    def not_waiting_full(self, unit: Unit, state: MillState, waits: Mapping[str, datetime]) -> Unit:
        """A unit that is being charged does not stand for a new wait further on, whose coil can go to another unit."""
        own = {waits[coil.slab_id] for coil in unit if coil.slab_id in waits}
        if not own or not (charged := self.holds(unit, state)):
            return unit
        if not state.is_running and self._planned_s.get(unit[0].slab_id, 0) >= self._clock.seconds(max(own)):
            return unit
        front = Unit(unit[:charged], wait_until=None if unit.wait_until in own else unit.wait_until)
        return front.held_by(waits).with_coils(unit)

    def _roll_time_s(self, coil: Coil) -> int:
        slab, order = self._problem.slab_by_id.get(coil.slab_id), self._problem.order_book.get(coil.order_id)
        if slab is None or slab.hold:
            return 0
        return self._clock.roll_time_s(slab, order) if order else self._clock.usual_roll_time_s
