"""Holds the bound against enumeration, and against the search where that is out of reach. CI runs the first seeds.

python -m tests.search.bounds.trials FIRST END
"""

import math
import random
import sys
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

from slabplan import Coil, Plan, Settings, evaluate
from slabplan.model.fit import fits
from slabplan.model.plan import MillState
from slabplan.model.strips import strip_of
from slabplan.search.bounds import kinds, method, steps, whole_plans
from slabplan.search.casting import with_slabs_on_offer
from slabplan.search.solver import solve
from slabplan.search.task import Task
from tests.builders import at, order, problem_of, slab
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
    """Some coils are on the rolls or kept, in closed units or in an open one, which a re-plan has frozen."""
    pairs = fitting_pairs(problem)
    for _ in range(10 if pairs else 0):
        opening = tuple(strip_of(problem, *pair) for pair in rng.choices(pairs, k=rng.choice([0, 0, 1, 2])))
        coils = [Coil(slab.slab_id, order.order_id) for slab, order in rng.choices(pairs, k=rng.randint(1, 2))]
        units = rng.choice([(tuple(coils),), tuple((coil,) for coil in coils)])
        kept = Plan(units, state=MillState(opening, rng.choice([0, 200]), resumes=rng.random() < 0.5))
        if not evaluate(problem, kept).is_allowed:
            continue
        if rng.random() >= 0.7:
            return Task(problem, kept)
        kept = replace(kept, state=replace(kept.state, resumes=True), frozen=kept.placings.keys())
        if evaluate(problem, kept).is_allowed:
            return Task(problem, kept, is_open=True)
    return Task(problem)


def drawn_trial(seed, slabs, orders, most_pairs=math.inf):
    rng = random.Random(f"bound {seed}")
    problem = with_anything(drawn_problem(seed, slabs, orders), seed)
    problem = with_like_slabs(problem) if rng.random() < 0.5 else problem
    while len(fitting_pairs(problem)) > most_pairs:
        problem = replace(problem, slabs=problem.slabs[1:])
    return problem, drawn_task(problem, rng) if rng.random() < 0.4 else Task(problem)


def drawn_crowd(seed):
    """Slabs that are all worth rolling, each for its own order, under limits that leave few good sequences."""
    rng = random.Random(f"crowd {seed}")
    pick, owners = rng.choice, rng.choices(range(rng.randint(2, 4)), k=5 if seed % 20 == 19 else 4)
    weights = [round(rng.uniform(14, 28), 1) for _ in owners]
    orders = [
        order(
            f"O{number}",
            width_mm=pick([1200, 1210, 1240, 1290]),
            gauge_mm=pick([2.8, 3, 3.3, 4]),
            quantity_t=pick([0.8, 0.93, 1])
            * sum(t for t, owner in zip(weights, owners, strict=True) if owner == number),
            due=pick([None, at(minutes=3), at(minutes=7)]),
            not_before=pick([None, None, None, at(minutes=4)]),
            roll_time_s=pick([None, None, 140]),
            carried={"finish": pick([850, 870, 900, None]), "surface": pick(["exposed", "plain"])},
        )
        for number in set(owners)
    ]
    slabs = [
        slab(f"S{number}", weight_t=weight_t, order_id=f"O{owner}", firm=True, temperature_c=pick([None, 800, 800]))
        for number, (owner, weight_t) in enumerate(zip(owners, weights, strict=True))
    ]
    exposed, cost = {"coils": {"surface": "exposed"}}, {"cost": pick([None, 30])}
    rules = [
        {"kind": "jump", "column": "finish", "rise": [[20, 40]], "fall": [[20, 15], [50, 90]]}
        | pick([{}, exposed])
        | cost,
        {"kind": "window"} | exposed | pick([{"from_km": 0.6}, {"to_km": 1.9}, {"from_km": 0.5, "to_km": 2.6}]),
        {"kind": "hours", "never": pick(["06:00-06:05", "06:02-06:09"]), "measure": pick(["slabs", "t"])}
        | exposed
        | cost,
    ]
    problem = problem_of(
        orders,
        slabs,
        plan={"horizon_h": pick([0.2, 0.4])},
        mill={"roll_change_min": pick([0, 1]), "max_pause_min": pick([0, 10])},
        calendar={"stops": pick([[], ["06:03-06:06"]])},
        furnace={"fuel_cost_per_gj": pick([0, 10]), "cooling_h": 0.3},
        warmup={"min_slabs": pick([0, 1, 2]), "max_slabs": pick([1, 2, 3]), "max_drop_mm": pick([0, 60])},
        unit={
            "cost": pick([20, 200]),
            "min_km": pick([0, 1.5, 2.5]),
            "short_cost_per_km": 80,
            "max_km": pick([2, 3, 9]),
        }
        | {"thin_max_km": pick([[], [[3, 1.7]]]), "same_width_max_km": pick([1.6, 9])},
        orders={"late_cost_per_t_h": pick([0.5, 20]), "tolerance_percent": pick([5, 30]), "tolerance_max_t": 20},
    )
    rules = [rule | {"name": rule["kind"]} for rule in rules if rng.random() < 0.5]
    problem = replace(problem, settings=Settings.model_validate(problem.settings.values() | {"rules": rules}))
    return drawn_task(problem, rng) if rng.random() < 0.3 else Task(problem)


def proof_of(task, plan, seed):
    """No stage is left out. Every third is made as a large case is, and every second begins with hardly a step."""
    settings = [(method, "CLOSE_ENOUGH", -1), (method, "CLOSE_ENOUGH_IF_SMALL", -1), (method, "USELESS_GAP", 2)]
    if seed % 3 == 0:
        settings += [(kinds, "FEW_SLABS", 0), (kinds, "MOST_PAIRS", 0)]
    if seed % 6 == 3:
        settings += [(method, "FEW_SLABS", -1), (method, "Apart", method.Joined)]
    if seed // 6 % 2:
        settings += [(steps, "FIRST_STEPS", 0), (steps, "MORE_STEPS", 1)]
    with ExitStack() as stack:
        for setting in settings:
            stack.enter_context(patch.object(*setting))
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


def in_a_crowd(seed):
    """The search is asked too, as it lets units wait where that pays under a rule of hours."""
    task = drawn_crowd(seed)
    problem, found = task.problem, solve(replace(task, generations=3)).plan
    least = min(enumerated_optimum(problem, task.kept, is_open=task.is_open), evaluate(problem, found).cost.total)
    proof = proof_of(task, evaluate(problem, task.kept), seed)
    assert proof.bound <= least + 1e-6, seed
    return proof.bound / least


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
    with patch.object(whole_plans, "MOST_NODES", 1), patch.object(whole_plans, "WHOLE_ROUNDS", seed % 5 == 0):
        proof = proof_of(task, plan, seed)
    assert proof.fault(plan) is None, seed
    return proof.bound / plan.cost.total


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    trials = {against_enumeration: seeds, in_a_crowd: seeds, with_slabs_to_cast: seeds, against_the_search: seeds[::7]}
    for trial, chosen in trials.items():
        shares = sorted(map(trial, chosen))
        print(
            f"{trial.__name__}: {len(shares)} cases; in half of them the bound is over {shares[len(shares) // 2]:.1%}"
        )
