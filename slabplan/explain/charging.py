"""The charging lists. Slabs leave a furnace in the order in which they went in, so some must go in early."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from slabplan.model.evaluation import RolledCoil, RolledUnit
from slabplan.model.plan import Charging
from slabplan.model.problem import Problem

#: A furnace that has fallen behind by more slabs than this does not catch up, or it would take every slab in turn.
MOST_BEHIND = 4


class Charge(NamedTuple):
    furnace: int  # from 1
    at_s: int
    by_s: int  # the latest time that would do for this slab alone
    is_made: bool  # before the plan began
    too_soon_s: int  # how long before the slab is at hand


class UnitCharges(NamedTuple):
    stock: list[Charge]  # for its missing warm-up slabs
    coils: list[Charge]


class _Slab(NamedTuple):
    by_s: int
    weight_t: float
    at_hand_s: float = -math.inf
    charged: Charging | None = None


def _furnace_by_s(problem: Problem, coil: RolledCoil) -> int:
    is_hot = problem.is_charged_hot(coil.slab, coil.start_s)
    return problem.clock.furnace_by_s(coil.start_s, coil.order, hot=is_hot, at_hand=coil.slab.available_at)


def charging_lists(problem: Problem, units: Sequence[RolledUnit], charged: Mapping[str, Charging]) -> list[UnitCharges]:
    """`charged` has, by id, the slabs that are in a furnace already."""
    clock, count, slabs = problem.clock, problem.settings.furnace.count, list[_Slab]()
    for unit in units:
        usual_t = unit.coils[0].slab.weight_t
        slabs += [_Slab(clock.furnace_by_s(start_s, None, hot=False), usual_t) for start_s, _ in unit.stock]
        for coil in unit.coils:
            slab, made = coil.slab, charged.get(coil.slab.slab_id)
            at_hand_s = clock.seconds(slab.available_at) if slab.available_at else -math.inf
            by_s = _furnace_by_s(problem, coil)
            slabs.append(_Slab(by_s, slab.weight_t, at_hand_s, made if made and made.furnace <= count else None))
    latest_s = [min(each.by_s, clock.seconds(each.charged.at)) if each.charged else each.by_s for each in slabs]
    furnaces, next_s, charges = _furnaces(slabs, latest_s, count), dict[int, int](), []
    for each, furnace, own_s in reversed(list(zip(slabs, furnaces, latest_s, strict=True))):
        at_s = next_s[furnace] = min(own_s, next_s.get(furnace, own_s))
        too_soon_s = 0 if each.charged else int(max(0, each.at_hand_s - at_s))
        charges.append(Charge(furnace + 1, at_s, each.by_s, bool(each.charged), too_soon_s))
    return [UnitCharges(*([charges.pop() for _ in part] for part in (unit.stock, unit.coils))) for unit in units]


def _furnaces(slabs: Sequence[_Slab], latest_s: Sequence[int], count: int) -> list[int]:
    """Each slab goes to the furnace that has had least, of those in which it holds no slab up, nor is held up."""
    loads, last_s, chosen = [0.0] * count, [-math.inf] * count, []
    is_overtaken = [own_s > least_s for own_s, least_s in zip(latest_s, _least_from(latest_s), strict=True)]
    for mix in _mixes(latest_s):
        overtaken_t = sum(slabs[index].weight_t for index in mix if is_overtaken[index])
        share = overtaken_t / sum(slabs[index].weight_t for index in mix)
        by_load, apart = sorted(range(count), key=loads.__getitem__), min(count - 1, max(1, round(share * count)))
        for_overtaken = by_load[:apart] if share * count > apart else by_load[count - apart :]
        for index in mix:
            slab = slabs[index]
            fit = (
                [each for each in by_load if (each in for_overtaken) == is_overtaken[index]]
                if share and apart
                else by_load
            )
            furnace = min(fit, key=lambda each: (last_s[each] > latest_s[index], loads[each]))
            furnace = slab.charged.furnace - 1 if slab.charged else furnace
            loads[furnace], last_s[furnace] = loads[furnace] + slab.weight_t, latest_s[index]
            chosen.append(furnace)
        loads = [max(load, max(loads) - MOST_BEHIND * slabs[mix[-1]].weight_t) for load in loads]
    return chosen


def _least_from(times: Sequence[int]) -> list[int]:
    return list(accumulate(reversed(times), min))[::-1]


def _mixes(latest_s: Sequence[int]) -> Iterator[range]:
    """The shortest stretches of the rolling order between which no slab must be charged out of its turn."""
    first, least_s = 0, _least_from(latest_s)
    for end, most_s in enumerate(accumulate(latest_s, max), start=1):
        if end == len(latest_s) or most_s <= least_s[end]:
            yield range(first, end)
            first = end
