"""Moves that change which slabs are rolled, and for which orders."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.editing.assigning import assignment_change, reallocate
from slabplan.search.engine.editing.segments import cut, drop, new_coil, open_unit, put
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.moves.picking import any_block, any_cut, any_unit, movable_units
from slabplan.search.engine.moves.scanning import cheapest_gap
from slabplan.search.engine.moves.waits import maybe_wait
from slabplan.search.engine.plan_records import MOST_EDITS, NEW_COILS
from slabplan.search.engine.pricing.clock import rough_start_s
from slabplan.search.engine.pricing.coils import coil_cost, is_short, tonnage_cost
from slabplan.search.engine.pricing.rough import describe_run
from slabplan.search.engine.rng import below, chance, few
from slabplan.search.engine.state import SearchState


@inline
def any_candidate(state: SearchState, order: int) -> int:
    """A random slab of a grade and width that suit the order."""
    index, slab_range = below(state, state.orders[order].candidates), state.orders[order].first_range
    while index >= state.slab_ranges[slab_range].end - state.slab_ranges[slab_range].first:
        index -= state.slab_ranges[slab_range].end - state.slab_ranges[slab_range].first
        slab_range += 1
    return state.slab_ranges[slab_range].first + index


@inline
def _tonnage_change(state: SearchState, order: int, tonnes: float) -> float:
    made_t = state.tonnages[order].next_made_t
    return tonnage_cost(state, order, made_t + tonnes) - tonnage_cost(state, order, made_t)


@inline
def _rolled_at_s(state: SearchState, slab: int) -> float:
    assignment = state.assignments[slab]
    return rough_start_s(state, assignment.row, assignment.at)


@inline
def _worth_swapping(state: SearchState, slab: int, other: int) -> bool:
    """Like slabs change places only so that the one that is ready first is rolled first, and now and then."""
    if state.slabs[slab].likeness != state.slabs[other].likeness or state.assignments[other].order == NONE:
        return True
    later_s = state.slabs[slab].ready_s - state.slabs[other].ready_s
    are_out_of_turn = later_s * (_rolled_at_s(state, other) - _rolled_at_s(state, slab)) > 0
    return are_out_of_turn or chance(state, state.odds[0].swap_like_slabs)


@kernel
def _stand_in(state: SearchState, slab: int, loose: int, tries: int) -> int:
    """The best of a few slabs to take over from `slab`, if the slab `loose` could take over from it in turn."""
    order = state.assignments[slab].order
    rolled_at_s = _rolled_at_s(state, slab)
    chosen, lowest = NONE, NEVER
    for _ in range(tries):
        other = any_candidate(state, order)
        assignment = state.assignments[other]
        if assignment.order == order or assignment.next_order != assignment.order or other == loose:
            continue
        price = coil_cost(state, other, order)
        if price >= NEVER or not _worth_swapping(state, slab, other):
            continue
        if state.slabs[other].ready_s > rolled_at_s and chance(state, state.odds[0].skip_late_slab):
            continue
        price += _tonnage_change(state, order, state.slabs[other].coil_t - state.slabs[slab].coil_t) - assignment.cost
        if assignment.order != NONE:
            price += min(coil_cost(state, loose, assignment.order), NEVER / 2)
            price += _tonnage_change(state, assignment.order, state.slabs[loose].coil_t - state.slabs[other].coil_t)
        if price < lowest:
            chosen, lowest = other, price
    return chosen


@inline
def replace_slab(state: SearchState, slab: int, stand_in: int) -> None:
    assignment = state.assignments[slab]
    at = new_coil(state, stand_in, assignment.order)
    cut(state, assignment.row, assignment.at, assignment.at + 1)
    put(state, NEW_COILS, at, at + 1)


@kernel
def _pass_slabs(state: SearchState) -> None:
    row = any_unit(state)
    loose = state.coils[row, below(state, state.units[row].length)].slab
    if loose >= state.mill[0].first_fixed_slab:
        return
    slab, links = loose, few(state, state.odds[0].longest_chain)
    for link in range(1, state.odds[0].longest_chain + 1):
        tries = state.odds[0].tries_to_close_chain if link >= links else state.odds[0].tries_within_chain
        stand_in = _stand_in(state, slab, loose, tries)
        if stand_in == NONE:
            break
        replace_slab(state, slab, stand_in)
        slab = stand_in
        if state.assignments[slab].order == NONE:
            reallocate(state, loose, NONE)
            return
        if link >= links and coil_cost(state, loose, state.assignments[slab].order) < NEVER:
            replace_slab(state, slab, loose)
            return
    state.counters[0].invalid = 1


@kernel
def chain(state: SearchState, limit: float) -> None:
    """A coil takes another's slab, that coil a third's, until one takes a free slab or the first coil's."""
    _pass_slabs(state)
    if not state.counters[0].invalid and chance(state, 1 - state.odds[0].chain_unscreened):
        change = assignment_change(state)
        if change > limit or (abs(change) < state.odds[0].chain_trifle * limit):
            state.counters[0].invalid = 1


@kernel
def shuffle_run(state: SearchState) -> None:
    """Two slabs of one order change places, which matters when they are not ready at once."""
    row = any_unit(state)
    at = below(state, state.units[row].length)
    assignment = state.assignments[state.coils[row, at].slab]
    if assignment.order == NONE:  # a fixed coil
        return
    other = state.tonnages[assignment.order].first_slab if assignment.after == NONE else assignment.after
    for _ in range(few(state, state.odds[0].shuffle_reach) - 1):
        other = other if state.assignments[other].after == NONE else state.assignments[other].after
    there = state.assignments[other]
    cut(state, row, at, at + 1)
    put(state, there.row, there.at, there.at + 1)
    cut(state, there.row, there.at, there.at + 1)
    put(state, row, at, at + 1)


@kernel
def _slab_for(state: SearchState, order: int, may_take: bool) -> int:
    """The best of a few free slabs for the order; if it `may_take` one from another order, perhaps that."""
    counters = state.counters[0]
    chosen, lowest = NONE, NEVER
    for attempt in range(state.odds[0].slab_tries):
        from_yard = attempt & 1 and 0 < counters.free < state.orders[order].candidates
        slab = state.free[below(state, counters.free)] if from_yard else any_candidate(state, order)
        assignment = state.assignments[slab]
        if (
            assignment.next_order != assignment.order
            or assignment.order == order
            or (assignment.order != NONE and not may_take)
        ):
            continue
        price = coil_cost(state, slab, order)
        if price < NEVER:
            price += _tonnage_change(state, order, state.slabs[slab].coil_t)
            if price < lowest:
                chosen, lowest = slab, price
            if may_take or chance(state, state.odds[0].take_first_fit):
                break
    return chosen


@kernel
def _new_run(state: SearchState, order: int, most: int) -> int:
    """Proposes coils for the order until it is complete or has `most` more, and returns how many."""
    may_take = chance(state, state.odds[0].take_from_other_order)
    count = 0
    while count < most and not state.counters[0].invalid:
        slab = _slab_for(state, order, may_take)
        if slab == NONE:
            break
        assignment = state.assignments[slab]
        new_coil(state, slab, order)
        if assignment.order != NONE:
            heir = (
                _slab_for(state, assignment.order, False) if chance(state, state.odds[0].make_up_taken_slab) else NONE
            )
            if heir == NONE:
                cut(state, assignment.row, assignment.at, assignment.at + 1)
            else:
                replace_slab(state, slab, heir)
        count += 1
        if not is_short(state, order, state.tonnages[order].next_made_t):
            break
    return count


@kernel
def _put_new_run(state: SearchState, order: int, row: int, at: int) -> None:
    cut(state, row, at, at)
    for index in range(state.counters[0].new_coils):
        if state.coils[NEW_COILS, index].order == order:
            put(state, NEW_COILS, index, index + 1)


@kernel
def add(state: SearchState) -> None:
    """An order gets a coil, a few or all that it lacks, perhaps at the expense of as many others."""
    counters = state.counters[0]
    if counters.short and chance(state, state.odds[0].add_to_short_order):
        order = state.short[below(state, counters.short)]
    else:
        order = below(state, len(state.orders))
    if not state.orders[order].candidates:
        return
    most = few(state, state.odds[0].few_coils) if chance(state, state.odds[0].add_few) else state.odds[0].many_coils
    count = _new_run(state, order, most)
    if count == 0:
        return
    sibling = state.tonnages[order].first_slab
    if movable_units(state) == 0 or chance(state, state.odds[0].add_in_new_unit):
        row, at = open_unit(state, counters.immobile_before + below(state, movable_units(state) + 1)), 0
    elif sibling != NONE and chance(state, state.odds[0].add_beside_own_order):
        row, at = state.assignments[sibling].row, state.assignments[sibling].at + below(state, 2)
    else:
        row, run = any_unit(state), state.runs[NEW_COILS, 0]
        describe_run(state, run, state.coils[NEW_COILS, 0].strip, order)
        at = cheapest_gap(state, row, run, run, count, NONE, NONE, NEVER)[0]
        at = any_cut(state, row) if chance(state, state.odds[0].add_anywhere) else at
    if row == NONE or at == NONE:
        counters.invalid = 1
        return
    _put_new_run(state, order, row, at)
    if state.units[row].length == 0:
        maybe_wait(state, row)
    if state.units[row].length and chance(state, state.odds[0].drop_as_many):
        payer = row if chance(state, state.odds[0].drop_from_same_unit) else any_unit(state)
        first = at if payer == row and chance(state, state.odds[0].drop_at_same_place) else any_cut(state, payer)
        length = state.units[payer].length
        drop(state, payer, min(first, length), min(first + count, length))


@kernel
def remove(state: SearchState) -> None:
    """A coil or a block is not rolled."""
    row = any_unit(state)
    first, end = any_block(state, row)
    if chance(state, state.odds[0].remove_one_coil):
        first += below(state, end - first)
        end = first + 1
    if end - first <= state.odds[0].most_removed:
        drop(state, row, first, end)


@kernel
def withdraw(state: SearchState) -> None:
    """An order loses all its coils, wherever they are."""
    row = any_unit(state)
    order = state.runs[row, below(state, state.units[row].runs)].order
    slab = state.tonnages[order].first_slab
    while slab != NONE and state.counters[0].edits < MOST_EDITS:
        assignment = state.assignments[slab]
        run = state.coils[assignment.row, assignment.at].run
        if assignment.at == state.runs[assignment.row, run].at:
            drop(state, assignment.row, assignment.at, state.runs[assignment.row, run + 1].at)
        slab = assignment.after
