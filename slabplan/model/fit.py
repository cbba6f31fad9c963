"""Whether a slab may make an order."""

from collections.abc import Iterator

from slabplan.model.catalogue import FIT_RULES
from slabplan.model.misfits import Misfit
from slabplan.model.own_rules.sentences import unmet_need
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab


def misfits(problem: Problem, slab: Slab, order: Order) -> Iterator[Misfit]:
    for rule in FIT_RULES:
        if misfit := rule.check(problem, slab, order):
            yield misfit
    book = problem.rulebook
    for match in book.matches:
        if match.is_hard and book.is_unmet(match, cells := book.cells(order) + book.cells(slab)):
            yield Misfit(match.name, unmet_need(match, cells), match.name, distance=0.5)


def fits(problem: Problem, slab: Slab, order: Order) -> bool:
    return next(misfits(problem, slab, order), None) is None
