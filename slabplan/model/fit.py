"""Whether a slab may make an order."""

from collections.abc import Iterator

from slabplan.model.catalogue import FIT_RULES
from slabplan.model.misfits import Misfit
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab


def misfits(problem: Problem, slab: Slab, order: Order) -> Iterator[Misfit]:
    for rule in FIT_RULES:
        if misfit := rule.check(problem, slab, order):
            yield misfit


def fits(problem: Problem, slab: Slab, order: Order) -> bool:
    return next(misfits(problem, slab, order), None) is None
