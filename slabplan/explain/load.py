"""How full the mill is on each day of a plan."""

from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from slabplan.explain.outlook import to_cast_t
from slabplan.model.calendar import Span
from slabplan.model.clock import Clock
from slabplan.model.evaluation import Evaluation
from slabplan.model.own_rules.on_the_clock import coils_in


class DayLoad(NamedTuple):
    """The open hours are those outside the stops, and the next three add up to them. A coil counts when it starts."""

    start: datetime
    end: datetime
    zone: str  # planned, outlook or both
    open_h: float
    rolling_h: float
    roll_change_h: float
    spare_h: float
    units: int  # that start on this day
    coils: int
    coil_t: float
    yard_t: float
    to_cast_t: float


def load_by_day(clock: Clock, evaluation: Evaluation, outlook_s: int) -> list[DayLoad]:
    """The first and the last day are cut to the plan. A roll change within a stop takes no open time."""
    units = evaluation.units
    end_s = max(clock.horizon_s, units[-1].end_s if units else 0)
    days = [Span(max(0, day.start_s), min(end_s, day.end_s)) for day in clock.days(0, end_s)]
    rolling = [stretch for unit in units for stretch in unit.stretches]
    rolling += [Span(0, unit.state.free_at_s) for unit in units[:1]]  # slabs that have left the slab list
    changes = [Span(before.end_s, unit.state.free_at_s) for before, unit in pairwise(units)]
    loads = []
    for day, coils in zip(days, coils_in(days, evaluation.coils), strict=True):
        open_s, rolling_s, change_s = (_open_s(clock, spans, day) for spans in ([day], rolling, changes))
        zone = "planned" if day.end_s <= outlook_s else "outlook" if day.start_s >= outlook_s else "both"
        hours = (seconds / 3600 for seconds in (open_s, rolling_s, change_s, open_s - rolling_s - change_s))
        open_h, rolling_h, roll_change_h, spare_h = hours
        loads.append(
            DayLoad(
                clock.moment(day.start_s),
                clock.moment(day.end_s),
                zone,
                open_h,
                rolling_h,
                roll_change_h,
                spare_h,
                units=sum(day.start_s <= unit.start_s < day.end_s for unit in units),
                coils=len(coils),
                coil_t=sum(coil.coil_t for coil in coils),
                yard_t=sum(coil.coil_t for coil in coils if not coil.slab.is_to_cast),
                to_cast_t=to_cast_t(coils),
            )
        )
    return loads


def _open_s(clock: Clock, spans: Iterable[Span], day: Span) -> int:
    within = (Span(max(span.start_s, day.start_s), min(span.end_s, day.end_s)) for span in spans)
    return sum(clock.open_s(*span) for span in within if span.end_s > span.start_s)
