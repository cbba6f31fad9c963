"""Turns the yard's piles into tables."""

from collections.abc import Sequence
from itertools import groupby, takewhile

import numpy as np

from slabplan.model.records import Slab, grade_key
from slabplan.model.rules.shuffles import piles_of
from slabplan.search.engine.fields import NONE, WHOLE, Array, table_of
from slabplan.search.engine.problem_records import PILE
from slabplan.search.task import Task


def pile_arrays(task: Task, slabs: Sequence[Slab], slab_table: Array) -> dict[str, Array]:
    """It also notes in the `slab_table` each slab's pile, and the slabs that are like it."""
    rows, kept = {slab.slab_id: row for row, slab in enumerate(slabs)}, task.kept_totals.slab_ids
    piles: list[dict[str, int]] = []
    pile_slabs: list[int] = []
    for _, pile in sorted(piles_of(task.problem).items()) if task.problem.settings.yard.shuffle_cost else ():
        # From the lowest kept slab up, all is gone or set aside before the search has a say.
        members = [rows.get(slab.slab_id, NONE) for slab in takewhile(lambda slab: slab.slab_id not in kept, pile)]
        if any(row != NONE for row in members[:-1]):
            slab_table["pile"][[row for row in members if row != NONE]] = len(piles)
            piles.append({"first": len(pile_slabs), "end": len(pile_slabs) + len(members)})
            pile_slabs += members
    first = 0
    for _, like in groupby(
        slabs if piles else (), lambda slab: (grade_key(slab.grade), slab.width_mm, round(slab.weight_t))
    ):
        end = first + len(list(like))
        slab_table["first_like"][first:end], slab_table["end_like"][first:end] = first, end
        first = end
    return {"piles": table_of(PILE, piles), "pile_slabs": np.array(pile_slabs, WHOLE)}
