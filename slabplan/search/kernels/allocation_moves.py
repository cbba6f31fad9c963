"""Moves that change which slabs are rolled, and for which orders."""

from slabplan.search.kernels.board import FRESH, MOST_EDITS, NEVER, NONE, Board
from slabplan.search.kernels.dice import below, chance, few
from slabplan.search.kernels.draft import cut, drop, new_coil, open_unit, put
from slabplan.search.kernels.jit import inline, kernel
from slabplan.search.kernels.ledger import reallocate
from slabplan.search.kernels.picking import any_block, any_cut, any_unit, cheapest_gap, open_units
from slabplan.search.kernels.prices import coil_cost, is_short, order_cost

LONGEST_CHAIN = 5


@inline
def _shelved_slab(board: Board, order: int) -> int:
    """A random slab of a grade and width that suit the order."""
    index, shelf = below(board, board.orders[order].shelved), board.orders[order].first_shelf
    while index >= board.shelves[shelf].end - board.shelves[shelf].first:
        index -= board.shelves[shelf].end - board.shelves[shelf].first
        shelf += 1
    return board.shelves[shelf].first + index


@inline
def _tonnage_change(board: Board, order: int, tonnes: float) -> float:
    made_t = board.accounts[order].next_made_t
    return order_cost(board, order, made_t + tonnes) - order_cost(board, order, made_t)


@inline
def _rolled_at_s(board: Board, slab: int) -> float:
    place = board.places[slab]
    return board.units[place.row].start_s + board.coils[place.row, place.at].s


@inline
def _worth_swapping(board: Board, slab: int, other: int) -> bool:
    """Like slabs change places only so that the one that is ready first is rolled first, and now and then."""
    if board.slabs[slab].likeness != board.slabs[other].likeness or board.places[other].order == NONE:
        return True
    later_s = board.slabs[slab].ready_s - board.slabs[other].ready_s
    return later_s * (_rolled_at_s(board, other) - _rolled_at_s(board, slab)) > 0 or chance(board, 0.03)


@kernel
def _stand_in(board: Board, slab: int, loose: int, tries: int) -> int:
    """The best of a few slabs to take over from `slab`, if the slab `loose` could take over from it in turn."""
    order = board.places[slab].order
    rolled_at_s = _rolled_at_s(board, slab)
    chosen, lowest = NONE, NEVER
    for _ in range(tries):
        other = _shelved_slab(board, order)
        place = board.places[other]
        if place.order == order or place.next_order != place.order or other == loose:
            continue
        price = coil_cost(board, other, order)
        if price >= NEVER or not _worth_swapping(board, slab, other):
            continue
        if board.slabs[other].ready_s > rolled_at_s and chance(board, 0.9):
            continue
        price += _tonnage_change(board, order, board.slabs[other].coil_t - board.slabs[slab].coil_t) - place.cost
        if place.order != NONE:
            price += min(coil_cost(board, loose, place.order), NEVER / 2)
            price += _tonnage_change(board, place.order, board.slabs[loose].coil_t - board.slabs[other].coil_t)
        if price < lowest:
            chosen, lowest = other, price
    return chosen


@inline
def _replace(board: Board, slab: int, stand_in: int) -> None:
    place = board.places[slab]
    at = new_coil(board, stand_in, place.order)
    cut(board, place.row, place.at, place.at + 1)
    put(board, FRESH, at, at + 1)


@kernel
def chain(board: Board) -> None:
    """A coil takes another's slab, that coil a third's, until one takes a free slab or the first coil's."""
    row = any_unit(board)
    loose = board.coils[row, below(board, board.units[row].length)].slab
    slab, links = loose, few(board, LONGEST_CHAIN)
    for link in range(1, LONGEST_CHAIN + 1):
        stand_in = _stand_in(board, slab, loose, 6 if link >= links else 2)
        if stand_in == NONE:
            break
        _replace(board, slab, stand_in)
        slab = stand_in
        if board.places[slab].order == NONE:
            reallocate(board, loose, NONE)
            return
        if link >= links and coil_cost(board, loose, board.places[slab].order) < NEVER:
            _replace(board, slab, loose)
            return
    board.tally[0].spoilt = 1


@kernel
def shuffle_run(board: Board) -> None:
    """Two slabs of one order change places, which matters when they are not ready at once."""
    row = any_unit(board)
    at = below(board, board.units[row].length)
    place = board.places[board.coils[row, at].slab]
    other = board.accounts[place.order].first_slab if place.after == NONE else place.after
    for _ in range(few(board, 8) - 1):
        other = other if board.places[other].after == NONE else board.places[other].after
    there = board.places[other]
    cut(board, row, at, at + 1)
    put(board, there.row, there.at, there.at + 1)
    cut(board, there.row, there.at, there.at + 1)
    put(board, row, at, at + 1)


@kernel
def _slab_for(board: Board, order: int, may_take: bool) -> int:
    """The best of a few free slabs for the order; if it `may_take` one from another order, perhaps that."""
    tally = board.tally[0]
    chosen, lowest = NONE, NEVER
    for attempt in range(12):
        from_yard = attempt & 1 and 0 < tally.free < board.orders[order].shelved
        slab = board.free[below(board, tally.free)] if from_yard else _shelved_slab(board, order)
        place = board.places[slab]
        if place.next_order != place.order or place.order == order or (place.order != NONE and not may_take):
            continue
        price = coil_cost(board, slab, order)
        if price < NEVER:
            price += _tonnage_change(board, order, board.slabs[slab].coil_t)
            if price < lowest:
                chosen, lowest = slab, price
            if may_take or chance(board, 0.3):
                break
    return chosen


@kernel
def _new_run(board: Board, order: int, most: int) -> int:
    """Drafts coils for the order until it is complete or has `most` more, and returns how many."""
    may_take = chance(board, 0.3)
    count = 0
    while count < most and not board.tally[0].spoilt:
        slab = _slab_for(board, order, may_take)
        if slab == NONE:
            break
        place = board.places[slab]
        new_coil(board, slab, order)
        if place.order != NONE:
            heir = _slab_for(board, place.order, False) if chance(board, 0.7) else NONE
            if heir == NONE:
                cut(board, place.row, place.at, place.at + 1)
            else:
                _replace(board, slab, heir)
        count += 1
        if not is_short(board, order, board.accounts[order].next_made_t):
            break
    return count


@kernel
def _put_new_run(board: Board, order: int, row: int, at: int) -> None:
    cut(board, row, at, at)
    for index in range(board.tally[0].fresh):
        if board.coils[FRESH, index].order == order:
            put(board, FRESH, index, index + 1)


@kernel
def add(board: Board) -> None:
    """An order gets a coil, a few or all that it lacks, perhaps at the expense of as many others."""
    tally = board.tally[0]
    if tally.short and chance(board, 0.95):
        order = board.short[below(board, tally.short)]
    else:
        order = below(board, len(board.orders))
    if not board.orders[order].shelved:
        return
    count = _new_run(board, order, few(board, 8) if chance(board, 0.7) else 32)
    if count == 0:
        return
    sibling = board.accounts[order].first_slab
    if open_units(board) == 0 or chance(board, 0.02):
        row, at = open_unit(board, tally.frozen_before + below(board, open_units(board) + 1)), 0
    elif sibling != NONE and chance(board, 0.6):
        row, at = board.places[sibling].row, board.places[sibling].at + below(board, 2)
    else:
        row = any_unit(board)
        at = any_cut(board, row) if chance(board, 0.1) else cheapest_gap(board, row, FRESH, 0, 1)
    if row == NONE or at == NONE:
        tally.spoilt = 1
        return
    _put_new_run(board, order, row, at)
    if board.units[row].length and chance(board, 0.4):
        payer = row if chance(board, 0.7) else any_unit(board)
        first = min(at if payer == row and chance(board, 0.3) else any_cut(board, payer), board.units[payer].length)
        drop(board, payer, first, min(first + count, board.units[payer].length))


@kernel
def remove(board: Board) -> None:
    """A coil or a block is not rolled."""
    row = any_unit(board)
    first, end = any_block(board, row)
    if chance(board, 0.4):
        first += below(board, end - first)
        end = first + 1
    if end - first <= 12:
        drop(board, row, first, end)


@kernel
def withdraw(board: Board) -> None:
    """An order loses all its coils, wherever they are."""
    row = any_unit(board)
    order = board.runs[row, below(board, board.units[row].runs)].order
    slab = board.accounts[order].first_slab
    while slab != NONE and board.tally[0].edits < MOST_EDITS:
        place = board.places[slab]
        run = board.coils[place.row, place.at].run
        if place.at == board.runs[place.row, run].at:
            drop(board, place.row, place.at, board.runs[place.row, run + 1].at)
        slab = place.after
