"""Prices a move from the totals of its segments, without walking through their coils.

The estimate is never above the true change, so no good move is lost. It leaves out `penalise_sequence` and
`price_own_rules`, and takes it that no earlier coil will be out of place. Where units are walked, its time costs are
only a guess, and the annealer makes up for that by hoping for more now and then.
"""

from slabplan.search.engine.compiler.jit import inline, kernel
from slabplan.search.engine.editing.assigning import assignment_change
from slabplan.search.engine.editing.segments import lay_out
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.pricing.heat import estimate_heat
from slabplan.search.engine.pricing.paused_timing import guess_retiming
from slabplan.search.engine.pricing.piles import shuffle_change
from slabplan.search.engine.pricing.places import estimate_places
from slabplan.search.engine.pricing.scoring import price_unit, warm_up
from slabplan.search.engine.pricing.steps import step_price
from slabplan.search.engine.pricing.timing import retime
from slabplan.search.engine.state import SearchState


@inline
def _worst(own: float, before_first: float, before_end: float, from_first: float, from_end: float) -> float:
    """The greatest value known to lie in a segment: a running maximum that grows across it has its source there."""
    return max(own, before_end if before_end > before_first else own, from_first if from_first > from_end else own)


@kernel
def _disturbs_fixed_coils(state: SearchState) -> bool:
    for index in range(state.counters[0].edits):
        edit = state.edits[index]
        if edit.first < state.units[edit.row].fixed_coils:
            return True
    return not state.units[state.rolling_order[0]].fixed_coils


@inline
def _estimate_unit(state: SearchState, index: int) -> None:
    rebuild = state.rebuilds[index]
    unit = state.units[rebuild.spare]
    length, slabs, strip, order = 0, 0, NONE, NONE
    km = seconds = steps = slope = offset = 0.0
    wear = release = -NEVER
    for each in range(rebuild.first_segment, rebuild.end_segment):
        segment = state.segments[each]
        first, last = state.coils[segment.row, segment.first], state.coils[segment.row, segment.end - 1]
        end = state.coils[segment.row, segment.end]
        if length:
            steps += step_price(state, strip, order, first.strip, first.order, False)
        steps += last.steps - first.steps
        km_shift, s_shift = km - first.km, seconds - first.before_s
        own_wear = _worst(last.wear, first.wear_before, end.wear_before, first.wear_from, end.wear_from)
        own_release = _worst(
            first.release, first.release_before, end.release_before, first.release_from, end.release_from
        )
        wear, release = max(wear, own_wear + km_shift), max(release, own_release - s_shift)
        slope += end.slope - first.slope
        offset += end.offset - first.offset + (end.slope - first.slope) * s_shift
        km, seconds, slabs = end.km + km_shift, end.before_s + s_shift, slabs + end.place - first.place
        length, strip, order = length + segment.end - segment.first, last.strip, last.order

    unit.length, unit.km, unit.slope, unit.offset, unit.value = length, km, slope, offset, 0.0
    unit.slabs, unit.is_running = slabs, state.units[rebuild.row].is_running
    if length == 0:
        return
    head = state.segments[rebuild.first_segment]
    source = state.units[head.row]
    if head.first == 0 and source.length >= head.end > source.warmup:
        unit.warmup_slabs, unit.warmup_extra = source.warmup_slabs, source.warmup_extra
    else:
        warm_up(state, rebuild.spare, rebuild.first_segment, rebuild.end_segment)
    price_unit(state, rebuild.spare, steps, wear, 0.0 if state.mill[0].steady else state.mill[0].margin_km)
    unit.duration_s, unit.release_s = unit.lead_s + seconds, release - unit.lead_s


@inline
def changed_ranks(state: SearchState) -> tuple[int, int]:
    first, last = state.counters[0].units, 0
    for index in range(state.counters[0].rebuilds):
        rank = state.units[state.rebuilds[index].row].rank
        first, last = min(first, rank), max(last, rank)
    return first, last


@kernel
def estimate(state: SearchState, limit: float) -> float:
    """NEVER for a move that is empty or cannot be carried out. It may stop short once it is past the `limit`."""
    counters = state.counters[0]
    if counters.invalid or counters.edits == 0:
        return NEVER
    if len(state.fixed) and _disturbs_fixed_coils(state):
        return NEVER
    lay_out(state)
    first_rank, last_rank = changed_ranks(state)
    if (
        counters.invalid
        or first_rank < counters.immobile_before
        or last_rank >= counters.units - counters.immobile_after
    ):
        return NEVER
    change, units = assignment_change(state) - counters.reordering_cost, counters.units
    if change >= NEVER:
        return NEVER
    for index in range(counters.rebuilds):
        _estimate_unit(state, index)
        if state.mill[0].cooling_rate:
            estimate_heat(state, index)
        old, new = state.units[state.rebuilds[index].row], state.units[state.rebuilds[index].spare]
        if new.slabs > counters.row_length:
            return NEVER
        change += new.value - old.value
        units -= new.length == 0
    if units > counters.most_units:
        return NEVER
    if state.mill[0].walked:
        change += guess_retiming(state, first_rank, last_rank)
    else:
        change += retime(state, first_rank, last_rank, False)
    most_saved = state.mill[0].shuffle_cost * counters.shuffles
    for index in range(counters.rebuilds if len(state.place_rules) else 0):
        if change - most_saved < limit:
            change += estimate_places(state, index, limit + most_saved - change)
    if len(state.piles):
        return change - most_saved if change - most_saved >= limit else change + shuffle_change(state)
    return change
