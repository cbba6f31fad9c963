"""Where the mill stands: what it has rolled of the earlier plan, what is on the rolls, and what comes next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, pairwise

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan, unit_of
from slabplan.model.names import unit_label
from slabplan.model.plan import MillState, Strip, Unit
from slabplan.model.problem import Problem, Source
from slabplan.model.strips import known_cells
from slabplan.model.wording import some


@dataclass(frozen=True)
class Position:
    rolled: list[PlanLine]
    skipped: list[PlanLine]  # still there, though the mill has rolled those after them in their unit
    vanished: list[PlanLine]  # gone, and not rolled
    remaining: list[PlanLine]  # in the order in which the mill will come to them
    opening: tuple[Strip, ...]  # what the rolls in the mill have rolled
    is_opening_guessed: bool  # no file gives all those strips
    begun: frozenset[int]  # the plan's units whose rolls have been in the mill
    is_following: bool  # or else nobody knows what is in the furnace
    busy_s: int | None = None  # until when the mill is, where a log tells
    passed_over: tuple[PlanLine, ...] = ()  # the first line of each unit that is not begun, though a later one is

    @classmethod
    def at_start(cls, lines: Sequence[PlanLine], opening: tuple[Strip, ...]) -> "Position":
        """Of a mill that is about to roll these."""
        return cls([], [], [], list(lines), opening, False, frozenset(), is_following=True)

    def units(self, now: datetime) -> list[Unit]:
        """With the waits that are still to come. The search's own is over once its unit has begun."""
        begun = {line.unit for line in self.rolled}
        units, waits = [], self.pinned_waits(now)
        for number, group in groupby(self.remaining, key=lambda line: line.unit):
            lines = list(group)
            unit = Unit(line.coil for line in lines) if number in begun else unit_of(lines)
            units.append(unit.after(now).held_by(waits))
        return units

    def pinned_waits(self, now: datetime) -> dict[str, datetime]:
        waits = ((line.coil.slab_id, line.annotation.wait_until) for line in (*self.skipped, *self.remaining))
        return {slab_id: wait_until for slab_id, wait_until in waits if wait_until and wait_until > now}


def mill_state(stored: StoredPlan, position: Position, problem: Problem) -> MillState:
    busy_s = _busy_until_s(stored, position, problem) if position.busy_s is None else position.busy_s
    return MillState(position.opening, busy_s, resumes=bool(position.opening))


def _busy_until_s(stored: StoredPlan, position: Position, problem: Problem) -> int:
    """Where slabs leave the list when they are charged, those in the furnace have still to be rolled."""
    if problem.settings.replan.gone_when == "rolled":
        return 0
    clock, busy_s = problem.clock, stored.free_at_s(problem)
    following = {line.coil: after for line, after in pairwise(stored.lines)}
    to_roll_s = list[int]()
    for line in position.rolled:
        if line.start is None:
            continue
        start_s, after = clock.seconds(line.start), following.get(line.coil)
        takes_s = clock.usual_roll_time_s
        if after and after.start and after.unit == line.unit:  # its row is gone, so only the plan knows its time
            takes_s = clock.open_s(start_s, clock.seconds(after.start))
        busy_s = max(busy_s, start_s + takes_s)
        to_roll_s += [max(takes_s, clock.usual_roll_time_s)] * (start_s >= 0)
    if to_roll_s and clock.stops_between(0, busy_s):  # the plan may not have known of a stop
        busy_s = max(busy_s, clock.one_by_one(0, to_roll_s)[-1].end_s)
    is_between_units = bool(position.rolled) and not position.opening
    return clock.after_roll_change(busy_s).free_at_s if busy_s and is_between_units else busy_s


def report_position(position: Position, source: Source, problem: Problem, findings: Findings) -> None:
    for line in position.rolled:  # as it is every night, so no warning
        findings.note(line.slab_place, "the row is dropped, as its slab counts as rolled", line.coil.slab_id)
    for line in position.passed_over:
        kind = "the mill has passed over a unit, which now follows"
        findings.warn(line.slab_place, kind, f"unit {unit_label(line.unit, line.name.unit_id if line.name else None)}")
    for line in position.skipped:
        kind = "the mill has skipped the slab and rolled those after it, so the slab is free again"
        findings.warn(line.slab_place, kind, line.coil.slab_id)
    for line in position.vanished:
        if line.annotation.pin and line.start is None and line.strip is None:
            findings.warn(
                line.slab_place,
                "the slab of a row that was edited is not in the slabs file",
                line.coil.slab_id,
                "Check its id.",
            )
            continue
        kind = "the slab has vanished from the slabs file, though the mill has not reached it"
        findings.warn(line.slab_place, kind, line.coil.slab_id, "Find out what became of it.")
    known = [known_cells(problem, strip) for strip in position.opening]
    if unknown := [name for key, name in problem.rulebook.names.items() if not all(key in cells for cells in known)]:
        kind = (
            f"this file does not give {some(unknown)} for all the coils that are on the rolls, so that counts as blank"
        )
        findings.warn(
            Place(source.path), kind, mend="Check the first coils against your own rules; later plans will have it."
        )
    if position.is_opening_guessed and position.is_following:
        kind = "the first unit is partly rolled, but no file says how many km each of its coils was"
        mend = "They are estimated from their orders or their neighbours. Check the wear on the rolls."
        findings.warn(Place(source.path), kind, mend=mend)
