"""Slabs lie in piles, and a crane can take only the top one."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil, RolledPlan
from slabplan.model.records import Slab
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class PileSettings(SettingsPart):
    section = "yard"
    layers_from: Literal["bottom", "top"] = setting(
        "bottom", "Which end of a pile has the lowest layer: bottom or top."
    )
    shuffle_cost: Amount = setting(0, "For each slab that the crane must set aside to reach another.")


def piles_of(problem: BaseProblem) -> dict[str, list[Slab]]:
    """By `pile_key`, each from the bottom up."""
    piles = defaultdict(list)
    upwards = 1 if PileSettings.of(problem).layers_from == "bottom" else -1
    for slab in sorted((slab for slab in problem.slabs if slab.pile_key), key=lambda slab: upwards * (slab.layer or 0)):
        piles[slab.pile_key].append(slab)
    return dict(piles)


def slabs_to_lift(problem: BaseProblem, fetched: Iterable[Slab]) -> dict[str, list[Slab]]:
    """By slab id, those that the crane must first set aside, top first. One that is set aside stays within reach."""
    piles, lifts = piles_of(problem), {}
    for slab in fetched:
        pile = piles.get(slab.pile_key, [])
        for height, each in enumerate(pile):
            if each.slab_id == slab.slab_id:
                lifts[slab.slab_id] = pile[:height:-1]
                del pile[height:]
    return lifts


def count_shuffles(problem: BaseProblem, coils: Iterable[RolledCoil]) -> int:
    return sum(map(len, slabs_to_lift(problem, (coil.slab for coil in coils)).values()))


def is_in_use(problem: BaseProblem) -> bool:
    return PileSettings.of(problem).shuffle_cost > 0


def price(problem: BaseProblem, plan: RolledPlan) -> float:
    return PileSettings.of(problem).shuffle_cost * count_shuffles(problem, plan.coils) if is_in_use(problem) else 0.0


DEFINITION = Term(
    name="shuffles",
    meaning="slabs that the crane sets aside",
    settings=(PileSettings,),
    formula="Each slab that [lies above](heat-and-piles.md#piles) one that is rolled, and is not itself rolled before "
    "that one, pays `yard.shuffle_cost` once.",
    price=price,
    is_in_use=is_in_use,
)
