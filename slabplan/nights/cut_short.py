"""Tells an export that was cut short from an ordinary day at the mill."""

from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.inputs.reading import Reading
from slabplan.model.problem import Problem
from slabplan.model.wording import some
from slabplan.nights.position import Position

#: The mill is taken to be able to beat its planned pace by this factor.
FASTEST_PACE = 1.5

_MEND = "Export it again. If it is right, raise replan.max_vanished_percent for one run, or plan afresh with solve."


def refuse_cut_exports(stored: StoredPlan, position: Position, problem: Problem, reading: Reading) -> None:
    share = problem.settings.replan.max_vanished_percent / 100
    slabs, orders = (reading.tables[role].grid.place() for role in ("slabs", "orders"))
    ahead = len(position.vanished) + len(position.remaining)
    if len(position.vanished) > share * ahead:
        kind = f"the file seems cut short: it lacks {len(position.vanished):,} of the plan's last {ahead:,} slabs"
        reading.findings.fault(slabs, kind, some(line.coil.slab_id for line in position.vanished), _MEND)
    elif len(position.skipped) > max(2, share * len(stored.lines)) and _outruns_the_mill(stored, position, problem):
        kind = (
            f"the file seems cut short: it lacks {len(position.rolled):,} planned slabs, more than there was time for"
        )
        reading.findings.fault(slabs, kind, mend=_MEND)

    # One large order may be cancelled, so many orders must be missing as well as many coils.
    listed = set(reading.tables["orders"].ids.values())
    wanted = [line.coil.order_id for line in position.remaining]
    missing = [order_id for order_id in wanted if order_id not in listed]
    if len(missing) > share * len(wanted) and len(set(missing)) > max(2, share * len(set(wanted))):
        kind = f"the file seems cut short: it lacks {len(set(missing)):,} of the {len(set(wanted)):,} planned orders"
        reading.findings.fault(orders, kind, some(missing), _MEND)
    reading.findings.raise_faults()


def _outruns_the_mill(stored: StoredPlan, position: Position, problem: Problem) -> bool:
    """A file that lacks the end of the plan looks as if the mill had skipped the middle."""
    if stored.start is None:
        return False
    open_s = max(0, -problem.seconds(stored.start))
    if problem.settings.replan.gone_when == "charged":
        open_s += round(60 * problem.settings.mill.cold_reheat_min)
    last_starts = [line.start for line in position.rolled if line.start]
    is_far_ahead = not last_starts or (last_starts[-1] - stored.start).total_seconds() > FASTEST_PACE * open_s
    return is_far_ahead and len(position.rolled) > open_s / max(1, problem.stock_roll_time_s)
