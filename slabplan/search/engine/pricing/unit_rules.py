"""The rules on a unit, with their penalties. A new one gets a function here, and a line in `penalise_sequence`."""

from slabplan.model.limits import TOLERANCE
from slabplan.search.engine.compiler.jit import inline
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.penalties import JUMP_SLOT, KM_SLOT, SLOT_OF
from slabplan.search.engine.pricing.breaches import breach
from slabplan.search.engine.pricing.steps import priced_step
from slabplan.search.engine.state import SearchState

SLABS_SLOT, WEAR_SLOT = SLOT_OF["unit_slabs"], SLOT_OF["roll_wear"]
SAME_WIDTH_SLOT, CLIMB_SLOT = SLOT_OF["same_width_km"], SLOT_OF["width_climb"]

#: A climb this far past its limit counts like one slab too many.
CLIMB_PER_SLAB_MM = 25.0


@inline
def size_penalty(state: SearchState, km: float, slabs: int) -> float:
    """For unit_km and unit_slabs."""
    mill = state.mill[0]
    penalty = state.penalties[KM_SLOT] * breach(km - mill.max_km, mill.typical_km)
    return penalty + state.penalties[SLABS_SLOT] * breach(float(slabs - mill.max_slabs), 1.0)


@inline
def penalise_totals(state: SearchState, row: int, wear_km: float, margin_km: float) -> None:
    """Flags those two, and penalises roll_wear. They need only totals, so an estimate includes them."""
    mill, unit = state.mill[0], state.units[row]
    wear_km += margin_km
    over_km, over_slabs = unit.km + margin_km - mill.max_km, unit.slabs - mill.max_slabs
    unit.broken = (over_km > 0) << KM_SLOT | (over_slabs > 0) << SLABS_SLOT | (wear_km > 0) << WEAR_SLOT
    unit.value += state.penalties[WEAR_SLOT] * breach(wear_km, mill.typical_km)


@inline
def charge(state: SearchState, row: int, slot: int, size: float) -> None:
    if size > 0:
        unit = state.units[row]
        unit.broken |= 1 << slot
        unit.value += state.penalties[slot] * size


@inline
def _jumps(state: SearchState, row: int, first_free: int, last_jump_at: int) -> None:
    """Only flags them, as the prices of the steps hold their penalty. A warm-up's steps get their own price here."""
    unit = state.units[row]
    unit.broken |= (last_jump_at > unit.warmup) << JUMP_SLOT
    for index in range(1, unit.runs):
        before, run = state.runs[row, index - 1], state.runs[row, index]
        if run.at > unit.warmup:
            break
        if run.at >= first_free:
            run.step, jump = priced_step(state, before.strip, before.order, run.strip, run.order, True)
            unit.broken |= (jump > 0) << JUMP_SLOT


@inline
def _same_width_km(state: SearchState, row: int, first_body_run: int, first_free: int, margin_km: float) -> None:
    """A stretch of one width may span several of the engine's runs."""
    limits, unit, typical_km = state.limits[0], state.units[row], state.mill[0].typical_km
    band_mm, most_km = limits.same_width_band_mm + TOLERANCE, limits.same_width_max_km + TOLERANCE - margin_km
    from_km = state.coils[row, unit.warmup].km
    for index in range(first_body_run + 1, unit.runs + 1):
        before, run = state.runs[row, index - 1], state.runs[row, index]
        if index == unit.runs or abs(run.width_mm - before.width_mm) > band_mm:
            if run.at > first_free:
                charge(state, row, SAME_WIDTH_SLOT, breach(run.km - from_km - most_km, typical_km))
            from_km = run.km


@inline
def _width_climb(state: SearchState, row: int, first_body_run: int, first_free: int) -> None:
    narrowest_mm, climb_mm = NEVER, 0.0
    for index in range(first_body_run, state.units[row].runs):
        width_mm = state.runs[row, index].width_mm
        if state.runs[row, index + 1].at > first_free:
            climb_mm = max(climb_mm, width_mm - narrowest_mm)
        narrowest_mm = min(narrowest_mm, width_mm)
    most_mm = state.limits[0].max_climb_mm + TOLERANCE
    charge(state, row, CLIMB_SLOT, breach(climb_mm - most_mm, CLIMB_PER_SLAB_MM))


@inline
def penalise_sequence(state: SearchState, row: int, margin_km: float, last_jump_at: int) -> None:
    """Adds the rules that need a walk through the unit. An estimate leaves them out, so it stays a lower bound.

    `last_jump_at` is the last coil whose step would be forbidden in the body, or NONE.
    """
    unit = state.units[row]
    first_body_run = state.coils[row, unit.warmup].run if unit.warmup < unit.length else unit.runs
    first_free = unit.fixed_coils  # the coils before it count, but are not blamed
    _jumps(state, row, first_free, last_jump_at)
    _same_width_km(state, row, first_body_run, first_free, margin_km)
    _width_climb(state, row, first_body_run, first_free)
