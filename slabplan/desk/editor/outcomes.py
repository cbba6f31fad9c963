"""Says in a sentence or two what a change has done to a plan, or what today's files have."""

from collections.abc import Iterator
from datetime import datetime
from itertools import dropwhile, zip_longest

from slabplan.desk.draft import Draft
from slabplan.model.evaluation import RolledCoil
from slabplan.model.limits import exceeds
from slabplan.model.wording import count, short_time, some


def lines_on_opening(draft: Draft) -> Iterator[str]:
    rolled, clock = draft.plan.names.coils, draft.problem.clock
    ahead = list(dropwhile(lambda line: line.coil.slab_id not in rolled, draft.filed))
    if gone := [line.coil.slab_id for line in ahead if line.coil.slab_id not in rolled]:
        yield f"Of those, the mill had not come to {count(len(gone), 'slab')}: {some(gone, 8)}."
    if draft.plan.outlook and clock.outlook_s is None:
        yield (
            "The plan was made with an outlook, but plan.outlook_after_h is not set, so a save would hand all of it to "
            "the mill. Start the board with the same --mill or --set as the plan."
        )
    elif not gone and len(ahead) == len(draft.filed) and not draft.plan.names.is_edited:
        pairs = zip(draft.filed, draft.evaluation.coils, strict=False)
        if other := sum(abs(clock.seconds(line.start) - coil.start_s) > 60 for line, coil in pairs if line.start):
            yield (
                f"The board gives {count(other, 'coil')} another start than the plan's file does, so the settings or "
                "the exports are not those that it was made with."
            )


def outcome_lines(before: Draft, after: Draft) -> Iterator[str]:
    was, now = before.evaluation, after.evaluation
    if abs(rise := now.cost.total - was.cost.total) >= 0.005:
        yield f"The total {'rises' if rise > 0 else 'falls'} by {abs(rise):,.2f}."
    if now.violations:
        yield f"The plan breaks {some(each.rule for each in now.violations)}."
    elif was.violations:
        yield "The plan now keeps every rule."
    earlier = {each.order.order_id: each for each in was.orders}
    pairs = [(key, each, earlier[key]) for each in now.orders if (key := each.order.order_id) in earlier]
    for words, order_ids in (
        ("Later", [key for key, each, other in pairs if exceeds(each.late_t, other.late_t)]),
        ("Shorter", [key for key, each, other in pairs if exceeds(each.short_t, other.short_t)]),
        ("Now complete", [key for key, each, other in pairs if each.is_complete and not other.is_complete]),
    ):
        if order_ids:
            yield f"{words}: {count(len(order_ids), 'order')} ({some(order_ids)})."
    rolled = after.plan.names.coils
    notes = {each.note for each in after.plan.annotations.values()}
    for slab_id, each in before.plan.annotations.items():
        if each.note and slab_id not in rolled and each.note not in notes:
            yield f'Slab {slab_id} leaves the plan, and with it the note "{each.note}".'


def lines_on_the_past(before: Draft, after: Draft, now: datetime) -> Iterator[str]:
    """Old exports freeze nothing, though the mill goes on."""
    clock, pairs = before.problem.clock, zip_longest(before.evaluation.coils, after.evaluation.coils)
    if 0 < (now_s := clock.seconds(now)) < clock.horizon_s:
        first = next((was for was, new in pairs if was and not (new and _is_same(was, new))), None)
        if first and clock.is_in_furnace(first.start_s - now_s):
            since = short_time(clock.moment(first.start_s))
            yield f"Take care: this changes coils from {since} on, which by now should be rolled or in the furnace."


def _is_same(one: RolledCoil, other: RolledCoil) -> bool:
    return (one.unit, one.strip) == (other.unit, other.strip)
