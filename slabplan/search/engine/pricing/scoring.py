"""Scores one row of coils exactly, and leaves the running totals from which moves are estimated."""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.allotments import tally_unit
from slabplan.search.engine.pricing.clock import earliest_s, roll_time_s
from slabplan.search.engine.pricing.heat import weigh_heat
from slabplan.search.engine.pricing.own_rules import price_own_rules
from slabplan.search.engine.pricing.places import price_places
from slabplan.search.engine.pricing.rough import describe_run
from slabplan.search.engine.pricing.steadiness import score_steadiness
from slabplan.search.engine.pricing.steps import priced_step, warmup_rise_extra
from slabplan.search.engine.pricing.timing import late_rate
from slabplan.search.engine.pricing.unit_rules import penalise_sequence, penalise_totals, size_penalty
from slabplan.search.engine.state import SearchState


@inline
def measure_coil(state: SearchState, row: int, at: int, likely_start_s: float) -> float:
    """Fills in the totals that follow from the coil and the one before. Returns the size of a forbidden jump."""
    coil, following = state.coils[row, at], state.coils[row, at + 1]
    slab, order = state.slabs[coil.slab], state.orders[coil.order]
    coil.strip = order.strip + slab.hot
    is_free, jump = coil.slab < state.mill[0].first_fixed_slab, 0.0
    if at == 0:
        coil.wear_before = coil.release_before = -NEVER
    else:
        before = state.coils[row, at - 1]
        coil.steps = before.steps
        if is_free & ((before.order != coil.order) | (before.strip != coil.strip)):
            price, jump = priced_step(state, before.strip, before.order, coil.strip, coil.order, False)
            coil.steps += price
    following.place = coil.place + slab.pieces
    following.km = coil.km + slab.coil_t * order.km_per_t
    following.before_s = coil.before_s + roll_time_s(state, coil.slab, coil.order)
    coil.wear = following.km - order.wear_km if is_free else -NEVER
    coil.release = earliest_s(state, coil.slab, coil.order) - coil.before_s
    following.wear_before = max(coil.wear_before, coil.wear)
    following.release_before = max(coil.release_before, coil.release)
    following.slope = coil.slope + slab.wait_rate
    following.offset = coil.offset + slab.wait_rate * coil.before_s
    if likely_start_s + following.before_s > order.due_s:
        rate = late_rate(state, coil.slab, coil.order)
        following.slope += rate
        following.offset += rate * (following.before_s - order.due_s)
    return jump


@kernel
def warm_up(state: SearchState, row: int, first_segment: int, end_segment: int) -> None:
    """Sets the unit's warm-up from its segments. A bundle that it ends within counts towards it, but is body."""
    mill, unit = state.mill[0], state.units[row]
    unit.warmup, unit.warmup_slabs, unit.warmup_extra = 0, 0, 0.0
    strip, order = NONE, NONE
    for index in range(first_segment, end_segment):
        segment = state.segments[index]
        for at in range(segment.first, segment.end):
            coil = state.coils[segment.row, at]
            drop_mm = 0.0
            if unit.warmup and coil.strip != strip:
                drop_mm = state.orders[order].width_mm - state.orders[coil.order].width_mm
                if drop_mm < 0 and coil.slab < mill.first_fixed_slab:
                    unit.warmup_extra += warmup_rise_extra(state, -drop_mm)
            if not state.orders[coil.order].suits_warmup or drop_mm > mill.warmup_max_drop_mm:
                return
            slabs = unit.warmup_slabs + state.coils[segment.row, at + 1].place - coil.place
            unit.warmup_slabs = min(slabs, mill.warmup_max)
            if slabs > mill.warmup_max:
                return
            unit.warmup, strip, order = unit.warmup + 1, coil.strip, coil.order


@inline
def _pressure(state: SearchState, km: float, slabs: int) -> float:
    pressure = state.counters[0].merge_pressure
    if pressure == 0:
        return 0.0
    room = max(0.0, 1 - max(km / state.mill[0].full_km, slabs / state.mill[0].full_slabs))
    return pressure * (1 - room * room)


@inline
def size_price(state: SearchState, km: float, slabs: int, margin_km: float) -> float:
    """The part of a unit's value that its km and its length settle."""
    mill = state.mill[0]
    if slabs == 0:
        return 0.0
    fixed = mill.unit_cost + max(0.0, mill.min_km - km) * mill.short_cost_per_km
    fixed += max(0.0, km - mill.usual_km) * mill.long_cost_per_km
    fixed += max(0.0, slabs - mill.usual_slabs) * mill.long_cost_per_slab
    return fixed + size_penalty(state, km + margin_km, slabs) + _pressure(state, km, slabs)


@inline
def price_unit(state: SearchState, row: int, steps: float, wear_km: float, margin_km: float) -> None:
    """Sets a unit's value and lead time from its length, km and warm-up: the part that an estimate can know."""
    mill, unit = state.mill[0], state.units[row]
    missing = 0 if unit.is_running else max(0, mill.warmup_min - unit.warmup_slabs)
    unit.missing, unit.lead_s = missing, missing * mill.stock_roll_s
    unit.size_price = size_price(state, unit.km, unit.slabs, margin_km)
    unit.pressure_cost = _pressure(state, unit.km, unit.slabs)
    unit.value = unit.size_price + missing * mill.missing_cost + steps + unit.warmup_extra
    penalise_totals(state, row, wear_km, margin_km)


@kernel
def score_unit(state: SearchState, row: int, likely_start_s: float) -> None:
    """Everything about a unit that does not depend on when it starts."""
    unit = state.units[row]
    runs, wait_rate, wait_offset, on_time_until_s = 0, 0.0, 0.0, NEVER
    order, strip, rule_class, steps, last_jump_at = NONE, NONE, NONE, 0.0, NONE
    for at in range(unit.length):
        coil = state.coils[row, at]
        slab = state.slabs[coil.slab]
        slab_class, slab_rate = slab.rule_class, slab.wait_rate
        jump = measure_coil(state, row, at, likely_start_s)
        if (coil.order != order) | (coil.strip != strip) | (slab_class != rule_class):  # one branch, not three
            run = state.runs[row, runs]
            run.rule_class = rule_class = slab_class
            run.at, run.place, run.km, run.step = at, coil.place, coil.km, coil.steps - steps
            describe_run(state, run, coil.strip, coil.order)
            last_jump_at = at if jump > 0 else last_jump_at
            runs, order, strip, steps = runs + 1, coil.order, coil.strip, coil.steps
        coil.run = runs - 1
        wait_rate += slab_rate
        wait_offset += slab_rate * coil.before_s
        on_time_until_s = min(on_time_until_s, state.orders[order].due_s - state.coils[row, at + 1].before_s)

    totals, closing = state.coils[row, unit.length], state.runs[row, runs]
    closing.at, closing.km, closing.step, closing.width_mm = unit.length, totals.km, 0.0, 0.0
    unit.runs, unit.km, unit.slabs = runs, totals.km, totals.place
    totals.run, closing.place = runs, totals.place
    mill = state.mill[0]
    continues = unit.length > 0 and state.coils[row, 0].slab >= mill.first_fixed_slab
    unit.fixed_coils, unit.is_running = len(state.fixed) * continues, continues and mill.rolled_coils > 0
    if unit.length == 0:
        unit.value = unit.pressure_cost = unit.size_price = unit.place_cost = unit.unseen = 0.0
        unit.broken = unit.warmup = 0
        return
    whole = len(state.segments) - 1  # kept free for this: the row as one segment
    state.segments[whole].row, state.segments[whole].first, state.segments[whole].end = row, 0, unit.length
    warm_up(state, row, whole, whole + 1)
    displacement, may_use_margin = 0.0, unit.length == unit.fixed_coils
    if mill.steady:
        displacement, may_use_margin = score_steadiness(state, row)
    margin_km = 0.0 if may_use_margin else mill.margin_km
    price_unit(state, row, steps + displacement, totals.wear_before, margin_km)
    penalise_sequence(state, row, margin_km, last_jump_at)
    if len(state.place_rules):
        price_places(state, row)
    if len(state.unit_rules):
        price_own_rules(state, row, margin_km)
    if mill.cooling_rate:
        weigh_heat(state, row)
    unit.duration_s, unit.release_s = unit.lead_s + totals.before_s, totals.release_before - unit.lead_s
    unit.wait_rate, unit.wait_offset, unit.on_time_until_s = wait_rate, wait_offset, on_time_until_s
    if mill.walked:
        tally_unit(state, row)
    unit.unseen = unit.value - unit.size_price - steps - unit.warmup_extra


@kernel
def index_unit(state: SearchState, row: int) -> None:
    """What only a unit in the plan needs: where its slabs are, and the worst wear and release from each coil on."""
    length = state.units[row].length
    wear, release = -NEVER, -NEVER
    state.coils[row, length].wear_from = state.coils[row, length].release_from = -NEVER
    for at in range(length - 1, -1, -1):
        coil = state.coils[row, at]
        wear, release = max(wear, coil.wear), max(release, coil.release)
        coil.wear_from, coil.release_from = wear, release
        state.assignments[coil.slab].row, state.assignments[coil.slab].at = row, at
