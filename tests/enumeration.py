"""The optimum of a very small problem, by scoring every plan. It shares nothing with the search methods."""

from dataclasses import replace
from functools import cache

from slabplan import Coil, Plan
from slabplan.model.evaluator import evaluate
from slabplan.model.fit import fits
from slabplan.model.plan import Unit
from tests.drawn import drawn_problem

#: Later coils can mend these: a warm-up slab shortens the time before the others.
MENDABLE = {"horizon", "due_date"}


def is_mendable(violation, last_unit):
    if violation.rule.startswith("clock"):  # a later coil can move its unit to other hours
        return violation.unit in (None, last_unit)
    return violation.rule in MENDABLE or ("and min is" in violation.detail and violation.unit == last_unit)


def enumerated_optimum(problem, kept=Plan(), *, is_open=False, waits=(), measure=lambda scored: scored.cost.total):  # noqa: B008
    """Of the plans that begin with the `kept` one. Its last unit may be added to if it `is_open`.

    Each new unit may wait until one of the `waits`, or for none.
    """
    coils = [
        Coil(slab.slab_id, order.order_id)
        for slab in problem.slabs
        for order in problem.order_book.values()
        if fits(problem, slab, order)
    ]

    def best_from(units, used):
        scored = evaluate(problem, replace(kept, units=units))
        if not all(is_mendable(violation, len(units)) for violation in scored.violations):
            return float("inf")
        costs = [measure(scored)] if scored.is_allowed else []
        for coil in (coil for coil in coils if coil.slab_id not in used):
            can_add = len(units) > len(kept.units) or is_open
            ways = [(*units, Unit([coil], wait_until=wait_until)) for wait_until in (None, *waits)]
            ways += [(*units[:-1], units[-1].with_coils((*units[-1], coil)))] if can_add else []
            costs += [best_from(longer, used | {coil.slab_id}) for longer in ways]
        return min(costs, default=float("inf"))

    return best_from(kept.units, frozenset(coil.slab_id for coil in kept.coils))


@cache
def drawn_with_optimum(seed, *extensions):
    problem = drawn_problem(seed, slabs=5, orders=3)
    for extend in extensions:
        problem = extend(problem, seed)
    return problem, enumerated_optimum(problem)
