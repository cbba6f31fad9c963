"""Finds where in the earlier plan the mill stands, from which of its slabs are gone."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate, groupby, pairwise

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan, unit_of
from slabplan.model.plan import MillState, Strip, Unit
from slabplan.model.problem import Problem, Source
from slabplan.model.strips import known_cells, strip_of
from slabplan.model.wording import some

#: The clock settles a tie only if the mill is this close to its plan.
ON_TIME = timedelta(minutes=10)


@dataclass(frozen=True)
class Position:
    rolled: list[PlanLine]  # gone, and before the mill's place in the plan
    skipped: list[PlanLine]  # before it, but still there
    vanished: list[PlanLine]  # after it, but gone
    remaining: list[PlanLine]
    opening: tuple[Strip, ...]  # what the rolls in the mill have rolled
    is_opening_guessed: bool  # the file does not give all those strips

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


def locate_mill(stored: StoredPlan, problem: Problem) -> Position:
    """A slab whose row was set aside as faulty is not gone."""
    lines = stored.lines

    def is_gone(line: PlanLine) -> bool:
        return line.coil.slab_id not in problem.slab_by_id and line.coil.slab_id not in problem.left_out.faulty_slabs

    point = _best_parting(lines, [is_gone(line) for line in lines], problem.start)
    rolled = [line for line in lines[:point] if is_gone(line)]
    remaining = [line for line in lines[point:] if not is_gone(line)]
    on_rolls = [line for line in rolled if remaining and line.unit == remaining[0].unit]
    before = stored.opening if remaining and remaining[0].unit == lines[0].unit else ()
    strips = filter(None, (line.strip or _likely_strip(line, problem) for line in on_rolls))
    return Position(
        rolled=rolled,
        skipped=[line for line in lines[:point] if not is_gone(line)],
        vanished=[line for line in lines[point:] if is_gone(line)],
        remaining=remaining,
        opening=(*before, *strips),
        is_opening_guessed=not all(line.strip for line in on_rolls),
    )


def _best_parting(lines: Sequence[PlanLine], gone: list[bool], now: datetime) -> int:
    """Of equally good places, the one that was planned nearest to now; or else the last, which counts most wear."""
    leads = list(accumulate((1 if is_gone else -1 for is_gone in gone), initial=0))
    best = max(leads)
    points = [point for point, lead in enumerate(leads) if lead == best]
    starts = [lines[min(point, len(lines) - 1)].start for point in points] if lines else [None]
    if None in starts:
        return points[-1]
    lags = [abs(start - now) for start in starts if start]
    is_on_time = min(lags) <= ON_TIME
    return points[lags.index(min(lags))] if is_on_time else points[-1]


def _likely_strip(line: PlanLine, problem: Problem) -> Strip | None:
    """From its order, with a slab of the yard's middle weight."""
    order = next((each for each in problem.orders if each.order_id == line.coil.order_id), None)
    if order is None or not problem.slabs:
        return None
    slab = sorted(problem.slabs, key=lambda each: each.weight_t)[len(problem.slabs) // 2]
    return strip_of(problem, slab, order)._replace(slab_id=line.coil.slab_id)


def mill_state(stored: StoredPlan, position: Position, problem: Problem) -> MillState:
    return MillState(position.opening, _busy_until_s(stored, position, problem), resumes=bool(position.opening))


def _busy_until_s(stored: StoredPlan, position: Position, problem: Problem) -> int:
    """Where slabs leave the list when they are charged, those in the furnace have still to be rolled."""
    if problem.settings.replan.gone_when == "rolled":
        return 0
    clock, busy_s = problem.clock, stored.free_at_s(problem)
    following = {line.coil: after for line, after in pairwise(stored.lines)}
    for line in position.rolled:
        if line.start is None:
            continue
        start_s, after = clock.seconds(line.start), following.get(line.coil)
        takes_s = clock.usual_roll_time_s
        if after and after.start and after.unit == line.unit:  # its row is gone, so only the plan knows its time
            takes_s = clock.open_s(start_s, clock.seconds(after.start))
        busy_s = max(busy_s, start_s + takes_s)
    is_between_units = bool(position.rolled) and not position.opening
    return clock.after_roll_change(busy_s).free_at_s if busy_s and is_between_units else busy_s


def report_position(position: Position, source: Source, problem: Problem, findings: Findings) -> None:
    for line in position.rolled:  # as it is every night, so no warning
        findings.note(
            line.slab_place, "the row is dropped, as its slab is gone and counts as rolled", line.coil.slab_id
        )
    for line in position.skipped:
        kind = "the mill has skipped the slab and rolled those after it, so the slab is free again"
        findings.warn(line.slab_place, kind, line.coil.slab_id)
    for line in position.vanished:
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
    if position.is_opening_guessed:
        kind = "the first unit is partly rolled, but this file does not say how many km each of its coils was"
        mend = "They are estimated where their orders are known. Check the wear on the rolls."
        findings.warn(Place(source.path), kind, mend=mend)
