"""The local search: simulated annealing over all the moves, in short batches at one temperature."""

import math

from slabplan.search.engine.compiler.jit import Reals, Wholes, entry, inline, kernel
from slabplan.search.engine.editing.commit import commit, confirm, rescore
from slabplan.search.engine.editing.estimate import estimate
from slabplan.search.engine.editing.segments import discard
from slabplan.search.engine.entries.encoding import is_best, keep_if_best
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.moves.kinds import MoveKind, propose
from slabplan.search.engine.moves.picking import movable_units
from slabplan.search.engine.penalties import HORIZON_SLOT, HOURS_SLOT, SHIFT_QUOTA_SLOT, SLOT_COUNT
from slabplan.search.engine.pricing.rough import price_rough_steps
from slabplan.search.engine.rng import below, chance, uniform
from slabplan.search.engine.state import SearchState

#: The broken rules are counted once in so many moves.
SAMPLE_EVERY = 64
#: Copying the best plan takes as long as one move for each so many slabs, so it is done no more often than that.
SLABS_COPIED_PER_MOVE = 16


@inline
def _sample_breaches(state: SearchState, breaches: Reals, weight: float) -> None:
    counters = state.counters[0]
    if not counters.broken:
        return
    breaches[HORIZON_SLOT] += weight * (counters.broken >> HORIZON_SLOT & 1)
    breaches[HOURS_SLOT] += weight * min(1, counters.hours_breaches / max(1, movable_units(state)))
    breaches[SHIFT_QUOTA_SLOT] += weight * min(1, counters.quota_breaches / max(1, movable_units(state)))
    for rank in range(counters.immobile_before, counters.units - counters.immobile_after):
        unit = state.units[state.rolling_order[rank]]
        for slot in range(SLOT_COUNT):
            breaches[slot] += weight * ((unit.broken | unit.overdue) >> slot & 1) / movable_units(state)


@kernel
def _hope(state: SearchState, move: int) -> float:
    """What a move may gain that its estimate only guesses at. Moves of whole units are few, and gain most."""
    odds, luck = state.odds[0], uniform(state)
    if luck < odds.blind_hope or MoveKind.SPLIT <= move <= MoveKind.CANCEL or move == MoveKind.WAIT:
        return NEVER / 4
    return state.counters[0].unguessed * (luck / odds.hope) ** odds.hope_power if luck < odds.hope else 0.0


@entry
def anneal(state: SearchState, count: int, temperature: float, menu: Wholes, made: Reals, breaches: Reals) -> None:
    """Tries `count` moves drawn from the `menu`.

    `made` counts, by move, those that were made and mattered. `breaches` gets, by slot, the mean share of units that
    broke it.
    """
    rescore(state)
    price_rough_steps(state)
    for slot in range(SLOT_COUNT):
        breaches[slot] = 0.0
    copy_every, last_copy = len(state.slabs) // SLABS_COPIED_PER_MOVE, -count
    for tried in range(count):
        move = menu[below(state, len(menu))]
        limit = -temperature * math.log(uniform(state))
        hoped = limit + _hope(state, move) if state.mill[0].walked else limit
        propose(state, move, hoped)
        change = estimate(state, hoped)
        if change < hoped and (
            hoped > limit
            or abs(change) > state.odds[0].trifle * temperature
            or chance(state, state.odds[0].trifles_made)
        ):
            change = confirm(state)
            if change < limit:
                commit(state, change)
                made[move] += abs(change) > state.odds[0].trifle * temperature
        discard(state)
        if is_best(state) and tried - last_copy >= copy_every:
            keep_if_best(state)
            last_copy = tried
        if tried % SAMPLE_EVERY == 0:
            _sample_breaches(state, breaches, 1 / math.ceil(count / SAMPLE_EVERY))
    keep_if_best(state)
