"""Follows the mill by its production log."""

from collections.abc import Sequence
from itertools import accumulate

from slabplan.actual.logged import Actual, Logged, by_rolls, is_alike
from slabplan.inputs.findings import Findings
from slabplan.model.problem import Problem
from slabplan.model.wording import count, duration, some, time_text
from slabplan.nights.balances import CAME_OFF, Balances
from slabplan.nights.by_yard import FASTEST_PACE, FEW, reach_s
from slabplan.nights.progress import Made, Progress

#: A log may end so long before the plan's start, or after it, without a word.
FRESH_S, PAST_START_S = 2 * 3600, 15 * 60


def follow_by_log(progress: Progress, actual: Actual, problem: Problem, balances: Balances, findings: Findings) -> None:
    _before_the_log(progress, actual, problem, balances, findings)
    units, on_rolls = by_rolls(actual.coils), {strip.slab_id for strip in actual.stored.opening}
    news = [coils for coils in units if any(map(actual.is_news, coils))]
    logged = {coil.slab_id for coil in actual.coils}
    for coils in news or (units[-1:] if not actual.lines else []):
        unit, old = actual.planned_unit(coils), [coil for coil in coils if not actual.is_news(coil)]
        goes_on = any(coil.slab_id in on_rolls for coil in old) or (coils is units[0] and unit == progress.unit)
        unlogged = [strip for strip in progress.on_rolls if isinstance(strip, str) or strip.slab_id not in logged]
        progress.change_rolls(unit)
        progress.on_rolls += unlogged if goes_on else []
        progress.is_following = unit is not None or all(coil.is_from_stock for coil in coils)
        _add(progress, actual, coils)
    _after_the_log(progress, actual, problem, findings)
    _check_orders(progress, actual, problem, findings)


def _add(progress: Progress, actual: Actual, coils: Sequence[Logged]) -> None:
    """A warm-up slab from stock counts for the rolls no more than it did in the plan."""
    for coil in coils:
        line = actual.line_of(coil)
        if not coil.is_from_stock:
            is_known = coil.is_told or progress.is_following or not line
            progress.add(coil.place, coil.strip if coil.strip and is_known else coil.slab_id)
        if actual.is_news(coil):
            order_id = coil.order_id or (line.coil.order_id if line and progress.is_following else None)
            progress.made.append(Made(coil.slab_id, order_id, coil.coil_t))


def _check_orders(progress: Progress, actual: Actual, problem: Problem, findings: Findings) -> None:
    """A log that numbers its orders in another way must not have its coils taken off the wrong balances."""
    strips = {coil.slab_id: coil.strip for coil in actual.coils if coil.strip}
    known = [(each, problem.order_book[each.order_id]) for each in progress.made if each.order_id in problem.order_book]
    unlike = [
        each
        for each, order in known
        if (strip := strips.get(each.slab_id))
        and not (is_alike(strip.width_mm, order.width_mm) and is_alike(strip.gauge_mm, order.gauge_mm))
    ]
    if 2 * len(unlike) > len(known):
        kind = "the log's orders have other sizes than those in the orders file, so no balance is corrected"
        mend = "Check which columns are read as order_id and order_line, under [columns.log] in mill.toml."
        findings.warn(actual.log.place, kind, some(str(each.order_id) for each in unlike), mend)
        progress.made = [each._replace(order_id=None) for each in progress.made]
    elif nameless := sum(each.order_id is None for each in progress.made) * (not progress.is_following):
        kind = f"the log gives no order for {count(nameless, 'coil')}, so the balances are taken as they are"
        findings.warn(actual.log.place, kind, mend="Export order_id too, or make sure that they are up to date.")


def _before_the_log(
    progress: Progress, actual: Actual, problem: Problem, balances: Balances, findings: Findings
) -> None:
    """A log that begins in the middle of the plan leaves the slabs before it to the exports."""
    if not (actual.coils and (first := actual.coils[0]).place):
        return
    logged = {coil.place for coil in actual.coils}
    earlier = [place for place in range(first.place) if place not in logged]
    known = [progress.made_at(coil.place) for coil in actual.coils if coil.place is not None]
    bookings = balances.bookings([*known, *map(progress.made_at, earlier)])[len(known) :]
    gone = list(filter(progress.is_gone, earlier))
    made = [place for place, each in zip(earlier, bookings, strict=True) if each in CAME_OFF or progress.is_gone(place)]
    rolled = made if len(made) >= len(gone) + FEW else gone  # a few more are slabs that were skipped
    rolled = rolled if 2 * len(rolled) > len(earlier) >= FEW else []
    for place in rolled:
        progress.roll(place)
    clock = problem.clock
    unseen_s = clock.open_s(clock.seconds(actual.stored.start or first.at), clock.seconds(first.at))
    if (left := len(earlier) - len(rolled)) > FEW and FASTEST_PACE * unseen_s > left * clock.usual_roll_time_s:
        kind = (
            f"the log begins only at {time_text(first.at)}, so {left:,} earlier slabs of the plan count as not rolled"
        )
        findings.warn(actual.log.place, kind, mend="If they were, export a log that reaches back to the plan's start.")


def _after_the_log(progress: Progress, actual: Actual, problem: Problem, findings: Findings) -> None:
    """The plan's next slabs, if they have left the yard list since: into the furnace, or as the log is the older."""
    clock, place = problem.clock, actual.log.place
    last = actual.coils[-1].at if actual.coils else actual.stored.start or problem.start
    last_s, is_charged = clock.seconds(last), problem.settings.replan.gone_when == "charged"
    ahead = [place for unit in progress.ahead() for place in unit] if progress.is_following else []
    leads = list(accumulate((1 if progress.is_gone(place) else -1 for place in ahead), initial=0))
    gone = list(filter(progress.is_gone, ahead[: leads.index(max(leads))]))
    if not (is_charged or len(gone) >= FEW) or len(gone) * clock.usual_roll_time_s > FASTEST_PACE * reach_s(
        problem, last_s
    ):
        gone = []
    end_s = _after_coils(problem, max(0, last_s), _still_charged(actual, problem)) if is_charged else last_s
    for each in gone:
        end_s = _after_coils(problem, end_s + clock.roll_change_s * (progress.lines[each].unit != progress.unit), 1)
        progress.roll(each)
    progress.busy_s = max(0, end_s if is_charged else last_s)
    rest = [each for unit in progress.ahead()[:1] for each in unit if not progress.is_gone(each)]
    if progress.is_following and progress.rolled and rest and progress.lines[rest[0]].unit != progress.unit:
        progress.busy_s = max(0, clock.after_roll_change(end_s + clock.usual_roll_time_s * (not is_charged)).free_at_s)

    if gone and not is_charged:
        lacking = f"the plan's next {count(len(gone), 'slab')}"
        kind = f"the log is older than the slabs file, which lacks {lacking}, so these count as rolled"
        findings.warn(place, kind, some(progress.lines[each].coil.slab_id for each in gone))
    elif clock.open_s(last_s, 0) > FRESH_S:
        kind = f"the log has no coil since {time_text(last)}, {duration(-last_s)} before the plan starts"
        findings.warn(
            place, kind, mend="Unless the mill has stood, export it again. After a roll change, give --new-rolls."
        )
    elif last_s > PAST_START_S:
        kind = f"the log goes on until {time_text(last)}, past the plan's start, so the mill is busy until then"
        findings.warn(place, kind, mend="Check --start and plan.start.")


def _after_coils(problem: Problem, from_s: int, coils: int) -> int:
    return problem.clock.one_by_one(from_s, [problem.clock.usual_roll_time_s] * coils)[-1].end_s if coils else from_s


def _still_charged(actual: Actual, problem: Problem) -> int:
    """How many of the slabs that had left the yard list before the earlier plan the log still lacks."""
    stored, clock = actual.stored, problem.clock
    if not (stored.start and stored.free_at) or any(coil.place is not None for coil in actual.coils):
        return 0
    charged = clock.open_s(clock.seconds(stored.start), clock.seconds(stored.free_at)) / max(1, clock.usual_roll_time_s)
    return max(0, round(charged) - len(actual.since_start))
