"""What changed from an earlier plan, slab by slab."""

from collections import Counter
from typing import NamedTuple

from slabplan.model.plan import Placing, Plan
from slabplan.model.problem import Problem
from slabplan.model.result import Origin
from slabplan.model.sequences import longest_rising


class Change(NamedTuple):
    slab_id: str
    what: str
    before: Placing | None
    after: Placing | None


def changes(problem: Problem, origin: Origin, plan: Plan) -> list[Change]:
    """A slab that was rolled is no change, and nor is one that only slid along with its neighbours.

    The earlier outlook was promised to nobody, so its coils count as added.
    """
    past = origin.rolled | origin.plan.outlook
    before = {slab_id: was for slab_id, was in origin.plan.placings.items() if slab_id not in past}
    after = plan.placings
    steady = set()
    heirs = {name.unit_id for name in plan.names.coils.values()}
    for unit in plan.units:
        unit_id = plan.names.coils[unit[0].slab_id].unit_id
        earlier_ids = {
            slab_id: origin.plan.names.coils[slab_id].unit_id
            for slab_id, _ in unit
            if slab_id in before and slab_id not in origin.skipped
        }
        # What is left of a unit whose rolls have come out has a new id, and has not moved for that.
        shares = Counter(each for each in earlier_ids.values() if each == unit_id or each not in heirs)
        for own in [unit_id] if unit_id in shares else dict(shares.most_common(1)):
            mates = [slab_id for slab_id, each in earlier_ids.items() if each == own]
            steady |= {mates[index] for index in longest_rising([before[slab_id].position for slab_id in mates])}

    found = []
    for slab_id, now in after.items():
        if slab_id not in before:
            found.append(Change(slab_id, "added", None, now))
            continue
        what = ["other order"] if now.order_id != before[slab_id].order_id else []
        if slab_id not in steady:
            what.append("moved")
        if what:
            found.append(Change(slab_id, ", ".join(what), before[slab_id], now))
    for slab_id, was in before.items():
        if slab_id not in problem.slab_by_id:
            found.append(Change(slab_id, "dropped: slab gone", was, None))
        elif slab_id not in after:
            found.append(
                Change(slab_id, "taken out" if was.order_id in problem.order_book else "dropped: order gone", was, None)
            )
    return found + _resequenced_units(before, after, steady)


def _resequenced_units(before: dict[str, Placing], after: dict[str, Placing], steady: set[str]) -> list[Change]:
    """The first slab of each unit that has changed places with another."""
    firsts: dict[int, str] = {}
    for slab_id, now in after.items():
        if slab_id in steady:
            firsts.setdefault(now.unit, slab_id)
    leaders = list(firsts.values())
    in_order = longest_rising([before[slab_id][:2] for slab_id in leaders])
    return [
        Change(slab_id, "its whole unit moved", before[slab_id], after[slab_id])
        for index, slab_id in enumerate(leaders)
        if index not in in_order
    ]
