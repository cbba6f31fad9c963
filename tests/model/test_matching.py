import pytest

from slabplan.model.fit import fits
from slabplan.model.matching import OrderIndex, SlabIndex
from tests.drawn import drawn_problem


@pytest.mark.parametrize("seed", range(25))
def test_the_indexes_find_just_the_pairs_that_fit(seed):
    problem = drawn_problem(seed, slabs=40, orders=12)
    slabs, orders = problem.slabs, list(problem.order_book.values())
    pairs = sorted((slab.slab_id, order.order_id) for slab in slabs for order in orders if fits(problem, slab, order))
    yard, book = SlabIndex(problem, slabs), OrderIndex(problem, orders)
    assert sorted((slab.slab_id, order.order_id) for order in orders for slab in yard.fitting(order)) == pairs
    assert sorted((slab.slab_id, order.order_id) for slab in slabs for order in book.fitting(slab)) == pairs
