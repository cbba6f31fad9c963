"""Prices the mill's own rules on one unit, run by run."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.penalties import APART_SLOT, JUMP_SLOT, LONG_RUN_SLOT, MINIMUM_SLOT, QUOTA_SLOT, WINDOW_SLOT
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.selectors import changeover_between, is_chosen, jump_between, value_in
from slabplan.search.engine.pricing.unit_rules import charge
from slabplan.search.engine.problem_records import (
    APART_KIND,
    CHANGEOVER_KIND,
    IN_KM,
    IN_SLABS,
    IN_TONNES,
    JUMP_KIND,
    RUN_KIND,
    WINDOW_KIND,
)
from slabplan.search.engine.state import SearchState


@inline
def _count(state: SearchState, row: int, index: int, slot: int, coils: int) -> None:
    """Charges a rule for so many coils."""
    rule = state.unit_rules[index]
    state.units[row].value += rule.price * coils
    charge(state, row, slot, rule.hard * breach(coils, 1.0))


@kernel
def _window(state: SearchState, row: int, index: int, first_free: int, margin_km: float) -> None:
    rule = state.unit_rules[index]
    from_km, to_km = rule.low + margin_km * (rule.low > 0) - TOLERANCE, rule.high - margin_km + TOLERANCE
    coils = 0
    for number in range(state.units[row].runs):
        run, following = state.runs[row, number], state.runs[row, number + 1]
        if not is_chosen(state, rule.selector, run.order, run.rule_class):
            continue
        for at in range(max(first_free, run.at), following.at):
            coil, after = state.coils[row, at], state.coils[row, at + 1]
            is_within = coil.km >= from_km and after.km <= to_km
            if not (is_within and rule.first_position <= coil.place + 1 and after.place <= rule.last_position):
                coils += after.place - coil.place
    _count(state, row, index, WINDOW_SLOT, coils)


@inline
def _distance(state: SearchState, row: int, at: int, measure: int) -> float:
    return state.coils[row, at].km if measure == IN_KM else float(state.coils[row, at].place)


@kernel
def _apart(state: SearchState, row: int, index: int, first_free: int, margin_km: float) -> None:
    rule = state.unit_rules[index]
    least = rule.low - TOLERANCE + margin_km * (rule.measure == IN_KM and rule.low > 0)
    first_ended = then_ended = -NEVER
    coils = 0
    for number in range(state.units[row].runs):
        run, end = state.runs[row, number], state.runs[row, number + 1].at
        is_first = is_chosen(state, rule.selector, run.order, run.rule_class)
        is_then = is_chosen(state, rule.then, run.order, run.rule_class)
        if not (is_first or is_then):
            continue
        since = max(first_ended if is_then else -NEVER, then_ended if is_first and rule.both_ways else -NEVER)
        for at in range(run.at, end):
            if _distance(state, row, at, rule.measure) - since < least:
                coils += at >= first_free
            elif not (is_first and is_then):
                break
            if is_first and is_then:
                since = _distance(state, row, at + 1, rule.measure)
        first_ended = _distance(state, row, end, rule.measure) if is_first else first_ended
        then_ended = _distance(state, row, end, rule.measure) if is_then else then_ended
    _count(state, row, index, APART_SLOT, coils)


@kernel
def _jumps(state: SearchState, row: int, index: int, first_free: int) -> None:
    rule = state.unit_rules[index]
    for number in range(1, state.units[row].runs):
        before, run = state.runs[row, number - 1], state.runs[row, number]
        if run.at >= first_free and is_chosen(state, rule.selector, run.order, run.rule_class):
            start = value_in(state, rule.column, before.order, before.rule_class)
            end = value_in(state, rule.column, run.order, run.rule_class)
            price, excess = jump_between(state, rule.rise, rule.fall, start, end)
            state.units[row].value += price + rule.price * (excess > 0)
            charge(state, row, JUMP_SLOT, excess * rule.hard)


@kernel
def _changeovers(state: SearchState, row: int, index: int, first_free: int) -> None:
    """Within a run, each step is from a value to itself."""
    rule, before = state.unit_rules[index], 0.0
    for number in range(state.units[row].runs):
        run, following = state.runs[row, number], state.runs[row, number + 1]
        value = value_in(state, rule.column, run.order, run.rule_class)
        price, crosses = changeover_between(state, rule.first_cell, rule.side, value, value)
        within = max(0, following.place - max(run.place + 1, state.coils[row, first_free].place))
        price, crosses = price * within, crosses * within
        if number and run.at >= first_free and (before == value or not rule.in_steps):
            onto, cross = changeover_between(state, rule.first_cell, rule.side, before, value)
            price, crosses = price + onto, crosses + cross
        state.units[row].value += price + rule.price * crosses
        charge(state, row, JUMP_SLOT, crosses * rule.hard)
        before = value


@kernel
def _judge(state: SearchState, row: int, index: int, first: int, end: int, total: float, margin_km: float) -> None:
    """The chosen coils in the runs `first` to `end` come to this `total`."""
    mill, rule, unit = state.mill[0], state.unit_rules[index], state.units[row]
    end_at = state.runs[row, end].at
    if end_at <= min(mill.rolled_coils, unit.fixed_coils):
        return
    margin = margin_km * (rule.measure == IN_KM and end_at > unit.fixed_coils)
    over, under = total + margin - rule.high, rule.low + margin * (rule.low > 0) - total
    if max(over, under) <= TOLERANCE:
        return
    unit.value += rule.price * max(over, under)
    one_slab = mill.typical_km if rule.measure == IN_KM else mill.typical_t if rule.measure == IN_TONNES else 1.0
    if rule.hard and over > TOLERANCE:
        charge(state, row, LONG_RUN_SLOT if rule.kind == RUN_KIND else QUOTA_SLOT, breach(over, one_slab))
    elif rule.hard:  # it is mended by filling it up or by emptying it, whichever is nearer
        charge(state, row, MINIMUM_SLOT, breach(min(under, total), one_slab))
        for number in range(first, end):
            run = state.runs[row, number]
            run.unfinished |= is_chosen(state, rule.selector, run.order, run.rule_class)


@kernel
def _totals(state: SearchState, row: int, index: int, margin_km: float) -> None:
    """A run, or a unit's quota, which is a run that nothing breaks off."""
    rule = state.unit_rules[index]
    first, end, total, same = 0, 0, 0.0, 0.0
    for number in range(state.units[row].runs):
        run, following = state.runs[row, number], state.runs[row, number + 1]
        if not is_chosen(state, rule.selector, run.order, run.rule_class):
            continue
        value = value_in(state, rule.column, run.order, run.rule_class)
        if end and rule.kind == RUN_KIND and (end < number or value != same):
            _judge(state, row, index, first, end, total, margin_km)
            end = 0
        if end == 0:
            first, total = number, 0.0
        size = float(following.place - run.place) if rule.measure == IN_SLABS else following.km - run.km
        total += size / state.orders[run.order].km_per_t if rule.measure == IN_TONNES else size
        end, same = number + 1, value
    if end:
        _judge(state, row, index, first, end, total, margin_km)


@kernel
def price_own_rules(state: SearchState, row: int, margin_km: float) -> None:
    """Adds their costs and penalties to the unit's value. An estimate leaves them out."""
    unit = state.units[row]
    first_free, selectors = unit.fixed_coils, 0
    for number in range(unit.runs):
        selectors |= state.orders[state.runs[row, number].order].selectors
        state.runs[row, number].unfinished = 0
    for index in range(len(state.unit_rules)):
        rule = state.unit_rules[index]
        if selectors & rule.selectors != rule.selectors:
            continue
        if rule.kind == WINDOW_KIND:
            _window(state, row, index, first_free, margin_km * rule.hard)
        elif rule.kind == APART_KIND:
            _apart(state, row, index, first_free, margin_km * rule.hard)
        elif rule.kind == JUMP_KIND:
            _jumps(state, row, index, first_free)
        elif rule.kind == CHANGEOVER_KIND:
            _changeovers(state, row, index, first_free)
        else:
            _totals(state, row, index, margin_km * rule.hard)
