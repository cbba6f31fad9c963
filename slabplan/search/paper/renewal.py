"""What takes the place of a poor member: a good one with a few genes changed. The paper leaves this open."""

import numpy as np

from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NONE
from slabplan.search.paper.genes import Encoding, Vector, fitting_slabs

#: Up to so many genes are cleared.
MOST_CLEARED = 24
#: How often those are the genes of like orders, and not of neighbouring places.
CLEAR_BY_ORDER = 0.3
#: How often an order that is short claims a slab instead. The repair gives it only those that no other order has.
CLAIM = 0.15


def renewal(genes: Reals, arrays: ProblemArrays, encoding: Encoding, rng: np.random.Generator) -> Vector:
    if rng.random() < CLAIM and (claimed := _claimed(genes, arrays, encoding, rng)):
        return claimed
    return _cleared(genes, rng)


def _cleared(genes: Reals, rng: np.random.Generator) -> Vector:
    """The slabs of some neighbouring orders or places lose their genes. The repair then uses them anew."""
    keys = genes if rng.random() < CLEAR_BY_ORDER else genes % 1
    is_cleared = np.zeros(len(genes), bool)
    is_cleared[np.argsort(np.abs(keys - rng.choice(keys)), kind="stable")[: 1 + rng.integers(MOST_CLEARED)]] = True
    return np.where(is_cleared, NONE, genes), is_cleared


def _claimed(genes: Reals, arrays: ProblemArrays, encoding: Encoding, rng: np.random.Generator) -> Vector | None:
    orders, order_of = arrays.orders, encoding.read(genes).order_of
    made_t = orders["kept_t"] + np.bincount(order_of + 1, arrays.slabs["coil_t"], len(orders) + 1)[1:]
    short = np.flatnonzero((made_t < orders["quantity_t"] - orders["tolerance_t"]) & (orders["candidates"] > 0))
    if not len(short):
        return None
    order = int(rng.choice(short))
    slabs = fitting_slabs(arrays, order)
    if not len(slabs := slabs[order_of[slabs] != order]):
        return None
    is_new = np.arange(len(genes)) == rng.choice(slabs)
    return np.where(is_new, order + genes % 1, genes), is_new
