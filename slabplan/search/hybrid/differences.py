"""Differential evolution's arithmetic on whole plans: a difference is the units that one plan has and another lacks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.plan_records import CONTINUED, ENCODED_COIL


def split_units(encoded: EncodedPlan) -> list[EncodedPlan]:
    return np.split(encoded, np.flatnonzero(np.diff(encoded["unit"])) + 1) if len(encoded) else []


def join_units(units: Sequence[EncodedPlan]) -> EncodedPlan:
    encoded = np.concatenate([np.zeros(0, ENCODED_COIL), *units])
    numbers = np.repeat(np.arange(len(units)), [len(unit) for unit in units])
    encoded["unit"] = np.where(encoded["unit"] == CONTINUED, CONTINUED, numbers)
    return encoded


def _identity(unit: EncodedPlan) -> bytes:
    return bytes(unit["slab"].tobytes() + unit["order"].tobytes() + unit["wait_s"].tobytes())


def difference(plan: EncodedPlan, other: EncodedPlan) -> list[EncodedPlan]:
    """The units of `plan` whose sequence of orders `other` does not have."""
    known = {unit["order"].tobytes() for unit in split_units(other)}
    return [unit for unit in split_units(plan) if unit["order"].tobytes() not in known]


def graft(base: EncodedPlan, unit: EncodedPlan) -> tuple[EncodedPlan, int]:
    """`base` with `unit` in place of the unit most like it, and that unit's rank.

    The graft brings its sequence of orders, and uses the slabs that the base has for them, wherever they were: like
    slabs are interchangeable, so two plans seldom agree on them. What the replaced unit held besides is left out.
    """
    units = split_units(base)
    rank = int(np.argmax([np.isin(each["order"], unit["order"]).sum() for each in units]))
    supply: dict[int, list[int]] = defaultdict(list)
    others = join_units(units[:rank] + units[rank + 1 :])
    for coils in (others[np.isin(others["order"], unit["order"])], units[rank]):  # the last are taken first
        for _, slab, order, _ in coils.tolist():
            supply[order].append(slab)

    taken, grafted = set(base["slab"].tolist()), []
    for _, slab, order, _ in unit.tolist():
        if slab in supply[order]:
            supply[order].remove(slab)
        elif supply[order]:
            slab = supply[order].pop()
        elif slab in taken:
            continue
        grafted.append((units[rank]["unit"][0], slab, order, units[rank]["wait_s"][0]))
    new_unit = np.array(grafted, ENCODED_COIL)
    units = [each[~np.isin(each["slab"], new_unit["slab"])] for each in units]
    units[rank] = new_unit
    return join_units(units), rank


def add_difference(base: EncodedPlan, child: EncodedPlan, parent: EncodedPlan) -> EncodedPlan | None:
    """`base` + (`child` - `parent`), if the base still has each of the parent's units that the child changed."""
    parents, children = ({_identity(unit): unit for unit in split_units(each)} for each in (parent, child))
    gone = parents.keys() - children.keys()
    new = [unit for identity, unit in children.items() if identity not in parents]
    units = split_units(base)
    ranks = [rank for rank, unit in enumerate(units) if _identity(unit) in gone]
    if not ranks or len(ranks) < len(gone):
        return None
    places = [[unit] for unit in units]
    for index, rank in enumerate(ranks):
        places[rank] = new[index : index + 1] if rank != ranks[-1] else new[index:]
    merged = join_units([unit for place in places for unit in place])
    return merged[np.sort(np.unique(merged["slab"], return_index=True)[1])]  # both may have taken one free slab
