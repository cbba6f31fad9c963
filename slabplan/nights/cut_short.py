"""Tells an export that was cut short from an ordinary day at the mill."""

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.nights.position import Position

#: The mill is taken to be able to beat its planned pace by this factor.
FASTEST_PACE = 1.5

_MEND = "Export it again. If it is right, raise replan.max_vanished_percent for one run, or plan afresh with solve."


def refuse_cut_exports(stored: StoredPlan, position: Position, problem: Problem) -> None:
    """Raises InputError."""
    findings = Findings()
    share = problem.settings.replan.max_vanished_percent / 100
    slabs, orders = (Place(problem.path_of(role)) for role in ("slabs", "orders"))
    ahead = len(position.vanished) + len(position.remaining)
    if len(position.vanished) > share * ahead:
        kind = f"the file seems cut short: it lacks {len(position.vanished):,} of the plan's last {ahead:,} slabs"
        findings.fault(slabs, kind, some(line.coil.slab_id for line in position.vanished), _MEND)
    elif len(position.skipped) > max(2, share * len(stored.lines)) and _outruns_the_mill(stored, position, problem):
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


def _outruns_the_mill(stored: StoredPlan, position: Position, problem: Problem) -> bool:
    """A file that lacks the end of the plan looks as if the mill had skipped the middle."""
    if stored.start is None:
        return False
    clock = problem.clock
    began_s = min(0, clock.seconds(stored.start))
    reached_s = clock.reheat_s(hot=False) if problem.settings.replan.gone_when == "charged" else 0
    planned = [clock.seconds(line.start) - clock.seconds(stored.start) for line in position.rolled if line.start]
    is_far_ahead = not planned or planned[-1] > FASTEST_PACE * (reached_s - began_s)
    return is_far_ahead and len(position.rolled) > clock.open_s(began_s, reached_s) / max(1, clock.usual_roll_time_s)
