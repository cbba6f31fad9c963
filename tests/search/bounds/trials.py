"""Holds the bound against enumeration, and against the search where that is out of reach. CI runs the first seeds.

python -m tests.search.bounds.trials FIRST END
"""

import math
import random
import sys
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from slabplan import Coil, Plan, evaluate
from slabplan.model.fit import fits
from slabplan.model.plan import MillState
from slabplan.model.strips import strip_of
from slabplan.search.bounds import kinds, method, network
from slabplan.search.casting import with_slabs_on_offer
from slabplan.search.solver import solve
from slabplan.search.task import Task
from tests.drawn import drawn_problem, with_anything, with_caster
from tests.enumeration import enumerated_optimum

NO_HURRY = 1e6


def with_like_slabs(problem):
    """So that kinds hold several slabs, and most slabs fit."""
    sizes = {"grade": "A", "width_mm": 1400, "thickness_mm": 230}
    return replace(problem, slabs=tuple(slab.model_copy(update=sizes) for slab in problem.slabs))


def fitting_pairs(problem):
    return [
        (slab, order) for slab in problem.slabs for order in problem.order_book.values() if fits(problem, slab, order)
    ]


def drawn_task(problem, rng):
    """Some coils are on the rolls or kept, in closed units or in an open one."""
    pairs = fitting_pairs(problem)
    for _ in range(10 if pairs else 0):
        opening = tuple(strip_of(problem, *pair) for pair in rng.choices(pairs, k=rng.choice([0, 0, 1, 2])))
        coils = [Coil(slab.slab_id, order.order_id) for slab, order in rng.choices(pairs, k=rng.randint(1, 2))]
        units = rng.choice([(tuple(coils),), tuple((coil,) for coil in coils)])
        kept = Plan(units, state=MillState(opening, rng.choice([0, 200]), resumes=rng.random() < 0.5))
        if evaluate(problem, kept).is_allowed:
            return Task(problem, kept, is_open=rng.random() < 0.7)
    return Task(problem)


def drawn_trial(seed, slabs, orders, most_pairs=math.inf):
    rng = random.Random(f"bound {seed}")
    problem = with_anything(drawn_problem(seed, slabs, orders), seed)
    problem = with_like_slabs(problem) if rng.random() < 0.5 else problem
    while len(fitting_pairs(problem)) > most_pairs:
        problem = replace(problem, slabs=problem.slabs[1:])
    return problem, drawn_task(problem, rng) if rng.random() < 0.4 else Task(problem)


def proof_of(task, plan, seed):
    """Every third is made with the short cuts that a large case gets."""
    with ExitStack() as stack:
        if seed % 3 == 0:
            for module, name in ((kinds, "FEW_SLABS"), (kinds, "MOST_PAIRS"), (network, "MOST_STEPS")):
                stack.enter_context(patch.object(module, name, 0))
        stack.enter_context(patch.object(method, "CLOSE_ENOUGH", -1))
        return method.prove(task, plan, NO_HURRY)


def against_enumeration(seed):
    """The bound as a share of the optimum. The floor on tonnes short is checked with those as the only cost."""
    problem, task = drawn_trial(seed, slabs=5, orders=3 if seed % 5 else 2, most_pairs=8)
    proof = proof_of(task, evaluate(problem, task.kept), seed)
    optimum = enumerated_optimum(problem, task.kept, is_open=task.is_open)
    assert proof.is_finished, seed
    assert proof.bound <= optimum + 1e-6, seed
    if seed % 4 == 0:
        least_t = enumerated_optimum(problem, task.kept, is_open=task.is_open, measure=short_t)
        assert proof.shortfall.for_slabs_t <= proof.shortfall.in_all_t <= least_t + 1e-6, seed
    return proof.bound / optimum if optimum else 1


def with_slabs_to_cast(seed):
    """The bound is proven without the slabs on offer, as it must hold for any. Enumeration gets some of them."""
    problem = with_caster(drawn_trial(seed, slabs=2, orders=2 + seed % 2)[0], seed)
    offered = with_slabs_on_offer(Task(problem)).problem
    while len(fitting_pairs(offered)) > 7:
        offered = replace(offered, slabs=offered.slabs[:-1])
    proof, optimum = proof_of(Task(problem), evaluate(problem, Plan()), seed), enumerated_optimum(offered)
    assert proof.bound <= optimum + 1e-6, seed
    return proof.bound / optimum if optimum else 1


def short_t(scored):
    return sum(order.short_t for order in scored.orders)


def against_the_search(seed):
    """On cases large enough for several units, and so for cuts."""
    slabs = 12 + seed % 4 * 8
    problem, task = drawn_trial(seed, slabs, orders=slabs // 3)
    if seed % 3 == 1:
        task = Task(problem := with_caster(problem, seed))
    plan = evaluate(problem, solve(replace(task, generations=20)).plan)
    with patch.object(method, "MOST_NODES", 1), patch.object(method, "WHOLE_ROUNDS", seed % 5 == 0):
        proof = proof_of(task, plan, seed)
    assert proof.fault(plan) is None, seed
    return proof.bound / plan.cost.total


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    for trial, chosen in ((against_enumeration, seeds), (with_slabs_to_cast, seeds), (against_the_search, seeds[::7])):
        shares = sorted(map(trial, chosen))
        print(
            f"{trial.__name__}: {len(shares)} cases; in half of them the bound is over {shares[len(shares) // 2]:.1%}"
        )
