"""The records that hold the problem. No kernel changes them. Costs include their weights."""

from slabplan.search.engine.fields import BITS, REAL, WHOLE, record
from slabplan.search.engine.odds import MoveOdds
from slabplan.search.engine.penalties import LIMIT_KEYS

#: The mill's settings and what the kept units leave. Its limits include the tolerance.
MILL = record(
    empty_cost=REAL,  # of the plan with no units but the kept ones
    horizon_s=REAL,
    free_at_s=REAL,  # the earliest start of the first unit
    roll_change_s=REAL,
    stock_roll_s=REAL,
    unit_cost=REAL,
    min_km=REAL,
    short_cost_per_km=REAL,
    max_km=REAL,
    usual_km=REAL,  # past these two, one of the mill's own rules charges each km and each slab; or NEVER
    usual_slabs=REAL,
    long_cost_per_km=REAL,
    long_cost_per_slab=REAL,
    full_km=REAL,  # a unit is full at these two: the limits, or the usual length where it is dear to go on
    full_slabs=REAL,
    warmup_max_drop_mm=REAL,
    missing_cost=REAL,
    hot_cold_cost=REAL,
    order_switch_cost=REAL,
    grade_switch_cost=REAL,
    min_ratio=REAL,
    max_ratio=REAL,
    log_easy_ratio=REAL,
    weight_cost=REAL,
    width_cost=REAL,
    length_cost=REAL,
    deformation_cost=REAL,
    reallocation_cost=REAL,
    excess_cost_per_t=REAL,
    typical_km=REAL,  # of one coil, which is the measure of a breach
    typical_s=REAL,
    change_cost=REAL,
    margin_km=REAL,
    margin_cost=REAL,  # at which a changed unit of earlier coils may use that margin; or 0, where it may not
    typical_t=REAL,
    cooling_rate=REAL,  # per second; 0 where heat has no price
    shuffle_cost=REAL,  # 0 where there are no piles
    delay_rate=REAL,  # what the units after a window lose for each second that it ends past `delay_from_s`
    delay_from_s=REAL,
    max_pause_s=REAL,
    walked=WHOLE,  # units may pause or wait, or rules judge their hours
    has_reheats=WHOLE,  # some order has its own time in the furnace
    bundled=WHOLE,  # the slabs are bundles, which keep their orders
    steady=WHOLE,  # there are earlier coils to hold to
    rolled_coils=WHOLE,  # those of the fixed coils that were rolled before the plan began
    first_fixed_slab=WHOLE,  # the slabs of the fixed coils follow all others
    open_orders=WHOLE,  # and the orders that stand for the rolled ones follow so many
    max_units=WHOLE,
    max_slabs=WHOLE,
    warmup_min=WHOLE,
    warmup_max=WHOLE,
    gauge_in_percent=WHOLE,
    hard_due=WHOLE,
    force_classes=WHOLE,  # how many there are
    widest_class=WHOLE,
)

#: The numbers of the rules that need a walk through a unit, as mill.toml has them. One that is not set is NEVER.
LIMITS = record(**{key: REAL for _, key in LIMIT_KEYS})

ODDS = record(**{name: BITS if kind is int else REAL for name, kind in MoveOdds.__annotations__.items()})

#: Sorted by grade, width and weight. The fields that time a coil come first, then those that price it. A
#: large yard is searched measurably more slowly for each 8 bytes more.
SLAB = record(
    wait_rate=REAL,  # cost per second
    roll_s=REAL,
    least_s=REAL,  # at the pace of the furnaces
    hot=WHOLE,
    pieces=WHOLE,  # 1, or how many slabs this bundle stands for
    rule_class=WHOLE,  # its row in `slab_meets` and `slab_values`
    at_hand_s=WHOLE,  # from when an order's own time in the furnace counts; or -FAR_S
    ready_s=REAL,
    coil_t=REAL,
    firm=WHOLE,
    owner=WHOLE,  # the order that it has in the yard, or NONE
    likeness=WHOLE,  # shared by slabs that hardly differ
    earlier_order=WHOLE,  # in the earlier plan, or NONE
    weight_t=REAL,
    width_mm=REAL,
    thickness_mm=REAL,
    log_thickness=REAL,
    saving=REAL,  # what rolling it at second 0 saves against leaving it
    length_mm=REAL,
    heat_worth=REAL,  # what it saves if it is rolled as soon as it is ready
    keep_bonus=REAL,  # for making its earlier order again
    steady_weight=REAL,  # how many coils it counts for when it is moved
    earlier_unit=WHOLE,
    earlier_place=WHOLE,  # counted over all units
    pinned=WHOLE,  # 1, or OPENS_UNIT
    first_like=WHOLE,  # the rows around it that have its grade, width and about its weight
    end_like=WHOLE,
    pile=WHOLE,  # or NONE
    match_class=WHOLE,  # its row in `match_costs`
    pinned_wait_s=WHOLE,  # its unit starts no sooner
)

#: Sorted as a unit's body is, widest first.
ORDER = record(
    km_per_t=REAL,
    roll_s=REAL,  # NONE where the slab's time counts
    wear_km=REAL,  # how far into a unit its coils may end
    not_before_s=REAL,
    due_s=REAL,
    strip=WHOLE,  # its row in `strips` when rolled cold; the next row is the same strip rolled hot
    suits_warmup=WHOLE,
    width_mm=REAL,
    min_coil_t=REAL,
    max_coil_t=REAL,
    first_range=WHOLE,  # its rows in `slab_ranges`
    end_range=WHOLE,
    late_rate=REAL,  # cost per tonne and second
    gauge_mm=REAL,
    log_gauge=REAL,
    design_coil_t=REAL,  # or 0
    length_mm=REAL,  # of the slab that it was designed for, or 0
    quantity_t=REAL,
    tolerance_t=REAL,
    short_rate=REAL,  # cost per tonne short
    incomplete_cost=REAL,
    kept_t=REAL,  # made in the kept units
    kept_lightest_t=REAL,
    candidates=WHOLE,  # how many slabs those hold
    selectors=BITS,  # for a quick test: the bit `selector_bit` of each selector that it meets
    rule_class=WHOLE,  # shared by orders that the rules on a unit do not tell apart
    match_class=WHOLE,  # its column in `match_costs`
    free_from_km=REAL,  # its free zone, with the tolerance, in km and in positions
    free_to_km=REAL,
    first_free=REAL,
    last_free=REAL,
    reheat_s=REAL,
)

#: Neighbouring rows of `slabs` whose grade and width suit one order.
SLAB_RANGE = record(grade_cost=REAL, first=WHOLE, end=WHOLE)

#: A kind of strip. Its `force_class` stands for its gauge, hardness and heat together, which set the rolling force,
#: and for all that the `step_rules` read. `order` is one that makes it.
STRIP = record(
    width_mm=REAL,
    gauge_mm=REAL,
    hardness=REAL,
    grade=WHOLE,
    hot=WHOLE,
    force_class=WHOLE,
    width_class=WHOLE,  # whole mm above the narrowest strip, up to MOST_WIDTH_CLASSES
    order=WHOLE,
)
MOST_WIDTH_CLASSES = 4096
#: The pin of a coil before which a planner has made a roll change.
OPENS_UNIT = 2
#: Scans take force classes modulo this, which must be a power of two.
ROUGH_FORCE_CLASSES = 1024

#: Each row of `jumps` is one of these jump tables. Its last entry, up to NEVER, is the forbidden one. The tables of
#: the mill's own rules follow these.
WIDTH_DROP, WIDTH_RISE, WARMUP_RISE, THINNER, THICKER, HARDNESS = range(6)
JUMP_ROW = record(up_to=REAL, cost=REAL)

#: One of the coils at the front of the first unit, where the search goes on from a kept unit.
FIXED_COIL = record(slab=WHOLE, order=WHOLE)

#: A time in which the mill stands. They are in time order, and none touches another.
STOP = record(opens_s=REAL, closes_s=REAL)


#: The slabs of one pile, as rows of `pile_slabs` from the bottom up. One that cannot be rolled is NONE there.
PILE = record(first=WHOLE, end=WHOLE)

WINDOW_KIND, APART_KIND, JUMP_KIND, CHANGEOVER_KIND, RUN_KIND, QUOTA_KIND = range(6)
IN_SLABS, IN_KM, IN_TONNES = range(3)
MEASURES = {"slabs": IN_SLABS, "km": IN_KM, "t": IN_TONNES}
#: One of the mill's own rules. Its limits do not include the tolerance.
OWN_RULE = record(
    price=REAL,
    low=REAL,  # from_km, the least distance, or min
    high=REAL,  # to_km, or max
    first_position=REAL,
    last_position=REAL,
    kept=REAL,  # what the kept units count for in a plan's quota
    selectors=BITS,  # a unit can break it only if its orders have all these
    kind=WHOLE,
    hard=WHOLE,
    selector=WHOLE,  # for `coils` or `first`, its column in `order_meets` and `slab_meets`
    then=WHOLE,
    both_ways=WHOLE,
    measure=WHOLE,
    column=WHOLE,  # in `order_values` and `slab_values`, of which one holds 0; a blank is NEVER
    rise=WHOLE,  # its row in `jumps`, or NONE
    fall=WHOLE,
    first_cell=WHOLE,  # in `changeovers`, of a square with this `side`, whose rows and columns its values number
    side=WHOLE,
    in_steps=WHOLE,  # it is among the `step_rules`, which leave to a walk only its steps from a value to itself
)

#: A rule on the clock, with its rows in `allotments`, which are in time order.
CLOCK_RULE = record(selector=WHOLE, measure=WHOLE, first=WHOLE, end=WHOLE)
#: A span of time, and the limits on those of a rule's coils that start in it.
ALLOTMENT = record(
    from_s=REAL,
    until_s=REAL,
    low=REAL,
    high=REAL,
    kept=REAL,  # what the units outside the search count for
    price=REAL,
    one_slab=REAL,  # in the rule's measure
    slot=WHOLE,  # of its penalty, or NONE where it has a price
)
