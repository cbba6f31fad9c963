"""What takes the place of a poor member: a good one with a few genes changed. The paper leaves this open."""

import numpy as np

from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NONE
from slabplan.search.paper.genes import Encoding, Placings, Vector, fitting_slabs

#: Up to so many genes are cleared.
MOST_CLEARED = 24
#: How often those are the genes of like orders, and not of neighbouring places.
CLEAR_BY_ORDER = 0.3
#: How often an order that is short claims a slab instead. The repair gives it only those that no other order has.
CLAIM = 0.15
#: How often two units exchange slabs instead, and how often that may be all of them.
EXCHANGE, EXCHANGE_ALL = 0.15, 0.3
#: How often a fresh population has a unit fewer than the best plan, where the km and the slabs allow.
UNIT_FEWER = 0.5


def renewal(genes: Reals, arrays: ProblemArrays, encoding: Encoding, rng: np.random.Generator) -> Vector:
    if rng.random() < CLAIM and (claimed := _claimed(genes, arrays, encoding, rng)):
        return claimed
    if rng.random() < EXCHANGE and (exchanged := _exchanged(genes, arrays, encoding, rng)):
        return exchanged
    return _cleared(genes, rng)


def fresh_population(best: Reals, size: int, rng: np.random.Generator) -> list[Vector]:
    """Copies of the best that have lost enough genes to take another shape."""
    return [(np.where(is_cleared, NONE, best), is_cleared) for is_cleared in rng.random((size, len(best))) < 0.5]


def units_for_fresh(context: SearchContext, rng: np.random.Generator) -> int:
    """The most that a fresh population may have."""
    arrays, best = context.arrays, context.best.encoded
    fewer = len(np.unique(best["unit"])) - 1
    has_room = fewer >= arrays.units_needed(arrays.km(best).sum(), len(best))
    return fewer if has_room and rng.random() < UNIT_FEWER else arrays.most_units


def _exchanged(genes: Reals, arrays: ProblemArrays, encoding: Encoding, rng: np.random.Generator) -> Vector | None:
    """Two units exchange their slabs up to where each falls below some width for good, or from there on."""
    order_of, unit_of, place_of = encoding.read(genes)
    is_rolled, widths_mm = order_of != NONE, arrays.orders["width_mm"][order_of]
    if len(units := np.unique(unit_of[is_rolled])) < 2:
        return None
    pair, moves_heads = rng.choice(units, 2, replace=False), rng.random() < 0.5
    are_in = [is_rolled & (unit_of == unit) for unit in pair]
    below_mm = np.inf if rng.random() < EXCHANGE_ALL else rng.choice(widths_mm[are_in[0] | are_in[1]])
    for is_in, other in zip(are_in, pair[::-1], strict=True):
        is_tail = place_of > place_of[is_in & (widths_mm > below_mm)].max(initial=-1)
        unit_of = np.where(is_in & (is_tail != moves_heads), other, unit_of)
        place_of = np.where(is_in, (place_of + is_tail) / 2, place_of)
    exchanged = encoding.encode(Placings(order_of, unit_of, place_of))
    return np.where(is_rolled, exchanged, genes), np.zeros(len(genes), bool)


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
