"""Which slab makes which order, and how many tonnes each order has."""

from slabplan.model.problem import TOLERANCE
from slabplan.search.kernels.board import NEVER, NONE, Board
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.prices import coil_cost, is_short, order_cost


@inline
def _add_tonnes(board: Board, order: int, tonnes: float) -> None:
    tally, account = board.tally[0], board.accounts[order]
    if not account.touched:
        account.touched = 1
        board.touched[tally.touched] = order
        tally.touched += 1
    account.next_made_t += tonnes


@kernel
def reallocate(board: Board, slab: int, order: int) -> None:
    """Drafts a slab's change to another order, or to NONE. A move may change each slab once."""
    tally, place = board.tally[0], board.places[slab]
    cost = 0.0 if order == NONE else coil_cost(board, slab, order)
    if cost >= NEVER or place.next_order != place.order or order == place.order:
        tally.spoilt = 1
        return
    place.next_order, place.next_cost = order, cost
    board.changes[tally.changes] = slab
    tally.changes += 1
    if place.order != NONE:
        _add_tonnes(board, place.order, -board.slabs[slab].coil_t)
    if order != NONE:
        _add_tonnes(board, order, board.slabs[slab].coil_t)


@inline
def ledger_change(board: Board) -> float:
    """What the drafted reallocations cost."""
    tally = board.tally[0]
    change = 0.0
    for index in range(tally.changes):
        place = board.places[board.changes[index]]
        change += place.next_cost - place.cost
    for index in range(tally.touched):
        order = board.touched[index]
        account = board.accounts[order]
        change += order_cost(board, order, account.next_made_t) - order_cost(board, order, account.made_t)
    return change


@kernel
def overfills(board: Board, order: int) -> bool:
    """Whether the draft leaves the order over by more than its lightest coil."""
    excess_t = board.accounts[order].next_made_t - board.orders[order].quantity_t - TOLERANCE
    if excess_t <= max(0.0, board.orders[order].min_coil_t):
        return False
    slab = board.accounts[order].first_slab
    while slab != NONE:
        if board.places[slab].next_order == order and excess_t > board.slabs[slab].coil_t:
            return True
        slab = board.places[slab].after
    for index in range(board.tally[0].changes):
        slab = board.changes[index]
        if board.places[slab].next_order == order and excess_t > board.slabs[slab].coil_t:
            return True
    return excess_t > board.orders[order].kept_lightest_t


@inline
def _take_off_books(board: Board, slab: int) -> None:
    tally, place = board.tally[0], board.places[slab]
    if place.order == NONE:
        tally.free -= 1
        last = board.free[tally.free]
        board.free[place.free_index] = last
        board.places[last].free_index = place.free_index
        return
    if place.before == NONE:
        board.accounts[place.order].first_slab = place.after
    else:
        board.places[place.before].after = place.after
    if place.after != NONE:
        board.places[place.after].before = place.before


@inline
def _put_on_books(board: Board, slab: int) -> None:
    tally, place = board.tally[0], board.places[slab]
    if place.order == NONE:
        place.free_index = tally.free
        board.free[tally.free] = slab
        tally.free += 1
        return
    account = board.accounts[place.order]
    place.before, place.after = NONE, account.first_slab
    if place.after != NONE:
        board.places[place.after].before = slab
    account.first_slab = slab


@inline
def _list_if_short(board: Board, order: int) -> None:
    tally, account = board.tally[0], board.accounts[order]
    short = board.orders[order].shelved > 0 and is_short(board, order, account.made_t)
    if short and account.short_index == NONE:
        account.short_index = tally.short
        board.short[tally.short] = order
        tally.short += 1
    elif not short and account.short_index != NONE:
        tally.short -= 1
        last = board.short[tally.short]
        board.short[account.short_index] = last
        board.accounts[last].short_index = account.short_index
        account.short_index = NONE


@kernel
def book_changes(board: Board) -> None:
    tally = board.tally[0]
    for index in range(tally.changes):
        slab = board.changes[index]
        place = board.places[slab]
        _take_off_books(board, slab)
        place.order, place.cost = place.next_order, place.next_cost
        _put_on_books(board, slab)
    for index in range(tally.touched):
        order = board.touched[index]
        board.accounts[order].made_t = board.accounts[order].next_made_t
        _list_if_short(board, order)


@inline
def forget_changes(board: Board) -> None:
    tally = board.tally[0]
    for index in range(tally.changes):
        place = board.places[board.changes[index]]
        place.next_order = place.order
    for index in range(tally.touched):
        account = board.accounts[board.touched[index]]
        account.next_made_t, account.touched = account.made_t, 0
    tally.changes = tally.touched = 0


@kernel
def clear_ledger(board: Board) -> None:
    tally = board.tally[0]
    tally.free = tally.short = tally.changes = tally.touched = 0
    for slab in range(len(board.slabs)):
        place = board.places[slab]
        place.order = place.next_order = NONE
        place.cost = 0.0
        _put_on_books(board, slab)
    for order in range(len(board.orders)):
        account = board.accounts[order]
        account.made_t = account.next_made_t = board.orders[order].kept_t
        account.first_slab = account.short_index = NONE
        account.touched = 0
        _list_if_short(board, order)


@kernel
def ledger_cost(board: Board) -> float:
    """The cost of the plan apart from its units."""
    cost = board.mill[0].empty_cost
    for slab in range(len(board.slabs)):
        cost += board.places[slab].cost
    for order in range(len(board.orders)):
        cost += order_cost(board, order, board.accounts[order].made_t)
        cost -= order_cost(board, order, board.orders[order].kept_t)
    return cost
