import os
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pydantic import TypeAdapter

from slabplan import Plan, Settings, evaluate, solve
from slabplan.model.sections import Range
from slabplan.model.stakes import MOST_AT_STAKE, excessive_stake
from tests.search.ends import MILL, PRICES, check_plan, dearest_allowed, numbers, problem_with


def test_every_number_is_borne_at_both_ends_of_its_range(tmp_path):
    check_plan(problem_with(MILL))  # so that the engine is not compiled under the caps
    walk = subprocess.run(
        [sys.executable, "-m", "tests.search.ends", tmp_path],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread would claim memory
        capture_output=True,
        text=True,
        check=False,
    )
    cases = walk.stdout.splitlines()
    assert walk.returncode == 0, (cases[-1:], walk.stderr)
    assert len(cases) == 2 * len(list(numbers()))


def test_no_number_lacks_a_range():
    def bare_numbers(schema, key=""):
        """Pydantic's own account of the settings, in which a range wraps its number."""
        if isinstance(schema, list):
            return [name for each in schema for name in bare_numbers(each, key)]
        if not isinstance(schema, dict):
            return []
        if schema.get("type") == "function-wrap" and isinstance(schema["function"]["function"].__self__, Range):
            return []
        if schema.get("type") in ("int", "float"):
            return [key]
        return [name for inner, each in schema.items() for name in bare_numbers(each, f"{key}/{inner}")]

    assert bare_numbers(Settings.__pydantic_core_schema__) == []
    assert len(bare_numbers(TypeAdapter(dict[str, tuple[int, float | None]]).core_schema)) == 2


def with_drawn_prices(seed):
    """Several prices and the priorities are high together, and are lowered until they are just allowed."""
    rng, problem = random.Random(seed), problem_with(MILL)
    orders, slabs = (
        tuple(each.model_copy(update={"priority": 10 ** rng.uniform(0, 6)}) for each in records)
        for records in (problem.orders, problem.slabs)
    )
    shares = {key: 10 ** -rng.uniform(0, 3) for key in rng.sample(PRICES, 4)}

    def priced(level):
        settings = problem.settings
        for key, share in shares.items():
            settings = settings.changed(key, level * share)
        return replace(problem, orders=orders, slabs=slabs, settings=settings)

    return dearest_allowed(priced, 1e12)


def test_products_of_prices_and_priorities_that_are_allowed_are_borne():
    for seed in range(12):
        problem = with_drawn_prices(seed)
        assert evaluate(problem, Plan()).cost.total <= MOST_AT_STAKE, seed
        check_plan(problem)


def test_priorities_count_towards_what_is_at_stake():
    problem = problem_with(MILL | {"orders": {"short_cost_per_t": 1e9}})
    urgent = replace(problem, orders=tuple(each.model_copy(update={"priority": 1e6}) for each in problem.orders))
    assert excessive_stake(problem) is None
    with pytest.raises(ValueError, match=r"the prices are too large: orders\.short_cost_per_t"):
        solve(urgent, generations=0)
    assert excessive_stake(urgent).amount == 1e9 * 1e6 * (49 * 3 + 24.5)
