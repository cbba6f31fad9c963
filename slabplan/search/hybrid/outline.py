"""Turns an allocation into the outline of a plan: its coils in time order, dealt to a chosen number of units."""

import heapq
import math
from bisect import bisect_right, insort

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals, Wholes
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.hybrid.tuning import OutlineParameters
from slabplan.search.seeding import as_encoded


def in_time_order(arrays: ProblemArrays, order_of: Wholes, tuning: OutlineParameters) -> EncodedPlan:
    """The coils as a mill would take them that always rolls the most pressing one that is ready, until time is up."""
    coils, mill = as_encoded(order_of, np.zeros_like(order_of)), arrays.mill
    orders = coils["order"]
    ready_s = arrays.earliest_s(coils)
    unit_s = arrays.unit_s
    last_s = np.zeros(len(arrays.orders))
    np.maximum.at(last_s, orders, ready_s)
    ready_s = np.where(last_s[orders] - ready_s < tuning.gathering_units * unit_s, last_s[orders], ready_s)
    wanted_s = np.minimum(arrays.orders["due_s"][orders], ready_s + tuning.waiting_units * unit_s)
    worths = arrays.orders["short_rate"][orders] * arrays.is_overbooked
    keys = list(zip((-worths).tolist(), wanted_s.tolist(), orders.tolist(), range(len(coils)), strict=True))
    seconds = (arrays.roll_s(coils) * (1 + mill["roll_change_s"] / unit_s)).tolist()

    coming = sorted(zip(ready_s.tolist(), keys, strict=True), reverse=True)
    now_s, horizon_s = float(mill["free_at_s"]), float(mill["horizon_s"] + mill["roll_change_s"])
    at_hand: list[tuple[float, float, int, int]] = []
    taken, room = [], _Room(arrays, coils)
    while (coming or at_hand) and now_s <= horizon_s:
        now_s = now_s if at_hand else max(now_s, coming[-1][0])
        while coming and coming[-1][0] <= now_s:
            heapq.heappush(at_hand, coming.pop()[1])
        key = heapq.heappop(at_hand)
        if (room_s := room.take(key[-1], now_s)) > now_s:
            insort(coming, (room_s, key), key=lambda each: -each[0])
        else:
            taken.append(key[-1])
            now_s += seconds[key[-1]]
    return coils[taken]


class _Room:
    """What the hard rules on the clock still allow of these coils."""

    def __init__(self, arrays: ProblemArrays, coils: EncodedPlan) -> None:
        self._rules = []
        for rule in arrays.tables["clock_rules"]:
            own = arrays.tables["allotments"][rule["first"] : rule["end"]]
            if len(own) and own["slot"][0] != NONE:
                sizes = arrays.counted(coils, rule["selector"], rule["measure"])
                self._rules.append(
                    [each.tolist() for each in (sizes, own["from_s"], own["until_s"], own["high"] - own["kept"])]
                )

    def take(self, coil: int, at_s: float) -> float:
        """Counts the coil if it may start then. Otherwise it returns a later time at which to try again."""
        places = []
        for sizes, from_s, until_s, left in self._rules:
            index = bisect_right(until_s, at_s)
            if sizes[coil] and index < len(left) and from_s[index] <= at_s:
                if sizes[coil] > left[index]:
                    return until_s[index]
                places.append((left, index, sizes[coil]))
        for left, index, size in places:
            left[index] -= size
        return at_s


def fewest_units(arrays: ProblemArrays, coils: EncodedPlan) -> float:
    return float(_loads(arrays, coils).sum())


def dealt(arrays: ProblemArrays, coils: EncodedPlan, units: float) -> EncodedPlan:
    """The coils in so many units of like load, each widest first. They break rules, which the cooling then mends."""
    if not len(coils):
        return coils
    units = max(1, min(math.ceil(units - 1e-9), arrays.most_units))
    loads, plan = _loads(arrays, coils), coils.copy()
    plan["unit"] = (np.cumsum(loads) - loads) / loads.sum() * units
    plan = plan[np.lexsort((plan["order"], plan["unit"]))]
    places = np.arange(len(plan)) - np.searchsorted(plan["unit"], plan["unit"])
    plan = plan[places < arrays.row_length - arrays.fixed_coils]
    if arrays.fixed_coils:
        plan["unit"][plan["unit"] == 0] = CONTINUED
    return plan


def _loads(arrays: ProblemArrays, coils: EncodedPlan) -> Reals:
    """The share of a unit that each coil takes, by whichever limit the plan as a whole comes closer to."""
    by_km, by_slabs = arrays.km(coils) / arrays.mill["full_km"], np.full(len(coils), 1 / arrays.mill["full_slabs"])
    either = np.maximum(by_km, by_slabs)
    return either * max(by_km.sum(), by_slabs.sum()) / max(either.sum(), 1e-9)
