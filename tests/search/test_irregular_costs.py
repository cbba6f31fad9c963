"""`hybrid` on costs that have nothing to do with a fall in width."""

import random
from itertools import pairwise

import pytest

from slabplan import Plan, evaluate, load_problem
from slabplan.search.hybrid import method
from slabplan.search.task import Task
from tests.builders import order, problem_of, slab, write_csv, write_records

COILS, LEAST_STEP = 70, 10
SETTINGS = """
plan.start = 2026-01-05T06:00:00
weights = { allocation = 0, transition = 0, waiting = 0, order_switch = 0 }
warmup = { min_slabs = 0, max_slabs = 0 }
unit = { cost = 0, min_km = 0, max_km = 500, same_width_max_km = 500, max_units = 1 }
orders.incomplete_cost = 100000
rules = [{ name = "steps", kind = "changeover", column = "order_id", table = "steps.csv" }]
"""


def with_a_hidden_sequence(folder, seed, barred):
    """One sequence has only the cheapest steps. A few others from each coil are as cheap, and most are barred."""
    rng, names = random.Random(seed), [f"O{number}" for number in range(COILS)]
    hidden = rng.sample(names, COILS)
    cheap = {*pairwise(hidden), *((name, rng.choice(names)) for name in names * 2)}

    def cell(*step):
        return LEAST_STEP if step in cheap else rng.randint(30, 300) if rng.random() < 0.12 else barred

    write_csv(folder / "steps.csv", [["from", *names], *([one, *(cell(one, to) for to in names)] for one in names)])
    (folder / "mill.toml").write_text(SETTINGS, encoding="utf-8")
    orders = write_records(folder / "orders.csv", [order(name) for name in names])
    return load_problem(orders, write_records(folder / "slabs.csv", [slab(f"S{name}") for name in names]))


@pytest.mark.parametrize("barred", ["x", 20_000])
def test_it_finds_the_one_cheap_sequence_among_steps_that_are_mostly_barred(tmp_path, barred):
    problem = with_a_hidden_sequence(tmp_path, 1, barred)
    found = method.search(Task(problem, generations=60))
    assert evaluate(problem, Plan(found.units)).cost.total == LEAST_STEP * (COILS - 1)


def test_a_strip_that_must_end_a_unit_gets_one_and_is_not_left_out():
    """Only a warm-up leads to it, and no step leads on. Its own unit costs less than its shortfall."""
    orders = [order(f"O{number}", width_mm=1250 - number, quantity_t=98) for number in range(25)]
    slabs = [slab(f"S{number}") for number in range(100)]
    wide, wide_slab = order("wide", width_mm=1700, quantity_t=29.4), slab("W", width_mm=1750, weight_t=30)
    limits = {"warmup": {"min_slabs": 6}, "unit": {"min_km": 30, "same_width_max_km": 80}}
    problem = problem_of([*orders, wide], [*slabs, wide_slab], **limits)
    plans = [Plan(method.search(Task(problem, generations=1, seed=seed)).units) for seed in range(5)]
    assert [len(plan.coils) for plan in plans] == [101] * 5
