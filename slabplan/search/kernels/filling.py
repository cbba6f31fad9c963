"""Allocation without a sequence, for the seeding heuristics and for repairing genes."""

from slabplan.model.problem import TOLERANCE
from slabplan.search.kernels.board import NEVER, NONE, Board
from slabplan.search.kernels.dice import below
from slabplan.search.kernels.jit import Reals, Wholes, entry, kernel
from slabplan.search.kernels.ledger import book_changes, clear_ledger, forget_changes, overfills, reallocate
from slabplan.search.kernels.prices import coil_cost, is_short

#: In a very large yard, the choice of a slab is made among this many on each shelf.
MOST_LOOKS = 400


@kernel
def _allocate(board: Board, slab: int, order: int) -> bool:
    reallocate(board, slab, order)
    allowed = not board.tally[0].spoilt and not overfills(board, order)
    if allowed:
        book_changes(board)
    forget_changes(board)
    board.tally[0].spoilt = 0
    return allowed


@kernel
def _preferred_slab(board: Board, order: int, preference: Reals, cost_weight: float) -> int:
    chosen, lowest = NONE, NEVER
    if board.accounts[order].made_t > board.orders[order].quantity_t + TOLERANCE:
        return NONE
    for index in range(board.orders[order].first_shelf, board.orders[order].end_shelf):
        shelf = board.shelves[index]
        size = shelf.end - shelf.first
        offset, looks = below(board, size), 0
        for step in range(size):
            slab = shelf.first + (offset + step if offset + step < size else offset + step - size)
            cost = coil_cost(board, slab, order) if board.places[slab].order == NONE else NEVER
            if cost >= NEVER:
                continue
            price = preference[slab] + cost_weight * (cost + board.slabs[slab].saving)
            if price < lowest:
                chosen, lowest = slab, price
            looks += 1
            if looks == MOST_LOOKS:
                break
    return chosen


@entry
def fill_orders(board: Board, order_of: Wholes, queue: Wholes, preference: Reals, cost_weight: float) -> None:
    """Takes away the slabs in `order_of` that break an allocation rule, then gives open slabs to the orders in `queue`.

    Each takes the slabs of lowest `preference` + `cost_weight` x allocation cost until it is complete.
    """
    clear_ledger(board)
    for slab in range(len(order_of)):
        if order_of[slab] != NONE:
            _allocate(board, slab, order_of[slab])
    for order in queue:
        while is_short(board, order, board.accounts[order].made_t):
            slab = _preferred_slab(board, order, preference, cost_weight)
            if slab == NONE or not _allocate(board, slab, order):
                break
    for slab in range(len(order_of)):
        order_of[slab] = board.places[slab].order
