"""The hybrid method's tuning figures. They affect how soon good plans are found, and never which plans are allowed.

A figure that is known to matter says what it was chosen on. "The days" are `day` and `day-b` to `day-e`, at one or two
core seconds. docs/engine.md says how the others were tried.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from slabplan.search.engine.moves.kinds import MoveKind
from slabplan.search.engine.odds import MoveOdds
from slabplan.search.engine.windows import WindowParameters


class BudgetParameters(NamedTuple):
    """How the work is shared out. Work is counted in moves."""

    moves_per_second: int = 1_000_000  # what one second of one thread stands for under a time limit
    fewest_slabs: int = 20  # a smaller case gets the work of one of this size
    full_cooling_moves: int = 130  # times slabs ** 1.5: about what it takes to cool a plan well
    generation_moves_per_slab: int = 300
    most_generation_moves: int = 200_000
    unbounded_moves_per_slab: int = 30_000  # the planned work where the user sets no bound
    trial_moves_per_slab: int = 500
    most_trial_slabs: int = 500  # a trial opens only a few units, however long the plan is
    most_individuals: int = 10
    seeding_share: float = 0.5  # of the work, for the first population
    recooling_share: float = 0.5  # at most, of what is left then, for the first generation
    usable_share: float = 0.96  # of a short run, so that its last cooling ends in time
    most_full_coolings: float = 2.5  # in the first generation
    allocation_moves_per_slab: int = 450
    allocation_share: float = 0.13  # at most, in moves of its own
    pilot_share: float = 0.04  # at most, for the quick first cooling of a long plan
    pilot_moves_per_slab: int = 500
    mending_share: float = 0.3  # at most, for an earlier plan's held coils
    mending_moves_per_slab: int = 2000
    window_trial_moves_per_slab: int = 700  # in one generation of a long plan
    patience: float = 0.2  # a run has settled once this share of its planned work has gained nothing of note
    most_progress: float = 1.5  # and it ends after so many times that work


class EvolutionParameters(NamedTuple):
    """How the first population and the trials are made."""

    notable_gain: float = 1  # times the end temperature
    agreement: float = 0.02  # two searches agree if their costs differ by at most this share
    merge_pressure: float = 2.7  # in units' costs, on a plan from a rule of thumb
    dissolve_rate: float = 0.3  # how often a trial does without a unit, where the others have room for it
    #: The individuals in turn start from an outline with so many units more than its load, rounded up, or from a rule
    #: of thumb. A cooling adds the units that it needs and seldom loses one, so the first two differ only on the brink.
    extra_units: tuple[float | None, ...] = (-0.06, 0.06, 1, 0, 2, None)
    seed_tolerated_share: float = 0.85  # of units that may break a rule at first; made-up days want more, the days less
    trial_tolerated_share: float = 0.3
    graft_rate: float = 0.5  # how often a trial takes a unit from the difference of two individuals
    open_units: tuple[int, ...] = (2, 2, 3, 4, 6)  # the neighbouring units that a trial may change, drawn from these
    open_around_graft: int = 8
    earlier_plan_divisor: float = 3  # an earlier plan starts at the start temperature divided by this,
    recooling_divisor: float = 3.5  # the first generation by this,
    trial_divisor: float = 4  # and a trial by up to this
    strict_penalty_divisor: float = 100  # a steady plan starts with the greatest penalty divided by this
    steady_temperature: float = 0.2  # times the change cost: the most at which earlier units are cooled
    steady_share: float = 0.5  # units that hold this share of earlier coils are never heated
    survivors: float = 1.5  # times the population and the share of the work left; the others copy the best


class CoolingParameters(NamedTuple):
    """The course of one cooling. Its progress runs from 0 to 1."""

    usual_batches: int = 250
    fewest_batches: int = 30  # enough to steer the penalties
    usual_batch: int = 4500  # in moves; on the days, 2,000 costs 0.4% more
    shortest_batch: int = 20
    longest_batch: int = 30_000  # short enough to notice a stop
    setting_at: float = 0.7  # by this progress the plan has set, and the temperature has come
    setting_fall: float = 0.55  # this share of its logarithmic way; on `week`, 0.35 costs 0.6% more than 0.65
    most_held_penalty: float = 0.7  # for a jump or a climb while no unit may be added, in the costs of one
    keeping_penalty: float = 0.4  # from this share of that on, no coil of an outline is left out for them
    pressure_ends: float = 0.75  # the progress at which merge pressure has faded
    #: From this progress, units may be added. On the days, 0.57 costs 1.1% more than 0.25; `week` wants no less.
    holding_ends: float = 0.35
    keeping_ends: float = 0.82  # from this, coils may be left out at any penalty; on the days, 0.54 costs 0.4% more
    tolerance_ends: float = 0.9  # at this, no breach is tolerated; on the days, 0.67 costs 0.4% more
    place_discount: float = 1  # on priced windows at first, times the tolerated share;
    discount_ends: float = 0.6  # it has faded by this progress
    least_tolerated_share: float = 0.003
    least_penalty: float = 1.2  # times the temperature
    steering: float = 40  # over a whole cooling, a penalty can change by this many factors of e,
    most_steering: float = 0.7  # and by this many after one batch
    steering_damping: float = 0.02  # added to the tolerated share, so that a small one does not steer wildly


class MixParameters(NamedTuple):
    """A kind of move is tried less often while it is seldom made."""

    #: How often each is tried on a plan of single coils, as long as it pays.
    shares: Mapping[MoveKind, float] = MappingProxyType(
        {
            MoveKind.RELOCATE: 12,
            MoveKind.TRANSFER: 20,
            MoveKind.SWAP_STRETCHES: 16,
            MoveKind.SWAP_ENDS: 6,
            MoveKind.REVERSE: 2,
            MoveKind.ROTATE: 4,
            MoveKind.SWAP_BLOCKS: 3,
            MoveKind.CHAIN: 24,
            MoveKind.SHUFFLE_RUN: 1,
            MoveKind.ADD: 8,
            MoveKind.REMOVE: 3,
            MoveKind.WITHDRAW: 1,
            MoveKind.SPLIT: 0.6,
            MoveKind.SHIFT: 0.3,
            MoveKind.MERGE: 0.3,
            MoveKind.CANCEL: 0.2,
            MoveKind.RESTACK: 40,  # where there are piles
            MoveKind.WAIT: 1.5,  # where there are rules on the clock
        }
    )
    bundled_shares: Mapping[MoveKind, float] = MappingProxyType(
        {
            MoveKind.RELOCATE: 12,
            MoveKind.TRANSFER: 34,
            MoveKind.SWAP_STRETCHES: 28,
            MoveKind.SWAP_ENDS: 10,
            MoveKind.REVERSE: 2,
            MoveKind.ROTATE: 4,
            MoveKind.SWAP_BLOCKS: 3,
            MoveKind.SPLIT: 0.2,
            MoveKind.SHIFT: 0.1,
            MoveKind.MERGE: 0.1,
            MoveKind.WAIT: 0.5,
        }
    )
    review_every: int = 20_000  # moves
    paying_rate: float = 0.005  # a kind that is made this often gets its full share
    least_share: float = 0.2  # of its full share
    least_bundled_share: float = 0.6
    lots_per_share: int = 10


class ScaleParameters(NamedTuple):
    """The start temperature is the greatest of these, each applied to one of the case's own costs."""

    per_step: float = 3
    near_steps: int = 4  # from each strip, that the typical step is taken from
    sampled_strips: int = 150
    per_switch: float = 2.3  # on made-up days, 3 costs 0.85% more than 1.7
    per_fit: float = 3.5
    unit_divisor: float = 50
    worth_divisor: float = 110  # of what a typical slab is worth when rolled; on the days, 225 costs 0.3% more
    overbooked_worth_divisor: float = 15  # the same, where the mill cannot roll everything
    worth_cap: float = 1.1  # the worth counts for at most so many times the greatest of the first three,
    lateness_cap: float = 10  # and an hour's lateness for at most so many times the worth
    #: On made-up days, 10 costs 0.55% more than 25.
    finest_divisor: float = 20  # the end temperature is the least of the first three divided by this,
    widest_span: float = 1500  # but at least the start temperature divided by this
    most_penalty: float = 100  # times the most that a slab and a unit could be worth


class BundlingParameters(NamedTuple):
    """A cooling takes turns between a bundled plan and one of single coils."""

    turns: int = 100  # at most
    shortest_turn: int = 20_000  # in moves
    fewest_coils: int = 100  # a shorter plan is not bundled
    share: float = 0.7  # of a turn, for the bundles
    lesser_share: float = 0.1  # where there are piles, or where the search chooses which orders to roll,
    few_short: float = 0.02  # as it does if more are short than this share of the coils
    most_held: float = 0.25  # nor is one with a larger share of held coils
    ends: float = 0.65  # from this progress there are only single coils; on made-up days, 0.78 costs 0.6% more
    cut_between_orders: float = 0.3  # how often like coils are put in two bundles
    cut_within_order: float = 0.01  # on made-up days, 0 costs 0.5% more


class AllocationParameters(NamedTuple):
    """How the whole horizon is allocated. Rates are shares of the start temperature, for each hour."""

    steps: int = 18  # of temperature
    mending_steps: tuple[int, ...] = (8, 11, 14, 16, 18)  # after which chains are sought
    start_factor: float = 1.7  # on the start temperature
    first_come_rate: float = 0.006  # at first, for a slab that is ready later
    delay_rate: float = 0.0015  # from then on, for one that is later than its order's were
    looks_per_move: int = 50  # each search for chains may look at so many slabs


class OutlineParameters(NamedTuple):
    """How the coils are put in time order."""

    gathering_units: float = 1.5  # an order's slabs wait for its last one for as long as so many units take,
    waiting_units: float = 9  # and they count as due after so many


class LongPlanParameters(NamedTuple):
    """A long plan is cooled once, in rounds, and then improved by trials on its windows."""

    fewest_units: int = 13  # a plan is long if it needs so many,
    fewest_slabs: int = 1000  # and rolls so many
    roominess: float = 1.06  # times the fewest units, at first: on `week`, 1.0 to 1.04 cost alike and 1.13 0.4% more
    cooling_share: float = 0.9  # of the work that is left after the quick first cooling
    clock_cooling_share: float = 0.55  # the same, where there are rules on the clock;
    settling_share: float = 0.8  # this share of the rest then goes to the plan as a whole,
    settling_divisor: float = 3  # from the start temperature divided by this
    new_share: float = 0.2  # a window of an earlier plan gets all the heat once this share of its coils is new
    carried_divisor: float = 1.8  # and with none, the start temperature divided by this
    window_units: int = 32  # at most; on `week`, 10 costs 3% more than 40
    #: Threads stay idle rather than share out less. On `week`, 7 costs 0.7% more than 14, even with twice the moves.
    fewest_window_units: int = 12
    round_moves_per_unit: int = 4000
    fewest_rounds: int = 12
    most_rounds: int = 300
    most_mendings: int = 3  # of a plan that still breaks a rule when it has been cooled
    trial_units: tuple[int, ...] = (4, 6, 8)  # in a window, drawn from these
    trial_divisor: float = 8  # a trial starts at the start temperature divided by this,
    dissolving_divisor: float = 1.5  # or by this if it does without a unit, or mends a rule
    trial_penalty_factor: float = 10
    dissolving_fill: float = 0.93  # it does without one if the others then are at most this full


class DissolvingParameters(NamedTuple):
    """How a unit is taken out of a plan."""

    choice_noise: float = 0.7  # in the choice of the unit that goes, each counts as fuller by a random share of this
    distance_load: float = 0.05  # to its coils, a unit that is one further away counts as this much fuller


class DueOrderParameters(NamedTuple):
    """How a due order that is short is tried in a unit of its own."""

    most_tries: int = 3  # of each order in a run
    at_once: int = 5  # orders that are looked at for one trial
    leeway: float = 0.5  # the plan is cooled if it is dearer by less than this share of the order's shortfall
    divisor: float = 20  # from the start temperature divided by this


class Tuning(NamedTuple):
    """All the figures of one run, which is given them by `method.search`."""

    budget: BudgetParameters = BudgetParameters()
    evolution: EvolutionParameters = EvolutionParameters()
    cooling: CoolingParameters = CoolingParameters()
    mix: MixParameters = MixParameters()
    scales: ScaleParameters = ScaleParameters()
    bundling: BundlingParameters = BundlingParameters()
    allocating: AllocationParameters = AllocationParameters()
    outline: OutlineParameters = OutlineParameters()
    long_plan: LongPlanParameters = LongPlanParameters()
    dissolving: DissolvingParameters = DissolvingParameters()
    due_orders: DueOrderParameters = DueOrderParameters()
    windows: WindowParameters = WindowParameters()
    odds: MoveOdds = MoveOdds()
