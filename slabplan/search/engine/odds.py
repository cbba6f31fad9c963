"""The odds and sizes by which moves pick their targets. They affect how soon good plans are found, not their rules."""

from typing import NamedTuple


class MoveOdds(NamedTuple):
    """The kernels read these as `state.odds[0]`, so other odds compile nothing."""

    # Where a move strikes.
    reach: int = 12  # most moves stay within so many units, as slabs and due times seldom allow more
    reach_steps: int = 4  # each further step is half as likely, and reaches four times as far
    cut_anywhere: float = 0.15  # otherwise a cut falls between two runs
    cut_at_dearer_step: float = 0.7  # of the two steps drawn
    shapes: int = 10  # a block's shape is drawn from so many lots, of which:
    within_a_run: int = 2  # those below this are coils of one run, and this one is a long stretch,
    whole_strips: int = 5  # those from this on take in the neighbouring runs of the same strip
    broken_unit: float = 0.2  # a move looks for a unit with a forbidden jump or climb,
    forbidden_step: float = 0.2  # and strikes at that step; on five real days, 0.46 costs 0.3% more
    near_cut_doublings: int = 4  # a near cut is up to 2, 4, 8 or 16 runs away

    # Scans.
    allow_unseen: float = 0.15  # a scan allows for the charges that rough prices overlook,
    allow_anything: float = 0.03  # or for any price at all
    shortcut_to_end: float = 0.25  # the step to a unit's end is free, so it would be taken too often

    # Moves of the sequence.
    anywhere: float = 0.4  # a block that may cost anything goes to any place, and not to the cheapest
    relocate_loose: float = 0.6  # the block is one whose neighbours make a cheap step
    relocate_reversed: float = 0.1
    transfer_tries: int = 2  # units scanned for one block
    trade_tries: int = 4  # blocks drawn in search of one to come back
    second_cut_tries: int = 6
    second_cut_anywhere: float = 0.3  # and not near the first
    reverse_extra_runs: int = 16  # half the reversals take in up to so many more runs
    swap_within_unit: float = 0.7

    # Moves of the allocation.
    longest_chain: int = 5
    chain_unscreened: float = 0.2  # the others are dropped if their allocation costs too much,
    chain_trifle: float = 0.1  # or changes by less than this share of that
    tries_within_chain: int = 2  # slabs drawn for a link
    tries_to_close_chain: int = 6
    swap_like_slabs: float = 0.03  # though it gains nothing, so that the search does not stick
    skip_late_slab: float = 0.9  # one that would hold up its unit
    shuffle_reach: int = 8  # in slabs of one order
    slab_tries: int = 12  # slabs drawn for a new coil
    take_first_fit: float = 0.3
    take_from_other_order: float = 0.3
    make_up_taken_slab: float = 0.7  # with a free one
    add_to_short_order: float = 0.95
    add_few: float = 0.7
    few_coils: int = 8
    many_coils: int = 32
    add_in_new_unit: float = 0.02
    add_beside_own_order: float = 0.6
    add_anywhere: float = 0.1  # and not at the cheapest place
    drop_as_many: float = 0.4  # coils as were added
    drop_from_same_unit: float = 0.7
    drop_at_same_place: float = 0.3
    remove_one_coil: float = 0.4
    most_removed: int = 12
    pile_tries: int = 3  # piles drawn in search of one with shuffles

    # Moves on the clock.
    hope: float = 0.1  # a move is allowed to cost more by its estimate, as pauses and the rules on the clock may repay
    hope_power: int = 3  # that; by all that they cost now, times a random share to this power
    blind_hope: float = 0.005  # or by any amount
    wait_reach: int = 6  # in allotments
    nudge_wait: float = 0.4  # by up to 2, 4, 8 and so on seconds,
    nudge_doublings: int = 12
    drop_wait: float = 0.4  # or else it is given up
    new_unit_waits: float = 0.2

    # Making a move takes far longer than refusing it, and many change the value by next to nothing.
    trifle: float = 0.02  # of the temperature
    trifles_made: float = 0.1

    # Allocation without a sequence.
    most_looks: int = 400  # in a very large yard, a slab is chosen among this many in each range
    #: A tonne off an even coil weight counts for this share of a tonne of excess. An order that starts with light
    #: slabs needs one more than it was cast for, and another order then goes without.
    uneven_share: float = 0.15
    longest_trade: int = 6  # in links
    offer_tries: int = 12  # slabs drawn for a link
    trade_for_short_order: float = 0.15
    trade_in_exchange: float = 0.3  # that order also gives up a slab
    trade_only_drops: float = 0.03
    trade_ends: float = 0.7  # where it can
    delay_slack: float = 3  # a link may add this many times the temperature to the cost of delay
