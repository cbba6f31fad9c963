"""The records that hold the plan and the move in hand.

A unit lives in a *row* of `coils`, `runs` and `units`. Its *rank* is its place in the rolling order, and `at` is a
place within it. All three count from 0. A field named `next_...` holds what the move in hand would make of it.
"""

from slabplan.search.engine.fields import REAL, ROUGH, WHOLE, record

#: A move's new coils wait in this row of `coils`.
NEW_COILS = 0
MOST_EDITS = 8
MOST_SEGMENTS = 256

#: One coil, with totals over the coils before it, so that any segment is summed in constant time.
COIL = record(
    km=REAL,
    before_s=REAL,  # the rolling time of those coils
    steps=REAL,  # their prices, with the step onto this coil
    slope=REAL,  # waiting and lateness cost at least slope x the first coil's start + offset
    offset=REAL,
    wear=REAL,  # km past the limit on roll wear: of this coil, the worst before it, and the worst from it on
    wear_before=REAL,
    wear_from=REAL,
    release=REAL,  # the unit's earliest start, in the same three ways
    release_before=REAL,
    release_from=REAL,
    heat=REAL,  # what their heat is worth if the first coil starts at its unit's `heat_at_s`
    place=WHOLE,  # how many slabs come before it, which is `at` unless they are bundled
    slab=WHOLE,
    order=WHOLE,
    strip=WHOLE,  # its row in `strips`
    run=WHOLE,
)

#: Neighbouring coils of one order and one kind of strip, which the mill's own rules do not tell apart. `step` is the
#: price of the step onto the first. It is `unfinished` if it is part of what falls short of a hard minimum.
RUN = record(
    step=REAL,
    km=REAL,
    width_mm=REAL,
    at=WHOLE,
    place=WHOLE,
    order=WHOLE,
    width_class=WHOLE,  # these three are its strip's
    force_class=WHOLE,
    grade=WHOLE,
    strip=WHOLE,
    rule_class=WHOLE,
    unfinished=WHOLE,
)

UNIT = record(
    value=REAL,  # its cost with penalties and pressure_cost, less what depends on when it rolls
    pressure_cost=REAL,
    size_price=REAL,  # the part of its value that its km and its length settle
    place_cost=REAL,  # the part that the `place_rules` charge
    unseen=REAL,  # the part that neither its size nor its steps account for
    warmup_extra=REAL,  # what the warm-up's steps cost more than they would in the body
    km=REAL,
    lead_s=REAL,  # the time of its warm-up slabs from stock
    duration_s=REAL,  # without its pauses
    release_s=REAL,  # its earliest start with no pause
    slope=REAL,  # as for a coil; only an estimate sets these two
    offset=REAL,
    wait_rate=REAL,  # its waiting costs wait_rate x its first coil's start + wait_offset
    wait_offset=REAL,
    on_time_until_s=REAL,  # the latest start of its first coil with no coil late
    start_s=REAL,
    paused_s=REAL,
    heat=REAL,  # what its slabs' heat is worth if its first coil starts at `heat_at_s`
    heat_at_s=REAL,
    heat_left=REAL,  # and when it does start
    next_heat_left=REAL,
    time_cost=REAL,  # waiting and lateness, less heat_left
    time_slope=REAL,  # what a second later would add to the first two
    next_start_s=REAL,
    next_time_cost=REAL,
    next_time_slope=REAL,
    steady_weight=REAL,  # of its coils that are as in the earlier plan,
    first_place=WHOLE,  # and the first and last of their places there
    last_place=WHOLE,
    earlier_unit=WHOLE,  # that had them
    first_pin=WHOLE,  # the same for its pinned coils; NONE if it has none
    last_pin=WHOLE,
    pins_in_turn=WHOLE,
    fixed_coils=WHOLE,  # at its front: all of them, or none
    is_running=WHOLE,  # it is on the rolls
    missing=WHOLE,  # its warm-up slabs from stock
    length=WHOLE,  # in coils
    slabs=WHOLE,  # the same, unless they are bundled
    runs=WHOLE,
    rank=WHOLE,
    successor=WHOLE,  # the row that replaces it if the move is made
    warmup=WHOLE,  # in coils
    warmup_slabs=WHOLE,
    broken=WHOLE,  # the slots of the rules that it breaks, as bits
    overdue=WHOLE,  # the same, for the rules that depend on when it rolls
    next_overdue=WHOLE,
    # The rest is only for plans whose units are walked.
    shares=WHOLE,  # the length of its row in `shares`
    next_shares=WHOLE,
    wait_s=REAL,  # it starts no sooner; or 0
    next_wait_s=REAL,
    pinned_wait_s=REAL,  # the same, by its slabs' pins
    least_s=REAL,  # where the search for its start began
    next_least_s=REAL,
    next_paused_s=REAL,
    pause_cost=REAL,  # the part of its time_cost that its coils' slope and offset do not account for
)

#: What one slab is used for.
ASSIGNMENT = record(
    cost=REAL,  # its allocation cost, less what rolling it saves
    next_cost=REAL,
    next_place=REAL,  # in the rolling order, if the move with this `stamp` is made
    stamp=REAL,
    order=WHOLE,  # or NONE
    next_order=WHOLE,
    row=WHOLE,
    at=WHOLE,
    before=WHOLE,  # its neighbours in the list of its order's slabs
    after=WHOLE,
    free_index=WHOLE,  # its place in `free`
)

#: What one order has. `short_index` is its place in `short`, and `touched` says that the move changes it.
TONNAGE = record(made_t=REAL, next_made_t=REAL, first_slab=WHOLE, short_index=WHOLE, touched=WHOLE)

#: An order in the search for a chain: it `gives` a slab to its `heir`. The column `queued` is the search's queue.
LABEL = record(distance=REAL, gives=WHOLE, heir=WHOLE, queued=WHOLE)

#: What a plan's quota counts.
QUOTA_TOTAL = record(made=REAL, next_made=REAL)
#: Coils that roll without a pause. Each starts at `base_s` + its `before_s`.
LEG = record(base_s=REAL, first=WHOLE, end=WHOLE)
#: What one unit counts for in one allotment, and how much of that is by fixed coils.
SHARE = record(amount=REAL, fixed=REAL, allotment=WHOLE)
#: The same for all units, with the kept ones.
ALLOTTED = record(made=REAL, next_made=REAL, fixed=REAL, next_fixed=REAL, touched=WHOLE)
#: How many of a pile's slabs are shuffled. `stamp` is that of the last move to touch it.
SHUFFLES = record(stamp=REAL, shuffled=WHOLE, next_shuffled=WHOLE)
#: Steps are remembered in two parts, each in an entry that its key picks: a table of all pairs of orders would not
#: fit in the processor's cache. An entry of zeros is right for the key 0, which is no change.
WIDTH_STEP = record(key=REAL, cost=REAL, breach=REAL, warm_cost=REAL, warm_breach=REAL)
FORCE_STEP = record(key=REAL, cost=REAL, breach=REAL)
WIDTH_STEPS = 1 << 11
FORCE_STEPS = 1 << 16
#: The same two parts, roughly, for scans. They are filled once, and `price` holds the penalty of the moment.
ROUGH_STEP = record(price=ROUGH, cost=ROUGH, breach=ROUGH)

#: Coils, or units, that followed one another in the earlier plan. `best` is the weight of the heaviest chain of such
#: stretches that is in the earlier sequence and ends with this one, and `chain_first` is where that chain begins.
STRETCH = record(weight=REAL, best=REAL, first=WHOLE, last=WHOLE, group=WHOLE, chain_first=WHOLE)

#: As a coil's unit in an encoded plan, this stands for the kept unit that the search goes on from.
CONTINUED = -1
#: And this for a coil that is still to be given a unit.
ANY_UNIT = -2
#: One coil of a plan as it enters or leaves the state. A unit's wait is that of its first coil.
ENCODED_COIL = record(unit=WHOLE, slab=WHOLE, order=WHOLE, wait_s=WHOLE)

#: Coils `first` to `end` of a row. They have `moved` unless they lie between the edits of their own unit.
SEGMENT = record(row=WHOLE, first=WHOLE, end=WHOLE, moved=WHOLE)
#: Coils `first` to `end` of a row give way to some segments.
EDIT = record(row=WHOLE, first=WHOLE, end=WHOLE, first_segment=WHOLE, end_segment=WHOLE)
#: A unit that the move changes, as the segments that it will consist of, and the spare row in which it is scored.
REBUILD = record(row=WHOLE, spare=WHOLE, first_segment=WHOLE, end_segment=WHOLE)

#: The state's single numbers. One that has the name of a list in the state is that list's length.
COUNTERS = record(
    value=REAL,  # what the search lowers: the cost, the penalties and pressure_cost
    end_s=REAL,  # of the last unit
    next_end_s=REAL,
    best_cost=REAL,
    merge_pressure=REAL,  # a charge on each unit, steep while it is nearly empty, that drains small units into large
    place_discount=REAL,  # the share of the `place_rules`' prices that is let off while the plan takes shape
    pressure_cost=REAL,  # that charge less that discount, over all units
    reordering_cost=REAL,  # of units that have left the earlier sequence
    next_reordering_cost=REAL,
    rough_penalty=REAL,  # for jumps, as the rough steps hold it; NONE until they are filled
    looks_left=REAL,  # to a search for chains
    stamp=REAL,  # tells the move in hand from earlier ones
    shuffles=WHOLE,
    next_shuffles=WHOLE,
    touched_piles=WHOLE,
    row_length=WHOLE,  # the most coils that a row can hold
    most_units=WHOLE,  # the mill's limit, or less while the number of units is held
    units=WHOLE,
    spares=WHOLE,
    free=WHOLE,
    short=WHOLE,
    broken=WHOLE,  # the slots of the rules that the plan breaks, as bits
    edits=WHOLE,
    segments=WHOLE,
    rebuilds=WHOLE,
    changes=WHOLE,
    touched=WHOLE,
    new_coils=WHOLE,
    invalid=WHOLE,  # the move cannot be carried out
    has_empty=WHOLE,  # a unit in the rolling order has no coils
    immobile_before=WHOLE,  # so many units at the start and at the end are closed to moves
    immobile_after=WHOLE,
    first_retimed=WHOLE,  # the ranks whose times the move changes
    end_retimed=WHOLE,
    encoded_coils=WHOLE,
    best_coils=WHOLE,
    legs=WHOLE,
    touched_allotments=WHOLE,
    hours_breaches=WHOLE,  # how many hard allotments are broken
    next_hours_breaches=WHOLE,
    quota_breaches=WHOLE,
    next_quota_breaches=WHOLE,
    allotments_cost=REAL,  # with their penalties
    next_allotments_cost=REAL,
    waited_s=REAL,  # for slabs that were not ready, by the coils of the last walk that are not fixed
    unguessed=REAL,  # the part of the value that an estimate takes to stay as it is
)
