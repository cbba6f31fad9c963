"""The charge for departing from the earlier plan, and the sequence of its pinned coils.

A coil that keeps its slab and order earns a bonus in `coil_cost`. Here it loses that again if it is not in the heaviest
chain that its unit keeps of one earlier unit, or if its unit has changed places with others. So it does in the smaller
part of an earlier unit that is now two, as it then gets another unit_id. A slab that joins another unit is charged
once more, whatever its order.
"""

from slabplan.search.engine.compiler.jit import kernel
from slabplan.search.engine.fields import NEVER, NONE
from slabplan.search.engine.problem_records import OPENS_UNIT
from slabplan.search.engine.state import SearchState

#: The parts of a unit are sought so many units apart at most, since this is done for every move.
NEAR_UNITS = 5


@kernel
def _heaviest_chain(state: SearchState, count: int) -> int:
    """The last stretch of the heaviest chain within one group."""
    heaviest = 0
    for index in range(count):
        stretch = state.stretches[index]
        stretch.best, stretch.chain_first = stretch.weight, stretch.first
        for earlier in range(index):
            before = state.stretches[earlier]
            follows = before.group == stretch.group and before.last < stretch.first
            if follows and before.best + stretch.weight > stretch.best:
                stretch.best, stretch.chain_first = before.best + stretch.weight, before.chain_first
        if stretch.best > state.stretches[heaviest].best:
            heaviest = index
    return heaviest


@kernel
def _add_stretch(state: SearchState, count: int, group: int, first: int, last: int, weight: float) -> int:
    """Joins it to the latest stretch if it follows straight on. Returns how many there are."""
    latest = state.stretches[max(0, count - 1)]
    if count and latest.group == group and latest.last + 1 == first:
        latest.last, latest.weight = last, latest.weight + weight
        return count
    stretch = state.stretches[count]
    stretch.group, stretch.first, stretch.last, stretch.weight = group, first, last, weight
    return count + 1


@kernel
def score_steadiness(state: SearchState, row: int) -> tuple[float, bool]:
    """The charge for the unit's displaced coils, and whether it may use the margin."""
    unit = state.units[row]
    unit.first_pin = unit.last_pin = NONE
    unit.pins_in_turn, unit.steady_weight = 1, 0.0
    count, weight, has_new_coils, undone = 0, 0.0, False, 0.0
    for at in range(unit.fixed_coils, unit.length):
        slab = state.slabs[state.coils[row, at].slab]
        if slab.earlier_order != state.coils[row, at].order:
            has_new_coils = True
            continue
        place = slab.earlier_place
        count = _add_stretch(state, count, slab.earlier_unit, place, place, slab.steady_weight)
        weight += slab.steady_weight
        if slab.pinned:
            unit.pins_in_turn &= place > unit.last_pin
            unit.first_pin = place if unit.first_pin == NONE else unit.first_pin
            unit.last_pin = place
            if slab.pinned == OPENS_UNIT and at > 0:  # dearer than any unit, but cheaper than dropping the coil
                undone += slab.keep_bonus / 2
    if count:
        chain = state.stretches[_heaviest_chain(state, count)]
        unit.steady_weight, unit.first_place, unit.last_place = chain.best, chain.chain_first, chain.last
        unit.earlier_unit = chain.group
    displaced, strangers = weight - unit.steady_weight, 0
    if displaced or has_new_coils:
        own = 0 if unit.fixed_coils else unit.earlier_unit if count else NONE
        for at in range(unit.fixed_coils, unit.length):
            slab = state.slabs[state.coils[row, at].slab]
            strangers += slab.earlier_order != NONE and slab.earlier_unit != own
    mill = state.mill[0]
    charge = mill.change_cost * (displaced + strangers) + undone
    if displaced and mill.margin_cost and not has_new_coils:
        return charge + mill.margin_cost * (unit.km + mill.margin_km > mill.max_km), True
    return charge, displaced == 0 and not has_new_coils


@kernel
def _loses_its_id(state: SearchState, rank: int) -> bool:
    """To a larger part of its earlier unit nearby, or to the unit that the search goes on from, however small."""
    unit = state.units[state.units[state.rolling_order[rank]].successor]
    if unit.earlier_unit == 0 and len(state.fixed):
        return bool(unit.fixed_coils == 0)
    for near in range(max(0, rank - NEAR_UNITS), min(state.counters[0].units, rank + NEAR_UNITS + 1)):
        other = state.units[state.units[state.rolling_order[near]].successor]
        is_larger = other.steady_weight > unit.steady_weight or (
            other.steady_weight == unit.steady_weight and near < rank
        )
        if other.length and is_larger and other.earlier_unit == unit.earlier_unit:
            return True
    return False


@kernel
def reordering_cost(state: SearchState) -> float:
    """If each unit gave way to its successor. It is NEVER if pinned coils would be out of their sequence."""
    count, weight, last_pin = 0, 0.0, NONE
    parted = 0.0
    for rank in range(state.counters[0].units):
        unit = state.units[state.units[state.rolling_order[rank]].successor]
        if unit.length == 0 or unit.steady_weight == 0:
            continue
        if unit.first_pin != NONE:
            if not unit.pins_in_turn or unit.first_pin < last_pin:
                return NEVER
            last_pin = unit.last_pin
        count = _add_stretch(state, count, 0, unit.first_place, unit.last_place, unit.steady_weight)
        weight += unit.steady_weight
        parted += unit.steady_weight * _loses_its_id(state, rank)
    if count == 0:
        return 0.0
    return state.mill[0].change_cost * (parted + weight - state.stretches[_heaviest_chain(state, count)].best)
