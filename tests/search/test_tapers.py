"""Every statement of the model lets a tapered slab make the same orders."""

import pytest

from slabplan import evaluate, solve
from slabplan.model.fit import misfits
from slabplan.model.matching import SlabIndex
from tests.builders import order, problem_of, slab
from tests.drawn import with_tapers
from tests.enumeration import drawn_with_optimum
from tests.optional import needs_ortools


@pytest.mark.parametrize("seed", range(4))
@needs_ortools
def test_the_exact_method_agrees_with_enumeration(seed):
    from tests.search.test_exact import proven

    problem, optimum = drawn_with_optimum(seed, with_tapers)
    assert proven(problem) == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_agrees_with_enumeration(seed):
    problem, optimum = drawn_with_optimum(seed, with_tapers)
    assert evaluate(problem, solve(problem, generations=2, threads=1).plan).cost.total == pytest.approx(
        optimum, rel=2e-6
    )


def test_the_reason_names_the_end_and_the_remedy_mends_both():
    tapered, strip = slab("S1", head_width_mm=1340, tail_width_mm=1220), order("O1")
    problem = problem_of([strip], [tapered], allocation={"max_width_reduction_mm": 60})
    assert next(misfits(problem, tapered, strip)).detail.startswith("the slab's tail is 30 mm narrower")
    (remedy,) = SlabIndex(problem, [tapered]).nearest_miss(strip).remedies(problem)
    assert "max_width_spread_mm to 30" in remedy.text
    assert "max_width_reduction_mm to 90" in remedy.text
