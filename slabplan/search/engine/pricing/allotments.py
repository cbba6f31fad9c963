"""The rules on the clock. Each is a list of allotments: spans of time, with limits on the coils that start in them."""

import math

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.penalties import HOURS_SLOT, SHIFT_QUOTA_SLOT
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.selectors import is_chosen
from slabplan.search.engine.problem_records import IN_KM, IN_SLABS
from slabplan.search.engine.state import SearchState


@inline
def tally_row(state: SearchState, row: int, rule: int) -> int:
    """In `tallies`. The rule NONE stands for the slabs' waiting rates."""
    return row * (len(state.clock_rules) + 1) + rule + 1


@kernel
def tally_unit(state: SearchState, row: int) -> None:
    """Leaves the running totals from which any leg is priced, and notes how long the unit's pins hold it back."""
    unit, waiting = state.units[row], tally_row(state, row, NONE)
    rate, pinned_wait_s = 0.0, 0.0
    for at in range(unit.length):
        slab = state.slabs[state.coils[row, at].slab]
        rate, pinned_wait_s = rate + slab.wait_rate, max(pinned_wait_s, float(slab.pinned_wait_s))
        state.tallies[waiting, at + 1] = rate
    unit.pinned_wait_s, rolled = pinned_wait_s, state.mill[0].rolled_coils * unit.is_running
    for index in range(len(state.clock_rules)):
        rule, tally, total = state.clock_rules[index], tally_row(state, row, index), 0.0
        for number in range(unit.runs):
            run, end = state.runs[row, number], state.runs[row, number + 1].at
            counts = run.at >= rolled and is_chosen(state, rule.selector, run.order, run.rule_class)
            for at in range(run.at, end):
                if counts:
                    slab = state.slabs[state.coils[row, at].slab]
                    size = slab.coil_t * state.orders[run.order].km_per_t if rule.measure == IN_KM else slab.coil_t
                    total += float(slab.pieces) if rule.measure == IN_SLABS else size
                state.tallies[tally, at + 1] = total


@kernel
def _started_before(state: SearchState, row: int, tally: int, at_s: float) -> float:
    """What the coils of the unit that was last walked count for, as far as they start before then."""
    index = state.counters[0].legs - 1
    while index >= 0 and state.legs[index].base_s + state.coils[row, state.legs[index].first].before_s >= at_s:
        index -= 1
    if index < 0:
        return 0.0
    last, end, offset_s = state.legs[index].first, state.legs[index].end, at_s - state.legs[index].base_s
    if state.coils[row, end - 1].before_s < offset_s:
        last = end - 1
    while last + 1 < end:
        middle = (last + end) >> 1
        if state.coils[row, middle].before_s < offset_s:
            last = middle
        else:
            end = middle
    coil, after = state.coils[row, last], state.coils[row, last + 1]
    pieces = after.place - coil.place
    if pieces == 1 or offset_s >= after.before_s:
        return state.tallies[tally, last + 1]
    started = math.ceil(pieces * (offset_s - coil.before_s) / (after.before_s - coil.before_s))
    return state.tallies[tally, last] + (state.tallies[tally, last + 1] - state.tallies[tally, last]) * started / pieces


@inline
def next_allotment(state: SearchState, rule: int, at_s: float) -> int:
    """The rule's first that ends later, or the end of its rows."""
    first, end = state.clock_rules[rule].first, state.clock_rules[rule].end
    while first < end:
        middle = (first + end) >> 1
        if state.allotments[middle].until_s > at_s:
            end = middle
        else:
            first = middle + 1
    return first


@inline
def _add(state: SearchState, allotment: int, amount: float, fixed: float) -> None:
    counters, total = state.counters[0], state.allotted[allotment]
    if not total.touched:
        total.touched, total.next_made, total.next_fixed = 1, total.made, total.fixed
        state.touched_allotments[counters.touched_allotments] = allotment
        counters.touched_allotments += 1
    total.next_made += amount
    total.next_fixed += fixed


@kernel
def withdraw_shares(state: SearchState, row: int) -> None:
    for index in range(state.units[row].shares):
        share = state.shares[row, index]
        _add(state, share.allotment, -share.amount, -share.fixed)


@kernel
def add_shares(state: SearchState, row: int, start_s: float, end_s: float) -> None:
    """Of the unit that was last walked."""
    unit = state.units[row]
    unit.next_shares = 0
    for index in range(len(state.clock_rules)):
        tally = tally_row(state, row, index)
        if state.tallies[tally, unit.length] == 0:
            continue
        fixed = state.tallies[tally, unit.fixed_coils]
        for number in range(next_allotment(state, index, start_s), state.clock_rules[index].end):
            allotment = state.allotments[number]
            if allotment.from_s > end_s:
                break
            before = _started_before(state, row, tally, allotment.from_s) if allotment.from_s > start_s else 0.0
            after = _started_before(state, row, tally, allotment.until_s)
            if after > before:
                share = state.next_shares[row, unit.next_shares]
                share.allotment, share.amount, share.fixed = (
                    number,
                    after - before,
                    min(after, fixed) - min(before, fixed),
                )
                _add(state, number, share.amount, share.fixed)
                unit.next_shares += 1


@inline
def _judge(state: SearchState, number: int, made: float, fixed: float, sign: int) -> float:
    """Its cost or its penalty. It also counts a breach, or takes one back. What is fixed cannot be helped."""
    allotment, counters = state.allotments[number], state.counters[0]
    if allotment.slot == NONE:
        beyond = max(made - allotment.high, allotment.low - made)
        return allotment.price * beyond if beyond > TOLERANCE else 0.0
    beyond = made - max(allotment.high, fixed)
    if beyond <= TOLERANCE:
        return 0.0
    counters.next_hours_breaches += sign * (allotment.slot == HOURS_SLOT)
    counters.next_quota_breaches += sign * (allotment.slot == SHIFT_QUOTA_SLOT)
    return state.penalties[allotment.slot] * breach(beyond, allotment.one_slab)


@kernel
def forget_shares(state: SearchState) -> None:
    counters = state.counters[0]
    for index in range(counters.touched_allotments):
        state.allotted[state.touched_allotments[index]].touched = 0
    counters.touched_allotments, counters.next_allotments_cost = 0, counters.allotments_cost
    counters.next_hours_breaches, counters.next_quota_breaches = counters.hours_breaches, counters.quota_breaches


@kernel
def shares_change(state: SearchState) -> float:
    """What it costs that those shares were withdrawn and added."""
    counters, change = state.counters[0], 0.0
    for index in range(counters.touched_allotments):
        number = state.touched_allotments[index]
        total = state.allotted[number]
        change += _judge(state, number, total.next_made, total.next_fixed, 1)
        change -= _judge(state, number, total.made, total.fixed, -1)
    counters.next_allotments_cost += change
    return change


@kernel
def keep_shares(state: SearchState) -> None:
    counters = state.counters[0]
    for rank in range(counters.first_retimed, counters.end_retimed):
        row = state.rolling_order[rank]
        state.units[row].shares = state.units[row].next_shares
        for index in range(state.units[row].shares):
            share, new = state.shares[row, index], state.next_shares[row, index]
            share.allotment, share.amount, share.fixed = new.allotment, new.amount, new.fixed
    for index in range(counters.touched_allotments):
        total = state.allotted[state.touched_allotments[index]]
        total.made, total.fixed = total.next_made, total.next_fixed
    counters.allotments_cost = counters.next_allotments_cost
    counters.hours_breaches, counters.quota_breaches = counters.next_hours_breaches, counters.next_quota_breaches


@kernel
def clear_shares(state: SearchState) -> None:
    """Leaves only what the kept units count for, which breaks nothing."""
    counters = state.counters[0]
    for rank in range(counters.units):
        state.units[state.rolling_order[rank]].shares = 0
    counters.allotments_cost = 0.0
    counters.hours_breaches = counters.quota_breaches = counters.touched_allotments = 0
    for number in range(len(state.allotments)):
        total, kept = state.allotted[number], state.allotments[number].kept
        total.made, total.fixed, total.touched = kept, kept, 0
        counters.allotments_cost += _judge(state, number, kept, kept, 0)


@inline
def broken_allotments(hours_breaches: int, quota_breaches: int) -> int:
    """As a set of slots."""
    return (hours_breaches > 0) << HOURS_SLOT | (quota_breaches > 0) << SHIFT_QUOTA_SLOT
