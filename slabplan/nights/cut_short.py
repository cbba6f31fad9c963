"""Tells an ordinary day at the mill from an export that was cut short, and from a day that cannot be read."""

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.plan import size_of
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.nights.balances import Balances, Booking
from slabplan.nights.by_yard import FASTEST_PACE, FEW, could_roll
from slabplan.nights.position import Position
from slabplan.nights.progress import Made

#: A mill that skips more than this share of the coils that it passes is not following the plan.
MOST_SKIPPED_SHARE = 0.25
#: Slabs that are gone were rolled if the balances have fallen by this share of their tonnes.
BOOKED_SHARE = 0.6

_MEND = "Export it again. If it is right, raise replan.max_vanished_percent for one run, or plan afresh with solve."
_IF_RENAMED = "If they have been cast under other ids, export the old ones in a column planned_id."


def has_gone_its_own_way(stored: StoredPlan, position: Position, problem: Problem, balances: Balances) -> bool:
    """Whether the balances show that coils were rolled which the slabs that are gone from the plan do not explain."""
    tonnes, rolled = [size_of(line.strip, "t") for line in stored.lines if line.strip], len(position.rolled)
    astray = len(position.vanished) + len(
        (stored.unused or frozenset()) - problem.slab_by_id.keys() - problem.left_out.faulty_slabs
    )
    if not tonnes or rolled + astray > could_roll(stored, problem):
        return False
    booked = balances.fall_t * len(tonnes) / sum(tonnes)  # in coils
    is_scattered = _holes(stored, position) > max(FEW, MOST_SKIPPED_SHARE * rolled) or _lacks_too_many(
        position, problem
    )
    if is_scattered and booked >= BOOKED_SHARE * (rolled + astray):
        return True
    bookings = balances.bookings([Made(*line.coil, size_of(line.strip, "t")) for line in position.rolled if line.strip])
    of_other_slabs, for_other_orders = min(astray, booked - rolled), min(bookings.count(Booking.UNBOOKED), booked)
    is_much = max(of_other_slabs, for_other_orders) > max(2 * FEW, rolled / 2)
    return is_much and balances.has_open_fall_but_for(line.coil for line in position.rolled)


def _holes(stored: StoredPlan, position: Position) -> int:
    """The skipped slabs, but for those at the end of a unit."""
    rolled, skipped = ({line.coil for line in lines} for lines in (position.rolled, position.skipped))
    last_of = {line.unit: place for place, line in enumerate(stored.lines) if line.coil in rolled}
    return sum(line.coil in skipped and place < last_of.get(line.unit, 0) for place, line in enumerate(stored.lines))


def refuse_own_way(stored: StoredPlan) -> None:
    """Raises InputError."""
    findings = Findings()
    kind = "the mill has not followed this plan, so the slabs that are gone do not tell what is on its rolls"
    mend = "Give its production log with --log; or give --new-rolls, and start this plan with a roll change."
    findings.fault(Place(stored.source.path), kind, mend=mend)
    findings.raise_faults()


def refuse_cut_exports(stored: StoredPlan, position: Position, problem: Problem, *, has_log: bool) -> None:
    """Raises InputError."""
    findings = Findings()
    share = problem.settings.replan.max_vanished_percent / 100
    slabs, orders = (Place(problem.path_of(role)) for role in ("slabs", "orders"))
    if _lacks_too_many(position, problem):
        lacking = (
            f"{len(position.vanished):,} of the plan's last {len(position.vanished) + len(position.remaining):,} slabs"
        )
        kind = f"the file seems cut short: it lacks {lacking}{', and the log does not have them' * has_log}"
        if_rolled = "export the log again" if has_log else "give the production log with --log"
        mend = f"{_MEND} If they were rolled, {if_rolled}. {_IF_RENAMED}"
        findings.fault(slabs, kind, some(line.coil.slab_id for line in position.vanished), mend)
    elif (
        not has_log
        and len(position.skipped) > max(2, share * len(stored.lines))
        and _outruns_the_mill(stored, position, problem)
    ):
        kind = (
            f"the file seems cut short: it lacks {len(position.rolled):,} planned slabs, more than there was time for"
        )
        findings.fault(slabs, kind, mend=_MEND)

    # One large order may be cancelled, so many orders must be missing as well as many coils.
    listed = {order.order_id for order in problem.orders}.union(
        problem.left_out.closed_orders, problem.left_out.faulty_orders
    )
    wanted = [line.coil.order_id for line in position.remaining]
    missing = [order_id for order_id in wanted if order_id not in listed]
    if len(missing) > share * len(wanted) and len(set(missing)) > max(2, share * len(set(wanted))):
        kind = f"the file seems cut short: it lacks {len(set(missing)):,} of the {len(set(wanted)):,} planned orders"
        findings.fault(orders, kind, some(missing), _MEND)
    findings.raise_faults()


def _lacks_too_many(position: Position, problem: Problem) -> bool:
    ahead = len(position.vanished) + len(position.remaining)
    return len(position.vanished) > problem.settings.replan.max_vanished_percent / 100 * ahead


def _outruns_the_mill(stored: StoredPlan, position: Position, problem: Problem) -> bool:
    """A file that lacks the end of the plan looks as if the mill had skipped the middle."""
    if stored.start is None:
        return False
    clock = problem.clock
    began_s = min(0, clock.seconds(stored.start))
    reached_s = clock.reheat_s(hot=False) if problem.settings.replan.gone_when == "charged" else 0
    planned = [clock.seconds(line.start) - clock.seconds(stored.start) for line in position.rolled if line.start]
    is_far_ahead = not planned or max(planned) > FASTEST_PACE * (reached_s - began_s)
    return is_far_ahead and len(position.rolled) > could_roll(stored, problem) / FASTEST_PACE
