"""What two sequences of coils have in common."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from slabplan.model.plan import Plan
from slabplan.model.problem import Problem


def longest_rising(keys: Sequence[Any]) -> set[int]:
    """The indexes of a longest rising subsequence."""
    ends: list[int] = []  # by length, the index that ends the best subsequence so far
    before: list[int | None] = []
    for index, key in enumerate(keys):
        length = bisect_left(ends, key, key=keys.__getitem__)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [index]
    chosen, at = set(), ends[-1] if ends else None
    while at is not None:
        chosen.add(at)
        at = before[at]
    return chosen


def changed_coils(problem: Problem, earlier: Plan, plan: Plan) -> int:
    """How many of the earlier coils that could still be rolled lie outside a longest common subsequence.

    Those of its outlook do not count.
    """
    rollable = {slab.slab_id for slab in problem.slabs if not slab.hold} - earlier.outlook
    remaining = [coil for coil in earlier.coils if coil.slab_id in rollable and coil.order_id in problem.order_book]
    places = {coil: place for place, coil in enumerate(plan.coils)}
    return len(remaining) - len(longest_rising([places[coil] for coil in remaining if coil in places]))
