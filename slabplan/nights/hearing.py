"""Hears what has happened since the earlier plan: from the log if there is one, the yard list and the balances."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from slabplan.actual.logged import Actual
from slabplan.actual.reviewing import review_of
from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.production_log import ProductionLog
from slabplan.model.plan import Lag
from slabplan.model.problem import Problem
from slabplan.model.review import Review
from slabplan.model.wording import count, some
from slabplan.nights.balances import Balances, booked_ahead, report_bookings
from slabplan.nights.by_log import follow_by_log
from slabplan.nights.by_yard import follow_by_yard
from slabplan.nights.cut_short import has_gone_its_own_way, refuse_cut_exports, refuse_own_way
from slabplan.nights.position import Position
from slabplan.nights.progress import Made, Progress
from slabplan.nights.real_ids import as_cast
from slabplan.nights.uncast import with_uncast_slabs


class Told(NamedTuple):
    """What a re-plan is told of the mill, beyond the two exports."""

    log: ProductionLog | None = None
    new_rolls: bool = False
    keep_units: int = 0


@dataclass(frozen=True)
class Heard:
    stored: StoredPlan  # with its slabs' real ids
    problem: Problem  # as it would be if both exports were up to date
    position: Position
    lags: tuple[Lag, ...]
    review: Review | None = None


def by_yard_alone(stored: StoredPlan, problem: Problem, findings: Findings) -> Heard:
    """For a plan that is only carried over to today's files, which are taken as they are."""
    stored, problem = _brought_up_to_date(stored, problem, findings, has_log=False)
    back = _came_back(stored, problem, {lag.slab_id for lag in _still_listed(stored, problem)}, findings)
    lags, progress = tuple(lag for lag in stored.lags if lag.slab_id not in back), Progress(stored, problem, back)
    follow_by_yard(progress, stored, problem, Balances(stored, problem, back))
    return Heard(stored, problem.caught_up(lags), progress.position(), lags)


def hear(stored: StoredPlan, problem: Problem, told: Told, findings: Findings) -> Heard:
    """Raises InputError if an export is cut short, or if nothing tells where the mill is."""
    stored, problem = _brought_up_to_date(stored, problem, findings, has_log=told.log is not None)
    listed, review = _still_listed(stored, problem), None
    logged = set(filter(None, told.log.texts["slab_id"])) if told.log else set()
    back = _came_back(stored, problem, logged.union(lag.slab_id for lag in listed), findings)
    progress, balances = Progress(stored, problem, back), Balances(stored, problem, back)
    if told.log:
        gone = [line.coil.slab_id for place, line in enumerate(stored.lines) if progress.is_gone(place)]
        then = replace(problem, start=stored.start or problem.start)
        actual = Actual(told.log, stored, then, gone)
        follow_by_log(progress, actual, problem, balances, findings)
        review = review_of(actual, then) if stored.lines else None
    else:
        follow_by_yard(progress, stored, problem, balances)
        if has_gone_its_own_way(stored, progress.position(), problem, balances):
            if not told.new_rolls:
                refuse_own_way(stored)
            return Heard(stored, problem, _astray(stored, progress), ())
    for place in booked_ahead(progress, balances, problem) if progress.is_following else ():
        progress.roll(place)

    position = progress.position(has_new_rolls=told.new_rolls)
    deleted = {line.coil for line in stored.deleted}
    position = replace(position, vanished=[line for line in position.vanished if line.coil not in deleted])
    refuse_cut_exports(stored, position, problem, has_log=told.log is not None)
    lags = _lags(progress, listed, logged, balances, problem, findings)
    return Heard(stored, problem.caught_up(lags), position, lags, review)


def _brought_up_to_date(
    stored: StoredPlan, problem: Problem, findings: Findings, *, has_log: bool
) -> tuple[StoredPlan, Problem]:
    """A row that was deleted only because its slab is rolled still counts for the rolls."""
    stored, problem = with_uncast_slabs(*as_cast(stored, problem, findings), findings, has_log=has_log)
    lines = list(stored.lines)
    for line in stored.deleted:
        if line.coil.slab_id not in problem.slab_by_id and line.coil.slab_id not in problem.left_out.faulty_slabs:
            own, places = stored.written[line.coil.slab_id], [stored.written.get(each.coil.slab_id) for each in lines]
            at = next((at for at, each in enumerate(places) if each and each > own), len(lines))
            mates = (
                lines[near].unit
                for near in (at - 1, at)
                if 0 <= near < len(lines) and (was := places[near]) and was.unit == own.unit
            )
            unit = next(mates, -own.unit)
            if not 0 < at < len(lines) or lines[at - 1].unit != lines[at].unit or unit == lines[at].unit:
                lines.insert(at, line._replace(unit=unit))
    return replace(stored, lines=tuple(lines)).with_names(), problem


def _still_listed(stored: StoredPlan, problem: Problem) -> list[Lag]:
    """Rolled slabs that the yard list had then and has now. One that it keeps while it drops later ones is back."""
    lags = [lag for lag in stored.lags if lag.is_listed]
    dropped = [at for at, lag in enumerate(lags) if lag.slab_id not in problem.slab_by_id]
    has_caught_up = any(line.coil.slab_id not in problem.slab_by_id for line in stored.lines[:1])
    return [] if has_caught_up else lags[max(dropped, default=-1) + 1 :]


def _came_back(stored: StoredPlan, problem: Problem, rolled: set[str], findings: Findings) -> list[str]:
    """`rolled` are the slabs that are known to be, though the yard list may have them."""
    counted = dict.fromkeys([*(strip.slab_id for strip in stored.opening), *(lag.slab_id for lag in stored.lags)])
    back = [slab_id for slab_id in counted if slab_id in problem.slab_by_id and slab_id not in rolled]
    for slab_id in back:
        kind = (
            "a slab that counted as rolled is back in the file, so it is free again and no longer counts for the rolls"
        )
        findings.warn(Place(problem.path_of("slabs")), kind, slab_id)
    return back


def _astray(stored: StoredPlan, progress: Progress) -> Position:
    gone = [progress.is_gone(place) for place in range(len(stored.lines))]
    rolled, remaining = (
        [line for line, is_gone in zip(stored.lines, gone, strict=True) if is_gone == side] for side in (True, False)
    )
    return Position(rolled, [], [], remaining, (), is_opening_guessed=False, begun=frozenset(), is_following=False)


def _lags(
    progress: Progress, listed: list[Lag], logged: set[str], balances: Balances, problem: Problem, findings: Findings
) -> tuple[Lag, ...]:
    coils = {lag.slab_id: Made(lag.slab_id, lag.order_id, lag.coil_t) for lag in listed}
    coils |= {each.slab_id: each for each in progress.made}
    long_ago = logged - coils.keys()
    earlier = [Made(slab.slab_id, None, problem.coil_t(slab)) for slab in problem.slabs if slab.slab_id in long_ago]
    in_yard = [each for each in (*earlier, *coils.values()) if each.slab_id in problem.slab_by_id]
    by_balances = [each.slab_id for each in in_yard if each.slab_id not in logged]
    place = Place(problem.path_of("slabs"))
    if by_balances:
        slabs = count(len(by_balances), "slab")
        kind = f"the file is older than the balances, which have fallen by {slabs} in it, so these count as rolled"
        findings.warn(place, kind, some(by_balances))
    if by_log := [each.slab_id for each in in_yard if each.slab_id in logged]:
        kind = f"the file still lists {count(len(by_log), 'slab')} that the log has, so these count as rolled"
        unchecked = "With no earlier balances to go by, make sure that the orders file is not as old."
        findings.warn(place, kind, some(by_log), unchecked * (not balances.can_tell))
    lagging, rejected = balances.unbooked(progress.made)
    report_bookings(lagging, rejected, problem, findings)
    return balances.lags(lagging, in_yard)
