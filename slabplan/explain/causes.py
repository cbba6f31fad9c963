"""Why each change was made. The files give some causes; the others are what the search gained or had to make up."""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from slabplan.explain.changes import Change
from slabplan.model.evaluation import Evaluation
from slabplan.model.plan import Placing, Plan
from slabplan.model.problem import Problem
from slabplan.model.result import Origin
from slabplan.model.rules.lateness import is_due
from slabplan.model.wording import some


class Weight(IntEnum):
    """In the order in which a planner wants to read them."""

    FORCED = 0  # by something in the files
    FOLLOWS = 1  # from such a change
    CHOSEN = 2
    FURTHER = 3  # the earlier plan did not reach so far


class Cause(NamedTuple):
    weight: Weight
    text: str


class Causes:
    def __init__(
        self, problem: Problem, origin: Origin, plan: Plan, scored: Evaluation, changes: Sequence[Change]
    ) -> None:
        self._problem, self._origin, self._plan = problem, origin, plan
        self._outcomes = {each.order.order_id: each for each in scored.orders}
        #: By order, the slabs that it has lost and gained; and by unit, the orders that have come into it.
        self._lost, self._gained = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        self._newcomers: dict[str, list[str]] = defaultdict(list)
        self._broken_units = {
            self._earlier_id(each) for each in changes if each.slab_id in origin.causes and each.before
        }
        self._earlier_ids, self._placings = {name.unit_id for name in origin.plan.names.coils.values()}, plan.placings
        changed = {each.slab_id for each in changes if each.before is None or "moved" in each.what}
        steady = [placing for slab_id, placing in self._placings.items() if slab_id not in changed]
        self._reached = max(steady, default=Placing(0, 0, ""))
        self._foreseen = {key: was for key, was in origin.plan.placings.items() if key in origin.plan.outlook}
        self._lost_in_outlook = defaultdict[str, list[str]](list)
        for slab_id, foreseen in self._foreseen.items():
            if slab_id not in self._placings or self._placings[slab_id].order_id != foreseen.order_id:
                self._lost_in_outlook[foreseen.order_id].append(slab_id)
        for each in changes:
            before = each.before or self._foreseen.get(each.slab_id)
            was, now = (placing and placing.order_id for placing in (before, each.after))
            if was and was != now and each.before:
                self._lost[was].append(each.slab_id)
            if now and was != now:
                self._gained[now].append(each.slab_id)
            if now and each.slab_id in changed and self._earlier_id(each) != self._unit_id(each):
                self._newcomers[self._unit_id(each) or ""].append(now)

    def of(self, change: Change) -> Cause:
        if change.slab_id in self._origin.causes and change.slab_id not in self._foreseen:
            return Cause(Weight.FORCED, self._origin.causes[change.slab_id])
        if change.after is None:
            return self._of_removal(change)
        if change.before is None or change.before.order_id != change.after.order_id:
            return self._of_new_coil(change, change.after)
        return self._of_move(change)

    def _of_new_coil(self, change: Change, now: Placing) -> Cause:
        origin, order_id = self._origin, now.order_id
        lost = self._lost[order_id]
        forced = next((slab_id for slab_id in lost if slab_id in origin.causes), None)
        is_new = origin.known_orders is not None and order_id not in origin.known_orders
        if is_new and now < self._reached:
            return Cause(Weight.FOLLOWS, "its order is new")
        if self._foreseen and change.before is None and not (forced and change.slab_id in self._gained[order_id]):
            return Cause(Weight.FURTHER, "the planned zone has moved on")
        if forced:
            return Cause(Weight.FOLLOWS, f"it makes up for slab {forced}: {origin.causes[forced]}")
        if change.before is None and not lost and now > self._reached:
            return Cause(Weight.FURTHER, "its order is new" if is_new else "the plan now reaches further")
        if is_new:
            return Cause(Weight.FOLLOWS, "its order is new")
        if lost := lost or self._lost_in_outlook[order_id]:
            return Cause(Weight.CHOSEN, f"it makes up for slab {lost[0]}, which {self._fate(lost[0])}")
        if change.before is None and origin.known_slabs is not None and change.slab_id not in origin.known_slabs:
            return Cause(Weight.CHOSEN, "the slab is new, and its order was short")
        due = "is due and " * is_due(self._problem, self._problem.order_book[order_id])
        return Cause(Weight.CHOSEN, f"order {order_id} {due}was short, and now has a place")

    def _of_removal(self, change: Change) -> Cause:
        order_id = change.before.order_id if change.before else ""
        if gained := self._gained[order_id]:
            return Cause(Weight.CHOSEN, f"its order gets slab {gained[0]} instead, for a cheaper plan")
        if (outcome := self._outcomes.get(order_id)) and outcome.is_complete:
            return Cause(Weight.FOLLOWS, "its order's balance no longer needs it")
        if newcomers := self._newcomers[self._earlier_id(change) or ""]:
            return Cause(Weight.CHOSEN, f"its order is left short, and its unit takes in {some(newcomers, 2)}")
        return self._of_unit(change) or Cause(Weight.CHOSEN, "its order is left short: the sheet Orders says why")

    def _of_move(self, change: Change) -> Cause:
        if "whole" in change.what and self._origin.is_out_of_turn:
            return Cause(Weight.FORCED, "the mill took the units in another order")
        if self._plan.annotation(change.slab_id).wait_until:
            return Cause(Weight.FORCED, "it waits for the time that a planner wrote")
        if self._plan.annotation(change.slab_id).pin:
            return Cause(Weight.FORCED, "it could not stay where it was pinned")
        was, now = self._earlier_id(change), self._unit_id(change)
        if "whole" in change.what:
            return Cause(Weight.CHOSEN, "the units cost less in this order")
        if now not in self._earlier_ids:
            return Cause(Weight.CHOSEN, f"it helps to fill the new unit {now}")
        if was == now and (newcomers := self._newcomers[now or ""]):
            return Cause(Weight.CHOSEN, f"its unit has taken in {some(newcomers, 2)}, and is arranged anew")
        return self._of_unit(change) or Cause(Weight.CHOSEN, "the plan costs less with it there")

    def _fate(self, slab_id: str) -> str:
        return f"now makes order {placing.order_id}" if (placing := self._placings.get(slab_id)) else "suits it less"

    def _of_unit(self, change: Change) -> Cause | None:
        unit_id = self._earlier_id(change)
        return (
            Cause(Weight.FOLLOWS, f"{unit_id} had to change, as a row above says")
            if unit_id in self._broken_units
            else None
        )

    def _earlier_id(self, change: Change) -> str | None:
        return name.unit_id if (name := self._origin.plan.names.coils.get(change.slab_id)) else None

    def _unit_id(self, change: Change) -> str | None:
        return name.unit_id if (name := self._plan.names.coils.get(change.slab_id)) else None
